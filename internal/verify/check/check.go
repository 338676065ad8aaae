// Package check decides whether a lock has a property, by searching every schedule of n processes
// or by running random ones, and explains a failure with a trace that it has replayed on the machine.
package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/machine"
)

// lookAgain is the factor by which a graph grows between searches for cycles in it.
const lookAgain = 8

// Check searches every schedule, and gives a result for each property in order. One graph serves them
// all. If ctx ends, what is still open is Undecided.
func Check(ctx context.Context, prog *machine.Program, properties []Property, opts Options) []Result {
	c := &checker{ledger: newLedger(prog, properties, opts), opts: opts}
	c.check(ctx)
	returnMemory(c.bytes)
	return c.results
}

type checker struct {
	*ledger
	opts Options
	// bytes is the most memory that a search took.
	bytes int64
}

func (c *checker) check(ctx context.Context) {
	var stop *Incomplete
	if c.opts, stop = reserveForSearch(ctx, c.prog, c.opts); stop != nil {
		c.giveUp(stop.Limit, stop.Reason)
	}
	if c.settled(c.opts.FailFast) {
		return
	}
	if !c.search(ctx) {
		returnMemory(c.bytes)
		c.opts.exactTickets, c.opts.noSurvey = true, true
		c.search(ctx)
	}
}

// search settles every property, unless it finds that tickets come near the wrap.
func (c *checker) search(ctx context.Context) (settled bool) {
	t, fault := newTables(ctx, c.prog, c.opts)
	if fault != nil {
		c.failAll(&finding{kind: runFault})
		return true
	}
	plain := newSearch(ctx, t, c.opts, c.needsEdges())
	if !c.opts.NoReduction && !c.opts.noSurvey {
		if settled := c.pursue(ctx, plain, c.opts.warmUpStates()); settled || plain.wraps {
			return settled
		}
		beside := c.opts
		beside.reserved += plain.bytesFor(plain.Len())
		if reduced := survey(ctx, c.prog, beside); reduced != nil && c.pursue(ctx, newSearch(ctx, reduced, beside, c.needsEdges()), math.MaxInt) {
			return true
		}
		returnMemory(c.bytes)
	}
	return c.pursue(ctx, plain, math.MaxInt)
}

func (c *checker) needsEdges() bool {
	return slices.ContainsFunc(Properties()[1:], c.isOpen)
}

// pursue takes a search on until every property is settled. It returns false, with some still open,
// if the search reaches pause states, strays outside a survey or comes near the wrap.
func (c *checker) pursue(ctx context.Context, s *search, pause int) bool {
	for look := max(c.opts.warmUpStates(), lookAgain*s.Len()); ; {
		s.advance(ctx, min(look, pause))
		c.observe(s)
		if s.collision != nil {
			c.fail(Exclusion, &finding{kind: collision, run: *s.collision})
		}
		switch {
		case c.settled(c.opts.FailFast):
			return true
		case s.wraps, s.strayed && s.tables.surveyed, s.limit == StateLimit && pause < math.MaxInt:
			return false
		case s.complete() || s.stuck():
			c.conclude(ctx, s)
			return true
		case s.Len() >= min(look, pause) && s.roomForAnalyses() > 0:
			if c.analyse(ctx, s); c.settled(c.opts.FailFast) {
				return true
			}
		}
		if s.Len() >= pause {
			return false
		}
		if s.Len() >= look {
			look = lookAgain * min(s.Len(), math.MaxInt/lookAgain)
		}
	}
}

// observe brings the open results up to date with the size of a search.
func (c *checker) observe(s *search) {
	c.bytes = max(c.bytes, s.bytesFor(s.Len()))
	for result := range c.open() {
		result.States, result.Cut = s.Len(), s.cut
		result.Tickets, result.Renumbered = int(s.tables.tickets.bound), s.tables.tickets.shift != nil
		result.AssumesNoWrap = s.tables.tickets.guard != nil
	}
}

// conclude settles everything from a search that has ended.
func (c *checker) conclude(ctx context.Context, s *search) {
	if s.fault != nil {
		c.failAll(&finding{kind: runFault, run: *s.fault})
		return
	}
	if s.complete() && (s.entered || !s.cut) {
		c.pass(Exclusion)
	}
	s.store.dropIndex()
	c.analyse(ctx, s)
	if s.complete() && s.cut && s.entered && !c.settled(c.opts.FailFast) {
		c.doubtCutSearch(ctx, s)
	}
	if limit, reason := s.whyUndecided(ctx); limit != NoLimit {
		c.giveUp(limit, reason)
	}
	if !c.settled(c.opts.FailFast) {
		for _, property := range Properties() {
			c.pass(property)
		}
	}
}

// whyUndecided says why a search that has ended without a fault proves nothing, if that is so.
func (s *search) whyUndecided(ctx context.Context) (Limit, string) {
	switch {
	case ctx.Err() != nil:
		return Interrupted, interruption(ctx)
	case s.opts.exactTickets && (s.limit == GrowthLimit || s.strayed):
		return TicketLimit, wrapReason
	case s.limit == GrowthLimit || s.strayed:
		return GrowthLimit, s.tables.growth.reason()
	case s.limit == StateLimit:
		return StateLimit, fmt.Sprintf("stopped at the limit of %s states", humanize.Comma(int64(s.opts.stateLimit())))
	case s.limit == MemoryLimit:
		return MemoryLimit, s.opts.memoryReason()
	case s.cut && !s.entered:
		return TicketLimit, "the ticket bound cut every run before anyone entered; raise it with --tickets"
	default:
		return NoLimit, ""
	}
}

func interruption(ctx context.Context) string {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return "ran out of time"
	}
	return "interrupted"
}
