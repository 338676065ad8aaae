package check

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// edge is the step of one process from one state: where it leads, and all that the searches for
// cycles need to know about the process, so that they never unpack a state.
type edge uint32

const (
	// nowhere is the target of a step that is cut or faults. It also masks the target.
	nowhere edge = 1<<29 - 1
	// endsSection marks a step that enters the critical section or returns to the remainder.
	endsSection edge = 1 << 29

	// The stage that the process is at before the step.
	idle        edge = 0 << 30
	approaching edge = 1 << 30 // in acquire, and has not ended a doorway
	queued      edge = 2 << 30 // in acquire, past the doorway
	holding     edge = 3 << 30 // in the critical section or in release
)

func (e edge) target() State { return State(e & nowhere) }
func (e edge) stage() edge   { return e & holding }
func (e edge) ends() bool    { return e&endsSection != 0 }
func (e edge) enters() bool  { return e.ends() && e.stage() != holding }

func stageOf(p *machine.Process) edge {
	switch {
	case p.Phase() == machine.Remainder:
		return idle
	case p.Phase() != machine.Acquire:
		return holding
	case p.Doorway() >= machine.PastDoorway:
		return queued
	default:
		return approaching
	}
}

// Graph is the states that a search has found, and the step of each process from each.
//
// A step is one shared access. The step that leaves the remainder or the critical section is the first
// access of the section that follows, so that is the pending access there. It has no access only if that
// section has none, or if a doorway ends before it.
type Graph struct {
	tables *tables
	layout *layout
	store  store
	// The steps from the first expanded states are known.
	expanded int
	edges    column[edge]
	// A shortest way to a state ends with the step of movers from parents.
	parents column[State]
	movers  column[uint8]
	// roots holds the number of the choice that gives each initial state. They are the first states.
	roots []int64
	cut   bool
}

// Len counts the states. They are numbered from 0, by their distance from the start.
func (g *Graph) Len() int { return g.store.count }

// Roots counts the initial states, which come first.
func (g *Graph) Roots() int { return len(g.roots) }

// Cut reports whether the ticket bound ended some runs.
func (g *Graph) Cut() bool { return g.cut }

// Next gives the state after the step of process p. There is none if the ticket bound cuts the step,
// or if the search stopped before it came to s.
func (g *Graph) Next(s State, p int) (next State, ok bool) {
	if int(s) >= g.expanded {
		return 0, false
	}
	e := g.edges.row(s)[p]
	return e.target(), e&nowhere != nowhere
}

// Phase is where process p is.
func (g *Graph) Phase(s State, p int) machine.Phase {
	return g.tables.processes[p].locals[g.localID(s, p)].phase
}

// Pending is the access that the step of process p makes. The caller must not change it.
func (g *Graph) Pending(s State, p int) *machine.Access { return &g.detail(s, p).access }

func (g *Graph) n() int { return len(g.tables.processes) }

func (g *Graph) localID(s State, p int) uint32 { return g.layout.fields[p].get(g.store.keys.row(s)) }

func (g *Graph) detail(s State, p int) *localDetail {
	return &g.tables.processes[p].details[g.localID(s, p)]
}

// runTo gives a shortest run that reaches s, followed by the steps of the given processes.
func (g *Graph) runTo(s State, then ...int) run {
	var schedule []int
	for ; int(s) >= len(g.roots); s = *g.parents.first(s) {
		schedule = append(schedule, int(*g.movers.first(s)))
	}
	slices.Reverse(schedule)
	return run{choice: nthChoice(g.tables.prog, g.roots[s]), schedule: append(schedule, then...)}
}

// Trace replays a shortest run to s, then the steps of the processes in then, and then those in loop,
// which may be empty and otherwise must come back to where they began.
func (g *Graph) Trace(s State, then, loop []int) (*Trace, error) {
	r := g.runTo(s, then...)
	r.loop = loop
	return replay(g.tables.prog, r)
}
