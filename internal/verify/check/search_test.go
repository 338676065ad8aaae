package check_test

import (
	"context"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

func TestLimitsLeaveAVerdictOpen(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	prog := load(t, "printed/l2", 3)
	for limit, results := range map[explore.Limit][]check.Result{
		explore.StateLimit:  check.Check(t.Context(), prog, allButAbortable, check.Options{MaxStates: 30_000}),
		explore.MemoryLimit: check.Check(t.Context(), prog, allButAbortable, check.Options{MaxMemory: 16 << 20}),
		explore.Interrupted: check.Check(cancelled, prog, check.Properties()[:check.Invariant], check.Options{}),
		explore.SizeLimit:   check.Check(t.Context(), load(t, "bakery", 65), check.Properties()[:check.Invariant], check.Options{}),
	} {
		for _, result := range results {
			if result.Verdict != check.Undecided || result.Limit != limit || limit == explore.StateLimit && result.States != 30_000 {
				t.Errorf("want the limit %q, got %q after %s: %s", limit, result.Limit, checkreport.Effort(result), checkreport.Headline(result))
			}
		}
	}
}

func TestLargePrivateArrayIsStoredByItsRuns(t *testing.T) {
	prog := parse(t, testAndSet+"private z[0..99999] int\nacquire { await not swap(held, true); z[5] := 1 - z[5] }", 4)
	expect(t, checkOne(t, prog, check.Exclusion, check.Options{MaxMemory: 36 << 20}), check.Holds)
}

func TestTraceCountsAgainstMemory(t *testing.T) {
	prog := parse(t, "shared a[0..5999] bool\nacquire { for k in 0..5999 { await not a[k] }; assert false }\nrelease { }", 1)
	for limit, want := range map[int64]explore.Limit{1 << 20: explore.MemoryLimit, 1 << 30: explore.NoLimit} {
		if result := check.Random(t.Context(), prog, []check.Property{check.Exclusion}, check.RandomOptions{MaxMemory: limit})[0]; result.Limit != want {
			t.Errorf("with %d bytes: %s", limit, checkreport.Headline(result))
		}
	}
}

func TestInterruptReachesALongInit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	prog := parse(t, testAndSet+"init { while true { held := false } }\nacquire { }", 2)
	for _, result := range []check.Result{check.Check(ctx, prog, []check.Property{check.Exclusion}, check.Options{})[0], check.Random(ctx, prog, []check.Property{check.Exclusion}, check.RandomOptions{})[0]} {
		if result.Limit != explore.Interrupted {
			t.Error(checkreport.Headline(result))
		}
	}
}

func TestStateLimitIsExact(t *testing.T) {
	prog := load(t, "knuth", 2)
	states := checkOne(t, prog, check.StarvationFree, check.Options{}).States
	expect(t, checkOne(t, prog, check.StarvationFree, check.Options{MaxStates: states}), check.Holds)
	expect(t, checkOne(t, prog, check.StarvationFree, check.Options{MaxStates: states - 1}), check.Undecided)
}

func TestInterruptedSearchSaysHowFarItGot(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := check.Check(ctx, load(t, "printed/l2", 3), []check.Property{check.StarvationFree}, check.Options{Progress: func(p explore.Progress) {
		if p.States > 50_000 {
			cancel()
		}
	}})[0]
	if result.Limit != explore.Interrupted || result.States < 50_000 {
		t.Errorf("after %s: %s", checkreport.Effort(result), checkreport.Headline(result))
	}
}

func TestViolationBeforeALimitCounts(t *testing.T) {
	results := check.Check(t.Context(), load(t, "printed/k2", 3), []check.Property{check.Exclusion, check.DeadlockFree}, check.Options{MaxStates: 12_000, NoReduction: true})
	expect(t, results[0], check.Undecided)
	expect(t, results[1], check.Violated)
}

func TestCoresChangeNothing(t *testing.T) {
	for name, n := range map[string]int{"printed/em4": 4, "printed/l1": 3, "dijkstra": 5} {
		prog, maxStates := load(t, name, n), spectest.ByLevel(70_000, 200_000, 200_000)
		one := check.Check(t.Context(), prog, check.Properties(), check.Options{Workers: 1, MaxStates: maxStates})
		for k, many := range check.Check(t.Context(), prog, check.Properties(), check.Options{Workers: 4, MaxStates: maxStates}) {
			if checkreport.Explain(many) != checkreport.Explain(one[k]) || many.States != one[k].States {
				t.Errorf("on one core, %s: %s\non four, %s: %s", checkreport.Effort(one[k]), checkreport.Explain(one[k]), checkreport.Effort(many), checkreport.Explain(many))
			}
		}
	}
}

func TestBisimulationShrinksTheGraph(t *testing.T) {
	prog := load(t, "printed/l1", 2)
	plain, reduced := checkOne(t, prog, check.Exclusion, check.Options{NoReduction: true}), checkOne(t, prog, check.Exclusion, check.Options{WarmUp: 1})
	if 2*reduced.States > plain.States {
		t.Errorf("%d states with reductions, and %d without", reduced.States, plain.States)
	}
}

// No schedule that is shorter than the trace lets two in.
func TestCollisionTraceIsShortest(t *testing.T) {
	for _, name := range []string{"faults/peterson_turn_first", "faults/bakery_no_choosing", "faults/mcs_not_rearmed"} {
		prog := load(t, name, 2)
		shorter := len(checkOne(t, prog, check.Exclusion, check.Options{}).Trace.Steps) - 1
		for bits := range model.CountChoices(prog) << shorter {
			w, _ := model.NewState(model.Sequential{}, prog, model.NthChoice(prog, bits>>shorter))
			for k := range shorter {
				_ = w.Take(model.Action{Process: int32(bits >> k & 1)}, &model.Effect{})
				if w.Processes[0].Phase() == machine.Critical && w.Processes[1].Phase() == machine.Critical {
					t.Fatalf("%s: %d steps are enough, and the trace has %d", name, k+1, shorter+1)
				}
			}
		}
	}
}
