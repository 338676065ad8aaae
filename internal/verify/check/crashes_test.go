package check_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const robust = "crashing/robust"

var (
	oneCrash, twoCrashes = model.WithCrashes(1), model.WithCrashes(2)
	mutatedWithCrashes   = []string{
		robust, "faults/signs_late", "faults/slot_reused", "peterson", "burns", "bakery", "ticket", "mcs", "clh", "faults/ticket_walks_away",
	}
)

func TestLocksUnderCrashes(t *testing.T) {
	testKnown(t, []known{{"faults/signs_late", 2, "hh", unchecked}, {"faults/slot_reused", 2, "hh", unchecked}})
	testKnownUnder(t, oneCrash, []known{
		{"faults/signs_late", 2, "hv", unchecked}, {"faults/slot_reused", 2, "vh", unchecked},
		{robust, 3, "hhh-h", unchecked},
		{"mcs", 2, "hvvh", 1}, {"bakery", 2, "hvvh", 1}, {"ticket", 2, "hvvh", 1},
	})
	testKnownUnder(t, twoCrashes, []known{{robust, 2, "hhh-h", unchecked}})
}

func TestAnAbortMustPassTheTurnOn(t *testing.T) {
	text := strings.Replace(string(spectest.Source(t, robust)), "cas(turn, i, (i + 1) mod n)", "", 1)
	prog := spectest.Compile(t, spectest.Parse(t, text), 3)
	expect(t, checkOne(t, prog, check.StarvationFree, check.Options{Model: oneCrash}), check.Violated)
}

func TestFinePointsOfCrashes(t *testing.T) {
	for _, c := range []struct {
		name, text string
		property   check.Property
		want       check.Verdict
		says       string
	}{
		{"a crashed holder is not inside", `shared stop bool
			acquire { await i == 0 and not stop or i == 1 and dead(0) } release {}
			recover { await dead(i) }`, check.Exclusion, check.Holds, "with up to 1 crash"},
		{"a crash in the remainder", `shared started bool
			acquire { if i == 0 { started := true } else { assert not dead(0) or started; await dead(i) } } release {}`,
			check.Exclusion, check.Error, "CRASHES in its remainder"},
		{"a restart comes before recover", `shared back bool
			acquire { if i == 1 { await dead(0); await not dead(0); assert back; await dead(i) } } release {}
			recover { back := true }`, check.Exclusion, check.Error, "dead(0) = false"},
		{"privates are reset", `private mine int = i + 2
			private row[proc] int = 3
			acquire { await i == 0 or dead(i) } release { mine := 0; row[1] := 0 }
			recover { assert mine == i + 2 and row[1] == 3 }`, check.Exclusion, check.Holds, ""},
		{"what recover sets lasts", `private reborn bool
			shared x bool
			acquire { await i == 0 or reborn or dead(i) } release {}
			recover { reborn := true; x := true }`, check.Exclusion, check.Violated, "(has recovered)"},
		{"a crash ends a cancellation", `private reborn bool
			acquire { if reborn { abort() }; await cancelled() and dead(i) } release {}
			recover { reborn := true }`, check.Exclusion, check.Error, "abort() is reached"},
		{"a fault on restart", "acquire { await i == 0 or dead(i) } release {} recover { assert false }", check.Exclusion, check.Error, "(restarts)"},
		{"dead of no process", "shared who proc = none\nacquire { await dead(who) } release {}",
			check.Exclusion, check.Error, "index -1 is out of range for dead(), which takes 0..1"},
		{"nobody need restart", "acquire { await not dead(1 - i) } release {}", check.DeadlockFree, check.Violated, "keeps finding dead("},
		{"the dead do not starve", "shared x bool\nacquire { x := true } release { x := false }", check.StarvationFree, check.Holds, ""},
		{"recover must end", "acquire {} release {} recover { await dead(i) }", check.StarvationFree, check.Violated, "never finishes recover"},
		{"a cancelled process waits for the dead", "acquire { await cancelled(); await not dead(1 - i); abort() } release {}",
			check.Abortable, check.Violated, "never restarts"},
		{"the dead may be overtaken", "shared x bool\nacquire { doorway { x := true }; await i == 0 and dead(1) or dead(i) } release {}",
			check.FCFS, check.Holds, ""},
		// Without crashes mark is never read, and the search may reset it.
		{"a cell that only recover reads", `shared mark bool
			acquire { await i == 0 or dead(i); mark := true } release { mark := false }
			recover { assert i == 1 or not mark }`, check.Exclusion, check.Error, "read mark = true"},
	} {
		t.Run(c.name, func(t *testing.T) {
			prog := parse(t, c.text, 2)
			result := checkOne(t, prog, c.property, check.Options{Model: oneCrash, WarmUp: 1})
			if expect(t, result, c.want); !strings.Contains(checkreport.Explain(result), c.says) {
				t.Errorf("want %q in: %s", c.says, checkreport.Explain(result))
			}
			random := check.Random(t.Context(), prog, []check.Property{c.property}, check.RandomOptions{Model: oneCrash, Steps: 100_000})[0]
			if c.want == check.Holds && random.Failed() || random.Reason == model.ErrReplay.Error() {
				t.Errorf("at random: %s", checkreport.Explain(random))
			}
		})
	}
}

// Renumbering would take the 0 that a crash puts back in mine for a recent ticket.
func TestACrashBringsBackAnOldTicket(t *testing.T) {
	prog := parse(t, `shared clock ticket
		private mine ticket
		acquire { assert clock - mine < 3; mine := fetch_add(clock, 1) } release {}`, 1)
	expect(t, checkOne(t, prog, check.Exclusion, check.Options{}), check.Holds)
	expect(t, checkOne(t, prog, check.Exclusion, check.Options{Model: oneCrash}), check.Error)
}

func TestTheLimitCountsCrashesOfAllProcesses(t *testing.T) {
	prog := parse(t, "shared lives int\nacquire {} release {} recover { assert fetch_add(lives, 1) < 2 }", 2)
	for limit, want := range map[int]check.Verdict{2: check.Holds, 3: check.Error} {
		expect(t, checkOne(t, prog, check.DeadlockFree, check.Options{Model: model.WithCrashes(limit), WarmUp: 1}), want)
	}
}

// Recover writes more values than the reduced tables allow it, and only the last of them fails.
func TestASearchOutgrowsItsReducedTables(t *testing.T) {
	prog := parse(t, `shared x, y int
		acquire { x := (x + 1) mod 6; assert y != 15 } release {} recover { y := x + 10 }`, 2)
	expect(t, checkOne(t, prog, check.DeadlockFree, check.Options{Model: oneCrash, WarmUp: 1}), check.Error)
}

func TestTooManyProcessesToCrash(t *testing.T) {
	if result := checkOne(t, load(t, robust, 43), check.Exclusion, check.Options{Model: oneCrash}); result.Limit != explore.SizeLimit {
		t.Errorf("want the limit on size, got: %s", checkreport.Explain(result))
	}
}

func TestRandomRunsFindFaultsInRecovery(t *testing.T) {
	for name, property := range map[string]check.Property{
		"faults/signs_late": check.DeadlockFree, "faults/slot_reused": check.Exclusion, "mcs": check.DeadlockFree, "peterson_tournament": check.DeadlockFree,
	} {
		for _, n := range []int{2, 8} {
			result := check.Random(t.Context(), load(t, name, n), []check.Property{property}, check.RandomOptions{Model: twoCrashes, Steps: 1_000_000})[0]
			if expect(t, result, check.Violated); result.Trace != nil && len(result.Trace.Steps) > 30 {
				t.Errorf("the run was not shrunk: %s", checkreport.Explain(result))
			}
		}
	}
}

func TestGateWithCrashes(t *testing.T) {
	// It loses its count at the second restart.
	const survivesOne = `lock Test
		require n == 2
		claim deadlock_free
		shared lives int
		acquire {} release {} recover { assert fetch_add(lives, 1) == 0 }`
	for _, text := range []string{survivesOne, string(spectest.Source(t, "faults/slot_reused")), string(spectest.Source(t, "peterson"))} {
		report := check.Gate(t.Context(), spectest.Parse(t, text), nil, check.GateOptions{Crashes: true})
		if report.Passed || !strings.Contains(checkreport.Explain(*report.Failure), "CRASHES") {
			t.Errorf("want a refusal with a crash, got %+v", report)
		}
	}
	spec := spectest.Parse(t, survivesOne)
	for want, m := range map[string]model.Model{"with no crash": nil, "with up to 1 crash": check.DefaultModel(spec)} {
		if header := checkreport.GateHeader(check.Gate(t.Context(), spec, nil, check.GateOptions{Model: m})); !slices.Contains(header, "  n = 2: every state, "+want) {
			t.Errorf("want %q in %q", want, header)
		}
	}
}

func TestGatePassesARobustLock(t *testing.T) {
	spectest.Slow(t)
	header := checkreport.GateHeader(check.Gate(t.Context(), spectest.Load(t, robust), nil, check.GateOptions{Crashes: true}))
	for _, want := range []string{
		"  n = 2: every state, with up to 2 crashes", "  n = 3: every state, with up to 1 crash",
		"  n = 2, 3, 4, 5, 6 and 8: random schedules, with up to 8 crashes in each",
	} {
		if !slices.Contains(header, want) {
			t.Errorf("want %q in %q", want, header)
		}
	}
}

// interpreted makes the search ask a model for its actions.
type interpreted struct{ model.Model }

func (interpreted) Reductions() model.Reductions { return 0 }

// tablesAgreeWithModel expects no equal traces, since the tables list the crashes of a state in another order.
func tablesAgreeWithModel(t *testing.T, prog *machine.Program, m model.Model) {
	tabulated := check.Check(t.Context(), prog, check.Properties(), check.Options{Model: m, NoReduction: true, MaxStates: 10_000})
	for k, want := range check.Check(t.Context(), prog, check.Properties(), check.Options{Model: interpreted{m}, MaxStates: 10_000}) {
		if got := tabulated[k]; want.Verdict != check.Undecided && got.Verdict != check.Undecided &&
			(got.Failed() != want.Failed() || got.Verdict == check.Holds && (got.States != want.States || got.Bound != want.Bound)) {
			t.Errorf("with tables, %d states: %s\nwithout, %d: %s", got.States, checkreport.Explain(got), want.States, checkreport.Explain(want))
		}
	}
}

// crashesHideNothing demands that what holds with crashes hold without, since nobody need crash.
func crashesHideNothing(t *testing.T, prog *machine.Program, m model.Model) {
	with := check.Check(t.Context(), prog, check.Properties(), check.Options{Model: m, MaxStates: 50_000})
	for k, without := range check.Check(t.Context(), prog, check.Properties(), check.Options{MaxStates: 50_000}) {
		if with[k].Verdict == check.Holds && (without.Verdict != check.Holds || without.Bound > with[k].Bound) {
			t.Errorf("%s\nyet %s", checkreport.Explain(with[k]), checkreport.Explain(without))
		}
	}
}

func compareUnderCrashes(t *testing.T, prog *machine.Program, m model.Model) {
	compareEveryWay(t, prog, m)
	tablesAgreeWithModel(t, prog, m)
	crashesHideNothing(t, prog, m)
}

func TestMutantsUnderCrashes(t *testing.T) {
	forMutantsOf(t, spectest.ByLevel(mutatedWithCrashes[:4], mutatedWithCrashes, mutatedWithCrashes), oneCrash, 2, 1, compareUnderCrashes)
}

func TestRandomSpecsThatCrash(t *testing.T) {
	spectest.Slow(t)
	compareRandomSpecs(t, 0, 4, specgen.Options{Small: true, Crashes: true}, oneCrash)
	compareRandomSpecs(t, 4, 7, specgen.Options{Small: true, Crashes: true, GivesUp: true}, oneCrash)
}

func TestManyMutantsUnderCrashes(t *testing.T) {
	spectest.Exhaustive(t)
	forMutantsOf(t, slices.Concat(mutatedWithCrashes[:3], mutated), oneCrash, 2, 30, compareUnderCrashes)
	forMutantsOf(t, mutatedWithCrashes, twoCrashes, 2, 20, compareUnderCrashes)
	forMutantsOf(t, mutatedWithCrashes, oneCrash, 3, 3, compareUnderCrashes)
}

func TestManyRandomSpecsThatCrash(t *testing.T) {
	spectest.Exhaustive(t)
	compareRandomSpecs(t, 7, 400, specgen.Options{Small: true, Crashes: true}, oneCrash)
	compareRandomSpecs(t, 400, 700, specgen.Options{Small: true, Crashes: true, GivesUp: true}, oneCrash)
	compareRandomSpecs(t, 700, 800, specgen.Options{Small: true, Crashes: true, Faults: true}, twoCrashes)
}
