package cost

import (
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// These are the claims of docs/papers/figures.md, at sizes that take little time.

func withParam(t *testing.T, name, param string, value int64) *ast.Spec {
	t.Helper()
	spec, err := dsl.Parse(name+".mx", spectest.Source(t, name), dsl.WithParam(param, value))
	if err != nil {
		t.Fatal(err)
	}
	return ast.Unseal((*ast.Sealed)(spec))
}

func TestTreeSkipAgainstYangAnderson(t *testing.T) {
	skip, tree := spectest.Load(t, "tree_skip"), spectest.Load(t, "yang_anderson")
	for n, want := range map[int]float64{16: 36, 64: 54, 256: 72} {
		if ts, ya := measure(t, skip, Config{N: n}).Mean, measure(t, tree, Config{N: n}).Mean; !within(ts, 30, 0.01) || !within(ya, want, 0.01) {
			t.Errorf("congested, n = %d: %v and %v, want 30 and %v", n, ts, ya, want)
		}
	}
	if light := (Config{N: 64, Load: Load{Rate: 1e-7}}); measure(t, skip, light).Mean <= measure(t, tree, light).Mean {
		t.Error("uncongested, the tree-skip lock should cost more")
	}
	for bandwidth, skipWins := range map[int]bool{1: true, 64: false} {
		timing := DefaultTiming()
		timing.Bandwidth = bandwidth
		cfg := Config{N: 128, Timing: &timing}
		if ts, ya := measure(t, skip, cfg).Duration, measure(t, tree, cfg).Duration; ts < ya != skipWins {
			t.Errorf("bandwidth %d: a passage takes %.0f and %.0f", bandwidth, ts, ya)
		}
	}
}

func TestTheQueueingEstimateMatchesTheRun(t *testing.T) {
	for rate, want := range map[float64]float64{0: 2, 1e-2: 2.2, 5e-5: 6.8, 1e-9: 7} {
		got := measure(t, spectest.Load(t, "tree_skip"), Config{N: 64, Load: Load{Rate: rate}, Nodes: "node_latest"}).Nodes
		if !within(got.Visited, want, 0.1) || !within(got.Estimate, got.Visited, 0.1) {
			t.Errorf("rate %g: got %+v, want about %v", rate, got, want)
		}
	}
}

func TestHuangsContentionIsK(t *testing.T) {
	for _, k := range []int{2, 3, 8} {
		spots, err := ObserveHotSpots(t.Context(), withParam(t, "huang_tournament", "k", int64(k)), Config{N: 32})
		if err != nil || spots[0].Pending != k {
			t.Errorf("k = %d: got %v, %v", k, spots, err)
		}
	}
}

func TestPriorityGroupsWaitLess(t *testing.T) {
	shares := measure(t, spectest.Load(t, "priority_r"), Config{N: 6}).Processes
	if low, middle, high := Combine(shares[:2]), Combine(shares[2:4]), Combine(shares[4:]); low.Wait < 2*middle.Wait || middle.Wait < 2*high.Wait {
		t.Errorf("the groups wait %v, %v and %v", low.Wait, middle.Wait, high.Wait)
	}
}

func TestAdaptiveLocksIgnoreN(t *testing.T) {
	for _, name := range []string{"kim_anderson", "danek_golab"} {
		spec := spectest.Load(t, name)
		cost := func(n, active int) float64 { return measure(t, spec, Config{N: n, Load: Load{Active: active}}).Mean }
		if small, large, busy := cost(64, 2), cost(4096, 2), cost(64, 64); !within(large, small, 0.1) || busy < 1.5*small {
			t.Errorf("%s: %v for 2 of 64, %v for 2 of 4096, %v for all 64", name, small, large, busy)
		}
	}
}
