package symbolic

import (
	"math/rand/v2"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
)

// A wake is dropped on the solver's word, so it must never call satisfiable facts impossible.
func TestTheSolverAgainstEveryValue(t *testing.T) {
	const unknowns, bound = 3, 4
	random := rand.New(rand.NewPCG(1, 1))
	refuted := 0
	for round := range 3_000 {
		state := NewWorld().NewState()
		var variables [unknowns]Term
		var values [unknowns]int64
		for k := range variables {
			variables[k], values[k] = state.Fresh(ast.Type{Kind: ast.Int}), random.Int64N(2*bound)-bound
		}
		for range 6 {
			value := random.Int64N(2*bound) - bound
			term := Number(value)
			for k, variable := range variables {
				factor := random.Int64N(5) - 2
				term, value = term.plusTimes(variable, factor), value+factor*values[k]
			}
			op := ast.Eq + ast.Op(random.IntN(6))
			fact := Compare(term, op, Number(0))
			if !op.Compare(value, 0) {
				fact = fact.Not()
			}
			if !state.Allows(fact.Not()) {
				refuted++
			}
			if !state.Assume(fact) {
				t.Fatalf("round %d: facts that hold of %v were called impossible", round, values)
			}
		}
	}
	if refuted < 500 {
		t.Errorf("the solver refuted only %d false facts", refuted)
	}
}

func TestTypesBoundValues(t *testing.T) {
	state := NewWorld().NewState()
	flag := state.Fresh(ast.Type{Kind: ast.Bool})
	next := state.modulo(state.Self.Plus(Number(1)), state.N)
	if !state.Assume(Compare(flag, ast.Ne, Number(0))) || !state.Proves(flag, ast.Eq, Number(1)) {
		t.Error("a bool that is not false is not proved true")
	}
	if !state.Proves(next, ast.Lt, state.N) || state.Proves(next, ast.Ne, state.Self) {
		t.Error("(i + 1) mod n is below n, and is i when n is 1")
	}
}
