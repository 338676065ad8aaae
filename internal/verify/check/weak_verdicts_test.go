package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// weakRow has the verdicts of some locks under tso with no fences, and with regular and safe registers.
// Each is a letter for exclusion and then one for deadlock freedom, if that is checked: it Holds, is Violated, or meets an Error.
type weakRow struct{ locks, tso, regular, safe string }

// An independent checker gave these, but for deadlock freedom under tso from black_white_bakery to elevator.
var weakVerdictsAtTwo = []weakRow{
	{"peterson kessels filter", "VH", "VH", "VH"},
	{"dekker", "VV", "HV", "HV"},
	{"dijkstra knuth eisenberg_mcguire burns", "VH", "HH", "HV"},
	{"szymanski yang_anderson", "VV", "VH", "VV"},
	{"lamport_fast", "VH", "VH", "VV"},
	{"bakery", "VH", "HH", "HH"},
	{"black_white_bakery", "VH", "HH", "HH"},
	{"peterson_tournament ftournament tournament priority2 priority_r", "VH", "VH", "VH"},
	{"triangle", "VH", "VH", "VV"},
	{"elevator", "VV", "VH", "VV"},
	{"tas ttas", "HH", "HH", "HH"},
	{"ticket", "HH", "HV", "VV"},
	{"anderson huang huang_tournament", "HH", "VV", "VV"},
	{"clh", "HH", "VH", "VV"},
	{"mcs", "HH", "HV", "HV"},
}

var weakVerdictsAtThree = []weakRow{
	{"dijkstra knuth eisenberg_mcguire burns bakery", "V", "H", "H"},
	{"szymanski lamport_fast filter", "V", "V", "V"},
	{"tas ttas", "H", "H", "H"},
	{"ticket", "H", "H", "V"},
	{"anderson clh mcs", "H", "V", "V"},
}

// No other checker has confirmed these.
var weakVerdictsOfLargeLocks = []weakRow{
	{"barging", "HH", "EV", "EV"},
	{"kim_anderson tree_skip fast_tree_skip", "VV", "V", "VV"},
	{"danek_golab", "EE", "EE", "EV"},
}

func TestWeakVerdicts(t *testing.T) { expectWeakRows(t, 2, weakVerdictsAtTwo) }

func TestWeakVerdictsAtThree(t *testing.T) {
	spectest.Slow(t)
	expectWeakRows(t, 3, weakVerdictsAtThree)
}

func TestWeakVerdictsOfLargeLocks(t *testing.T) {
	spectest.Exhaustive(t)
	expectWeakRows(t, 2, weakVerdictsOfLargeLocks)
	expectWeakRows(t, 2, []weakRow{{"kim_anderson tree_skip fast_tree_skip", "V", "VV", "V"}})
}

func expectWeakRows(t *testing.T, n int, rows []weakRow) {
	for _, row := range rows {
		for name := range strings.FieldsSeq(row.locks) {
			t.Run(fmt.Sprintf("%s/n=%d", name, n), func(t *testing.T) {
				prog := load(t, name, n)
				expectLetters(t, prog, tso, row.tso)
				expectLetters(t, prog, regular, row.regular)
				expectLetters(t, prog, safe, row.safe)
			})
		}
	}
}

// expectLetters checks the first properties, one for each letter. A failure must say what the memory did to cause it.
func expectLetters(t *testing.T, prog *machine.Program, m model.Model, letters string) []check.Result {
	t.Helper()
	results := check.Check(t.Context(), prog, check.Properties()[:len(letters)], check.Options{Model: m})
	for k, r := range results {
		expect(t, r, map[byte]check.Verdict{'H': check.Holds, 'V': check.Violated, 'E': check.Error}[letters[k]])
		if r.Failed() && !strings.Contains(r.Reason, " passes its buffered store ") && !strings.Contains(r.Reason, " overlaps process ") {
			t.Errorf("no cause is named: %s", checkreport.Explain(r))
		}
	}
	return results
}

// fencedAfter has a fence after each store on a line that ends with one of these texts, comments aside.
func fencedAfter(buffer int, stores ...string) model.TSO {
	return model.TSO{Buffer: buffer, Fenced: func(site *machine.Site) bool {
		for _, store := range stores {
			if strings.HasSuffix(spectest.Code(site.WholeLine()), store) {
				return true
			}
		}
		return false
	}}
}

func TestFencesServeBuffersOfAnyLength(t *testing.T) {
	for name, stores := range map[string][]string{
		"peterson": {"victim := i"}, "dekker": {"wants[i] := true"}, "kessels": {"wants[i] := true", "share[i] := mine"},
		"dijkstra": {"flag[i] := in_cs"}, "knuth": {"flag[i] := in_cs"}, "eisenberg_mcguire": {"flag[i] := in_cs"},
		"burns": {"flag[i] := true"}, "szymanski": {"flag[i] := outside", "flag[i] := at_door"},
		"lamport_fast": {"visitor := i", "owner := i"}, "filter": {"last[k] := i"},
		"bakery": {"choosing[i] := true", "number[i] := mine"}, "black_white_bakery": {"choosing[i] := true", "choosing[i] := false"},
		"yang_anderson": {"signal[i] := blocked", "contender[side] := none"},
	} {
		t.Run(name, func(t *testing.T) {
			prog := load(t, name, 2)
			claims := check.Supported(check.Claimed(prog.Spec.Claims()), model.TSOMemory)
			for _, r := range check.Check(t.Context(), prog, claims, check.Options{Model: fencedAfter(8, stores...)}) {
				// Burns stores inside a spin loop.
				if expect(t, r, check.Holds); r.Buffer != 8 || r.BufferFilled != (name == "burns") {
					t.Errorf("K = %d, filled = %t", r.Buffer, r.BufferFilled)
				}
			}
		})
	}
}

func TestRandomRunsFindWeakFailures(t *testing.T) {
	for _, c := range []struct {
		name     string
		n        int
		model    model.Model
		property check.Property
	}{
		{"bakery", 8, tso, check.Exclusion},
		{"tournament", 16, tso, check.Exclusion},
		{"yang_anderson", 2, fencedAfter(3, "signal[i] := blocked"), check.DeadlockFree},
		{"dekker", 2, regular, check.DeadlockFree},
		{"peterson", 2, regular, check.Exclusion},
		{"mcs", 8, regular, check.Exclusion},
		{"ticket", 8, safe, check.Exclusion},
		{"clh", 8, safe, check.Exclusion},
	} {
		r := check.Random(t.Context(), load(t, c.name, c.n), []check.Property{c.property}, check.RandomOptions{Model: c.model, Steps: 300_000})[0]
		if expect(t, r, check.Violated); r.Trace != nil && len(r.Trace.Steps) > 120 {
			t.Errorf("%s: the trace has %d steps", c.name, len(r.Trace.Steps))
		}
	}
}

func TestGateUnderTSO(t *testing.T) {
	bakery := spectest.Load(t, "bakery")
	if report := check.Gate(t.Context(), bakery, nil, check.GateOptions{Model: tso}); report.Passed || report.Failure.Property != check.Exclusion {
		t.Errorf("the bakery with no fence: %+v", report)
	}
	if report := check.Gate(t.Context(), bakery, bakery.Claims()[3:], check.GateOptions{Model: tso}); report.Err == nil {
		t.Errorf("with only fcfs to check: %+v", report)
	}
	report := check.Gate(t.Context(), spectest.Load(t, "peterson"), nil, check.GateOptions{Model: fencedAfter(3, "victim := i")})
	if !report.Passed || check.Overall(report.Searched) != check.Holds || report.Searched[0].Memory != model.TSOMemory {
		t.Errorf("Peterson with its fence: %+v", report)
	}
}

func TestGateUnderTSOWithCrashes(t *testing.T) {
	spectest.Slow(t)
	report := check.Gate(t.Context(), spectest.Load(t, "robust"), nil, check.GateOptions{Model: tso, Crashes: true})
	if first := report.Searched[0]; !report.Passed || first.Memory != model.TSOMemory || first.Crashes == 0 {
		t.Errorf("%+v", report)
	}
}
