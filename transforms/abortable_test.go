package transforms_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/transforms"
)

// mustGiveUp derives the abortable lock, which the pass has put through the gate, and holds it to the rest of the contract.
func mustGiveUp(t *testing.T, source *dsl.Spec, mayStarve bool) *dsl.Spec {
	t.Helper()
	derived := mustDerive(t, source, "abortable")
	want := append(slices.DeleteFunc(tree(source).Claims(), func(p ast.Property) bool { return mayStarve && p == ast.StarvationFree }), ast.Abortable)
	if got := tree(derived).Claims(); !slices.Equal(got, want) {
		t.Errorf("claims %v, want %v\n%s", got, want, derived)
	}
	for _, n := range check.Sizes(tree(derived), 1, 11) {
		if polls, err := check.PollsAlone(tree(derived), n); polls > 0 || err != nil {
			t.Fatalf("n = %d: a free lock polls %d times (%v)\n%s", n, polls, err, derived)
		}
	}
	if again := mustDerive(t, derived, "abortable"); again != derived {
		t.Errorf("an abortable lock was changed:\n%s", again)
	}
	return derived
}

// serveCatalogue takes, for each lock, whether it loses starvation_free.
func serveCatalogue(t *testing.T, mayStarve map[string]bool) {
	for name, starves := range mayStarve {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := load(t, name)
			sleeping := mustDerive(t, mustGiveUp(t, source, starves), "localspin")
			mustPassGate(t, sleeping)
		})
	}
}

func mustPassGate(t *testing.T, spec *dsl.Spec) {
	t.Helper()
	if _, err := transforms.Gate(t.Context(), spec); err != nil {
		t.Errorf("%v\n%s", err, spec)
	}
}

func TestPollsCostNoWake(t *testing.T) {
	wakes := func(passes string) int {
		return strings.Count(mustDerive(t, load(t, "dijkstra"), passes).String(), "permitted[k] := true")
	}
	if got, want := wakes("abortable+localspin"), wakes("localspin")+1; got != want {
		t.Errorf("%d wakes, want %d: that of release, and that of the withdrawal", got, want)
	}
}

func TestAbortableServesTheClassics(t *testing.T) {
	serveCatalogue(t, map[string]bool{"peterson": false, "dekker": true, "dijkstra": false, "tas": false})
}

func TestAbortableServesMoreClassics(t *testing.T) {
	spectest.Slow(t)
	serveCatalogue(t, map[string]bool{"bakery": true, "knuth": true, "eisenberg_mcguire": true, "burns": false, "filter": false, "peterson_tournament": false})
}

func TestAbortableServesTheRestOfTheCatalogue(t *testing.T) {
	spectest.Exhaustive(t)
	serveCatalogue(t, map[string]bool{
		"lamport_fast": false, "black_white_bakery": true, "aravind_lru": true, "hehner_shyamasundar": true, "dekker_rw": true, "doran_thomas": true, "kessels": false,
		"ttas": false, "tas_handoff": false, "triangle": false, "tournament": false, "ftournament": false, "yang_anderson": false, "priority2": false, "priority_r": false,
	})
}

func TestAbortableServesUnseenLocks(t *testing.T) {
	spectest.Slow(t)
	paths, _ := filepath.Glob("testdata/abortable/*.mx")
	for _, path := range append(paths, "testdata/wake_in_condition.mx", "../specs/lamport_fast.mx", "../specs/tas_handoff.mx") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			mustGiveUp(t, parse(t, string(text)), strings.Contains(string(text), "// loses: starvation_free"))
		})
	}
}

func TestAbortableIgnoresSpelling(t *testing.T) {
	spectest.Exhaustive(t)
	for name, mayStarve := range map[string]bool{
		"bakery": true, "dijkstra": false, "knuth": true, "eisenberg_mcguire": true, "burns": false, "filter": false, "lamport_fast": false, "ttas": false, "dekker": true,
	} {
		t.Run(name, func(t *testing.T) {
			source := tree(load(t, name))
			for seed := range uint64(8) {
				text := disguise(source, rand.New(rand.NewPCG(seed, 3)))
				for _, require := range ast.DeclsOf[*ast.RequireDecl](source) {
					text += "\n" + ast.FormatDecl(require)
				}
				mustPassGate(t, mustDerive(t, mustGiveUp(t, parse(t, text), mayStarve), "localspin"))
			}
		})
	}
}

func TestAbortableRefusesQueues(t *testing.T) {
	for _, name := range []string{"ticket", "clh", "mcs", "anderson"} {
		_, err := derive(load(t, name), "abortable")
		var refusal *transforms.Refusal
		if !errors.As(err, &refusal) || !strings.Contains(refusal.Reason, "use the lock fair") || !strings.Contains(refusal.Detail, "GIVES UP") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAbortableGivesTheTrueReason(t *testing.T) {
	for text, want := range map[string]string{
		mustDerive(t, load(t, "knuth"), "localspin").String():                 "apply abortable before that pass",
		load(t, "szymanski").String():                                         "no withdrawal keeps the claims",
		strings.ReplaceAll(load(t, "tas").String(), "held", "abort"):          "hides the builtin",
		strings.ReplaceAll(load(t, "tas").String(), "deadlock", "starvation"): "starvation_free is violated",
	} {
		if _, reason := refusalOf(t, parse(t, text), "abortable"); !strings.Contains(reason, want) {
			t.Errorf("got %q, want %q\n%s", reason, want, text)
		}
	}
}

func TestAbortableKeepsTheDefaultClaimsAndInvariants(t *testing.T) {
	unclaimed := regexp.MustCompile(`claim .*`).ReplaceAllString(load(t, "peterson").String(), "invariant not inside(0) or wants[0]")
	want := []ast.Property{ast.Exclusion, ast.DeadlockFree, ast.Abortable, ast.Invariant}
	if got := tree(mustDerive(t, parse(t, unclaimed), "abortable")).Claims(); !slices.Equal(got, want) {
		t.Errorf("claims %v, want %v", got, want)
	}
}

func TestAbortableOnAwkwardSpecs(t *testing.T) { giveUpAwkward(t, 0, 10) }

func TestAbortableOnAwkwardSpecsExhaustively(t *testing.T) {
	spectest.Exhaustive(t)
	giveUpAwkward(t, 10, 150)
}

// giveUpAwkward runs the pass on random specs, few of which are locks. It must give a valid spec for each.
func giveUpAwkward(t *testing.T, fromSeed, toSeed uint64) {
	for seed := fromSeed; seed < toSeed; seed++ {
		for _, text := range []string{specgen.Spec("Awkward", seed, specgen.Options{Small: true}), randomProgram(rand.New(rand.NewPCG(seed, 4)))} {
			derived, err := derive(parse(t, text), "abortable", transforms.WithFailingCandidate())
			if err != nil || !tree(derived).HasClaim(ast.Abortable) {
				t.Fatalf("seed %d: %v\n%s", seed, err, text)
			}
		}
	}
}
