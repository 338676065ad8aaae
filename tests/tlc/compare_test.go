package tlc

import (
	"cmp"
	"errors"
	"flag"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/tla"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

var maxStates = flag.Int("states", 20_000, "leave out a comparison that needs more states than this")

// tally compares verdicts, and counts them.
type tally struct {
	crosscheck.Tally
	// crashes is how many a run may have. If it is 0, each spec gets its default.
	crashes int
}

// comparison is one spec at one size.
type comparison struct {
	t    *testing.T
	spec *ast.Spec
	opts tla.Options
}

// plain asks the checker, with the ticket bound of the module and no other reduction.
func (c comparison) plain(tickets int, properties ...ast.Property) []check.Result {
	opts := check.Options{MaxStates: *maxStates, Model: model.WithCrashes(c.opts.Crashes), NoReduction: true, Tickets: tickets}
	return check.Check(c.t.Context(), spectest.Compile(c.t, c.spec, c.opts.N), check.Claimed(properties), opts)
}

func (c comparison) ask(properties ...ast.Property) (check.Verdict, report, *folder) {
	c.opts.Properties = properties
	exported, err := tla.Export(c.spec, c.opts)
	if errors.Is(err, tla.ErrTooLarge) {
		c.t.Skip(err)
	} else if err != nil {
		c.t.Fatal(err)
	}
	f := save(c.t, exported)
	r := f.search(c.t)
	if slices.Equal(properties, []ast.Property{ast.FCFS}) && r.has(livenessViolation) {
		return check.Error, r, f // the doorway does not end
	}
	return r.verdict(), r, f
}

// expected is the verdict that TLC must give. It reports no error where the checker finds that the bound leaves liveness open.
func expected(ours check.Result) check.Verdict {
	if ours.Verdict == check.Undecided && ours.Limit == explore.TicketLimit {
		return check.Holds
	}
	return ours.Verdict
}

// compare asks TLC about each property. To save starts of Java, one run serves those that hold, and one those that a fault ends.
func (a *tally) compare(t *testing.T, spec *ast.Spec, n int, properties []ast.Property) {
	t.Helper()
	c := comparison{t, spec, tla.Options{N: n, Crashes: cmp.Or(a.crashes, check.DefaultCrashes(spec))}}
	var groups [][]ast.Property
	results, shared := map[ast.Property]check.Result{}, map[check.Verdict]int{}
	for k, ours := range c.plain(0, properties...) {
		property, want := properties[k], expected(ours)
		results[property] = ours
		group, isStarted := shared[want]
		switch {
		case ours.Verdict == check.Error && ours.Trace == nil: // the command refuses such a property
		case want == check.Undecided:
			a.Add(property, want)
		case want == check.Violated || property == ast.FCFS || property == ast.Invariant:
			groups = append(groups, []ast.Property{property})
		case isStarted:
			groups[group] = append(groups[group], property)
		default:
			shared[want], groups = len(groups), append(groups, []ast.Property{property})
		}
	}
	for _, group := range groups {
		ours := results[group[0]]
		theirs, r, f := c.ask(group...)
		if theirs != expected(ours) && !c.excuses(theirs, ours, group, r) {
			text, _ := ast.Print(spec)
			t.Fatalf("%v at n = %d: TLC says %s, mxgen %s (%s)\n%s\n%s\n%s", group, n, theirs, ours.Verdict, ours.Reason, text, f.Module, r.brief())
		}
		if theirs == check.Holds && group[0] != ast.FCFS { // whose history adds states
			c.compareCounts(r.states(), ours.States)
		}
		for _, property := range group {
			a.Add(property, theirs)
		}
	}
}

// excuses knows the three ways in which the verdicts may differ.
func (c comparison) excuses(theirs check.Verdict, ours check.Result, group []ast.Property, r report) bool {
	switch {
	case theirs == check.Undecided: // a number has more than 32 bits
		return true
	case theirs == check.Holds:
		return false
	case ours.Failed(): // one run faults and another violates the property, and either may be found first
		faults, _, _ := c.ask()
		return faults == check.Error || ours.Verdict == check.Error && (group[0] == ast.FCFS || group[0] == ast.Invariant)
	default: // TLC also looks at the state after a step that is cut
		return ours.Cut && !r.has(livenessViolation) && slices.ContainsFunc(c.plain(4*ours.Tickets, group...), func(r check.Result) bool { return r.Failed() })
	}
}

// compareCounts fails if the module keeps dead variables, or takes steps that are no access.
func (c comparison) compareCounts(theirs, ours int) {
	c.t.Logf("states: TLC %d, mxgen %d", theirs, ours)
	if theirs == 0 || theirs > 3*ours || ours > 3*theirs {
		c.t.Errorf("TLC has %d states, and the checker %d", theirs, ours)
	}
}
