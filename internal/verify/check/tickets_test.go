package check_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func expectNoBound(t *testing.T, r check.Result, status string) {
	t.Helper()
	json := checkreport.JSON("", r)
	if checkreport.Status(r) != status || json.Cut || json.Tickets != 0 || !json.ByOrder || !json.Renumbered || !json.AssumesNoWrap {
		t.Errorf("want %q by order, got %s after %s", status, checkreport.Headline(r), checkreport.Effort(r))
	}
}

func TestTicketLocksHoldWithNoBound(t *testing.T) {
	for name, bypass := range map[string]string{"bakery": "at most 2", "hehner_shyamasundar": "at most 2", "aborting/bakery_abortable": "at most 2", "aravind_lru": ""} {
		prog := load(t, name, 3)
		for _, r := range check.Check(t.Context(), prog, check.Properties()[:check.StarvationFree], check.Options{}) {
			expectNoBound(t, r, "holds")
		}
		if !prog.Polls {
			expectNoBound(t, checkOne(t, prog, check.StarvationFree, check.Options{}), "holds")
		}
		if bypass != "" {
			expectNoBound(t, checkOne(t, prog, check.Bypass, check.Options{}), bypass)
		}
	}
}

func TestOrderCoversOtherWaysToWriteABakery(t *testing.T) {
	const wait = "for j in others { await not choosing[j]; repeat { var theirs = number[j] } until theirs == idle or (mine, i) < (theirs, j) }"
	for name, c := range map[string]struct{ idle, draw string }{
		"a snapshot":      {"0", "for j in procs { seen[j] := number[j] }; mine := max(j in procs: seen[j]) + 1"},
		"a scan":          {"0", "mine := 1; for j in others { var x = number[j]; if x >= mine { mine := x + 1 } }"},
		"a stride of two": {"0", "mine := 2 + max(j in others: number[j])"},
		"infinity":        {"9223372036854775807", "mine := 0; for j in others { var x = number[j]; if x != idle { mine := max(mine, x) } }; mine := mine + 1"},
	} {
		t.Run(name, func(t *testing.T) {
			prog := parse(t, "const idle = "+c.idle+`
				shared choosing[proc] bool
				shared number[proc] ticket = idle
				private mine int
				private seen[proc] int
				acquire { doorway { choosing[i] := true; `+c.draw+`; number[i] := mine; choosing[i] := false }; `+wait+` }
				release { number[i] := idle }`, 2)
			for _, r := range check.Check(t.Context(), prog, check.Properties()[:check.Bypass], check.Options{}) {
				expectNoBound(t, r, "holds")
			}
		})
	}
}

func TestOrderInOtherModels(t *testing.T) {
	for status, m := range map[string]model.Model{"holds with up to 2 crashes": model.WithCrashes(2), "holds": model.Registers{}} {
		expectNoBound(t, checkOne(t, load(t, "bakery", 2), check.Exclusion, check.Options{Model: m}), status)
	}
	fenced := model.TSO{Fenced: func(*machine.Site) bool { return true }}
	expectNoBound(t, checkOne(t, load(t, "aravind_lru", 2), check.StarvationFree, check.Options{Model: fenced}), "holds for buffers of any length")
	if r := checkOne(t, load(t, "bakery", 2), check.Exclusion, check.Options{Model: model.Registers{Safe: true}}); !r.CutByTickets {
		t.Errorf("a safe register gives only tickets within the bound, but: %s", checkreport.Headline(r))
	}
}

func TestStarvingLoopMayRaiseItsTickets(t *testing.T) {
	for _, r := range check.Check(t.Context(), loadFile(t, "every_run_cut", 2), liveness[1:], check.Options{}) {
		if expect(t, r, check.Violated); !checkreport.JSON("", r).TicketsRise || !strings.Contains(checkreport.Explain(r), "for ever, with tickets that rise") {
			t.Error(checkreport.Explain(r))
		}
	}
}

// guarded is a test-and-set lock whose holder runs some code.
func guarded(declarations, code string) string {
	return "shared held bool\n" + declarations + "\nacquire { await not swap(held, true); " + code + " }\nrelease { held := false }"
}

func TestOrderFindsAFaultPastTheBound(t *testing.T) {
	prog := parse(t, guarded("shared x ticket", "x := x + 1; assert x != 11"), 2)
	if r := checkOne(t, prog, check.Exclusion, check.Options{}); r.Verdict != check.Error || r.Trace == nil || !r.ByOrder {
		t.Error(checkreport.Explain(r))
	}
}

func TestWiderGapsRuleOutAFalseAlarm(t *testing.T) {
	prog := parse(t, guarded("shared low, high ticket", "assert high != -1; low := high; high := high + 2; assert low + 1 != high"), 2)
	if r := checkOne(t, prog, check.Exclusion, check.Options{TicketGap: 1}); r.Verdict != check.Undecided {
		t.Errorf("the order alone cannot settle this, but: %s", checkreport.Explain(r))
	}
	expectNoBound(t, checkOne(t, prog, check.Exclusion, check.Options{}), "holds")
}

// However wide a gap is, a ticket that climbs it comes to the top. So neither the order nor 64 laps of a replay can be believed.
func TestLoopThatNarrowsAGapIsNoViolation(t *testing.T) {
	prog := parse(t, guarded("shared low ticket\nshared high ticket = 5000", "while low < high and high != 0 { low := low + 1 }"), 1)
	if r := checkOne(t, prog, check.DeadlockFree, check.Options{}); r.Verdict != check.Undecided || r.ByOrder || !r.CutByTickets {
		t.Error(checkreport.Explain(r))
	}
}

func TestOrderResetsDeadCells(t *testing.T) {
	prog := load(t, "printed/l1", 2)
	reset := checkOne(t, prog, check.StarvationFree, check.Options{TicketGap: 1, WarmUp: 1})
	kept := checkOne(t, prog, check.StarvationFree, check.Options{TicketGap: 1, NoBisimulation: true})
	if expectNoBound(t, reset, "holds"); 2*reset.States > kept.States {
		t.Errorf("%d states with dead cells reset, and %d without", reset.States, kept.States)
	}
}

func TestCellThatIsReadOnlyPastTheBoundIsNotDead(t *testing.T) {
	prog := parse(t, "shared low, high ticket\nshared note bool\nacquire { note := true; high := high + 1; if low + 7 < high { assert not note } }\nrelease {}", 1)
	if r := checkOne(t, prog, check.Exclusion, check.Options{TicketGap: 8, WarmUp: 1}); r.Verdict != check.Error || r.Trace == nil {
		t.Error(checkreport.Explain(r))
	}
}

func TestInvariantsByOrder(t *testing.T) {
	for condition, want := range map[string]string{
		"not inside(0) or number[0] != 0 and (number[1] == 0 or choosing[1] or number[0] <= number[1])": "holds",
		"number[0] < 7":                   "violated",
		"number[0] + number[1] != 1 << 9": "holds for tickets up to 4 (runs were cut)",
	} {
		spec := spectest.Parse(t, string(spectest.Source(t, "bakery"))+"invariant "+condition)
		results := check.Check(t.Context(), spectest.Compile(t, spec, 2), []check.Property{check.Exclusion, check.Invariant}, check.Options{})
		if expectNoBound(t, results[0], "holds"); checkreport.Status(results[1]) != want {
			t.Errorf("%s: %s", condition, checkreport.Explain(results[1]))
		}
	}
}

// A process that draws ticket 9 steps back once, which no run within the ticket bound shows.
func TestBoundThatNoRunWasSeenToReachIsLabelled(t *testing.T) {
	text := strings.Replace(string(spectest.Source(t, "bakery")), "    for j in others {", "if mine == 9 { mine := mine + 2; number[i] := mine }\nfor j in others {", 1)
	r := checkOne(t, spectest.Compile(t, spectest.Parse(t, text), 2), check.Bypass, check.Options{})
	expectNoBound(t, r, "at most 2 (an upper bound; the worst run found has 1)")
	if json := checkreport.JSON("", r); json.Reached == nil || *json.Reached != 1 {
		t.Errorf("%+v", json.BypassJSON)
	}
}

// orderHidesNothing searches by order alone, since a check would find most failures within the bound first.
func orderHidesNothing(t *testing.T, prog *machine.Program, m model.Model) (held int) {
	properties := check.Supported(check.Properties(), m.Memory())
	var plain []check.Result
	for k, got := range check.Check(t.Context(), prog, properties, check.Options{Model: m, TicketGap: 1, MaxStates: 20_000, WarmUp: 1}) {
		if got.Reason == model.ErrReplay.Error() {
			t.Error(checkreport.Headline(got))
		}
		if got.Verdict != check.Holds || got.Cut {
			continue
		}
		if held++; plain == nil {
			plain = check.Check(t.Context(), prog, properties, check.Options{Model: m, NoReduction: true, Tickets: 9, MaxStates: 20_000})
		}
		if plain[k].Failed() || plain[k].Bound > got.Bound {
			t.Errorf("by order: %s\nplain: %s", checkreport.Headline(got), checkreport.Explain(plain[k]))
		}
	}
	return held
}

func testOrderOnMutants(t *testing.T, n, tries int, models ...model.Model) {
	mutants, held := 0, 0
	for k, name := range []string{"bakery", "hehner_shyamasundar", "aravind_lru", "aborting/bakery_abortable", "faults/bakery_no_choosing", "printed/l1"} {
		for text, spec := range spectest.Mutants(string(spectest.Source(t, name)), rand.New(rand.NewPCG(uint64(n), uint64(k))), tries, 2) {
			m := models[mutants%len(models)]
			if prog, err := machine.Compile(spec, n); err == nil && model.ProveTicketOrder(m, prog) != nil {
				if mutants, held = mutants+1, held+orderHidesNothing(t, prog, m); t.Failed() {
					t.Fatalf("%T:\n%s", m, text)
				}
			}
		}
	}
	if t.Logf("%d mutants, with %d verdicts that hold", mutants, held); mutants < tries/4 || held < mutants/2 {
		t.Error("that is too few")
	}
}

var everyOrderModel = []model.Model{model.Sequential{}, model.WithCrashes(1), model.TSO{Buffer: 2}, model.Registers{}}

func TestOrderOnMutants(t *testing.T) { testOrderOnMutants(t, 2, 20, model.Sequential{}) }

func TestOrderOnMutantsInEveryModel(t *testing.T) {
	spectest.Slow(t)
	testOrderOnMutants(t, 2, 100, everyOrderModel...)
	testOrderOnMutants(t, 3, 20, model.Sequential{})
}

func TestOrderOnManyMutants(t *testing.T) {
	spectest.Exhaustive(t)
	testOrderOnMutants(t, 2, 1000, everyOrderModel...)
	testOrderOnMutants(t, 3, 200, model.Sequential{})
}
