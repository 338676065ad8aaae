package variants

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// entry is a made-up variant. A cost of 0 is one that a limit left unknown.
type entry struct {
	dsm, cc float64
	// amortized, if set, is the cost under dsm with that of a process that starves.
	amortized float64
	starves   bool
	// worst is the most that a passage costs, or -1 if there is no most.
	worst int
}

// madeUp gives a table in which lock k has k passes.
func madeUp(t *testing.T, entries []entry) *Table {
	spec, err := dsl.Parse("tas.mx", spectest.Source(t, "tas"))
	if err != nil {
		t.Fatal(err)
	}
	table := &Table{Sizes: []int{8}}
	for k, e := range entries {
		v := &Variant{Name: fmt.Sprint(k), Label: fmt.Sprint(k), Status: Passed, Spec: &load.Spec{Source: spec, Result: spec, Passes: make([]string, k)}}
		if k > 0 {
			v.Parent = table.Source()
		}
		if e.dsm > 0 {
			dsm := &study.Means{Mean: e.dsm, Amortized: e.amortized}
			if e.amortized > 0 {
				dsm.Starved = []int{1}
			}
			v.Costs = []*study.Row{{N: 8, Model: "dsm", Load: "heavy", Means: dsm}, {N: 8, Model: "cc", Load: "heavy", Means: &study.Means{Mean: e.cc}}}
		}
		if e.worst != 0 {
			v.Worst = []Worst{{N: 2, Bound: cost.Bound{Most: e.worst, Unbounded: e.worst < 0}}}
		}
		if e.starves {
			v.Results = []check.Result{{N: 3, Property: check.StarvationFree, Verdict: check.Violated}}
		}
		table.Variants = append(table.Variants, v)
	}
	return table
}

func TestAdvice(t *testing.T) {
	for _, test := range []struct {
		name, pick, says string
		entries          []entry
	}{
		{"the cheapest wins", "2", "against 100 for the source and 50 for 1", []entry{{dsm: 100, cc: 9}, {dsm: 50, cc: 9}, {dsm: 20, cc: 9}}},
		{"a dearer variant loses to the source", "0", "Keep the source", []entry{{dsm: 10, cc: 9}, {dsm: 50, cc: 9}}},
		{"cc breaks a tie", "2", "cc decides: 10, against 30 for 1", []entry{{dsm: 100, cc: 9}, {dsm: 50, cc: 30}, {dsm: 54, cc: 10}}},
		{"a full tie goes to fewer passes", "1", "within 10% of 2", []entry{{dsm: 100, cc: 9}, {dsm: 52, cc: 9}, {dsm: 50, cc: 9}}},
		{"a worst case breaks a tie", "2", "and has a worst case", []entry{{dsm: 100, cc: 9}, {dsm: 50, cc: 9, worst: -1}, {dsm: 52, cc: 9, worst: 80}}},
		{"a worst case is not worth any price", "1", "no worst case", []entry{{dsm: 100, cc: 9}, {dsm: 50, cc: 9, worst: -1}, {dsm: 60, cc: 9, worst: 80}}},
		{"no tie makes the pick dearer than the source", "0", "Keep the source", []entry{{dsm: 50, cc: 30, worst: -1}, {dsm: 51, cc: 9, worst: 80}}},
		{"a lost guarantee rules out", "1", "2 is set aside: starvation at n = 3", []entry{{dsm: 100, cc: 9}, {dsm: 50, cc: 9}, {dsm: 5, cc: 5, starves: true}}},
		{"what the source lacks is no loss", "1", "can starve", []entry{{dsm: 100, cc: 9, starves: true}, {dsm: 50, cc: 9, starves: true}}},
		{"starving is no saving", "0", "200 for 1", []entry{{dsm: 100, cc: 9}, {dsm: 5, cc: 9, amortized: 200}}},
		{"a loss under cc is told", "1", "the source is cheaper: 9 against 30", []entry{{dsm: 100, cc: 9}, {dsm: 50, cc: 30}}},
		{"an unknown cost loses", "1", "an unknown number for the source", []entry{{}, {dsm: 50, cc: 9}}},
		{"with no cost the source stays", "0", "No cost could be measured", []entry{{}, {}}},
	} {
		t.Run(test.name, func(t *testing.T) {
			advice := madeUp(t, test.entries).advise()
			if text := fmt.Sprint(advice.Headline, advice.Reasons, advice.Caveats); advice.Pick.Name != test.pick || !strings.Contains(text, test.says) {
				t.Errorf("picked %s, want %s and the words %q: %s", advice.Pick.Name, test.pick, test.says, text)
			}
		})
	}
}

func TestCommandsCanBePasted(t *testing.T) {
	c := newCommands(&load.Loader{Params: []load.Param{{Name: "k", Value: 3}}})
	if got, want := c.gen(&Variant{Name: "Ann's $lock.mx+localspin"}), `mxgen gen 'Ann'\''s $lock.mx+localspin' -o lock.go -D k=3`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
