package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/model"
)

// LocalLoops is the private states that a process may come back to without ending a section.
// Only there can it be stuck, so the searches for cycles skip most of the graph.
type LocalLoops struct {
	g       *Graph
	process int
	onLoop  []bool
}

// LocalLoops finds those of process p from its moves, where there are such.
func (g *Graph) LocalLoops(p int) *LocalLoops {
	return g.localLoops(p, func(*local) bool { return true })
}

// LocalLoopsIfCancelled is as LocalLoops, but may leave out those in which the process finds cancelled() false.
func (g *Graph) LocalLoopsIfCancelled(p int) *LocalLoops {
	return g.localLoops(p, func(l *local) bool { return !l.canCancel })
}

func (g *Graph) localLoops(p int, passes func(*local) bool) *LocalLoops {
	t := g.tables
	locals := t.processes[p].locals
	// Renumbering moves a process between private states without a step, and with exact tickets no moves are kept.
	if t.listsMoves && t.tickets.shift == nil && !t.tickets.exact {
		return &LocalLoops{g, p, findLoops(locals, passes)}
	}
	anywhere := make([]bool, len(locals))
	for id, l := range locals {
		anywhere[id] = l.status.Stage() != model.Idle
	}
	return &LocalLoops{g, p, anywhere}
}

// Has reports whether the process may be on a loop in state s. It is not in its remainder then.
func (l *LocalLoops) Has(s State) bool { return l.onLoop[l.g.localID(s, l.process)] }

// HasStage reports whether the process may be on a loop at this stage.
func (l *LocalLoops) HasStage(stage model.Stage) bool {
	for id, local := range l.g.tables.processes[l.process].locals {
		if l.onLoop[id] && local.status.Stage() == stage {
			return true
		}
	}
	return false
}

// HasRemote reports whether the process may make a remote reference on a loop.
func (l *LocalLoops) HasRemote() bool {
	for id, detail := range l.g.tables.processes[l.process].details {
		if l.onLoop[id] && detail.access.IsRemote(l.process) {
			return true
		}
	}
	return false
}

// InLoopsOfCode picks the edges of process p at a site that it may come back to within a section, with any values.
func (g *Graph) InLoopsOfCode(p int) EdgeFilter {
	if !g.tables.listsMoves {
		return func(Edge) bool { return true }
	}
	a := &g.tables.processes[p]
	sites := make([]local, len(g.tables.prog.Sites))
	for id, l := range a.locals {
		site := &sites[a.details[id].access.Site.Index]
		for _, m := range l.moves {
			onward := move{next: uint32(a.details[m.next].access.Site.Index), outcome: moved}
			if m.outcome == moved && !m.ends && !m.lingers && !slices.Contains(site.moves, onward) {
				site.moves = append(site.moves, onward)
			}
		}
	}
	inLoop := findLoops(sites, func(*local) bool { return true })
	return func(e Edge) bool { return inLoop[g.Pending(e.From, p).Site.Index] }
}

// findLoops says which private states lie on a cycle of moves that end no section, among those that it passes.
func findLoops(locals []local, passes func(*local) bool) []bool {
	onLoop := make([]bool, len(locals))
	places := make([]int, len(locals)) // there may be more moves than Components can keep a place among
	c := NewComponents(len(locals), func(members []State) {
		for _, id := range members {
			onLoop[id] = onLoop[id] || len(members) > 1
		}
	})
	for root := range State(len(locals)) {
		if c.IsNew(root) {
			c.Push(root)
		}
		for c.IsSearching() {
			id, _ := c.Top()
			if places[id] == len(locals[id].moves) || !passes(&locals[id]) {
				c.Pop()
				continue
			}
			m := locals[id].moves[places[id]]
			if next := State(m.next); m.outcome == moved && !m.ends {
				if c.IsNew(next) {
					c.Descend(next, 0)
					continue
				}
				onLoop[id] = onLoop[id] || next == id
				c.Link(id, next)
			}
			places[id]++
		}
	}
	return onLoop
}
