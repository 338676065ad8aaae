package check

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// boundedLookStates bounds the search with a ticket bound that comes before one by their order.
const boundedLookStates = 1 << 14

// ticketGaps are the values of Options.TicketGap that are tried in turn. The first keeps nothing but the order.
var ticketGaps = []int{1, 2, 4}

// noRealRun is the reason of a search by order whose finding does not replay.
const noRealRun = "tickets in that order seem to fail, but real numbers do not"

// searchGraph settles the open properties with no ticket bound, if it can and none was asked for.
//
// A search within the bound comes first. It is exact, and settles a lock that fails early or is never cut. It is brief, unless
// tickets are shifted. What it leaves is searched by the order of the tickets, with wider gaps told apart each
// time that a finding does not replay. What those leave gets the verdict of the whole search within the bound.
func (c *checker) searchGraph(ctx context.Context) {
	m := c.opts.ModelOrDefault()
	if c.opts.Tickets > 0 || c.opts.TicketGap > 0 || c.opts.NoReduction || model.ProveTicketOrder(m, c.prog) == nil {
		c.searchOnce(ctx)
		return
	}
	var bounded []Result
	first, isWhole := c.opts, model.ProveTicketShift(m, c.prog) != nil
	if !isWhole && (first.MaxStates <= 0 || first.MaxStates > boundedLookStates) {
		first.MaxStates, first.NoBisimulation = boundedLookStates, true
	}
	if isWhole || !c.frugal {
		bounded = c.attempt(ctx, first, Properties()...)
	}
	c.adopt(bounded, func(r Result) bool { return r.isFinal() || isWhole && !r.CutByTickets })
	c.searchByOrder(ctx)
	c.adopt(bounded, func(r Result) bool { return isWhole || r.Limit != explore.StateLimit })
	if !c.settled() {
		c.searchOnce(ctx)
	}
}

// isFinal reports whether no other treatment of tickets would say more.
func (r *Result) isFinal() bool {
	return r.Failed() || r.Verdict == Holds && !r.CutByTickets || r.Limit == explore.Interrupted
}

// attempt gives the results that one search would leave, if only some properties were open.
func (c *checker) attempt(ctx context.Context, opts Options, properties ...Property) []Result {
	trial := *c
	trial.opts, trial.results = opts, nil
	for result := range c.open(properties...) {
		trial.results = append(trial.results, *result)
	}
	if !c.settled() && !trial.settled() {
		trial.searchOnce(ctx)
	}
	return trial.results
}

// adopt gives the open properties those of some results that pass a test.
func (c *checker) adopt(results []Result, passes func(Result) bool) {
	for _, found := range results {
		for result := range c.open(found.Property) {
			if passes(found) {
				*result = found
			}
		}
	}
}

// searchByOrder gives the invariants a search of their own if they tell more tickets apart than the lock does.
func (c *checker) searchByOrder(ctx context.Context) {
	order := model.ProveTicketOrder(c.opts.ModelOrDefault(), c.prog)
	observed := order.WithInvariants(c.prog)
	if observed != nil && observed.Floor == order.Floor {
		c.refine(ctx, Properties())
		return
	}
	c.refine(ctx, slices.DeleteFunc(Properties(), func(p Property) bool { return p == Invariant }))
	if observed != nil {
		c.refine(ctx, []Property{Invariant})
	}
}

func (c *checker) refine(ctx context.Context, properties []Property) {
	for _, gap := range ticketGaps {
		opts := c.opts
		opts.TicketGap = gap
		results := c.attempt(ctx, opts, properties...)
		properties = nil
		for k := range results {
			if r := &results[k]; r.Reason == noRealRun {
				properties = append(properties, r.Property)
			} else if r.Verdict == Holds && r.Bound > 0 {
				c.tighten(ctx, r)
			}
		}
		c.adopt(results, func(r Result) bool { return r.isFinal() || c.frugal && r.Limit == explore.StateLimit })
	}
}

// tighten looks for a real run that reaches a bound which comes from the order of the tickets. It looks within the ticket bound.
func (c *checker) tighten(ctx context.Context, r *Result) {
	if !r.mayOverreach {
		return
	}
	r.Slack = r.Bound
	explore.Run(ctx, c.prog, c.opts, explore.Client{NeedsEdges: func() bool { return true }, Visit: func(s *explore.Search, pause explore.Pause) bool {
		if pause != explore.Interim {
			if found, reached := definitions[r.Property].decide(ctx, s); found == nil && ctx.Err() == nil {
				r.Slack = min(r.Slack, r.Bound-reached)
			}
		}
		return r.Slack <= 0
	}})
}

// observeTickets brings a result up to date with how a search treats tickets.
func (r *Result) observeTickets(s *explore.Search) {
	r.Tickets, r.Renumbered, r.AssumesNoWrap = s.Tickets()
	if byOrder, exact := s.TicketsByOrder(); byOrder {
		r.ByOrder, r.Renumbered, r.AssumesNoWrap, r.mayOverreach = true, true, true, !exact
	}
}
