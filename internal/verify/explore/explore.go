// Package explore builds the state graph of a model, and answers questions about its paths.
//
// The search is breadth first, so the way to each state is a shortest one. Each private state of a process and
// each value of a cell gets a number when it is first seen, and a state is those numbers packed into a word or
// two: the collapse compression of Holzmann, "State Compression in SPIN". The successors of a state come from the
// model (interpret.go), and are tabulated (batch.go and crashes.go) or else remembered (memo.go) if it allows that. A model also says which
// reductions are sound for it: bisimulation (reduce.go), and the symmetries of tickets (tickets.go) and of processes (symmetry.go).
// A client may ask for tickets by their order instead (order.go), which has every run and some paths that are none.
// SearchSafety (safety.go) is a search of the same tables that keeps only exclusion and faults, and so reaches further.
//
// Bisimulation and symmetry cost time, so a search begins without them and starts again once it has grown (Options.WarmUp). A lock
// with too many private states gets no bisimulation. Two reductions are beneath this package, and stay under Options.NoReduction: the
// machine keeps only live variables, and the model joins the start of a section with its first access.
//
// The analyses rest on strongly connected components (components.go): fair lassos for liveness, and longest
// paths for bounds. They see edges, each labelled with its action and its events, and know no property by name.
package explore

import (
	"context"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// analyseAgain is the factor by which a graph grows between two pauses for analysis.
const analyseAgain = 8

// Pause says why a search shows its graph.
type Pause uint8

const (
	// Interim is a pause with nothing to analyse, such as one for a target.
	Interim Pause = iota
	// Grown says that the graph has grown enough to be analysed again.
	Grown
	// Ended says that the search is complete, or can go no further. It is the last pause.
	Ended
)

// Target is a kind of state to look out for.
type Target struct {
	Holds func(g *Graph, s State) bool
	// Observes says that it evaluates the invariants. It is then tested in every state, and the reductions keep all that
	// they read. Any other is tested in the states that entries lead to.
	Observes bool
}

// Client is what a search is for.
type Client struct {
	// The search pauses when one of the Targets first holds.
	Targets []Target
	// NeedsEdges says whether a search that begins now must keep its edges for analyses.
	NeedsEdges func() bool
	// Symmetry, if set, says that the targets and analyses allow for a graph that IsSymmetric. It gives nil unless
	// the spec treats all process numbers alike, and is asked only once a search has grown.
	Symmetry func() *machine.Renamer
	// Visit is called at each pause, and says whether that is enough. The search may be another one each
	// time, since a reduction starts afresh.
	Visit func(s *Search, pause Pause) (done bool)
}

// Run searches with every reduction that the model and the options allow, until the client has had enough
// or the search has ended. It gives the reason if it cannot begin.
func Run(ctx context.Context, prog *machine.Program, opts Options, client Client) *Incomplete {
	opts.observes = slices.ContainsFunc(client.Targets, func(t Target) bool { return t.Observes })
	opts, stop := reserveForSearch(ctx, prog, opts)
	if stop != nil {
		return stop
	}
	d := &driver{Client: client, prog: prog, opts: opts}
	done, stop := d.searchWithReductions(ctx)
	if !done && stop == nil {
		limit.ReturnMemory(d.peakBytes)
		d.opts.exactTickets, d.opts.NoBisimulation = true, true
		_, stop = d.searchWithReductions(ctx)
	}
	limit.ReturnMemory(d.peakBytes)
	return stop
}

type driver struct {
	Client
	prog      *machine.Program
	opts      Options
	peakBytes int64
}

// searchWithReductions is done unless it finds that tickets come near the wrap.
func (d *driver) searchWithReductions(ctx context.Context) (done bool, stop *Incomplete) {
	t, fault := newTables(ctx, d.prog, d.opts)
	if fault != nil {
		return false, &Incomplete{Fault: &model.Run{}}
	}
	plain := newSearch(ctx, t, d.opts, d.NeedsEdges(), d.Targets)
	bisimulates := d.opts.reductions().Allow(model.Bisimulation)
	mayRename := d.Symmetry != nil && d.prog.N > 1 && d.opts.reductions().Allow(model.ProcessSymmetry)
	if bisimulates || mayRename {
		if done := d.advance(ctx, plain, d.opts.warmUpStates()); done || plain.wraps {
			return done, nil
		}
		beside := d.opts
		beside.reserved += plain.bytesFor(plain.Len())
		if mayRename && (!plain.ticketsCut || !d.NeedsEdges()) && d.searchBySymmetry(ctx, beside, bisimulates) {
			return true, nil
		}
		if bisimulates && d.finishes(ctx, reducedTables(ctx, d.prog, beside), beside) {
			return true, nil
		}
	}
	return d.advance(ctx, plain, math.MaxInt), nil
}

// searchBySymmetry is done unless the spec has none, or the search meets something that it does not cover.
func (d *driver) searchBySymmetry(ctx context.Context, opts Options, bisimulates bool) (done bool) {
	if opts.renamer = d.Symmetry(); opts.renamer == nil {
		return false
	}
	if bisimulates {
		t := reducedTables(ctx, d.prog, opts)
		if done := d.finishes(ctx, t, opts); done || t != nil && t.symmetry.abandoned {
			return done
		}
	}
	t, _ := newTables(ctx, d.prog, opts) // the plain search would have met a fault
	return t.trackSymmetry(opts) && d.finishes(ctx, t, opts)
}

// finishes searches afresh with some tables, if there are any, and reports whether that was enough.
func (d *driver) finishes(ctx context.Context, t *tables, opts Options) bool {
	if t != nil && d.advance(ctx, newSearch(ctx, t, opts, d.NeedsEdges(), d.Targets), math.MaxInt) {
		return true
	}
	limit.ReturnMemory(d.peakBytes)
	return false
}

// advance takes a search on until it has ended or the client is done. It returns false if the search
// first reaches so many states, meets a value that reduced tables lack, abandons symmetry or a guess at dead cells, or comes near the wrap.
func (d *driver) advance(ctx context.Context, s *Search, states int) bool {
	for next := max(d.opts.warmUpStates(), analyseAgain*s.Len()); ; {
		s.advance(ctx, min(next, states))
		d.peakBytes = max(d.peakBytes, s.bytesFor(s.Len()))
		switch {
		case d.Visit(s, Interim):
			return true
		case s.wraps, s.tables.symmetry.isAbandoned(), s.tables.tickets.order.isRefuted(), s.overflowed && s.tables.reduced, s.limit == StateLimit && states < math.MaxInt:
			return false
		case s.Complete() || s.stuck():
			s.store.dropIndex()
			d.Visit(s, Ended)
			return true
		case s.Len() >= min(next, states) && s.roomForAnalyses() > 0 && d.Visit(s, Grown):
			return true
		case s.Len() >= states:
			return false
		case s.Len() >= next:
			next = analyseAgain * min(s.Len(), math.MaxInt/analyseAgain)
		}
	}
}

// Explore builds the whole state graph, in which every cell has its true value. Tickets are still cut, and
// renumbered unless opts says not. After a limit it gives the graph so far, if there is any, with the reason.
func Explore(ctx context.Context, prog *machine.Program, opts Options) (g *Graph, stop *Incomplete) {
	opts.NoBisimulation = true
	visit := func(s *Search, pause Pause) bool {
		if pause == Ended {
			if stop = s.Incomplete(ctx); stop == nil || stop.Fault == nil && s.expanded > 0 {
				g = &s.Graph
			}
		}
		return false
	}
	if early := Run(ctx, prog, opts, Client{NeedsEdges: func() bool { return true }, Visit: visit}); early != nil {
		return nil, early
	}
	return g, stop
}
