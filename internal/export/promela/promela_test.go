package promela

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// tests/spin has SPIN run the models. These tests need no outside program.

func export(t *testing.T, spec *ast.Spec, n int) string {
	t.Helper()
	model, err := Export(spec, Options{N: n})
	if err != nil {
		t.Fatal(err)
	}
	return model.Text
}

func TestModelReadsLikeItsSpec(t *testing.T) {
	text := strings.Join(strings.Fields(export(t, spectest.Load(t, "faults/ticket_cas_draw"), 2)), " ")
	for _, want := range []string{"the ticket is drawn in a compare-and-swap loop", "#define span 4", "byte serving;", "do /* repeat */", "AWAIT(serving == mine);"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
	if _, lock, _ := strings.Cut(text, "proctype"); strings.Contains(lock, "assert") || strings.Contains(lock, "FITS") {
		t.Errorf("nothing here can go wrong, but the model has checks: %s", lock)
	}
}

func TestOnlyAPlainReadBlocks(t *testing.T) {
	for cond, blocks := range map[string]bool{
		"x[i]": true, "y + 1 > i": true, "x[1 - i] or i == 0": true, "f()": true,
		"x[y]": false, "y == y": false, "i == 0 and x[i]": false, "swap(y, 0) == 1": false, "4 / y == 2": false, "g()": false,
	} {
		text := export(t, spectest.Parse(t, `lock L
			shared x[proc] bool
			shared y int
			private p int
			func f() bool { return x[0] }
			func g() bool { p := 1 - p; return x[p] }
			acquire { await `+cond+` }
			release { y := 1 }`), 2)
		if _, lock, _ := strings.Cut(text, "proctype"); strings.Contains(lock, "AWAIT") != blocks {
			t.Errorf("await %s: want blocking to be %v in%s", cond, blocks, lock)
		}
	}
}

var cComment = regexp.MustCompile(`(?s)/\*.*?\*/`)

func TestTextStaysText(t *testing.T) {
	for seed := range uint64(30) {
		spec := spectest.Parse(t, specgen.Spec("Größe", seed, specgen.Options{Faults: true}))
		text := export(t, spec, 1+int(seed%3))
		if text != export(t, spec, 1+int(seed%3)) {
			t.Fatalf("seed %d gave two different models", seed)
		}
		if leak := regexp.MustCompile(`.*([^\x00-\x7f]|\*/|\?\?/|define i 0|quoted).*`).FindString(cComment.ReplaceAllString(text, "")); leak != "" {
			t.Fatalf("seed %d: %s", seed, leak)
		}
	}
}

func TestNames(t *testing.T) {
	names := newNamer()
	for _, c := range [][2]string{
		{"flag", "flag"}, {"flag", "flag_2"}, {"flag_2", "flag_2_2"}, {"do", "do_2"}, {"linux", "linux_2"}, {"é", "e"}, {"変", "u5909"},
		{"step", "step"}, {"step", "the_step_2"}, {"__LINE__", "the___LINE__"}, {strings.Repeat("x", 999), strings.Repeat("x", 40)},
	} {
		if got := names.take(c[0]); got != c[1] {
			t.Errorf("%s became %s, want %s", c[0], got, c[1])
		}
	}
	if got := names.label("énd"); got != "the_end" {
		t.Errorf("a label became %s, which SPIN gives a meaning", got)
	}
	spec := spectest.Load(t, "mcs")
	if got := fileName(spec, "a; rm */"); got != "mcs.pml" {
		t.Errorf("the commands would name the file %q", got)
	}
}

// TestReservedWordsCoverTheTemplate catches a macro that is added to the model and that a spec's name could redefine.
func TestReservedWordsCoverTheTemplate(t *testing.T) {
	for _, found := range regexp.MustCompile(`(?:#define|#ifdef|#ifndef|defined\() ?(\w+)`).FindAllStringSubmatch(modelText, -1) {
		if newNamer().take(found[1]) == found[1] && !slices.Contains(slices.Concat(givingUpWords, crashWords, bufferWords), found[1]) {
			t.Errorf("%s is not reserved", found[1])
		}
	}
}

func TestWordsForGivingUpAreReservedOnlyWhereUsed(t *testing.T) {
	for claim, want := range map[string]string{"exclusion": "bool POLL;", "abortable": "bool POLL_2;"} {
		text := export(t, spectest.Parse(t, "lock L; claim "+claim+"; shared POLL bool; acquire {} release {}"), 2)
		if !strings.Contains(text, want) || strings.Contains(text, "ABORT") != (claim == "abortable") {
			t.Errorf("claim %s: want %q in\n%s", claim, want, text)
		}
	}
}

// TestSpansHoldEveryResult guards the narrow types and the checks that are left out.
func TestSpansHoldEveryResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (interval, int64) {
		scale := []int64{3, 40, widest / 2}[random.IntN(3)]
		lo, size := random.Int64N(2*scale)-scale, random.Int64N(scale)+1
		return interval{lo, lo + size - 1}, lo + random.Int64N(size)
	}
	for range 30_000 {
		xs, x := draw()
		ys, y := draw()
		op := ast.Add + ast.Op(random.IntN(int(ast.Shr-ast.Add)+1))
		got := operate(op, xs, ys)
		if value, err := op.Apply(x, y); err == nil && !got.has(value) && (got.within(anything) || anything.has(value) && y < 32) {
			t.Fatalf("%d %s %d = %d, which is not in %v, the interval for %v and %v", x, op, y, value, got, xs, ys)
		}
	}
}

func TestNestingDoesNotMultiply(t *testing.T) {
	expr := "x"
	for k := range 150 {
		expr = fmt.Sprintf("min(%s mod 7, %d)", expr, k)
	}
	text := export(t, spectest.Parse(t, "lock L\nshared x int = -1\nacquire { x := "+expr+" }\nrelease {}"), 2)
	if deep := regexp.MustCompile(`((MIN|MOD)\(){5}`).FindString(text); deep != "" {
		t.Errorf("macros that repeat their arguments nest as %s…", deep)
	}
}

func TestTooLarge(t *testing.T) {
	for _, decl := range []string{"shared x[0..999][0..999] bool", "private x[1..1 << 40] bool"} {
		if _, err := Export(spectest.Parse(t, "lock L\n"+decl+"\nacquire {}\nrelease {}"), Options{N: 2}); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%s: got %v", decl, err)
		}
	}
}

func TestUnknownKindsPanic(t *testing.T) {
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { export(t, spec, 2) })
	// The walker stops Export first, so the translator's own switches are tried apart.
	inner := newTranslator(spectest.Load(t, "tas"), Options{N: 2})
	inner.routine = inner.process
	spectest.RejectsUnknownStmt(t, inner.statement)
	spectest.RejectsUnknownExpr(t, func(expr ast.Expr) { inner.value(expr) })
	spectest.RejectsUnknownExpr(t, func(expr ast.Expr) { new(ranges).value(expr) })
}
