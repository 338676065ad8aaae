package check

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// wholeGraphStates is how many states the whole graph gets before exclusion by itself is searched by partial order.
const wholeGraphStates = 1 << 20

// searchWithSafety is searchGraph, with explore.SearchSafety for exclusion where the whole graph is too large.
//
// That search comes last, unless exclusion is all that is asked. Then it comes as soon as the graph is no longer small,
// unless processes or tickets can be renamed. Should it fail or give up, the graph still has its turn, so a trace is a shortest one wherever the limits allow.
func (c *checker) searchWithSafety(ctx context.Context) {
	if !c.isOpen(Exclusion) || !c.opts.MaySearchSafety() || c.frugal && c.safetyStates == 0 {
		c.searchGraph(ctx)
		return
	}
	var found *explore.Safety
	if len(c.results) == 1 && (c.opts.MaxStates <= 0 || c.opts.MaxStates > wholeGraphStates) && !hasTickets(c.prog) {
		brief := c.opts
		brief.MaxStates = wholeGraphStates
		first := c.attempt(ctx, brief, Exclusion)[0]
		if first.Limit != explore.StateLimit {
			c.results[0] = first
		} else if !first.Symmetric {
			found = c.searchSafety(ctx)
			c.results[0].States = found.States // in case ctx has ended
		}
	}
	if found == nil || !found.Holds {
		c.searchGraph(ctx)
	}
	r := &c.results[slices.IndexFunc(c.results, func(r Result) bool { return r.Property == Exclusion })]
	if found == nil && r.isTooLarge() && !(c.failFast && Overall(c.results) == Violated) {
		found = c.searchSafety(ctx)
	}
	if found != nil {
		c.adoptSafety(found)
	}
}

func hasTickets(prog *machine.Program) bool {
	return slices.ContainsFunc(prog.Shared, (*machine.Variable).IsTicket)
}

func (r *Result) isTooLarge() bool {
	return r.Limit == explore.StateLimit || r.Limit == explore.MemoryLimit
}

func (c *checker) searchSafety(ctx context.Context) *explore.Safety {
	opts := c.opts
	if c.frugal {
		opts.MaxStates = c.safetyStates
	}
	found := explore.SearchSafety(ctx, c.prog, opts)
	return &found
}

// adoptSafety settles what a limit has left undecided: exclusion, or after a fault everything.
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
