package transforms_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
	"github.com/mxgen/mxgen/transforms"
)

func TestEachPassFollowsTheOneThatItNeeds(t *testing.T) {
	earlier := []string{""}
	for _, pass := range transforms.Passes() {
		if !slices.Contains(earlier, pass.Needs) {
			t.Errorf("%s needs %s, which is not before it in the table", pass.Name, pass.Needs)
		}
		earlier = append(earlier, pass.Name)
	}
}

func TestMissingPassesAreNamed(t *testing.T) {
	for passes, want := range map[string][]string{
		"focused":             {"localspin"},
		"fasttrack":           {"localspin", "focused"},
		"localspin+fasttrack": {"focused"},
		"strict":              {"localspin"},
	} {
		_, err := derive(load(t, "knuth"), passes)
		var order *transforms.OrderError
		if !errors.As(err, &order) || !slices.Equal(order.Missing, want) {
			t.Errorf("%s: error = %v, want %v to be missing", passes, err, want)
		}
	}
}

func TestASavedVariantTakesTheNextPass(t *testing.T) {
	saved := load(t, "knuth")
	for _, pass := range strings.Split(fastTrackChain, "+") {
		saved = parse(t, mustDerive(t, saved, pass).String())
	}
	if direct := mustDerive(t, load(t, "knuth"), fastTrackChain); saved.String() != direct.String() {
		t.Errorf("through files:\n%s\nin memory:\n%s", saved, direct)
	}
	if saved.Name() != "KnuthLocalSpinFocusedFastTrack" {
		t.Errorf("name = %s", saved.Name())
	}
	for _, pass := range strings.Split(fastTrackChain, "+") {
		if again := mustDerive(t, saved, pass); again != saved {
			t.Errorf("%s changes its own result:\n%s", pass, again)
		}
	}
}

func TestLaterPassesTakeVariantsThatTheyDidNotMake(t *testing.T) {
	for name, passes := range map[string]string{
		"sound/k2": "focused+fasttrack", "sound/em3": "fasttrack", "sound/k3": "fasttrack", "printed/p2": "focused",
	} {
		source := load(t, name)
		derived := mustDerive(t, source, passes)
		mustKeepClaims(t, derived)
		if before, after := meanCost(t, source, 4), meanCost(t, derived, 4); after >= before {
			t.Errorf("%s+%s costs %.1f, and its source %.1f", name, passes, after, before)
		}
	}
}

func TestCommentsAreKept(t *testing.T) {
	var lines []string
	for k, line := range strings.Split(strings.TrimSpace(load(t, "bakery").String()), "\n")[1:] {
		lines = append(lines, "// above "+strings.Repeat("a", k)+".", line+" // beside "+strings.Repeat("b", k)+".")
	}
	for _, passes := range []string{"permitted2d", "localspin"} {
		derived := mustDerive(t, parse(t, strings.Join(lines, "\n")), passes).String()
		for _, line := range lines {
			if _, comment, _ := strings.Cut(line, "//"); strings.Count(derived, comment) != 1 {
				t.Errorf("%s: %q does not appear once in\n%s", passes, comment, derived)
			}
		}
	}
}

func TestAGivenSuccessor(t *testing.T) {
	sleeping := mustDerive(t, load(t, "knuth"), "localspin")
	derived := mustDerive(t, sleeping, "focused", transforms.WithNext("turn"))
	mustKeepClaims(t, derived)
	if !strings.Contains(derived.String(), "var next = turn\n") {
		t.Errorf("the given successor is not used:\n%s", derived)
	}
	for next, want := range map[string]string{
		"flg[0]":    "did you mean `flag`",
		"i + 1":     "no successor keeps the claims",
		"true":      "--next",
		"0 }\n// x": "want one expression",
	} {
		if _, err := derive(sleeping, "focused", transforms.WithNext(next)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("--next %q: error = %v, want %q", next, err, want)
		}
	}
}

func TestTheGateRefusesLateFaults(t *testing.T) {
	for name, want := range map[string]string{"faults/focused_one_scan": "n = 3", "faults/late_deadlock": "n = 4"} {
		_, err := transforms.Gate(t.Context(), load(t, name))
		var refusal *transforms.Refusal
		if !errors.As(err, &refusal) || !strings.Contains(refusal.Reason, want) {
			t.Errorf("%s: error = %v, want a refusal at %s", name, err, want)
		}
	}
}

// localspin serves every lock that does not handle crashes. The other passes may refuse, but only with a reason.
func TestWholeCatalogue(t *testing.T) {
	spectest.Slow(t)
	for k, name := range specs.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := load(t, name)
			if tree(source).ExpectsCrashes() {
				if _, refusal := refusalOf(t, source, "localspin"); !strings.Contains(refusal, "handles crashes") {
					t.Errorf("refusal = %q, want one that names the crashes", refusal)
				}
				return
			}
			if mustDerive(t, source, "localspin") == source {
				return
			}
			if _, refusal := refusalOf(t, source, "localspin"); refusal != "" {
				t.Errorf("localspin is refused: %s", refusal)
			}
			if k%spectest.ByLevel(4, 4, 1) == 0 {
				refusalOf(t, source, "permitted2d")
				refusalOf(t, source, fastTrackChain)
			}
		})
	}
}

func TestASpecPastTheBudgetIsRefused(t *testing.T) {
	text := "lock Huge\nshared x int\nrelease {}\nacquire {\n" + strings.Repeat("await x == 0\n", 3_000) + "}"
	if _, err := derive(parse(t, text), "localspin"); !errors.Is(err, ir.ErrTooLarge) {
		t.Errorf("with too many steps: error = %v", err)
	}
	spectest.Slow(t)
	text = "lock Tangled\nshared x int\nrelease {}\nacquire {\nagain:\n" + strings.Repeat("if x == 0 { goto again }\n", 1_500) + "}"
	if _, err := derive(parse(t, text), "localspin"); !errors.Is(err, ir.ErrTooLarge) {
		t.Errorf("with too much work: error = %v", err)
	}
}

func TestANilOrEmptySpecIsAnError(t *testing.T) {
	for _, spec := range []*dsl.Spec{nil, {}} {
		_, applyErr := transforms.Apply(t.Context(), spec, "localspin")
		_, gateErr := transforms.Gate(t.Context(), spec)
		if !errors.Is(applyErr, ast.ErrNoSpec) || !errors.Is(gateErr, ast.ErrNoSpec) {
			t.Errorf("got %v and %v", applyErr, gateErr)
		}
	}
}
