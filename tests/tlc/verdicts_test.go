package tlc

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/tla"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

var (
	firstSeed = flag.Uint64("seed", 1000, "the first seed of the sweeps")
	seeds     = flag.Uint64("seeds", 1, "how many seeds the sweeps try for each spec, and times twenty for random specs")
)

var three = []ast.Property{ast.Exclusion, ast.DeadlockFree, ast.StarvationFree}

func newTally(t *testing.T, bothWays ...ast.Property) *tally {
	needTLC(t)
	agreed := &tally{}
	agreed.ExpectBothVerdicts(t, bothWays...)
	return agreed
}

// start compares the claims of a spec, and exclusion and liveness in any case, in a test of their own.
func (a *tally) start(t *testing.T, title string, spec *ast.Spec, n int) {
	t.Run(fmt.Sprintf("%s/n=%d", title, n), func(t *testing.T) {
		t.Parallel()
		a.compare(t, spec, n, crosscheck.PropertiesOf(spec))
	})
}

func TestFewVerdicts(t *testing.T) {
	agreed := newTally(t, three...)
	for _, name := range []string{"bakery", "dijkstra", "printed/k2", "faults/peterson_turn_first"} {
		agreed.start(t, name, spectest.Load(t, name), 2)
	}
}

// N is a constant of the module, so what is exported for one size must serve another.
func TestAnotherSize(t *testing.T) {
	needTLC(t)
	spec := spectest.Load(t, "mcs")
	small, large := export(t, spec, tla.Options{N: 2}), export(t, spec, tla.Options{N: 3})
	small.write(t, small.Name+".cfg", large.Config)
	want := comparison{t, spec, tla.Options{N: 3}}.plain(0, ast.Exclusion)[0].States
	if got := small.search(t).states(); got != want {
		t.Errorf("TLC has %d states, and the checker %d", got, want)
	}
}

func TestEdges(t *testing.T) {
	spectest.Slow(t)
	needTLC(t)
	for crashes, edges := range [][]crosscheck.Edge{
		slices.Concat(crosscheck.Edges, crosscheck.AbortEdges, ownEdges), crosscheck.CrashEdges, crosscheck.SecondCrashEdges,
	} {
		crosscheck.CompareEdges(t, edges, func(t *testing.T, spec *ast.Spec, n int, properties []ast.Property) *crosscheck.Tally {
			agreed := tally{crashes: crashes}
			agreed.compare(t, spec, n, properties)
			return &agreed.Tally
		})
	}
}

func TestOverflowIsNoVerdict(t *testing.T) {
	spectest.Slow(t)
	needTLC(t)
	// In 32 bits each of these would be 0, and nobody would enter.
	for _, wide := range []string{"x * x", "x << 16", "(x << 14) + (x << 14) + (x << 14) + (x << 14)"} {
		spec := spectest.Parse(t, "lock Wide\nshared x int = 65536\nacquire { x := x; await swap(x, "+wide+") != 0 }\nrelease {}")
		if r := export(t, spec, tla.Options{N: 2}).search(t); r.verdict() != check.Undecided {
			t.Errorf("%s: want no verdict, got\n%s", wide, r)
		}
	}
}

func TestSweepEverySpec(t *testing.T) {
	spectest.Exhaustive(t)
	agreed := newTally(t, three...)
	for _, name := range spectest.Names() {
		for n := 2; n <= 3; n++ {
			if spec := spectest.Load(t, name); spec.Allows(n) == nil {
				agreed.start(t, name, spec, n)
			}
		}
	}
}

func TestSweepDerivedLocks(t *testing.T) {
	spectest.Exhaustive(t)
	agreed := newTally(t, ast.StarvationFree)
	for _, source := range crosscheck.EverySubject(t) {
		if spec := spectest.Parse(t, source.Text); strings.Contains(source.Name, "+") && spec.Allows(2) == nil {
			agreed.start(t, source.Name, spec, 2)
		}
	}
}

func TestSweepMutants(t *testing.T) {
	spectest.Exhaustive(t)
	agreed := newTally(t, slices.Concat(three, []ast.Property{ast.FCFS, ast.Abortable})...)
	for _, name := range spectest.Names() {
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			if spec, what := crosscheck.Mutant(t, crosscheck.Named(t, name), seed); spec.Allows(2) == nil {
				agreed.start(t, name+"/"+what, spec, 2)
			}
		}
	}
}

func randomSpec(seed uint64) string {
	return specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 0, GivesUp: seed%3 == 0, Crashes: seed%5 == 0})
}

func TestSweepRandomSpecs(t *testing.T) {
	spectest.Exhaustive(t)
	agreed := newTally(t, ast.DeadlockFree, ast.StarvationFree)
	for seed := *firstSeed; seed < *firstSeed+20**seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			spec := spectest.Parse(t, randomSpec(seed))
			agreed.compare(t, spec, 2, crosscheck.Stated(spec))
		})
	}
}

func TestSweepInvariants(t *testing.T) {
	spectest.Exhaustive(t)
	agreed := newTally(t, ast.Invariant)
	for k, name := range []string{"dekker", "knuth", "mcs", "ticket", "bakery", "aborting/line", "crashing/robust"} {
		for seed := *firstSeed; seed < *firstSeed+4**seeds; seed++ {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				t.Parallel()
				text := string(spectest.Source(t, name)) + specgen.Invariant(spectest.Load(t, name), uint64(k)<<32+seed)
				agreed.compare(t, spectest.Parse(t, text), 2, []ast.Property{ast.Invariant})
			})
		}
	}
}
