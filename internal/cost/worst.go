package cost

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// firstLook is the size of a search that comes before the whole one. A loop that spins remotely is
// usually near the start, and then the rest of the graph is not needed.
const firstLook = 1 << 14

// Bound is the most remote references that one passage can make, over every schedule.
type Bound struct {
	Most int
	// Unbounded says that there is no most. Process then makes some each time round the loop of Trace.
	Unbounded bool
	Process   int
	Trace     *model.Trace
	// States is the size of the graph. Cut says that the ticket bound ended some runs, which Most leaves out.
	States int
	Cut    bool
}

// Standstill has a sentence for each process that takes no step in the loop of an unbounded passage.
// The search covers unfair schedules too, and the reader should know if this is one.
func (b Bound) Standstill() []string {
	var sentences []string
	for p, phase := range b.Trace.Phases() {
		if slices.ContainsFunc(b.Trace.Loop(), func(step model.Step) bool { return step.Process == p }) {
			continue
		}
		where := map[machine.Phase]string{
			machine.Remainder: "outside the lock", machine.Acquire: "in acquire",
			machine.Critical: "in the critical section", machine.Release: "in release",
		}[phase]
		sentences = append(sentences, fmt.Sprintf("Process %d stands still %s: it takes no step in the loop.", p, where))
	}
	return sentences
}

// Search answers questions about every schedule of one lock at one n, from a state graph that it builds once.
type Search struct {
	prog *machine.Program
	opts explore.Options
	// graph is whole unless incomplete says why not.
	graph      *explore.Graph
	incomplete error
	// final says that graph is as large as opts allows.
	final bool
}

// NewSearch prepares a search. Its methods fail as Measure does.
func NewSearch(spec *ast.Spec, n int, opts explore.Options) (*Search, error) {
	prog, err := machine.Compile(spec, n)
	return &Search{prog: prog, opts: opts}, err
}

// grow builds a first, small graph, or else the whole one.
func (s *Search) grow(ctx context.Context) {
	opts := s.opts
	s.final = s.graph != nil || 0 < opts.MaxStates && opts.MaxStates <= firstLook
	if !s.final {
		opts.MaxStates = firstLook
	}
	var why *explore.Incomplete
	switch s.graph, why = explore.Explore(ctx, s.prog, opts); {
	case why == nil:
		s.incomplete, s.final = nil, true
	case why.Fault != nil:
		s.incomplete, s.final = s.failureOf(*why.Fault), true
	case why.Limit == explore.SizeLimit:
		s.incomplete, s.final = undecided("there are too many processes or initial states to search every schedule"), true
	default:
		s.incomplete, s.final = undecided("%s", why.Reason), s.final || why.Limit != explore.StateLimit
	}
}

func (s *Search) replay(run model.Run) (*model.Trace, error) {
	return model.Replay(s.opts.ModelOrDefault(), s.prog, run)
}

func (s *Search) failureOf(faulting model.Run) *Failure {
	trace, err := s.replay(faulting)
	if err != nil || trace.Fault == nil {
		return &Failure{Fault, model.ErrReplay.Error()}
	}
	_, clause := trace.DescribeFault()
	return &Failure{Fault, clause}
}

// Worst gives the exact worst case of a passage. An unbounded one may be found in part of the graph.
func (s *Search) Worst(ctx context.Context, m Model) (Bound, error) {
	for {
		if s.graph != nil {
			bound, err := s.worstSoFar(ctx, m)
			switch {
			case err != nil || bound.Unbounded || s.incomplete == nil:
				return bound, err
			case s.final:
				return Bound{}, fmt.Errorf("%w; the worst passage so far makes %d remote references", s.incomplete, bound.Most)
			}
		} else if s.final {
			return Bound{}, s.incomplete
		}
		s.grow(ctx)
	}
}

func (s *Search) worstSoFar(ctx context.Context, m Model) (Bound, error) {
	worstOf := s.worstDSM
	if m == CC {
		worstOf = s.worstCC
	}
	bound := Bound{States: s.graph.Len(), Cut: s.graph.Cut()}
	for victim := range s.prog.N {
		longest, err := worstOf(ctx, victim)
		switch {
		case ctx.Err() != nil:
			return Bound{}, undecided("%s with %s states", limit.Reason(context.Cause(ctx)), humanize.Comma(int64(bound.States)))
		case err != nil:
			return Bound{}, err
		case longest.Lasso != nil:
			trace, err := s.replay(longest.Lasso().Run)
			if err != nil {
				return Bound{}, err
			}
			return Bound{Unbounded: true, Process: victim, Trace: trace, States: bound.States}, nil
		}
		bound.Most = max(bound.Most, longest.Weight)
	}
	return bound, nil
}

func (s *Search) worstDSM(ctx context.Context, victim int) (explore.Longest, error) {
	longest, _ := s.graph.Longest(ctx, explore.Passages(victim), func(e explore.Edge) (weight int, goesOn bool) {
		if !e.Of(victim) {
			return 0, true
		}
		if s.graph.Access(e).IsRemote(victim) {
			weight = 1
		}
		return weight, !e.Events.Has(model.Done)
	})
	return longest, ctx.Err()
}

// HotSpots gives the exact hot spots, hottest first, and says whether the ticket bound ended some runs.
func (s *Search) HotSpots(ctx context.Context) (spots []HotSpot, cut bool, err error) {
	for !s.final {
		s.grow(ctx)
	}
	if s.incomplete != nil {
		return nil, false, s.incomplete
	}
	found := hottest{}
	cells := make([]machine.Cell, s.prog.N)
	for state := range explore.State(s.graph.Len()) {
		for p := range cells {
			a := s.graph.Pending(state, p)
			if cells[p] = a.Cell; !a.Op.IsAccess() {
				continue
			}
			pending := 0
			for _, cell := range cells[:p+1] {
				if cell == a.Cell {
					pending++
				}
			}
			found.note(a.Site.Var, a.Cell, pending)
		}
	}
	return found.sorted(), s.graph.Cut(), nil
}
