package check

import (
	"context"
	"errors"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
)

func TestLimitsLeaveAVerdictOpen(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	prog := load(t, "printed/l2", 3)
	for limit, results := range map[Limit][]Result{
		StateLimit:  Check(t.Context(), prog, Properties(), Options{MaxStates: 30_000}),
		MemoryLimit: Check(t.Context(), prog, Properties(), Options{MaxMemory: 16 << 20}),
		Interrupted: Check(cancelled, prog, Properties(), Options{}),
		SizeLimit:   Check(t.Context(), load(t, "bakery", 65), Properties(), Options{}),
	} {
		for _, result := range results {
			if result.Verdict != Undecided || result.Limit != limit || limit == StateLimit && result.States != 30_000 {
				t.Errorf("want the limit %q, got %q after %s: %s", limit, result.Limit, result.Effort(), result.Headline())
			}
		}
	}
}

func TestLargePrivateArrayIsStoredByItsRuns(t *testing.T) {
	prog := parse(t, testAndSet+"private z[0..99999] int\nacquire { await not swap(held, true); z[5] := 1 - z[5] }", 4)
	expect(t, checkOne(t, prog, Exclusion, Options{MaxMemory: 36 << 20}), Holds)
}

func TestTraceCountsAgainstMemory(t *testing.T) {
	prog := parse(t, "shared a[0..5999] bool\nacquire { for k in 0..5999 { await not a[k] }; assert false }\nrelease { }", 1)
	for limit, want := range map[int64]Limit{1 << 20: MemoryLimit, 1 << 30: NoLimit} {
		if result := Random(t.Context(), prog, []Property{Exclusion}, RandomOptions{MaxMemory: limit})[0]; result.Limit != want {
			t.Errorf("with %d bytes: %s", limit, result.Headline())
		}
	}
}

func TestInterruptReachesALongInit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	prog := parse(t, testAndSet+"init { while true { held := false } }\nacquire { }", 2)
	for _, result := range []Result{Check(ctx, prog, []Property{Exclusion}, Options{})[0], Random(ctx, prog, []Property{Exclusion}, RandomOptions{})[0]} {
		if result.Limit != Interrupted {
			t.Error(result.Headline())
		}
	}
}

func TestStateLimitIsExact(t *testing.T) {
	prog := load(t, "knuth", 2)
	states := checkOne(t, prog, StarvationFree, Options{}).States
	expect(t, checkOne(t, prog, StarvationFree, Options{MaxStates: states}), Holds)
	expect(t, checkOne(t, prog, StarvationFree, Options{MaxStates: states - 1}), Undecided)
}

func TestInterruptedSearchSaysHowFarItGot(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := Check(ctx, load(t, "printed/l2", 3), []Property{StarvationFree}, Options{Progress: func(p Progress) {
		if p.States > 50_000 {
			cancel()
		}
	}})[0]
	if result.Limit != Interrupted || result.States < 50_000 {
		t.Errorf("after %s: %s", result.Effort(), result.Headline())
	}
}

func TestViolationBeforeALimitCounts(t *testing.T) {
	results := Check(t.Context(), load(t, "printed/k2", 3), []Property{Exclusion, DeadlockFree}, Options{MaxStates: 12_000})
	expect(t, results[0], Undecided)
	expect(t, results[1], Violated)
}

func TestCoresChangeNothing(t *testing.T) {
	for name, n := range map[string]int{"printed/em4": 4, "printed/l1": 3, "dijkstra": 5} {
		prog := load(t, name, n)
		one := Check(t.Context(), prog, Properties(), Options{Workers: 1, MaxStates: 200_000})
		for k, many := range Check(t.Context(), prog, Properties(), Options{Workers: 4, MaxStates: 200_000}) {
			if many.Explain() != one[k].Explain() || many.States != one[k].States {
				t.Errorf("on one core, %s: %s\non four, %s: %s", one[k].Effort(), one[k].Explain(), many.Effort(), many.Explain())
			}
		}
	}
}

func TestSurveyShrinksTheGraph(t *testing.T) {
	prog := load(t, "printed/l1", 2)
	plain, reduced := checkOne(t, prog, Exclusion, Options{NoReduction: true}), checkOne(t, prog, Exclusion, Options{warmUp: 1})
	if 2*reduced.States > plain.States {
		t.Errorf("%d states with reductions, and %d without", reduced.States, plain.States)
	}
}

// No schedule that is shorter than the trace lets two in.
func TestCollisionTraceIsShortest(t *testing.T) {
	for _, name := range []string{"faults/peterson_turn_first", "faults/bakery_no_choosing", "faults/mcs_not_rearmed"} {
		prog := load(t, name, 2)
		shorter := len(checkOne(t, prog, Exclusion, Options{}).Trace.Steps) - 1
		for bits := range countChoices(prog) << shorter {
			w, _ := newWorld(prog, nthChoice(prog, bits>>shorter))
			for k := range shorter {
				_, _ = w.record([]int{int(bits >> k & 1)})
				if w.processes[0].Phase() == machine.Critical && w.processes[1].Phase() == machine.Critical {
					t.Fatalf("%s: %d steps are enough, and the trace has %d", name, k+1, shorter+1)
				}
			}
		}
	}
}

func TestReplayRejectsAFalseFinding(t *testing.T) {
	prog := load(t, "peterson", 2)
	bothAsk := []int{0, 0, 1, 1}
	for name, f := range map[string]finding{
		"only one is inside":    {kind: collision, run: run{schedule: []int{0, 0, 0}}},
		"the loop is not fair":  {kind: deadlock, run: run{schedule: bothAsk, loop: []int{1, 1}}},
		"the loop is no loop":   {kind: starvation, victim: 1, run: run{schedule: bothAsk, loop: []int{0, 1}}},
		"nothing faults":        {kind: runFault, run: run{schedule: bothAsk}},
		"nobody was overtaken":  {kind: overtaking, victim: 1, run: run{schedule: []int{0, 0, 0}}},
		"nobody enters":         {kind: endlessBypass, victim: 0, run: run{schedule: bothAsk, loop: []int{1, 1}}},
		"there was no doorway":  {kind: doorwayRepeated, run: run{schedule: bothAsk}},
		"the run is not a loop": {kind: doorwayEndless, run: run{schedule: bothAsk}},
	} {
		if _, err := f.confirm(prog); !errors.Is(err, errReplay) {
			t.Errorf("%s, yet the finding was confirmed", name)
		}
	}
}

func TestLongestCountsTheStepsOfAPassage(t *testing.T) {
	for name, want := range map[string]Extent{"writes": {Weight: 3}, "accesses": {Unbounded: true}} {
		g, err := Explore(t.Context(), load(t, "peterson", 2), Options{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := g.Longest(t.Context(), Walk{
			Begins: func(s State) bool { return g.Phase(s, 0) == machine.Remainder },
			Step: func(s State, p int) (weight int, goesOn bool) {
				if p == 0 && (name == "accesses" || g.Pending(s, p).Op.MayWrite()) {
					weight = 1
				}
				next, _ := g.Next(s, p)
				return weight, g.Phase(next, 0) != machine.Remainder
			},
		})
		if err != nil || got.Weight != want.Weight || got.Unbounded != want.Unbounded || (len(got.Trace.Loop()) > 0) != want.Unbounded {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestExploreReportsAFault(t *testing.T) {
	_, err := Explore(t.Context(), load(t, "faults/filter_runaway_scan", 2), Options{})
	var incomplete *Incomplete
	if !errors.As(err, &incomplete) || incomplete.Trace.Fault.Kind != machine.IndexOutOfRange {
		t.Errorf("got %v", err)
	}
}
