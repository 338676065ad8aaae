package spin

import (
	"fmt"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const robust = "crashing/robust"

func TestEdgesOfCrashes(t *testing.T) {
	compareEdges(t, crosscheck.CrashEdges, 1)
	compareEdges(t, crosscheck.SecondCrashEdges, 2)
}

func TestFewVerdictsUnderCrashes(t *testing.T) {
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, ast.Exclusion)
	agreed.compareAll(t, []comparison{{"faults/slot_reused", 2, safety}, {robust, 2, safety}})
}

func TestLocksThatCrash(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	agreed := tally{crashes: 1}
	agreed.ExpectBothVerdicts(t, ast.DeadlockFree, ast.StarvationFree)
	agreed.compareAll(t, []comparison{
		{"faults/signs_late", 2, three}, {"mcs", 2, four}, {robust, 2, crosscheck.PropertiesOf(spectest.Load(t, robust))},
	})
	agreed.compareMutant(t, crosscheck.Named(t, robust), 2, 1, map[string]bool{})
}

func TestSweepLocksThatCrash(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	for _, size := range []struct{ n, crashes int }{{2, 1}, {2, 2}, {3, 1}} {
		t.Run(fmt.Sprintf("crashes=%d", size.crashes), func(t *testing.T) {
			agreed, tried := &tally{crashes: size.crashes}, map[string]bool{}
			agreed.ExpectBothVerdicts(t, ast.Exclusion)
			for _, name := range []string{robust, "faults/signs_late", "faults/slot_reused", "mcs", "bakery", "burns", "aborting/line"} {
				agreed.compareAll(t, []comparison{{name, size.n, crosscheck.PropertiesOf(spectest.Load(t, name))}})
				for seed := *firstSeed; seed < *firstSeed+*seeds && size.n == 2; seed++ {
					agreed.compareMutant(t, crosscheck.Named(t, name), size.n, seed+uint64(size.crashes)**seeds, tried)
				}
			}
		})
	}
}

func TestMeaningsOfCrashes(t *testing.T) {
	spectest.Slow(t)
	compareMeanings(t, 0, 4, specgen.Options{Crashes: true})
}

func TestSweepMeaningsOfCrashes(t *testing.T) {
	spectest.Exhaustive(t)
	compareMeanings(t, *firstSeed, 10**seeds, specgen.Options{Crashes: true})
	compareMeanings(t, *firstSeed+10**seeds, 5**seeds, specgen.Options{Crashes: true, GivesUp: true})
}

func TestSweepRandomSpecsThatCrash(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	agreed := tally{crashes: 1}
	agreed.ExpectBothVerdicts(t, progress...)
	for seed := *firstSeed; seed < *firstSeed+10**seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			spec := spectest.Parse(t, specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 0, GivesUp: seed%3 == 0, Crashes: true}))
			properties := four
			if spec.Polls() {
				properties = crosscheck.Stated(spec)
			}
			agreed.compare(t, spec, 2, properties)
		})
	}
}
