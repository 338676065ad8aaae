package check_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

var liveness = []check.Property{check.DeadlockFree, check.StarvationFree, check.Bypass}

// bounded asks for the default bound, which rules out a search by order.
var bounded = check.Options{Tickets: 4}

// expectDoubts takes a letter for each of liveness: h for holds, v for violated, t for undecided by the ticket bound.
func expectDoubts(t *testing.T, results []check.Result, want, says string) {
	t.Helper()
	reasons := ""
	for k, r := range results {
		expect(t, r, map[byte]check.Verdict{'h': check.Holds, 'v': check.Violated, 't': check.Undecided}[want[k]])
		if reasons += r.Reason; !r.Cut || (r.Limit == explore.TicketLimit) != (want[k] == 't') {
			t.Errorf("cut: %t, limit %q: %s", r.Cut, r.Limit, checkreport.Headline(r))
		}
	}
	if !strings.Contains(reasons, says) {
		t.Errorf("want %q in %q", says, reasons)
	}
}

func TestLivenessIsUndecidedIfEveryEndlessRunIsCut(t *testing.T) {
	for _, opts := range []check.Options{bounded, {Tickets: 7}, {NoReduction: true}, {Tickets: 4, WarmUp: 1}} {
		for n := 2; n <= spectest.ByLevel(2, 3, 3); n++ {
			results := check.Check(t.Context(), loadFile(t, "every_run_cut", n), append([]check.Property{check.Exclusion}, liveness...), opts)
			expectDoubts(t, results, "httt", "cuts every run in which entries go on for ever")
		}
	}
}

// In each of these the most recent leaver goes first, and some cycles survive the cut.
func TestSurvivingCyclesDoNotHideACutStarvation(t *testing.T) {
	const raise = "stamp[i] := 1 + max(j in procs: stamp[j])"
	for name, c := range map[string]struct{ release, want, says string }{
		"solo runs survive":       {"if asking[1 - i] { " + raise + " }", "ttt", "while another waits"},
		"one process's survive":   {"if i == 1 { " + raise + " }", "ttt", "while another waits"},
		"a quiet moment resets":   {"if asking[1 - i] { " + raise + " } else { stamp[i] := 1; stamp[1 - i] := 0 }", "htt", "others overtake"},
		"renumbering closes some": {"stamp[i] := 1 + stamp[i]; if stamp[i] <= stamp[1 - i] { stamp[1 - i] := stamp[i] - 1 }; if not asking[1 - i] { stamp[i] := stamp[1 - i] - 1 }", "htt", "others overtake"},
	} {
		t.Run(name, func(t *testing.T) {
			spec := spectest.Parse(t, strings.Replace(readFile(t, "every_run_cut"), raise, c.release, 1))
			expectDoubts(t, check.Check(t.Context(), spectest.Compile(t, spec, 2), liveness, bounded), c.want, c.says)
		})
	}
}

func TestLivelockThatRaisesATicketIsUndecided(t *testing.T) {
	for _, kind := range []string{"shared tries[proc]", "private tries[proc]"} {
		prog := parse(t, kind+` ticket
			shared wants[proc] bool
			acquire { wants[i] := true; while wants[1 - i] { wants[i] := false; tries[i] := tries[i] + 1; wants[i] := true } }
			release { tries[i] := 0; wants[i] := false }`, 2)
		expectDoubts(t, check.Check(t.Context(), prog, liveness[:1], bounded), "t", "with nobody entering")
	}
}

func TestTrueBypassBoundSurvivesACut(t *testing.T) {
	bakery := string(spectest.Source(t, "bakery"))
	noDoorway := strings.NewReplacer("doorway {", "", "false\n    }", "false", ", fcfs", "").Replace(bakery)
	for name, c := range map[string]struct {
		spec, want string
		opts       check.Options
		bound      int
	}{
		"the bakery":              {bakery, "hhh", bounded, 2},
		"with few tickets":        {bakery, "hhh", check.Options{Tickets: 2}, 2},
		"with no doorway":         {noDoorway, "hhh", bounded, 4},
		"a ticket lock, as it is": {string(spectest.Source(t, "ticket")), "tth", check.Options{NoReduction: true}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			results := check.Check(t.Context(), spectest.Compile(t, spectest.Parse(t, c.spec), 3), liveness, c.opts)
			if expectDoubts(t, results, c.want, ""); results[2].Bound != c.bound {
				t.Error(checkreport.Headline(results[2]))
			}
		})
	}
}

// The clock rises in every passage, and a process that has drawn a number but not shown it can be overtaken for ever.
func TestClockBakeryIsRenumberedRoundItsZeros(t *testing.T) {
	results := check.Check(t.Context(), load(t, "faults/bakery_no_choosing", 2), liveness, bounded)
	if expectDoubts(t, results, "hht", "others overtake"); !results[0].Renumbered {
		t.Error(checkreport.Effort(results[0]))
	}
}

func TestGateNamesWhatTheCutLeftUndecided(t *testing.T) {
	const want = "every state with tickets up to 4, which leaves deadlock_free and starvation_free undecided"
	// The product keeps the stamps from being kept by their order.
	report := runGate(t, spectest.Parse(t, strings.Replace(readFile(t, "every_run_cut"), "stamp[i] > stamp[j]", "2 * stamp[i] > 2 * stamp[j]", 1)), 0)
	if !report.Passed || len(checkreport.GateNotes(report)) != 2 || !strings.Contains(checkreport.GateNotes(report)[0], want) || !strings.Contains(checkreport.GateHeader(report)[1], want) {
		t.Errorf("%+v", report)
	}
}
