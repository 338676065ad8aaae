package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const extremes = "const top = 9223372036854775807\nconst bottom = -top - 1\n"

// ticketLock serves ticket t once the condition holds.
func ticketLock(start, stride, condition string) string {
	return extremes + fmt.Sprintf(`shared next, serving ticket = %[1]s
		acquire { var t = fetch_add(next, %[2]s); await %[3]s }
		release { fetch_add(serving, %[2]s) }
		`, start, stride, condition)
}

func TestWrapBreaksALockThatCanFeelIt(t *testing.T) {
	result := checkOne(t, loadFile(t, "ticket_wraps_holds", 2), check.Exclusion, check.Options{})
	expect(t, result, check.Violated)
	for name, spec := range map[string]string{
		"100 short":          ticketLock("top - 100", "1", "serving >= t"),
		"1,000 short":        ticketLock("top - 1000", "1", "serving >= t"),
		"falling":            ticketLock("bottom + 100", "-1", "serving <= t"),
		"set by init":        ticketLock("0", "1", "serving >= t") + "init { next := top - 50; serving := next }",
		"set by a param":     "param short = 30\n" + ticketLock("top - short", "1", "serving >= t"),
		"set by one choice":  ticketLock("0", "1", "serving >= t") + "shared high bool = any\ninit { if high { next := top - 9; serving := top - 9 } }",
		"a giant stride":     ticketLock("0", "1 << 62", "serving >= t"),
		"a large stride":     ticketLock("0", "1 << 55", "serving >= t"),
		"a large offset":     ticketLock("0", "1", "serving + (top - 20) >= t + (top - 20)"),
		"an offset in a var": "shared big int = 9223372036854775800\n" + ticketLock("0", "1", "serving + big >= t + big"),
		"max":                ticketLock("top - 20", "1", "max(serving, t) == serving"),
		"a stored order":     "func same(b bool) bool { return b }\n" + ticketLock("top - 20", "1", "same(serving >= t)"),
		"mod 3":              ticketLock("top - 20", "1", "serving mod 3 == t mod 3"),
		"not renumbered":     ticketLock("top - 100", "1", "serving >= t and t != 0"),
		"set by a process": extremes + `shared next, serving ticket
			acquire { cas(serving, 0, top - 30); cas(next, 0, top - 30); var t = fetch_add(next, 1); await serving >= t }
			release { fetch_add(serving, 1) }`,
	} {
		t.Run(name, func(t *testing.T) {
			prog := parse(t, spec, 2)
			expect(t, checkOne(t, prog, check.Exclusion, check.Options{}), check.Violated)
			expect(t, check.Random(t.Context(), prog, []check.Property{check.Exclusion}, check.RandomOptions{Steps: 1_000_000})[0], check.Violated)
			if report := runGate(t, prog.Spec, 0); report.Failure == nil || report.Failure.Trace == nil {
				t.Errorf("the gate did not refuse it: %+v", report)
			}
		})
	}
}

func TestWrapLeavesARightLockAlone(t *testing.T) {
	for name, c := range map[string]struct {
		spec    string
		assumes bool
	}{
		"equality":              {spec: ticketLock("top - 1", "1", "serving == t")},
		"a difference":          {spec: ticketLock("top - 1", "1", "serving - t >= 0")},
		"mod 4":                 {spec: ticketLock("top - 1", "1", "serving mod 4 == t mod 4")},
		"a giant stride":        {spec: ticketLock("0", "1 << 62", "serving == t")},
		"starts astride":        {spec: ticketLock("top", "1", "serving + 1 == t") + "init { next := bottom }"},
		"order, from 0":         {ticketLock("0", "1", "serving >= t"), true},
		"order, from afar":      {ticketLock("1 << 62", "1", "serving >= t"), true},
		"rising from the least": {ticketLock("bottom", "1", "serving >= t"), true},
		"falling from the top":  {ticketLock("top", "-1", "serving <= t") + "init { next := top - 9; serving := top - 9 }", true},
		"mod 3, from 0":         {ticketLock("0", "1", "serving mod 3 == t mod 3"), true},
	} {
		for _, r := range check.Check(t.Context(), parse(t, c.spec, 3), check.Properties()[:check.FCFS], check.Options{}) {
			if checkreport.Status(r) != "holds" || checkreport.JSON("", r).AssumesNoWrap != c.assumes || strings.Contains(checkreport.Effort(r), "assumes no 64-bit wrap") != c.assumes {
				t.Errorf("%s: after %s: %s", name, checkreport.Effort(r), checkreport.Headline(r))
			}
		}
	}
}

func TestGiantStrideRunsOutOfTickets(t *testing.T) {
	expect(t, checkOne(t, parse(t, ticketLock("0", "1 << 62", "serving == t"), 5), check.Exclusion, check.Options{}), check.Violated)
}

func TestWrapOutOfReachOfASearchIsUndecided(t *testing.T) {
	prog := parse(t, ticketLock("top - (1 << 40)", "1", "serving >= t"), 2)
	if r := checkOne(t, prog, check.Exclusion, check.Options{}); r.Limit != explore.TicketLimit || !strings.Contains(r.Reason, "wrap") {
		t.Error(checkreport.Headline(r))
	}
	if _, why := explore.Explore(t.Context(), prog, check.Options{MaxStates: 1000}); why == nil {
		t.Error("Explore took a renumbered graph for the whole one")
	}
}

func TestGateStatesTheAssumption(t *testing.T) {
	report := runGate(t, spectest.Parse(t, "lock Test\n"+ticketLock("0", "1", "serving >= t")), 0)
	if !report.Passed || !strings.Contains(checkreport.GateHeader(report)[1], "assuming no 64-bit wrap") {
		t.Errorf("%+v", report)
	}
}
