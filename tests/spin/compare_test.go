package spin

import (
	"cmp"
	"flag"
	"slices"
	"sync"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/verify/check"
)

var maxStates = flag.Int("states", 400_000, "leave out a comparison that needs more states than this")

// tally compares verdicts in one model of memory and crashes, and counts them.
type tally struct {
	crosscheck.Tally
	// crashes is how many a run may have. If it is 0, each spec gets its default.
	crashes int
	// buffer, unless it is 0, asks for tso with buffers of that length.
	buffer int
}

// compare asks SPIN, and the built-in checker with and without its reductions.
func (a *tally) compare(t *testing.T, spec *ast.Spec, n int, properties []ast.Property) {
	t.Helper()
	prog, err := machine.Compile(spec, n)
	if err != nil {
		t.Fatal(err)
	}
	crashes := cmp.Or(a.crashes, check.DefaultCrashes(spec))
	opts := check.Options{MaxStates: *maxStates, Model: model.WithCrashes(crashes)}
	if a.buffer > 0 {
		opts.Model = model.TSO{Buffer: a.buffer, Crashes: crashes}
	}
	reduced := check.Check(t.Context(), prog, check.Claimed(properties), opts)
	opts.NoReduction = true
	plain := check.Check(t.Context(), prog, check.Claimed(properties), opts)
	judge := newJudge(t, exportWith(t, spec, promela.Options{N: n, Crashes: crashes, Buffer: a.buffer}))
	for k, property := range properties {
		verdict := check.Undecided
		// The model has no cut for an int that runs away, so its search might never end.
		if plain[k].Verdict != check.Undecided && (plain[k].Failed() || len(plain[k].Strayed) == 0) {
			verdict = judge.decide(property)
		}
		a.Add(property, verdict)
		for _, ours := range []check.Result{plain[k], reduced[k]} {
			// With its tickets renumbered, a search sees runs that go past the bound.
			seesMore := ours.Renumbered && ours.Failed() && verdict == check.Holds && plain[k].Cut
			if !seesMore && !judge.accepts(verdict, ours.Verdict) {
				text, _ := ast.Print(spec)
				t.Fatalf("%s at n = %d, crashes %d: SPIN says %s, mxgen %s (%s)\n%s\n%s", property, n, crashes, verdict, ours.Verdict, ours.Reason, text, judge.last)
			}
		}
	}
}

// judge is SPIN, asked about one model.
type judge struct {
	t *testing.T
	*folder
	last     report
	mayFault func() bool
}

func newJudge(t *testing.T, exported *folder) *judge {
	j := &judge{t: t, folder: exported}
	j.mayFault = sync.OnceValue(func() bool { return j.ask(t, promela.Errors).verdict() != check.Holds })
	return j
}

func (j *judge) verdict(question promela.Check) check.Verdict {
	j.last = j.ask(j.t, question)
	return j.last.verdict()
}

func (j *judge) decide(property ast.Property) check.Verdict {
	if property == ast.FCFS {
		if !slices.Contains(j.Checks, promela.Doorway) {
			return check.Error
		}
		switch premise := j.verdict(promela.Doorway); premise {
		case check.Violated:
			return check.Error
		case check.Error, check.Undecided:
			return premise
		}
	}
	return j.verdict(promela.CheckOf(property))
}

// accepts allows one difference: where some run faults and another violates the property, either may be found first.
func (j *judge) accepts(theirs, ours check.Verdict) bool {
	if theirs == ours || theirs == check.Undecided || ours == check.Undecided {
		return true
	}
	return theirs != check.Holds && ours != check.Holds && j.mayFault()
}
