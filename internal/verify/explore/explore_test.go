package explore

import (
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestLongestCountsTheStepsOfAPassage(t *testing.T) {
	g, stop := Explore(t.Context(), spectest.Compile(t, spectest.Load(t, "peterson"), 2), Options{})
	if stop != nil {
		t.Fatal(stop)
	}
	longest := func(counts func(machine.Op) bool) Longest {
		got, _ := g.Longest(t.Context(), Passages(0), func(e Edge) (weight int, goesOn bool) {
			if e.Of(0) && counts(g.Access(e).Op) {
				weight = 1
			}
			return weight, !e.Of(0) || !e.Events.Has(model.Done)
		})
		return got
	}
	if writes := longest(machine.Op.MayWrite); writes.Weight != 3 || writes.Lasso != nil {
		t.Errorf("writes: got %+v", writes)
	}
	if accesses := longest(machine.Op.IsAccess); accesses.Lasso == nil || len(accesses.Lasso().Loop) == 0 {
		t.Errorf("accesses: got %+v", accesses)
	}
}

func TestExploreReportsAFault(t *testing.T) {
	prog := spectest.Compile(t, spectest.Load(t, "faults/filter_runaway_scan"), 2)
	_, stop := Explore(t.Context(), prog, Options{})
	if stop == nil || stop.Fault == nil {
		t.Fatalf("got %v", stop)
	}
	if trace, err := model.Replay(model.Sequential{}, prog, *stop.Fault); err != nil || trace.Fault.Kind != machine.IndexOutOfRange {
		t.Errorf("got %+v, %v", trace, err)
	}
}

// The counter takes more values than reduced tables have room for.
func TestSearchStartsAgainWhenReducedTablesOverflow(t *testing.T) {
	const spec = `lock Test
		shared count int
		shared held bool
		acquire { await not swap(held, true); for k in 1..3 { for l in 1..3 { for m in 1..4 { fetch_add(count, 1) } } } }
		release { count := 0; held := false }`
	var overflowed, finished bool
	visit := func(s *Search, pause Pause) bool {
		overflowed = overflowed || s.tables.reduced && s.overflowed
		finished = pause == Ended && s.Complete() && !s.tables.reduced
		return false
	}
	Run(t.Context(), spectest.Compile(t, spectest.Parse(t, spec), 2), Options{WarmUp: 1}, Client{NeedsEdges: func() bool { return false }, Visit: visit})
	if !overflowed || !finished {
		t.Errorf("the reduced search overflowed: %v; the plain one finished: %v", overflowed, finished)
	}
}
