package transforms_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

const (
	focusedChain   = "localspin+focused"
	fastTrackChain = "localspin+focused+fasttrack"
)

// The yardsticks are the costs of the thesis's variants, repaired where need be, at n = 4 and 16.
var thesisTable = []struct {
	source, passes string
	yardstick      [2]float64
	refusal        string
}{
	{"dijkstra", "permitted2d", [2]float64{17, 63}, ""},
	{"dijkstra", "localspin", [2]float64{15, 61}, ""},
	{source: "dijkstra", passes: focusedChain},
	{source: "dijkstra", passes: fastTrackChain, refusal: "deadlock_free is violated at n = 3"},
	{source: "knuth", passes: "permitted2d", refusal: "deadlock_free is violated at n = 3"},
	{"knuth", "localspin", [2]float64{17, 65}, ""},
	{"knuth", focusedChain, [2]float64{10, 22}, ""},
	{"knuth", fastTrackChain, [2]float64{7, 7}, ""},
	{source: "eisenberg_mcguire", passes: "permitted2d", refusal: "deadlock_free is violated at n = 3"},
	{"eisenberg_mcguire", "localspin", [2]float64{19, 67}, ""},
	{"eisenberg_mcguire", focusedChain, [2]float64{11, 23}, ""},
	{"eisenberg_mcguire", fastTrackChain, [2]float64{7, 7}, ""},
	{"bakery", "permitted2d", [2]float64{15, 75}, ""},
	{"bakery", "localspin", [2]float64{18, 90}, ""},
	{"bakery", focusedChain, [2]float64{28, 136}, ""},
	{source: "bakery", passes: fastTrackChain},
	{"burns", "permitted2d", [2]float64{22, 87}, ""},
	{source: "burns", passes: "localspin"},
	{source: "burns", passes: focusedChain, refusal: "found no successor"},
	{"filter", "permitted2d", [2]float64{36, 758}, ""},
	{"filter", "localspin", [2]float64{44, 828}, ""},
	{"filter", focusedChain, [2]float64{34, 829}, ""},
	{source: "filter", passes: fastTrackChain},
}

func TestThesisTable(t *testing.T) {
	for _, row := range thesisTable {
		t.Run(row.source+"+"+row.passes, func(t *testing.T) {
			if row.source != "dijkstra" && row.source != "knuth" && row.source != "burns" {
				spectest.Slow(t) // the gates of the others take most of the time
			}
			t.Parallel()
			derived, refusal := refusalOf(t, load(t, row.source), row.passes)
			if !strings.HasPrefix(refusal, row.refusal) || (refusal == "") != (row.refusal == "") {
				t.Fatalf("refusal = %q, want %q", refusal, row.refusal)
			}
			for k, n := range []int{4, 16} {
				if yardstick := row.yardstick[k]; yardstick > 0 {
					got, limit := meanCost(t, derived, n), 1.15*yardstick+1
					t.Logf("n = %d: %.1f against %.0f", n, got, yardstick)
					if got > limit {
						t.Errorf("n = %d: %.1f remote references, want at most %.1f", n, got, limit)
					}
				}
			}
		})
	}
}

func TestFastTrackCostsSevenAtAnySize(t *testing.T) {
	derived := mustDerive(t, load(t, "eisenberg_mcguire"), fastTrackChain)
	for _, n := range []int{4, 16, 64, 256} {
		if got := meanCost(t, derived, n); got < 6.9 || got > 7.1 {
			t.Errorf("n = %d: %.2f remote references, want 7", n, got)
		}
	}
}

func TestFocusedBakeryIsCheaperThanTheThesis(t *testing.T) {
	spectest.Slow(t)
	derived, printed := mustDerive(t, load(t, "bakery"), focusedChain), load(t, "printed/l3")
	for _, n := range []int{4, 16} {
		if ours, theirs := meanCost(t, derived, n), meanCost(t, printed, n); ours > 0.85*theirs {
			t.Errorf("n = %d: %.1f remote references against L3's %.1f", n, ours, theirs)
		}
	}
}

// The gate stops at a budget of states. This searches all of them.
func TestVariantsHoldAtThree(t *testing.T) {
	spectest.Slow(t)
	for _, row := range thesisTable {
		if row.refusal != "" {
			continue
		}
		t.Run(row.source+"+"+row.passes, func(t *testing.T) {
			if row.source == "bakery" && row.passes == "permitted2d" {
				spectest.Exhaustive(t) // it has more states than all the others together
			}
			derived := mustDerive(t, load(t, row.source), row.passes)
			for _, result := range verdicts(t, derived, 3, 0, tree(derived).Claims()...) {
				if result.Verdict != check.Holds {
					t.Error(checkreport.Explain(result))
				}
			}
		})
	}
}
