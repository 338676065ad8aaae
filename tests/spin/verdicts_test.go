package spin

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

var (
	firstSeed = flag.Uint64("seed", 1000, "the first seed of the sweeps")
	seeds     = flag.Uint64("seeds", 3, "how many seeds the sweeps try for each spec, and times ten for random specs")
)

var (
	safety   = []ast.Property{ast.Exclusion}
	progress = []ast.Property{ast.DeadlockFree, ast.StarvationFree}
	three    = slices.Concat(safety, progress)
	four     = slices.Concat(three, []ast.Property{ast.FCFS})
)

type comparison struct {
	name       string
	n          int
	properties []ast.Property
}

func (a *tally) compareAll(t *testing.T, comparisons []comparison) {
	for _, c := range comparisons {
		t.Run(fmt.Sprintf("%s/n=%d", c.name, c.n), func(t *testing.T) {
			t.Parallel()
			a.compare(t, spectest.Load(t, c.name), c.n, c.properties)
		})
	}
}

func (a *tally) compareMutant(t *testing.T, source crosscheck.Subject, n int, seed uint64, tried map[string]bool) {
	spec, what := crosscheck.Mutant(t, source, seed)
	if title := fmt.Sprintf("%s/%s/n=%d", source.Name, what, n); !tried[title] {
		tried[title] = true
		t.Run(title, func(t *testing.T) {
			t.Parallel()
			a.compare(t, spec, n, crosscheck.PropertiesOf(spec))
		})
	}
}

func TestFewVerdicts(t *testing.T) {
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, three...)
	agreed.compareAll(t, []comparison{
		{"peterson", 2, three},
		{"dijkstra", 2, []ast.Property{ast.StarvationFree}},
		{"faults/peterson_turn_first", 2, safety},
		{"faults/ticket_walks_away", 2, []ast.Property{ast.DeadlockFree, ast.Abortable}},
	})
}

func TestCatalogue(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, three...)
	agreed.compareAll(t, []comparison{
		{"bakery", 2, four}, {"knuth", 3, three}, {"burns", 3, progress}, {"mcs", 3, four},
		{"ticket", 3, four}, {"yang_anderson", 2, three},
		{"printed/k2", 2, []ast.Property{ast.DeadlockFree}}, {"printed/em4", 2, progress}, {"printed/em4", 3, safety},
		{"faults/late_deadlock", 3, progress}, {"faults/ticket_cas_draw", 2, progress},
		{"faults/filter_runaway_scan", 2, safety},
		// These are large enough for the checker's reductions to start.
		{"sound/k2", 3, three}, {"yang_anderson", 3, safety}, {"printed/d1", 3, progress},
	})
}

func TestMutants(t *testing.T) {
	spectest.Slow(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, three...)
	tried := map[string]bool{}
	for k, name := range []string{"peterson", "bakery", "knuth", "eisenberg_mcguire", "burns", "filter", "mcs", "huang", "sound/k3"} {
		for turn := range spectest.ByLevel(0, 1, 2) {
			agreed.compareMutant(t, crosscheck.Named(t, name), 2, uint64(k+turn)%2, tried)
		}
	}
}

func TestSweepEverySpec(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, three...)
	for _, source := range crosscheck.EverySubject(t) {
		spec := spectest.Parse(t, source.Text)
		for n := 2; n <= 3; n++ {
			if spec.Allows(n) == nil {
				t.Run(fmt.Sprintf("%s/n=%d", source.Name, n), func(t *testing.T) {
					t.Parallel()
					agreed.compare(t, spec, n, crosscheck.PropertiesOf(spec))
				})
			}
		}
	}
}

func TestSweepMutants(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, three...)
	tried := map[string]bool{}
	for _, source := range crosscheck.EverySubject(t) {
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			if n := 2 + int(seed%3/2); spectest.Parse(t, source.Text).Allows(n) == nil {
				agreed.compareMutant(t, source, n, seed, tried)
			}
		}
	}
}

func TestSweepRandomSpecs(t *testing.T) {
	spectest.Exhaustive(t)
	needSpin(t)
	var agreed tally
	agreed.ExpectBothVerdicts(t, progress...)
	for seed := *firstSeed; seed < *firstSeed+10**seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 0})
			agreed.compare(t, spectest.Parse(t, text), 2, four)
		})
	}
}
