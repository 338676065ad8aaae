package spin

import (
	"fmt"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

var givingUp = []string{"aborting/line", "aborting/bakery_abortable", "faults/ticket_walks_away", "faults/cancel_eats_wake"}

func TestEdgesOfGivingUp(t *testing.T) { compareEdges(t, crosscheck.AbortEdges, 0) }

func TestLocksThatGiveUp(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, ast.DeadlockFree, ast.StarvationFree, ast.Abortable)
	comparisons := []comparison{
		{"faults/cancel_eats_wake", 3, []ast.Property{ast.DeadlockFree, ast.Abortable}},
		{"faults/ticket_walks_away", 3, []ast.Property{ast.DeadlockFree}},
	}
	tried := map[string]bool{}
	for _, name := range givingUp {
		comparisons = append(comparisons, comparison{name, 2, crosscheck.PropertiesOf(spectest.Load(t, name))})
		agreed.compareMutant(t, crosscheck.Named(t, name), 2, 1, tried)
	}
	agreed.compareMutant(t, crosscheck.Named(t, "faults/ticket_walks_away"), 2, 2, tried) // this one drops a poll
	agreed.compareAll(t, comparisons)
}

func TestSweepLocksThatGiveUp(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, ast.DeadlockFree, ast.StarvationFree, ast.Abortable)
	tried := map[string]bool{}
	for _, name := range givingUp {
		for seed := *firstSeed; seed < *firstSeed+5**seeds; seed++ {
			agreed.compareMutant(t, crosscheck.Named(t, name), 2, seed, tried)
		}
	}
}

func TestMeaningsOfGivingUp(t *testing.T) {
	spectest.Slow(t)
	compareMeanings(t, 0, spectest.ByLevel[uint64](0, 3, 6), specgen.Options{GivesUp: true})
}

func TestSweepMeaningsOfGivingUp(t *testing.T) {
	spectest.Exhaustive(t)
	compareMeanings(t, *firstSeed, 10**seeds, specgen.Options{GivesUp: true})
}

func TestSweepRandomSpecsThatGiveUp(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, ast.DeadlockFree, ast.StarvationFree, ast.Abortable)
	for seed := *firstSeed; seed < *firstSeed+10**seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 0, GivesUp: true})
			spec := spectest.Parse(t, text)
			agreed.compare(t, spec, 2, crosscheck.Stated(spec))
		})
	}
}
