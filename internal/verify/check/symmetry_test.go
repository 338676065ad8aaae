package check_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// allowing is a model that keeps only some of its reductions.
type allowing struct {
	model.Model
	kept model.Reductions
}

func (m allowing) Reductions() model.Reductions { return m.Model.Reductions() & m.kept }

// symmetryTally counts the results that were compared and came from a search by symmetry.
type symmetryTally map[string]int

// compare holds every way to search by symmetry against the search that has none.
func (tally symmetryTally) compare(t *testing.T, text string, prog *machine.Program, m model.Model, maxStates int) {
	t.Helper()
	plain := check.Check(t.Context(), prog, check.Properties(), check.Options{Model: allowing{m, ^model.ProcessSymmetry}, NoBisimulation: true, MaxStates: maxStates})
	ways := []check.Options{{Model: m}}
	if m.Reductions().Allow(model.Tabulation) {
		ways = append(ways, check.Options{Model: m, NoBisimulation: true})
		if plain[check.StarvationFree].States < maxStates/20 {
			ways = append(ways, check.Options{Model: allowing{m, model.ProcessSymmetry | model.TicketSymmetry}})
		}
	}
	for _, opts := range ways {
		opts.WarmUp, opts.MaxStates = 1, maxStates
		for k, got := range check.Check(t.Context(), prog, check.Properties(), opts) {
			want := plain[k]
			isShortest := (got.Property == check.Exclusion || got.Property == check.Invariant) && !got.PartialOrder && !want.PartialOrder
			switch {
			case got.Reason == model.ErrReplay.Error():
			case want.Verdict == check.Undecided || got.Verdict == check.Undecided:
				continue
			// Which of two failures a search meets first depends on the order of its states.
			case got.Failed() != want.Failed() || got.Bound != want.Bound:
			case isShortest && got.Verdict == check.Violated && want.Verdict == check.Violated && len(got.Trace.Steps) != len(want.Trace.Steps):
			default:
				if got.Symmetric {
					tally[fmt.Sprint(got.Property, " ", got.Verdict)]++
				}
				continue
			}
			t.Fatalf("%s\nwith %+v: %s\nplain: %s", text, opts, checkreport.Explain(got), checkreport.Explain(want))
		}
	}
}

func (tally symmetryTally) demandBothVerdicts(t *testing.T, properties ...check.Property) {
	t.Helper()
	t.Log(tally)
	for _, property := range properties {
		for _, verdict := range []check.Verdict{check.Holds, check.Violated} {
			if tally[fmt.Sprint(property, " ", verdict)] == 0 {
				t.Errorf("no search by symmetry gave %s %s", property, verdict)
			}
		}
	}
}

func compareOnRandomSpecs(t *testing.T, n int, first, end uint64, maxStates int) symmetryTally {
	tally := symmetryTally{}
	for seed := first; seed < end; seed++ {
		opts := specgen.Options{GivesUp: seed%3 == 1, Crashes: seed%6 >= 4}
		text := specgen.Symmetric("Random", seed, opts)
		tally.compare(t, text, spectest.Compile(t, spectest.Parse(t, text), n), model.WithCrashes(int(ast.Truth(opts.Crashes))), maxStates)
	}
	return tally
}

func TestSymmetryChangesNothingInRandomSpecs(t *testing.T) {
	compareOnRandomSpecs(t, 2, 0, 40, 5000)
	compareOnRandomSpecs(t, 3, 40, 140, 5000).demandBothVerdicts(t, check.Properties()...)
}

func TestSymmetryChangesNothingInMoreRandomSpecs(t *testing.T) {
	spectest.Slow(t)
	compareOnRandomSpecs(t, 3, 140, spectest.ByLevel[uint64](0, 220, 300), 10_000)
	compareOnRandomSpecs(t, 4, 400, spectest.ByLevel[uint64](0, 420, 440), 15_000)
}

var symmetricLocks = []string{
	"mcs", "clh", "hemlock", "huang", "mcs_k42", "reciprocating", "anderson", "ticket", "ttas", "futex_mutex", "barging", "fair", "eager",
	"aborting/line", "faults/ticket_cas_draw", "faults/ticket_walks_away", "faults/cancel_eats_wake", "faults/mcs_not_rearmed",
}

// smallParams shortens the counts of barging and eager.
var smallParams = strings.NewReplacer("streak = 200", "streak = 1", "streak = 400", "streak = 1", "patience = 2", "patience = 0", "pause = 2000", "pause = 0")

// compareOnMutants takes each mutant without crashes, and in turn with a crash, with an invariant, or as a mutex.
func compareOnMutants(t *testing.T, n, tries, maxStates int) symmetryTally {
	tally, count := symmetryTally{}, uint64(0)
	for k, name := range symmetricLocks {
		original := smallParams.Replace(string(spectest.Source(t, name)))
		for text, spec := range spectest.Mutants(original, rand.New(rand.NewPCG(uint64(n), uint64(k))), tries, 2) {
			prog, err := machine.Compile(spec, n)
			if err != nil {
				continue
			}
			tally.compare(t, text, prog, model.Sequential{}, maxStates)
			switch count++; count % 3 {
			case 0:
				tally.compare(t, text, prog, model.WithCrashes(1), maxStates)
			case 1:
				if strings.Contains(text, "\nuse ") {
					continue // the cells of a part cannot be named
				}
				text += specgen.Invariant(spec, count)
				tally.compare(t, text, spectest.Compile(t, spectest.Parse(t, text), n), model.Sequential{}, maxStates)
			default:
				if facts, err := anonymity.Analyse(spec); err == nil {
					nodes := model.NewNodes(facts.Holds, true)
					nodes.Lease = model.Lease(count / 3 % 3)
					tally.compare(t, text, prog, nodes, maxStates/4)
				}
			}
		}
	}
	return tally
}

func TestSymmetryChangesNothingInMutants(t *testing.T) {
	compareOnMutants(t, 3, 4, 6000).demandBothVerdicts(t, check.Exclusion, check.DeadlockFree, check.StarvationFree, check.Bypass, check.LocalSpin)
}

func TestSymmetryChangesNothingInMoreMutants(t *testing.T) {
	spectest.Slow(t)
	compareOnMutants(t, 3, 12, 15_000).demandBothVerdicts(t, check.Properties()...)
	compareOnMutants(t, 4, 3, 15_000)
}

func TestSymmetryChangesNothingInALongSweep(t *testing.T) {
	spectest.Exhaustive(t)
	for n := 2; n <= 4; n++ {
		t.Log(n, compareOnRandomSpecs(t, n, 1000*uint64(n), 1000*uint64(n)+700, 30_000), compareOnMutants(t, n, 40, 40_000))
	}
}

// Each of these has a cycle in the symmetric graph that says the opposite of the real runs, if slots are taken for processes.
func TestLivenessFollowsProcessesThroughRenamings(t *testing.T) {
	for name, test := range map[string]struct {
		spec     string
		property check.Property
		want     check.Verdict
	}{
		// The step of the last writer would end its wait, so its slot never steps on the cycle. But each process does in turn.
		"livelock that passes a token": {
			"shared last proc = none\nacquire { last := i; await swap(last, i) == i }\nrelease { }", check.DeadlockFree, check.Violated,
		},
		// Somebody always waits, but never the same process.
		"queue": {
			"shared next, serving ticket\nacquire { var mine = fetch_add(next, 1); await serving == mine }\nrelease { fetch_add(serving, 1) }", check.StarvationFree, check.Holds,
		},
		// The others go round for ever only while the holder is left out, whose slot changes as they do.
		"waiters that keep busy": {
			"shared held, mark bool\nshared busy[proc] bool\nrelease { held := false }\n" +
				"acquire { while swap(held, true) { for k in 1..6 { busy[i] := k < 6 } }; repeat { mark := true } until mark }", check.DeadlockFree, check.Holds,
		},
	} {
		for n := 2; n <= 5; n++ {
			got := checkOne(t, parse(t, test.spec, n), test.property, check.Options{WarmUp: 1})
			if got.Verdict != test.want || !got.Symmetric {
				t.Errorf("%s, after %s: %s", name, checkreport.Effort(got), checkreport.Headline(got))
			}
		}
	}
}

func TestSymmetryShrinksTheGraph(t *testing.T) {
	for name, n := range map[string]int{"mcs": 4, "clh": 4, "huang": 4, "reciprocating": 4, "aborting/line": 3} {
		prog, orders := load(t, name, n), map[int]int{3: 6, 4: 24}[n]
		plain, got := checkOne(t, prog, check.Exclusion, check.Options{NoReduction: true}), checkOne(t, prog, check.Exclusion, check.Options{WarmUp: 1, NoBisimulation: true})
		if plain.Symmetric || !got.Symmetric || got.States*orders > plain.States*5/4 {
			t.Errorf("%s: %s, and %s", name, checkreport.Effort(got), checkreport.Effort(plain))
		}
	}
}

func TestQueueOfNineIsSettled(t *testing.T) {
	spectest.Slow(t)
	prog := load(t, "mcs", 9)
	for _, result := range check.Check(t.Context(), prog, check.Claimed(prog.Spec.Claims()), check.Options{MaxStates: 100_000}) {
		expect(t, result, check.Holds)
	}
}

func TestInvariantThatNamesAProcessLeavesTheOtherClaimsSymmetric(t *testing.T) {
	prog := spectest.Compile(t, spectest.Parse(t, string(spectest.Source(t, "mcs"))+"invariant not (inside(2) and next[2] == 0)"), 3)
	results := check.Check(t.Context(), prog, []check.Property{check.Exclusion, check.Invariant}, check.Options{WarmUp: 1})
	expect(t, results[0], check.Holds)
	if expect(t, results[1], check.Violated); !results[0].Symmetric || results[1].Symmetric {
		t.Errorf("exclusion took %s, and the invariant %s", checkreport.Effort(results[0]), checkreport.Effort(results[1]))
	}
}

func TestSearchStartsAgainWithoutSymmetry(t *testing.T) {
	for name, test := range map[string]struct {
		spec string
		n    int
		m    model.Model
	}{
		"a crash brings back a literal": {"shared flag[proc] bool\nprivate peer proc\nacquire { peer := i; await not flag[peer] }\nrelease { }\nrecover { flag[peer] := true }", 3, model.WithCrashes(1)},
		"the ticket bound cuts a run":   {"shared count ticket\nacquire { await fetch_add(count, 1) * 2 >= 0 }\nrelease { }", 3, nil},
		"a process remembers too many": {"shared peers[0..7] proc\nprivate seen[0..7] proc\ninit { for k in 0..7 { peers[k] := k } }\n" +
			"acquire { for k in 0..7 { seen[k] := peers[k] } }\nrelease { await seen[0] != none }", 8, nil},
	} {
		if got := checkOne(t, parse(t, test.spec, test.n), check.DeadlockFree, check.Options{Model: test.m, WarmUp: 1, MaxStates: 20_000}); got.Symmetric {
			t.Errorf("%s: %s after %s", name, checkreport.Headline(got), checkreport.Effort(got))
		}
	}
}

func TestSymmetryChangesNothingInAwkwardSpecs(t *testing.T) {
	for text, m := range map[string]model.Model{
		// The process that is asked about waits in a register with no name.
		"shared held bool\nprivate me proc = i\nacquire { await not swap(held, true); assert not dead(me) }\nrelease { held := false }": model.WithCrashes(1),
		// The scan stops at process 0, so it has no value only while that one is inside.
		"shared held bool\nshared next[proc] proc\nacquire { await not swap(held, true); next[i] := none }\nrelease { next[i] := i; held := false }\n" +
			"invariant exists(p in procs: inside(next[p]) or true)": model.Sequential{},
		// Only after a crash does the literal that peer starts from matter, and then only process 0 is let in for nothing.
		"shared held bool\nprivate peer proc\nacquire { peer := i; await not swap(held, true) }\nrelease { held := peer != i }\n" +
			"recover { if peer == i { held := false } }": model.WithCrashes(1),
	} {
		symmetryTally{}.compare(t, text, parse(t, text, 3), m, 10_000)
	}
}

// A search by symmetry may put any process in any slot, so the model of a mutex must watch them all.
func TestNodesAreSymmetric(t *testing.T) {
	prog := parse(t, "shared last proc = none\nacquire { var before = swap(last, i); await last != before }\nrelease { last := none }", 3)
	facts, err := anonymity.Analyse(prog.Spec)
	if err != nil {
		t.Fatal(err)
	}
	nodes := model.NewNodes(facts.Holds, false)
	for p := range int32(prog.N) {
		leaver, other := model.Action{Process: p}, model.Action{Process: (p + 1) % 3}
		trace, err := model.Replay(nodes, prog, model.Run{Stem: []model.Action{leaver, other, leaver}})
		if err != nil || trace.Fault == nil || trace.Fault.Kind != machine.NodeGone {
			t.Errorf("process %d gives back a node whose number another has: got %+v, %v", p, trace, err)
		}
	}
}

// Each process has a number of its own for ever, which the inference takes for data, so symmetry only costs memory.
func TestSymmetryThatSavesNothingGivesWayAtTheMemoryLimit(t *testing.T) {
	prog := parse(t, "shared held bool\nshared names[proc] int\ninit { for p in procs { names[p] := p } }\n"+
		"acquire { for k in 1..3 { await names[i] >= 0 }; await not swap(held, true) }\nrelease { held := false }", 7)
	for limit, want := range map[int64]bool{1 << 30: true, 32 << 20: false} {
		got := checkOne(t, prog, check.DeadlockFree, check.Options{MaxMemory: limit})
		if expect(t, got, check.Holds); got.Symmetric != want {
			t.Errorf("with %d bytes: %s", limit, checkreport.Effort(got))
		}
	}
}
