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
	// onLoop has a row for each slot that the process may be in.
	onLoop [][]bool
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
	t, loops := g.tables, &LocalLoops{g, p, make([][]bool, g.N())}
	switch {
	// Renumbering moves a process between private states without a step, and with exact tickets no moves are kept.
	case !t.listsMoves || t.tickets.shift != nil || t.tickets.exact:
		for slot, a := range t.processes {
			for id := 0; id < len(a.locals) && (slot == p || g.IsSymmetric()); id++ {
				loops.onLoop[slot] = append(loops.onLoop[slot], a.locals[id].status.Stage() != model.Idle)
			}
		}
	case t.tickets.order != nil:
		loops.onLoop[p] = t.loopsUpToTickets(p, passes)
	case g.IsSymmetric():
		loops.onLoop = t.findLoopsOfPatterns(passes)
	default:
		loops.onLoop[p] = findLoops(t.processes[p].locals, passes)
	}
	return loops
}

// findLoopsOfPatterns is findLoops for all slots at once. Each move of a loop may have been made in another slot,
// and with other names for the processes, but those change no pattern.
func (t *tables) findLoopsOfPatterns(passes func(*local) bool) (onLoop [][]bool) {
	var patterns []local
	numbers, numberOf := map[uint32]uint32{}, make([][]uint32, len(t.processes))
	for slot, a := range t.processes {
		for id, in := range t.symmetry.places[slot].instances {
			if _, known := numbers[in.pattern]; !known {
				numbers[in.pattern], patterns = uint32(len(patterns)), append(patterns, local{canCancel: a.locals[id].canCancel})
			}
			numberOf[slot] = append(numberOf[slot], numbers[in.pattern])
		}
	}
	for slot, numbers := range numberOf {
		for id, number := range numbers {
			for _, m := range t.processes[slot].locals[id].moves {
				if m.outcome == moved && int(m.next) < len(numbers) {
					m.next = numbers[m.next]
					patterns[number].moves = append(patterns[number].moves, m)
				}
			}
		}
	}
	found := findLoops(patterns, passes)
	for _, numbers := range numberOf {
		row := make([]bool, len(numbers))
		for id, number := range numbers {
			row[id] = found[number]
		}
		onLoop = append(onLoop, row)
	}
	return onLoop
}

// Has reports whether the process may be on a loop in state s. It is not in its remainder then.
func (l *LocalLoops) Has(s State) bool {
	s, slot := l.g.locate(s, l.process)
	return l.onLoop[slot][l.g.localID(s, slot)]
}

// HasStage reports whether the process may be on a loop at this stage.
func (l *LocalLoops) HasStage(stage model.Stage) bool {
	return l.hasAny(func(slot, id int) bool { return l.g.tables.processes[slot].locals[id].status.Stage() == stage })
}

// HasRemote reports whether the process may make a remote reference on a loop.
func (l *LocalLoops) HasRemote() bool {
	return l.hasAny(func(slot, id int) bool { return l.g.tables.processes[slot].details[id].access.IsRemote(slot) })
}

func (l *LocalLoops) hasAny(test func(slot, id int) bool) bool {
	for slot, row := range l.onLoop {
		for id, onLoop := range row {
			if onLoop && test(slot, id) {
				return true
			}
		}
	}
	return false
}

// InLoopsOfCode picks the edges of process p at a site that it may come back to within a section, with any values.
// The graph must not be symmetric.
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
