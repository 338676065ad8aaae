package check_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

func runGate(t *testing.T, spec *ast.Spec, n int) check.GateReport {
	t.Helper()
	return check.Gate(t.Context(), spec, spec.Claims(), check.GateOptions{N: n})
}

func TestGateRefuses(t *testing.T) {
	for _, c := range []struct {
		name     string
		n        int
		property check.Property
	}{
		{"printed/em4", 2, check.DeadlockFree},
		{"faults/focused_one_scan", 3, check.DeadlockFree},
		{"faults/late_deadlock", 4, check.DeadlockFree},
		{"faults/ticket_cas_draw_unbounded", 2, check.StarvationFree},
		{"printed/ts", 5, check.Exclusion},
	} {
		report := runGate(t, spectest.Load(t, c.name), 0)
		if f := report.Failure; report.Passed || f == nil || f.N != c.n || f.Property != c.property || f.Trace == nil {
			t.Errorf("%s should violate %s at n = %d, but: %+v", c.name, c.property, c.n, report)
		}
	}
}

func TestGateSaysHowFarItWent(t *testing.T) {
	const lock = "shared held bool\nacquire { await not swap(held, true) }\nrelease { held := false }"
	for require, want := range map[string]string{
		"n == 1":       "n = 1: every state",
		"n mod 4 == 0": "n = 8: every state",
		"n >= 100":     "n = 100, 101, 102, 103 and 104: random schedules",
		"n == 5000":    "n = 5000: too large, so not run",
	} {
		report := runGate(t, spectest.Parse(t, "lock Test\nrequire "+require+"\n"+lock), 0)
		if !report.Passed || !slices.Contains(checkreport.GateHeader(report), "  "+want) {
			t.Errorf("with %s, want %q in %+v", require, want, report)
		}
	}
	report := runGate(t, spectest.Load(t, "bakery"), 0)
	if header := strings.Join(checkreport.GateHeader(report), "\n"); len(checkreport.GateNotes(report)) != 0 || !strings.Contains(header, "n = 3: every state, assuming no 64-bit wrap") {
		t.Errorf("the bakery needs no bound, but: %+v", report)
	}
	report = runGate(t, spectest.Parse(t, strings.Replace(string(spectest.Source(t, "bakery")), "theirs == 0", "2 * theirs == 0", 1)), 0)
	if header := strings.Join(checkreport.GateHeader(report), "\n"); !report.Passed || len(checkreport.GateNotes(report)) != 2 || !strings.Contains(header, "tickets up to 4") || strings.Contains(header, "proof") {
		t.Errorf("the runs of a bakery that doubles a ticket are cut, but: %+v", report)
	}
}

func TestGateRunsAFixedSize(t *testing.T) {
	spec := spectest.Parse(t, "lock Test\nshared held bool\nacquire { await i == 20 or not swap(held, true) }\nrelease { held := false }")
	if !runGate(t, spec, 0).Passed {
		t.Error("the lock is right up to n = 20")
	}
	if failure := runGate(t, spec, 21).Failure; failure == nil || failure.N != 21 {
		t.Errorf("the lock is wrong at n = 21, but: %+v", failure)
	}
}

func TestGateDoesNotPassWhatItCouldNotRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	spec := spectest.Load(t, "peterson")
	if report := check.Gate(ctx, spec, spec.Claims(), check.GateOptions{}); report.Passed || !errors.Is(report.Err, context.Canceled) {
		t.Errorf("interrupted: %+v", report)
	}
	if report := runGate(t, spec, 3); report.Passed || report.Err == nil {
		t.Errorf("at a size that is not allowed: %+v", report)
	}
}

func TestRandomFindsFaultsAtLargeSizes(t *testing.T) {
	for _, c := range []struct {
		name     string
		n        int
		property check.Property
	}{
		{"faults/bakery_no_choosing", 50, check.Exclusion},
		{"printed/k2", 8, check.DeadlockFree},
		{"printed/k2", 8, check.StarvationFree},
		{"burns", 5, check.StarvationFree},
	} {
		prog := load(t, c.name, c.n)
		first := check.Random(t.Context(), prog, []check.Property{c.property}, check.RandomOptions{Seed: 7})[0]
		expect(t, first, check.Violated)
		if again := check.Random(t.Context(), prog, []check.Property{c.property}, check.RandomOptions{Seed: 7})[0]; checkreport.Explain(again) != checkreport.Explain(first) {
			t.Errorf("%s: one seed gave two traces", c.name)
		}
	}
}

func TestRandomFindsOvertaking(t *testing.T) {
	prog := parse(t, tickets+"acquire { doorway { var s = serving }; var t = fetch_add(next, 1); await serving == t }"+serveNext, 9)
	expect(t, check.Random(t.Context(), prog, []check.Property{check.FCFS}, check.RandomOptions{})[0], check.Violated)
}

func TestRandomNeverSaysHolds(t *testing.T) {
	for _, result := range check.Random(t.Context(), load(t, "mcs", 100), allButAbortable, check.RandomOptions{Steps: 200_000}) {
		if result.Verdict != check.Undecided || result.Limit != explore.StepLimit || result.Random.Passages == 0 {
			t.Errorf("after %s: %s", checkreport.Effort(result), checkreport.Headline(result))
		}
	}
}
