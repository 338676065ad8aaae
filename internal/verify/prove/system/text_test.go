package system_test

import (
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// cells lists every application of a variable that matters in a state.
func cells(sys *system.System, state *system.State) (all []*smt.Term) {
	var add func(v *system.Variable, args []*smt.Term, dims []system.Dim)
	add = func(v *system.Variable, args []*smt.Term, dims []system.Dim) {
		if len(dims) == 0 {
			all = append(all, v.Of(args...))
			return
		}
		for k := state.Eval(dims[0].Lo, nil, nil); k <= state.Eval(dims[0].Hi, nil, nil); k++ {
			add(v, append(args, smt.Int(k)), dims[1:])
		}
	}
	for _, v := range sys.Variables {
		if v.Kind == system.Shared {
			add(v, nil, v.Dims)
		}
	}
	for p := range state.N() {
		for _, v := range append([]*system.Variable{sys.PC}, state.Location(p).Live...) {
			add(v, []*smt.Term{smt.Int(int64(p))}, v.Dims)
		}
	}
	return all
}

func valueIn(state *system.State, t *smt.Term) *smt.Term {
	value := state.Eval(t, nil, nil)
	if t.Sort() == smt.BoolSort {
		return smt.Bool(value != 0)
	}
	return smt.Int(value)
}

// describe says that the state is the given one.
func describe(sys *system.System, state *system.State) *smt.Term {
	all := []*smt.Term{smt.Eq(sys.N, smt.Int(int64(state.N())))}
	for _, cell := range cells(sys, state) {
		all = append(all, smt.Eq(cell, valueIn(state, cell)))
	}
	return smt.And(all...)
}

// trueOperators gives the operators in a term their true values for a step of p, which their axioms must allow.
func trueOperators(state *system.State, p int, in *smt.Term) (all []*smt.Term) {
	smt.Walk(in, func(t *smt.Term) bool {
		if _, isOperator := system.Compute(t.Func(), []int64{1, 1}); isOperator {
			var args []*smt.Term
			for _, arg := range t.Args() {
				args = append(args, valueIn(state, smt.Substitute(arg, []*smt.Term{system.Self}, []*smt.Term{smt.Int(int64(p))})))
			}
			all = append(all, smt.Eq(t.Func().Of(args...), valueIn(state, t.Func().Of(args...))))
		}
		return true
	})
	return all
}

func (r *pair) expectSat(solver *smt.Solver, want bool, what string, terms ...*smt.Term) {
	solver.Push()
	defer solver.Pop()
	solver.Assert(terms...)
	if sat, err := solver.Check(); err != nil || sat != want {
		r.fatalf("%s: sat = %t, %v", what, sat, err)
	}
}

// compareText asks a solver whether the printed system has the first state and some steps of a run, and no others.
func compareText(t *testing.T, solverName, name string, sys *system.System, seed uint64, counts *tally) {
	program, err := smt.Find(solverName)
	if err != nil {
		t.Skip(err)
	}
	r := start(t, name, sys, 3, seed, counts)
	if r == nil {
		if r = start(t, name, sys, 2, seed, counts); r == nil {
			return
		}
	}
	solver, err := program.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	solver.Assert(sys.Background)
	first := describe(sys, r.state)
	r.expectSat(solver, true, "the first state", append(sys.InitialFacts(sys.Background, first), first)...)
	solver.Assert(sys.Step.Relation)
	solver.Assert(sys.Facts(sys.Background, sys.Step.Relation)...)
	seen := map[*system.Location]int{}
	r.onStep = func(before *system.State, p int, after *system.State) {
		if seen[before.Location(p)]++; seen[before.Location(p)] > 1 && after.Location(p) != sys.Fault || len(seen) > 30 {
			return
		}
		solver.Push()
		defer solver.Pop()
		solver.Assert(describe(sys, before), smt.Eq(system.Self, smt.Int(int64(p))))
		solver.Assert(sys.Facts(describe(sys, before))...)
		solver.Assert(trueOperators(before, p, sys.Step.Relation)...)
		var successors []*smt.Term
		for _, successor := range before.Successors(p) {
			successors = append(successors, sys.After(describe(sys, successor)))
		}
		r.expectSat(solver, true, "the step from "+before.Location(p).String(), sys.After(describe(sys, after)))
		r.expectSat(solver, false, "another step from "+before.Location(p).String(), smt.Not(smt.Or(successors...)))
	}
	r.run(100)
}

func TestSolversReadTheSameSteps(t *testing.T) {
	var counts tally
	for k, name := range []string{"anderson", "mcs", "kessels", "aborting/bakery_abortable"} {
		compareText(t, smt.Names()[k%2], name, counts.lower(t, spectest.Load(t, name)), 1, &counts)
	}
	compareText(t, "z3", privateArray, counts.lower(t, spectest.Parse(t, privateArray)), 1, &counts)
}

const privateArray = `lock Test
shared x int
private seen[0..n][0..1] int = i
acquire { var k = x; seen[k][0] := seen[i][0] + 1; seen[i][0] := seen[k][1] + 2; seen[n][1] := k; x := seen[k][0] mod n }
release {}`

func compareTextOfRandomSpecs(t *testing.T, from, to uint64) {
	var counts tally
	for seed := from; seed < to; seed++ {
		text := randomSpec(t, seed)
		if sys := counts.lower(t, spectest.Parse(t, text)); sys != nil && len(sys.Transitions) < 200 {
			compareText(t, smt.Names()[seed%2], text, sys, seed, &counts)
		}
	}
	if t.Logf("%+v", counts); counts.steps == 0 {
		t.Error("nothing was compared")
	}
}

func TestSolversReadTheSameStepsOfRandomSpecs(t *testing.T) {
	spectest.Slow(t)
	compareTextOfRandomSpecs(t, 0, 30)
}

func TestSolversReadTheSameStepsOfManyRandomSpecs(t *testing.T) {
	spectest.Exhaustive(t)
	compareTextOfRandomSpecs(t, 30, 400)
}
