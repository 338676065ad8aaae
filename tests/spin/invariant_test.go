package spin

import (
	"fmt"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestFewInvariants(t *testing.T) {
	newInvariantTally(t).compareInvariants(t, "tas",
		"invariant held == exists(p in procs: inside(p))",
		"func count() int { var k = 0; var p = 0; while p < n { if inside(p) { k := k + 1 }; p := p + 1 }; return k }\ninvariant count() <= 1")
}

func TestInvariants(t *testing.T) {
	spectest.Slow(t)
	newInvariantTally(t).compareInvariants(t, "peterson",
		"invariant victim == 0",
		"invariant forall(p in procs: not inside(p) or wants[p])",
		"invariant wants[victim + 1] or true",
		"invariant not (dead(0) and inside(0))",
		"invariant not (dead(0) and wants[0])")
}

func TestSweepInvariants(t *testing.T) {
	spectest.Exhaustive(t)
	agreed := newInvariantTally(t)
	for k, name := range []string{"dekker", "knuth", "mcs", "ticket", "bakery", "aborting/line", "crashing/robust"} {
		var invariants []string
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			invariants = append(invariants, specgen.Invariant(spectest.Load(t, name), uint64(k)<<32+seed))
		}
		agreed.compareInvariants(t, name, invariants...)
	}
}

func newInvariantTally(t *testing.T) *tally {
	needSpin(t)
	agreed := &tally{}
	agreed.ExpectBothVerdicts(t, ast.Invariant)
	return agreed
}

func (a *tally) compareInvariants(t *testing.T, name string, invariants ...string) {
	for k, invariant := range invariants {
		t.Run(fmt.Sprint(name, k), func(t *testing.T) {
			t.Parallel()
			a.compare(t, spectest.Parse(t, string(spectest.Source(t, name))+invariant), 2, []ast.Property{ast.Invariant})
		})
	}
}
