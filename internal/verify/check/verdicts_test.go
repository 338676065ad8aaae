package check_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// known is what is true of a lock at one n. Verdicts has a letter for exclusion, deadlock_free,
// starvation_free and, if it is longer, fcfs and abortable: h for holds, v for violated, e for error, - for not checked.
type known struct {
	name     string
	n        int
	verdicts string
	bypass   int
}

var columns = check.Claimed(ast.Properties())

const (
	unbounded = -1
	unchecked = -2
)

func testKnown(t *testing.T, table []known) { testKnownUnder(t, model.Sequential{}, table) }

func testKnownUnder(t *testing.T, m model.Model, table []known) {
	for _, k := range table {
		t.Run(fmt.Sprintf("%s/n=%d", k.name, k.n), func(t *testing.T) {
			var properties []check.Property
			for column, letter := range k.verdicts {
				if letter != '-' {
					properties = append(properties, columns[column])
				}
			}
			if k.bypass != unchecked {
				properties = append(properties, check.Bypass)
			}
			for _, result := range check.Check(t.Context(), load(t, k.name, k.n), properties, check.Options{Model: m}) {
				k.compare(t, result)
			}
		})
	}
}

func (k known) compare(t *testing.T, result check.Result) {
	t.Helper()
	if result.Property != check.Bypass {
		expect(t, result, map[byte]check.Verdict{'h': check.Holds, 'v': check.Violated, 'e': check.Error}[k.verdicts[slices.Index(columns, result.Property)]])
		return
	}
	expect(t, result, verdictIf(k.bypass == unbounded))
	if k.bypass >= 0 && result.Bound != k.bypass {
		t.Errorf("bypass is %d, want %d", result.Bound, k.bypass)
	}
}

// The locks of Chien's thesis, as printed and as repaired.
func TestThesis(t *testing.T) {
	testKnown(t, []known{
		{"dijkstra", 2, "hhv", unbounded}, {"dijkstra", 3, "hhv", unbounded},
		{"printed/d1", 2, "hhv", unbounded}, {"printed/d1", 3, "hhv", unbounded},
		{"printed/d2", 2, "hhv", unbounded}, {"printed/d2", 3, "hhv", unbounded},

		{"knuth", 2, "hhh", 1}, {"knuth", 3, "hhh", 3}, {"knuth", 4, "hhh", 7},
		{"printed/k1", 2, "hvv", unchecked}, {"printed/k1", 3, "hvv", unchecked},
		{"printed/k2", 2, "hvv", unchecked}, {"printed/k2", 3, "hvv", unchecked},
		{"printed/k3", 2, "hvv", unchecked}, {"printed/k3", 3, "hvv", unchecked},
		{"sound/k2", 2, "hhh", 1}, {"sound/k2", 3, "hhh", 3},
		{"sound/k3", 2, "hhh", 1}, {"sound/k3", 3, "hhh", 3},
		{"sound/k4", 2, "hhh", 1}, {"sound/k4", 3, "hhh", 2},

		{"eisenberg_mcguire", 2, "hhh", 1}, {"eisenberg_mcguire", 3, "hhh", 2}, {"eisenberg_mcguire", 4, "hhh", 3},
		{"printed/em2", 2, "hvv", unchecked}, {"printed/em2", 3, "hvv", unchecked},
		{"printed/em3", 2, "hvv", unchecked}, {"printed/em3", 3, "hvv", unchecked},
		{"printed/em4", 2, "hvv", unchecked}, {"printed/em4", 3, "vvv", unchecked},
		{"sound/em2", 2, "hhh", 1}, {"sound/em2", 3, "hhh", 2},
		{"sound/em3", 2, "hhh", 1}, {"sound/em3", 3, "hhh", 2},
		{"sound/em4", 2, "hhh", 1}, {"sound/em4", 3, "hhh", 2},

		{"bakery", 2, "hhhh", 1}, {"bakery", 3, "hhhh", 2},
		{"printed/l1", 2, "hhhh", 1}, {"printed/l1", 3, "hhhh", 2},
		{"printed/l2", 2, "hhhh", 1},
		{"printed/l3", 2, "hhhh", 1},

		{"burns", 2, "hhv", unbounded}, {"burns", 3, "hhv", unbounded},
		{"printed/b1", 2, "hhv", unbounded}, {"printed/b1", 3, "hhv", unbounded},

		{"filter", 2, "hhh", 1}, {"filter", 3, "hhh", unbounded},
		{"printed/p1", 2, "hhh", 1}, {"printed/p1", 3, "hhh", unbounded},
		{"printed/p2", 2, "hhh", unbounded}, {"printed/p2", 3, "hhh", unbounded},
		{"printed/p3", 2, "hhh", unbounded}, {"printed/p3", 3, "hhh", unbounded},
	})
}

func TestFaultsThatPeopleMake(t *testing.T) {
	testKnown(t, []known{
		{"faults/peterson_turn_first", 2, "vhh", unchecked},
		{"faults/bakery_no_choosing", 2, "vhh", unchecked},
		{"faults/array_add_returns_new", 2, "vvv", unchecked},
		{"faults/mcs_not_rearmed", 2, "vhh", unchecked},
		{"faults/dekker_late_store", 2, "vvv", unchecked},
		{"faults/ticket_cas_draw", 2, "hhv", unbounded},
		{"faults/ticket_cas_draw_unbounded", 2, "hhv", unbounded},
		{"faults/filter_runaway_scan", 2, "eee", unchecked},
		{"faults/focused_one_scan", 2, "hhhh", unchecked}, {"faults/focused_one_scan", 3, "-v", unchecked},
		{"faults/late_deadlock", 3, "hh", unchecked}, {"faults/late_deadlock", 4, "-v", unchecked},
		{"faults/busy_retry", 2, "hh", unchecked},
		{"faults/roving_token", 2, "hh", unchecked}, {"faults/roving_token", 3, "hh", unchecked},
		{"faults/tree_skip_staged", 5, "v", unchecked},
	})
}

func TestQueuesAndTrees(t *testing.T) {
	testKnown(t, []known{
		{"peterson", 2, "hhh", 1},
		{"ticket", 1, "hhhh", 0}, {"ticket", 3, "hhhh", 2}, {"ticket", 5, "hhhh", 4},
		{"mcs", 3, "hhhh", 2},
		{"huang", 3, "hhh", unchecked}, {"huang_tournament", 3, "hhh", unbounded},
		{"priority2", 3, "hhh", unchecked}, {"priority_r", 3, "hhh", unchecked},
		{"tournament", 4, "hhh", unbounded}, {"ftournament", 4, "hhh", unbounded},
		{"yang_anderson", 2, "hhh", unchecked},
		{"printed/ts", 2, "hhh", unchecked}, {"tree_skip", 2, "hhh", unchecked},
		{"danek_golab", 2, "hhhh", unchecked},
	})
}

func TestLargeSearches(t *testing.T) {
	spectest.Slow(t)
	testKnown(t, []known{
		{"printed/l2", 3, "hhhh", 2}, {"printed/l3", 3, "hhhh", 2},
		{"faults/focused_one_scan", 3, "hvvh", unchecked},
		{"yang_anderson", 3, "hhh", unchecked}, {"huang_tournament", 4, "hhh", unchecked},
	})
}

func TestBypassAtFive(t *testing.T) {
	spectest.Exhaustive(t)
	testKnown(t, []known{{"knuth", 5, "hhh", 15}, {"eisenberg_mcguire", 5, "hhh", 4}})
}

func TestVerdictSaysWhenTicketsWereCut(t *testing.T) {
	cut := checkOne(t, load(t, "bakery", 2), check.Exclusion, bounded)
	if !cut.Cut || !strings.Contains(checkreport.Status(cut), "tickets up to 4") {
		t.Errorf("the bakery's tickets have no bound, but: %s", checkreport.Headline(cut))
	}
	if wider := checkOne(t, load(t, "bakery", 2), check.Exclusion, check.Options{Tickets: 6}); wider.States <= cut.States {
		t.Errorf("a bound of 6 gave %d states, and 4 gave %d", wider.States, cut.States)
	}
	if whole := checkOne(t, load(t, "ticket", 3), check.StarvationFree, check.Options{}); whole.Cut || !whole.Renumbered || checkreport.Status(whole) != "holds" {
		t.Errorf("renumbering should close the ticket lock's graph, but: %s", checkreport.Headline(whole))
	}
}

func TestRenumberingClosesALoopThatABoundHides(t *testing.T) {
	prog := load(t, "faults/ticket_cas_draw_unbounded", 2)
	if plain := checkOne(t, prog, check.StarvationFree, check.Options{NoReduction: true}); plain.Limit != explore.TicketLimit || !plain.Cut {
		t.Errorf("without renumbering: %s", checkreport.Headline(plain))
	}
	if text := checkOne(t, prog, check.StarvationFree, check.Options{}); !strings.Contains(checkreport.Explain(text), "every ticket higher by 1") {
		t.Errorf("with renumbering: %s", checkreport.Explain(text))
	}
}
