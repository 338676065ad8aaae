package variants

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// build reads text as standard input.
func build(ctx context.Context, t *testing.T, text []byte, passes string) (*Table, error) {
	t.Helper()
	loader := &load.Loader{Stdin: bytes.NewReader(text), Note: func(string) {}}
	specs, err := loader.Load(t.Context(), "-"+passes)
	if err != nil {
		t.Fatal(err)
	}
	return Build(ctx, loader, specs[0], Options{})
}

func tableOf(t *testing.T, text []byte, passes string) *Table {
	t.Helper()
	table, err := build(t.Context(), t, text, passes)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// outcomes gives the statuses, with a star on the pick.
func outcomes(table *Table) string {
	var words []string
	for _, v := range table.Variants {
		if words = append(words, string(v.Status)); v == table.Advice.Pick {
			words[len(words)-1] += "*"
		}
	}
	return strings.Join(words, " ")
}

func TestKnuthsRow(t *testing.T) {
	spectest.Slow(t)
	table := tableOf(t, spectest.Source(t, "knuth"), "")
	if got, want := outcomes(table), "passed refused passed passed passed skipped passed* passed"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	refused := table.Variants[1]
	if !strings.HasPrefix(refused.Reason, "deadlock at n = 3: ") || refused.Command != "mxgen check -n 3 -- -+permitted2d" || refused.Costs != nil {
		t.Errorf("permitted2d is refused with %q, %q and %d costs", refused.Reason, refused.Command, len(refused.Costs))
	}
	if got := table.Source().result(check.Bypass, 3).Bound; got != 3 {
		t.Errorf("the bypass bound at n = 3 is %d, want 3", got)
	}
	if got, want := table.Advice.Pick.Name+" "+table.Variants[7].Name, "-+localspin+focused+fasttrack+strict -+abortable+localspin"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, _ := table.Advice.Pick.References(heavyDSM, 16); got != 7 {
		t.Errorf("the fast track costs %v, want 7", got)
	}
}

func TestOtherKindsOfSource(t *testing.T) {
	broken := "broken" + strings.Repeat(" skipped", 7)
	for _, test := range []struct{ name, passes, want, says string }{
		{"mcs", "", "passed* unchanged unchanged refused skipped unchanged unchanged refused", "It spins locally: at n = 3"},
		{"ticket", "", "passed refused passed refused skipped passed* unchanged refused", "use the lock fair"},
		{"peterson", "", "passed passed passed* passed passed skipped unchanged passed", "Under heavy load at n = 2"},
		{"hyman", "", broken, "two enter at n = 2"},
		{"faults/filter_runaway_scan", "", broken, "error at n = 2"},
		{"faults/late_deadlock", "", broken, "mxgen check - -n 4 --random"},
		{"peterson", "+localspin", "passed* unchanged unchanged passed passed unchanged unchanged passed", "Keep the source"},
	} {
		t.Run(test.name+test.passes, func(t *testing.T) {
			table := tableOf(t, spectest.Source(t, test.name), test.passes)
			var text strings.Builder
			table.WriteText(&text, terminal.Palette{})
			if got := outcomes(table); got != test.want || !strings.Contains(text.String(), test.says) {
				t.Errorf("got %s, want %s and the words %q:\n%s", got, test.want, test.says, text.String())
			}
		})
	}
}

func TestWeakClaimsDoNotMakeALock(t *testing.T) {
	table := tableOf(t, []byte("lock Open\nclaim deadlock_free\nshared x bool\nacquire { x := true }\nrelease { x := false }\n"), "")
	if table.Source().Status != Passed || table.Advice.Pick != nil || !strings.Contains(table.Advice.Reasons[0], "two enter") {
		t.Errorf("got %s, and the advice %+v", outcomes(table), table.Advice)
	}
}

func TestAPassThatFindsAFaultKeepsItsTrace(t *testing.T) {
	spectest.Slow(t)
	loader := &load.Loader{Note: func(string) {}, Next: "(i + 2) mod n"}
	specs, err := loader.Load(t.Context(), "knuth")
	if err != nil {
		t.Fatal(err)
	}
	table, err := Build(t.Context(), loader, specs[0], Options{Sizes: []int{2}})
	if err != nil {
		t.Fatal(err)
	}
	const command = "mxgen apply focused knuth+localspin --next '(i + 2) mod n'"
	if v := table.Variants[3]; v.Status != Refused || v.Command != command || len(v.Failure.Trace.Steps) == 0 {
		t.Errorf("got %s, and the command %s", outcomes(table), v.Command)
	}
}

func TestTheSameLockGivesTheSameTable(t *testing.T) {
	text := spectest.Source(t, "peterson")
	first, _ := json.Marshal(tableOf(t, text, "").JSON())
	renamed, _ := json.Marshal(tableOf(t, bytes.ReplaceAll(text, []byte("Peterson"), []byte("Dijkstra")), "").JSON())
	if len(first) == 0 || !bytes.Equal(first, bytes.ReplaceAll(renamed, []byte("Dijkstra"), []byte("Peterson"))) {
		t.Errorf("the tables differ:\n%s\n%s", first, renamed)
	}
}

func TestAnInterruptGivesNoTable(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := build(ctx, t, spectest.Source(t, "knuth"), ""); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyAWholeSearchPlainlyHolds(t *testing.T) {
	for want, result := range map[string]check.Result{
		"holds":           {Verdict: check.Holds},
		"holds (cut)":     {Verdict: check.Holds, Cut: true},
		"at most 2 (cut)": {Verdict: check.Holds, Cut: true, Property: check.Bypass, Bound: 2},
		"undecided":       {Limit: explore.StateLimit, Cut: true},
	} {
		if got := VerdictCell(&result); got.Text != want || (got.Tone == Good) != (want == "holds") || (got.footnote == "") != (want == "holds") {
			t.Errorf("got %+v, want %s", got, want)
		}
	}
}

// The thesis advises 2-D bits where waiting has no bound, and focused release where it has one.
func TestTheAdviceAgreesWithTheThesis(t *testing.T) {
	spectest.Slow(t)
	for name, want := range map[string]string{
		"dijkstra": "permitted2d", "filter": "permitted2d", "eisenberg_mcguire": "focused", "bakery": "focused",
	} {
		t.Run(name, func(t *testing.T) {
			if name == "filter" || name == "bakery" {
				spectest.Exhaustive(t) // their graphs are much the largest
			}
			table := tableOf(t, spectest.Source(t, name), "")
			if pick := table.Advice.Pick; !slices.Contains(pick.Spec.Passes, want) {
				t.Errorf("picked %s, want one with %s: %s", pick.Name, want, table.Advice.Reasons)
			}
		})
	}
}
