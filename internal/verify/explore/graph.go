package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// Graph is the states that a search has found, and the edges from those that it has expanded.
type Graph struct {
	tables *tables
	layout *layout
	store  store
	// The edges of the first expanded states are known.
	expanded int
	// Under tabulation every state has the same actions, which labels holds, and a row of arcs for them.
	// Otherwise labels is nil, and each state has its own.
	labels []*labelSet
	// doubling is 1 if each process has two arcs in such a row, and else 0.
	doubling uint8
	arcs     column[arc]
	rows     rows
	// A shortest way to a state ends with the edge of its parent that has the place in via.
	parents column[State]
	via     column[uint8]
	// roots holds the number of the choice that gives each initial state. They are the first states.
	roots []int64
	// cut says that some edge leads Nowhere, and ticketsCut that the ticket bound is why.
	cut, ticketsCut bool

	// If the graph IsSymmetric, renamings has one for each edge of a state, and arrivals that of the edge from its parent.
	renamings, arrivals column[uint8]
	// pins is set in a graph that watches some processes of a symmetric one. Its states are not those of the columns.
	pins *pinning
}

// Program is the lock that was searched.
func (g *Graph) Program() *machine.Program { return g.tables.prog }

// N counts the processes.
func (g *Graph) N() int { return len(g.tables.processes) }

// Len counts the states. They are numbered from 0, by their distance from the start.
func (g *Graph) Len() int { return g.store.count }

// Roots counts the initial states, which come first.
func (g *Graph) Roots() int { return len(g.roots) }

// Cut reports whether some runs were ended: by the ticket bound, or in a weak model by the domain of an int.
func (g *Graph) Cut() bool { return g.cut }

// CutByTickets reports whether the ticket bound ended some.
func (g *Graph) CutByTickets() bool { return g.ticketsCut }

// Tickets gives the ticket bound, and says whether tickets were renumbered, and whether that rests on their not wrapping.
func (g *Graph) Tickets() (bound int, renumbered, assumesNoWrap bool) {
	rule := &g.tables.tickets
	return int(rule.bound), rule.shift != nil, rule.guard != nil
}

// IsExpanded reports whether the edges of s are known. Those of Nowhere are not.
func (g *Graph) IsExpanded(s State) bool { return int(s) < g.expanded }

// row gives the arcs of s, which aim must be applied to, and their labels.
func (g *Graph) row(s State) ([]arc, []*labelSet) {
	switch {
	case g.pins != nil:
		return g.pins.row(s)
	case g.labels == nil:
		return g.rows.row(s)
	default:
		return g.arcs.row(s), g.labels
	}
}

// Edge gives the kth edge from s, if s is expanded and has that many.
func (g *Graph) Edge(s State, k int) (Edge, bool) {
	if g.IsExpanded(s) {
		if arcs, labels := g.row(s); k < len(arcs) {
			return labels[k].edge(s, g.aim(s, k, arcs[k])), true
		}
	}
	return Edge{}, false
}

// stepPlaces counts the arcs of a tabulated row that come before those of crashes.
func (g *Graph) stepPlaces() int { return g.N() << g.doubling }

func (g *Graph) isSecondArc(place int) bool {
	return place&int(g.doubling) == 1 && place < g.stepPlaces()
}

// placesOf gives a range of the edges of s that are actions of process p. It may leave out a crash and a restart.
func (g *Graph) placesOf(s State, p int) (first, end int) {
	if s, p = g.locate(s, p); g.labels != nil {
		return p << g.doubling, (p + 1) << g.doubling
	}
	return g.rows.placesOf(s, p)
}

// Access is the access that an edge makes. The caller must not change it.
// In a symmetric graph its cell and values are in terms of slots, so IsRemote must be asked of the graph.
func (g *Graph) Access(e Edge) *machine.Access {
	if e.access != nil {
		return e.access
	}
	return g.Pending(e.From, int(e.Process))
}

// IsRemote reports whether an edge makes a remote reference in the DSM model.
func (g *Graph) IsRemote(e Edge) bool { return g.Access(e).IsRemote(g.slotOf(e)) }

// Pending is the access that the code of process p makes next. In the remainder or the critical section,
// that is the first of the section that follows, as model.Approach has it. The caller must not change it.
func (g *Graph) Pending(s State, p int) *machine.Access {
	s, p = g.locate(s, p)
	return &g.tables.processes[p].details[g.localID(s, p)].access
}

// Status is where process p is.
func (g *Graph) Status(s State, p int) model.Status {
	s, p = g.locate(s, p)
	return g.tables.processes[p].locals[g.localID(s, p)].status
}

// Stage is the stage of process p in an expanded state. It is quicker to find than the status.
func (g *Graph) Stage(s State, p int) model.Stage {
	if g.labels == nil {
		return g.Status(s, p).Stage()
	}
	s, p = g.locate(s, p)
	return g.arcs.row(s)[p<<g.doubling].stage()
}

func (g *Graph) localID(s State, p int) uint32 { return g.layout.fields[p].get(g.store.keys.row(s)) }

// FirstWith gives the nearest state in which the status of process p passes a test.
func (g *Graph) FirstWith(p int, test func(model.Status) bool) (State, bool) {
	if slices.ContainsFunc(g.tables.processes[p].locals, func(l local) bool { return test(l.status) }) {
		for s := range State(g.Len()) {
			if test(g.Status(s, p)) {
				return s, true
			}
		}
	}
	return 0, false
}

// actionAt gives the action of the kth edge from s, even if the search keeps no edges.
func (g *Graph) actionAt(s State, k int) model.Action {
	if g.labels == nil {
		return g.rows.labels(s)[k][0].Action
	}
	a := g.labels[k][0].Action
	switch status := g.Status(s, int(a.Process)); {
	case status.Phase == machine.Crashed:
		a.Kind = model.Restart
	case g.isSecondArc(k) && !status.Cancelled:
		a.Kind = model.Cancel
	}
	return a
}
