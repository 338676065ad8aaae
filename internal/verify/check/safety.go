package check

import (
	"cmp"
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// wholeGraphStates is how far the graph grows before exclusion by itself is searched by partial order.
// A state of that search takes several times as long, and it does not always store fewer.
const wholeGraphStates = 1 << 23

// searchWithSafety is searchGraph, and then explore.SearchSafety if the graph was too large to settle exclusion.
func (c *checker) searchWithSafety(ctx context.Context) {
	c.searchGraph(ctx)
	tooLarge := slices.ContainsFunc(c.results, func(r Result) bool {
		return r.Property == Exclusion && (r.Limit == explore.StateLimit || r.Limit == explore.MemoryLimit)
	})
	if !tooLarge || c.failFast && Overall(c.results) == Violated || c.frugal && c.safetyStates == 0 {
		return
	}
	if c.safety == nil || c.safety.NeedsMemory {
		opts := c.opts
		opts.MaxStates = cmp.Or(c.safetyStates, opts.MaxStates)
		found := explore.SearchSafety(ctx, c.prog, opts)
		c.safety = &found
	}
	c.adoptSafety(c.safety)
}

// trySafety searches by partial order at a pause of a large search for exclusion alone, unless that has a symmetry to use.
// A failure is only kept in reserve, since the graph gives a shortest run if it gets so far.
func (c *checker) trySafety(ctx context.Context, s *explore.Search) {
	onlyExclusion := !slices.ContainsFunc(c.results, func(r Result) bool { return r.isOpen() && r.Property != Exclusion })
	if s.Len() < wholeGraphStates || c.safety != nil || c.settled() || !onlyExclusion || s.IsSymmetric() || hasTickets(c.prog) {
		return
	}
	found := s.SearchSafety(ctx)
	if c.safety = &found; found.Holds {
		c.adoptSafety(c.safety)
	}
}

func hasTickets(prog *machine.Program) bool {
	return slices.ContainsFunc(prog.Shared, (*machine.Variable).IsTicket)
}

// adoptSafety settles what is undecided: exclusion, or after a fault everything.
func (c *checker) adoptSafety(found *explore.Safety) {
	if !found.Holds && found.Failure == nil {
		return
	}
	for k := range c.results {
		if r := &c.results[k]; r.Verdict == Undecided && (r.Property == Exclusion || found.Faults) {
			*r = newChecker(c.prog, []Property{r.Property}, c.opts).results[0]
			r.States, r.PartialOrder = found.States, true
		}
	}
	switch {
	case found.Holds:
		c.pass([]Property{Exclusion})
	case found.Faults:
		c.stopAt(&explore.Incomplete{Fault: found.Failure})
	default:
		c.fail(&finding{shows: collision, victim: model.Nobody, run: *found.Failure}, Exclusion)
	}
}
