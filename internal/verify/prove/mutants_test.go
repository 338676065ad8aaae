package prove_test

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
)

var mutated = []string{
	"tas", "ttas", "peterson", "dekker", "doran_thomas", "dekker_rw", "ticket", "burns", "dijkstra", "knuth", "eisenberg_mcguire",
	"bakery", "lamport_fast", "mcs", "clh",
}

// A spec whose proof takes more queries than this gets a quarter as many mutants.
const costly = 200

// refutation is the first failure of exclusion that a search finds at these sizes, or nil.
func refutation(t *testing.T, spec *ast.Spec, sizes ...int) *check.Result {
	for _, n := range sizes {
		prog, err := machine.Compile(spec, n)
		if err != nil {
			continue
		}
		exclusion := []check.Property{check.Exclusion}
		result := check.Check(t.Context(), prog, exclusion, check.Options{MaxStates: 20_000})[0]
		if n > 3 && result.Verdict == check.Undecided {
			result = check.Random(t.Context(), prog, exclusion, check.RandomOptions{Steps: 100_000})[0]
		}
		if result.Failed() {
			return &result
		}
	}
	return nil
}

// tally counts the mutants that the checker refutes, and those that it does not.
type tally struct{ refuted, collide, reachedSolver, others, proved atomic.Int64 }

// testMutants takes up to so many mutants of each spec that the checker refutes, and so many others.
func testMutants(t *testing.T, refuted, others int) *tally {
	solver(t)
	var all tally
	t.Run("each", func(t *testing.T) {
		for k, name := range mutated {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				original := proveBlindly(t, spectest.Load(t, name), 0)
				if original.Verdict != check.Holds {
					t.Fatal(original.Reason)
				}
				// A mutant must not escape a proof merely for want of queries.
				refuted, others, queries := refuted, others, 2*original.Queries+20
				if original.Queries > costly {
					refuted, others = (refuted+3)/4, others/4
				}
				for text, spec := range spectest.Mutants(string(spectest.Source(t, name)), rand.New(rand.NewPCG(17, uint64(k))), 4000, 3) {
					switch failure := refutation(t, spec, 2, 1, 3); {
					case refuted == 0 && others == 0:
						return
					case failure != nil && refuted > 0:
						refuted--
						all.addRefuted(t, text, proveBlindly(t, spec, queries), failure)
					case failure == nil && others > 0:
						others--
						all.addOther(t, text, proveBlindly(t, spec, queries), spec)
					}
				}
			})
		}
	})
	t.Logf("%d are refuted, %d of them by two in the critical section, and %d reached the solver; of %d others, %d are proved",
		all.refuted.Load(), all.collide.Load(), all.reachedSolver.Load(), all.others.Load(), all.proved.Load())
	if 10*all.reachedSolver.Load() < 9*all.refuted.Load() || 2*all.proved.Load() < all.others.Load() {
		t.Error("too few reach the solver, or too few are proved, for the test to show much")
	}
	return &all
}

func proveBlindly(t *testing.T, spec *ast.Spec, queries int) *prove.Result {
	report, err := prove.Prove(t.Context(), spec, prove.Options{Solver: solver(t), Blind: true, MaxQueries: queries})
	if err != nil {
		return &prove.Result{} // it allows no n
	}
	return report.Results[0]
}

func (all *tally) addRefuted(t *testing.T, text string, result *prove.Result, failure *check.Result) {
	if result.Verdict == check.Holds {
		t.Errorf("proved, but at n = %d %s:\n%s", failure.N, failure.Reason, text)
	}
	all.refuted.Add(1)
	all.collide.Add(ast.Truth(failure.Verdict == check.Violated))
	all.reachedSolver.Add(ast.Truth(result.Queries > 0))
}

func (all *tally) addOther(t *testing.T, text string, result *prove.Result, spec *ast.Spec) {
	if all.others.Add(1); result.Verdict != check.Holds {
		return
	}
	all.proved.Add(1)
	if failure := refutation(t, spec, 4, 5, 7); failure != nil {
		t.Errorf("proved, but at n = %d %s:\n%s", failure.N, failure.Reason, text)
	}
}

func TestNoRefutedMutantIsProved(t *testing.T) {
	spectest.Slow(t)
	testMutants(t, 3, 1)
}

func TestNoneOfAThousandRefutedMutantsIsProved(t *testing.T) {
	spectest.Exhaustive(t)
	if all := testMutants(t, 95, 8); all.reachedSolver.Load() < 1000 {
		t.Error("fewer than 1,000 reached the solver")
	}
}
