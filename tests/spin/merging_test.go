package spin

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// The model leaves its atomic block by jumps. If spin merged one away, two steps would become one and a fault
// could hide between them. That seldom changes a verdict, but it always changes the number of states.

func TestMergingKeepsEveryStep(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	for _, name := range []string{"mcs", "sound/em4"} {
		compareMerging(t, name, spectest.Load(t, name))
	}
}

func TestSweepMerging(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	for _, source := range crosscheck.EverySubject(t) {
		compareMerging(t, source.Name, spectest.Parse(t, source.Text))
	}
	for seed := *firstSeed; seed < *firstSeed+10**seeds; seed++ {
		compareMerging(t, fmt.Sprint(seed), spectest.Parse(t, specgen.Spec("Random", seed, specgen.Options{Small: true})))
	}
}

func compareMerging(t *testing.T, name string, spec *ast.Spec) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		if spec.Allows(2) != nil {
			t.Skip("it does not allow n = 2")
		}
		model := export(t, spec, 2)
		commands := model.Commands(promela.Errors)
		merged := model.search(t, commands)
		commands.Spin = slices.Insert(commands.Spin, 1, "-o3")
		plain := model.search(t, commands)
		if merged.verdict() != check.Holds || plain.verdict() != check.Holds {
			t.Skipf("the searches ended early: %s and %s", merged.verdict(), plain.verdict())
		}
		if merged.states() != plain.states() {
			t.Errorf("%v states with merging and %v without", merged.states(), plain.states())
		}
	})
}
