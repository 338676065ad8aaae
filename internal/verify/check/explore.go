package check

import (
	"context"
	"math"

	"github.com/mxgen/mxgen/internal/machine"
)

// Incomplete says why Explore has no whole graph: a limit, or else a fault, which Trace leads to.
type Incomplete struct {
	Limit  Limit
	Reason string
	Trace  *Trace
}

func (e *Incomplete) Error() string { return e.Reason }

// Explore builds the whole state graph, in which every cell has its true value. Tickets are still
// cut, and renumbered unless opts says not. An error is an *Incomplete; after a limit, the graph so far
// comes with it, if there is any.
func Explore(ctx context.Context, prog *machine.Program, opts Options) (*Graph, error) {
	opts, stop := reserveForSearch(ctx, prog, opts)
	if stop != nil {
		return nil, stop
	}
	t, fault := newTables(ctx, prog, opts)
	if fault != nil {
		return nil, incompleteByFault(prog, run{})
	}
	s := newSearch(ctx, t, opts, true)
	for !s.complete() && !s.stuck() {
		s.advance(ctx, math.MaxInt)
	}
	if s.wraps {
		returnMemory(s.bytesFor(s.Len()))
		opts.exactTickets, opts.reserved = true, 0
		return Explore(ctx, prog, opts)
	}
	s.store.dropIndex()
	if s.fault != nil {
		return nil, incompleteByFault(prog, *s.fault)
	}
	if limit, reason := s.whyUndecided(ctx); limit != NoLimit {
		if s.expanded == 0 {
			return nil, &Incomplete{Limit: limit, Reason: reason}
		}
		return &s.Graph, &Incomplete{Limit: limit, Reason: reason}
	}
	return &s.Graph, nil
}

func incompleteByFault(prog *machine.Program, r run) error {
	trace, err := (&finding{kind: runFault, run: r}).confirm(prog)
	if err != nil {
		return &Incomplete{Reason: err.Error()}
	}
	return &Incomplete{Reason: trace.Summary, Trace: trace}
}
