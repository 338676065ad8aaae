package explore

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/model"
)

// Limit is what ended a search before it had an answer.
type Limit uint8

// The limits.
const (
	NoLimit Limit = iota
	StateLimit
	MemoryLimit
	// SizeLimit is too many processes or initial states for an exhaustive search.
	SizeLimit
	// GrowthLimit is an int that seems to grow for ever.
	GrowthLimit
	// TicketLimit is a ticket bound that cut the runs that matter, or tickets that come near the wrap of 64 bits.
	TicketLimit
	// StepLimit is the end of random runs.
	StepLimit
	// Interrupted is a context that was cancelled or ran out of time.
	Interrupted
)

func (l Limit) String() string {
	return [...]string{"", "states", "memory", "size", "growth", "tickets", "steps", "interrupted"}[l]
}

// Incomplete says why a search has no whole graph: a limit, or else a shortest run that faults.
type Incomplete struct {
	Limit  Limit
	Reason string
	Fault  *model.Run
}

// Interruption is the limit of work whose context has ended.
func Interruption(ctx context.Context) *Incomplete {
	return &Incomplete{Limit: Interrupted, Reason: limit.Reason(context.Cause(ctx))}
}

// Incomplete says why a search that has ended proves nothing, or is nil.
func (s *Search) Incomplete(ctx context.Context) *Incomplete {
	stop := func(limit Limit, reason string) *Incomplete { return &Incomplete{Limit: limit, Reason: reason} }
	switch {
	case s.fault != nil:
		return &Incomplete{Fault: s.fault}
	case ctx.Err() != nil:
		return Interruption(ctx)
	case s.opts.exactTickets && (s.limit == GrowthLimit || s.overflowed):
		return stop(TicketLimit, wrapReason)
	case s.limit == GrowthLimit || s.overflowed:
		return stop(GrowthLimit, s.tables.growth.reason())
	case s.limit == StateLimit:
		return stop(StateLimit, fmt.Sprintf("stopped at the limit of %s states", humanize.Comma(int64(s.opts.stateLimit()))))
	case s.limit == MemoryLimit:
		return stop(MemoryLimit, s.opts.MemoryReason())
	case s.limit == SizeLimit && s.opts.ModelOrDefault().Memory() == model.SafeMemory:
		return stop(SizeLimit, fmt.Sprintf("a safe register has too many values: a search tries fewer than %d in one step, and takes at most %d actions from a state; try --random",
			model.MaxDomainValues, maxActions))
	case s.limit == SizeLimit:
		return stop(SizeLimit, fmt.Sprintf("a search takes at most %d actions from a state, and %d fairness classes; try --random", maxActions, maxClasses))
	case s.CutBeforeAnyEntry():
		return stop(TicketLimit, "the ticket bound cut every run before anyone entered; raise it with --tickets")
	default:
		return nil
	}
}
