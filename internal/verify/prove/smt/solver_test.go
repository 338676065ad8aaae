package smt_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

func withEachSolver(t *testing.T, test func(*testing.T, *smt.Solver)) {
	for _, name := range smt.Names() {
		t.Run(name, func(t *testing.T) { test(t, start(t.Context(), t, name)) })
	}
}

func start(ctx context.Context, t *testing.T, name string) *smt.Solver {
	t.Helper()
	program, err := smt.Find(name)
	if err != nil {
		t.Skip(err)
	}
	solver, err := program.Start(ctx)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(solver.Close)
	return solver
}

func expectCheck(t *testing.T, solver *smt.Solver, want bool, assumptions ...*smt.Term) {
	t.Helper()
	if sat, err := solver.Check(assumptions...); err != nil || sat != want {
		t.Fatalf("sat = %t, %v", sat, err)
	}
}

func TestModelsCoresAndScopes(t *testing.T) {
	withEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		x, f := smt.NewConst("x", smt.IntSort), smt.NewFunc("f", smt.IntSort, 1)
		low, idle, high := smt.NewConst("low", smt.BoolSort), smt.NewConst("idle", smt.BoolSort), smt.NewConst("high", smt.BoolSort)
		twice := smt.Define("twice", []*smt.Term{x}, smt.Scale(2, x))
		solver.Push()
		solver.Assert(smt.Implies(low, smt.Eq(twice.Of(f.Of(x)), smt.Int(-6))), smt.Or(high, smt.Gt(f.Of(x), smt.Int(0))))
		expectCheck(t, solver, true, low)
		if values, err := solver.Values(f.Of(x), high, smt.Int(math.MinInt64)); err != nil || !slices.Equal(values, []int64{-3, 1, math.MinInt64}) {
			t.Error(values, err)
		}
		if _, err := solver.Values(smt.Scale(math.MaxInt64, f.Of(x))); !errors.Is(err, smt.ErrTooLarge) {
			t.Error(err)
		}
		notHigh := smt.Not(high)
		expectCheck(t, solver, false, low, idle, notHigh)
		if core, err := solver.Core(); err != nil || !slices.Equal(core, []*smt.Term{low, notHigh}) {
			t.Error(core, err)
		}
		solver.Pop()
		solver.Assert(smt.Eq(twice.Of(x), smt.Int(2)))
		expectCheck(t, solver, true, low, notHigh)
	})
}

func TestNamesStayNames(t *testing.T) {
	withEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		for k, name := range []string{"x", "x", "x~2", "x_2", "", "and", "true", "1", "größe", "grüße", "a|b", "x Int) (assert false) ;\n"} {
			solver.Assert(smt.Eq(smt.NewConst(name, smt.IntSort), smt.Int(int64(k))))
		}
		expectCheck(t, solver, true)
	})
}

func TestCommentsStayComments(t *testing.T) {
	if got := smt.Comment("a\n(assert false)\r(exit)\u2028b\x00"); got != "; a\n; (assert false) (exit) b\n" {
		t.Errorf("%q", got)
	}
}

// randomTerm returns a term, and its value as Go computes it.
func randomTerm(random *rand.Rand, leaves []*smt.Term, depth int) (*smt.Term, int64) {
	if depth == 0 {
		k := random.IntN(len(leaves))
		if random.IntN(2) == 0 {
			return smt.Int(int64(k - 2)), int64(k - 2)
		}
		return leaves[k], int64(k - 2)
	}
	x, a := randomTerm(random, leaves, random.IntN(depth))
	y, b := randomTerm(random, leaves, depth-1)
	k := random.Int64N(4) + 1
	switch random.IntN(9) {
	case 0:
		return smt.Add(x, y), a + b
	case 1:
		return smt.Sub(x, y), a - b
	case 2:
		return smt.Scale(k-2, y), (k - 2) * b
	case 3:
		return smt.Div(y, k), int64(math.Floor(float64(b) / float64(k)))
	case 4:
		return smt.Mod(y, k), (b%k + k) % k
	}
	tests := []*smt.Term{smt.Eq(x, y), smt.Ne(y, x), smt.Lt(x, y), smt.Not(smt.Le(x, y)), smt.Not(smt.Gt(x, y)), smt.True, smt.False}
	truths := []bool{a == b, a != b, a < b, a > b, a <= b, true, false}
	p, q, r, form := random.IntN(7), random.IntN(7), random.IntN(7), random.IntN(5)
	cond := []*smt.Term{
		smt.And(tests[p], smt.And(tests[q], tests[r])), smt.Or(tests[p], smt.And(tests[q], tests[r])), smt.Implies(tests[p], tests[q]),
		smt.Eq(tests[p], tests[q]), smt.Ite(tests[p], tests[q], tests[r]),
	}[form]
	if []bool{
		truths[p] && truths[q] && truths[r], truths[p] || truths[q] && truths[r], !truths[p] || truths[q],
		truths[p] == truths[q], truths[p] && truths[q] || !truths[p] && truths[r],
	}[form] {
		b = a + k
	}
	return smt.Ite(cond, smt.Add(x, smt.Int(k)), y), b
}

func TestTermsMeanTheSameEverywhere(t *testing.T) {
	var leaves, literals, terms []*smt.Term
	for k := range int64(5) {
		leaves, literals = append(leaves, smt.NewConst("x", smt.IntSort)), append(literals, smt.Int(k-2))
	}
	model := func(f *smt.Func, _ []int64) int64 {
		return int64(slices.IndexFunc(leaves, func(leaf *smt.Term) bool { return leaf.Func() == f }) - 2)
	}
	var want []int64
	for random := rand.New(rand.NewPCG(1, 2)); len(terms) < 500; {
		term, value := randomTerm(random, leaves, 3)
		if folded := smt.Substitute(term, leaves, literals); smt.Eval(term, model) != value || !smt.Same(folded, smt.Int(value)) {
			t.Fatalf("%s is %d, but evaluates to %d and folds to %s", term, value, smt.Eval(term, model), folded)
		}
		terms, want = append(terms, term), append(want, value)
	}
	huge := smt.Add(smt.Int(math.MaxInt64), smt.Int(1))
	terms = append(terms, smt.Gt(huge, smt.Int(0)), smt.Gt(smt.Scale(2, smt.Int(1<<62)), smt.Int(0)), smt.Eq(smt.Sub(smt.Int(0), smt.Int(math.MinInt64)), huge))
	want = append(want, 1, 1, 1)
	withEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		for k, leaf := range leaves {
			solver.Assert(smt.Eq(leaf, literals[k]))
		}
		expectCheck(t, solver, true)
		if got, err := solver.Values(terms...); err != nil || !slices.Equal(got, want) {
			t.Errorf("%v\ngot  %v\nwant %v", err, got, want)
		}
	})
}

// fake puts on the PATH a z3 that runs a shell script.
func fake(t *testing.T, script string) {
	if runtime.GOOS == "windows" {
		t.Skip("no shell")
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "z3"), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestOnlyAPlainAnswerCounts(t *testing.T) {
	for script, want := range map[string]string{
		"echo unknown; echo unsat":            "unknown",
		`echo '(error "no )")'; echo unsat`:   "no )",
		"echo unsupported; echo unsat":        "unsupported",
		"echo out of memory >&2; echo unsat":  "out",
		"printf unsat":                        "ended without an answer",
		"exit 1":                              "ended without an answer",
		`while echo '(error "a")'; do :;done`: "error",
	} {
		t.Run(script, func(t *testing.T) {
			fake(t, script)
			solver := start(t.Context(), t, "z3")
			solver.Assert(smt.NewConst(strings.Repeat("long", 1<<16), smt.BoolSort))
			for range 2 {
				if _, err := solver.Check(); err == nil || !strings.Contains(err.Error(), want) {
					t.Error(err)
				}
			}
		})
	}
}

func TestTheContextEndsASolver(t *testing.T) {
	fake(t, "exec sleep 600")
	ctx, cancel := context.WithCancel(t.Context())
	solver := start(ctx, t, "z3")
	go cancel()
	if _, err := solver.Check(); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAMissingSolverSaysHowToGetOne(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := smt.Find(""); !errors.Is(err, smt.ErrNoSolver) || !strings.Contains(err.Error(), "apt install z3") {
		t.Error(err)
	}
	if _, err := smt.Find("yices"); err == nil || errors.Is(err, smt.ErrNoSolver) {
		t.Error(err)
	}
}
