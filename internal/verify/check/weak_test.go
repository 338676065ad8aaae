package check_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// respeltPeterson compiles that lock with some texts replaced, each of which must be in it.
func respeltPeterson(t *testing.T, fromTo ...string) *machine.Program {
	t.Helper()
	text := string(spectest.Source(t, "peterson"))
	for pair := range slices.Chunk(fromTo, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("the lock lacks %q", pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return spectest.Compile(t, spectest.Parse(t, text), 2)
}

func describeDomains(domains []model.Domain) string {
	var texts []string
	for _, d := range domains {
		texts = append(texts, fmt.Sprintf("%s: %s", d.Var.Sym.Name, d))
	}
	return strings.Join(texts, "; ")
}

func TestABufferOfOneActsAsAFenceAndSaysSo(t *testing.T) {
	bakery := load(t, "bakery", 2)
	if r := expectLetters(t, bakery, fencedAfter(1, "choosing[i] := true"), "H")[0]; !r.BufferFilled {
		t.Error("the verdict passes for one on every length")
	}
	for buffer := 2; buffer <= 4; buffer++ {
		expectLetters(t, bakery, fencedAfter(buffer, "choosing[i] := true"), "V")
	}
}

func TestFencesForExclusionAloneMayLeaveAHang(t *testing.T) {
	expectLetters(t, load(t, "yang_anderson", 2), fencedAfter(3, "signal[i] := blocked"), "HV")
}

func TestALoadIsForwardedAndDoesNotWait(t *testing.T) {
	prog := respeltPeterson(t, "not wants[1 - i] or victim != i", "victim != i or not wants[1 - i]")
	trace := expectLetters(t, prog, tso, "V")[0].Trace
	if !slices.ContainsFunc(trace.Steps, func(s model.Step) bool { return s.Route == model.Forwarded }) {
		t.Error("no load is forwarded")
	}
}

func TestACasThatFailsStillWaits(t *testing.T) {
	prog := respeltPeterson(t, "shared victim", "shared idle bool\nshared victim", "victim := i\n", "victim := i\ncas(idle, true, true)\n")
	expectLetters(t, prog, tso, "HHH")
}

func TestSpellingDecidesBurnsUnderSafe(t *testing.T) {
	expectLetters(t, parse(t, `require n == 2
shared flag[proc] bool
acquire {
    retry:
    flag[i] := false
    await i == 0 or not flag[0]
    flag[i] := true
    if i == 1 and flag[0] { goto retry }
    await i == 1 or not flag[1]
}
release { flag[i] := false }`, 2), safe, "HH")
}

func TestDomains(t *testing.T) {
	for name, want := range map[string]string{
		"knuth":              "turn: 0..1; flag: idle..in_cs",
		"lamport_fast":       "trying: false, true; visitor: 0..1; owner: none, 0..1",
		"bakery":             "choosing: false, true; number: 0..4",
		"black_white_bakery": "colour: 0..1; choosing: false, true; held: 0..5",
		"mcs":                "next: none, 0..1; blocked: false, true",
		"tas":                "",
	} {
		r := checkOne(t, load(t, name, 2), check.Exclusion, check.Options{Model: safe})
		if got := describeDomains(r.Domains); got != want || r.DomainBasis == model.SomeRuns {
			t.Errorf("%s has %q on basis %d, want %q", name, got, r.DomainBasis, want)
		}
		if atomic := name == "mcs" || name == "tas"; atomic != (len(r.Atomic) == 1) {
			t.Errorf("%s has %d atomic arrays", name, len(r.Atomic))
		}
	}
}

func TestTheDomainOfAnIntDecidesAndCuts(t *testing.T) {
	prog := load(t, "black_white_bakery", 2)
	for _, m := range []model.Model{regular, safe} {
		if r := expectLetters(t, prog, m, "H")[0]; !r.Cut || r.CutByTickets || describeDomains(r.Strayed) != "held: 0..5" {
			t.Errorf("cut by %q: %s", describeDomains(r.Strayed), checkreport.Explain(r))
		}
	}
	wider := model.NewDomains(prog, machine.Spans{prog.Shared[0]: {Hi: 2}, prog.Shared[2]: {Hi: 5}}, model.AllRuns, 4)
	expectLetters(t, prog, safe.With(wider), "V")
}

func TestUnfinishedDomainsProveNothing(t *testing.T) {
	prog := parse(t, "shared held bool\nshared count int\nacquire { await not swap(held, true) }\nrelease { count := (count + 1) mod 300; held := false }", 2)
	r := checkOne(t, prog, check.Exclusion, check.Options{Model: regular, MaxStates: 200})
	if r.Verdict != check.Undecided || r.Limit != explore.StateLimit || r.DomainBasis != model.SomeRuns {
		t.Errorf("basis %d: %s", r.DomainBasis, checkreport.Explain(r))
	}
	partial := check.FindDomains(t.Context(), prog, regular, check.Options{MaxStates: 200})
	r = checkOne(t, prog, check.Exclusion, check.Options{Model: regular.With(partial)})
	if expect(t, r, check.Holds); r.Cut || describeDomains(r.Domains) != "count: 0..299" {
		t.Errorf("with %q: %s", describeDomains(r.Domains), checkreport.Explain(r))
	}
}

func TestAWideDomainIsSearchedWholeOrNotClaimed(t *testing.T) {
	const text = `require n == 2
shared held bool
shared word int
acquire { assert word != %d; await not swap(held, true) }
release { word := %d; word := 0; held := false }`
	for _, c := range []struct {
		feared, stored int
		want           check.Verdict
	}{{777, 1000, check.Error}, {1001, 1000, check.Holds}, {777, 1 << 40, check.Undecided}} {
		expect(t, checkOne(t, parse(t, fmt.Sprintf(text, c.feared, c.stored), 2), check.Exclusion, check.Options{Model: safe}), c.want)
	}
}

func TestAFaultUnderSequentialConsistencyIsNamed(t *testing.T) {
	prog := parse(t, "shared held bool\nshared count int\nacquire { await not swap(held, true) }\nrelease { count := count + 1; assert count < 3; held := false }", 2)
	for _, m := range []model.Model{tso, regular, safe} {
		if r := checkOne(t, prog, check.Exclusion, check.Options{Model: m}); r.Verdict != check.Error || !strings.Contains(r.Reason, "under sequential consistency") {
			t.Error(checkreport.Explain(r))
		}
	}
}

func TestRefusals(t *testing.T) {
	for m, want := range map[model.Memory]string{
		model.SCMemory: "", model.TSOMemory: "fcfs bypass local_spin", model.RegularMemory: "bypass local_spin", model.SafeMemory: "bypass local_spin",
	} {
		chosen, err := model.Setup{Memory: m}.Model()
		if err != nil {
			t.Fatal(err)
		}
		var refused []string
		for _, r := range check.Check(t.Context(), load(t, "tas", 2), check.Properties(), check.Options{Model: chosen}) {
			if r.Verdict == check.Error && strings.Contains(r.Reason, "is not defined") {
				refused = append(refused, r.Property.String())
			}
		}
		if got := strings.Join(refused, " "); got != want {
			t.Errorf("%s refuses %q, want %q", m, got, want)
		}
	}
	for _, setup := range []model.Setup{
		{Memory: model.SafeMemory, Crashes: 1}, {Memory: model.TSOMemory, Ideal: true}, {Memory: model.TSOMemory, Buffer: model.MostBuffer + 1},
	} {
		if _, err := setup.Model(); err == nil {
			t.Errorf("%+v has a model", setup)
		}
	}
}

func TestAnInvariantReadsMemory(t *testing.T) {
	prog := parse(t, `shared held bool
shared busy[proc] bool
invariant forall(p in procs: not inside(p) or busy[p])
acquire { await not swap(held, true); busy[i] := true }
release { busy[i] := false; held := false }`, 2)
	for m, want := range map[model.Memory]check.Verdict{model.TSOMemory: check.Violated, model.RegularMemory: check.Holds} {
		chosen, _ := model.Setup{Memory: m}.Model()
		expect(t, checkOne(t, prog, check.Invariant, check.Options{Model: chosen}), want)
	}
}

func TestAHolderThatStaysInsideStillDrains(t *testing.T) {
	prog := parse(t, `shared held, ready bool
acquire {
    while swap(held, true) {
        await ready
        if cancelled() { abort() }
    }
    ready := true
}
release { held := false }`, 2)
	expect(t, checkOne(t, prog, check.Abortable, check.Options{Model: tso}), check.Holds)
	expect(t, check.Random(t.Context(), prog, []check.Property{check.Abortable}, check.RandomOptions{Model: tso, Steps: 20_000})[0], check.Undecided)
}

func TestBothOverlappingSafeStoresMayLeaveAnyValue(t *testing.T) {
	prog := parse(t, "shared x bool\nacquire { x := true }\nrelease { }", 2)
	m := safe.With(check.FindDomains(t.Context(), prog, safe, check.Options{}))
	for last := range int32(2) {
		stem := []model.Action{{Process: 0}, {Process: 1}, {Process: 1 - last}, {Process: last, Choice: 1}}
		if trace, err := model.Replay(m, prog, model.Run{Stem: stem}); err != nil || trace.Steps[3].After.Number != 0 {
			t.Errorf("process %d ends last, and cannot leave false: %v", last, err)
		}
	}
}

func TestSummariesNameTheCause(t *testing.T) {
	for _, c := range []struct {
		name     string
		model    model.Model
		property check.Property
		want     string
	}{
		{"dekker", tso, check.Exclusion, "process 0's load of wants[1] (step 2, line 11) passes its buffered store wants[0] := true (step 1, line 10)"},
		{"peterson", regular, check.Exclusion, "overlaps process 0's write victim := 0 (step 4, line 11), and finds 0 while memory holds 1"},
		{"dekker", regular, check.DeadlockFree, "and finds true, although the read at step 12 has found false"},
		{"burns", safe, check.DeadlockFree, "write flag[1] := false (step 5, line 9), and finds true, which is neither the old value nor the new"},
		{"ticket", safe, check.Exclusion, "write serving := 2 (step 10, line 17) overlaps process 0's write serving := 1 (step 3, line 17), and leaves 3"},
	} {
		if r := checkOne(t, load(t, c.name, 2), c.property, check.Options{Model: c.model}); !strings.Contains(r.Reason, c.want) {
			t.Errorf("%s: %s\nwant: %s", c.name, r.Reason, c.want)
		}
	}
	// This lock needs no help from the memory, although its shortest run leaves stores buffered.
	prog := parse(t, "shared mine[proc] bool\nshared gate bool\nacquire { mine[i] := true; await not gate }\nrelease { mine[i] := false }", 2)
	if r := checkOne(t, prog, check.Exclusion, check.Options{Model: tso}); r.Reason != "processes 0 and 1 are in the critical section together" {
		t.Error(r.Reason)
	}
}
