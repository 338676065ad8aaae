package check

import "slices"

// localLoops finds the private states that a process can come back to without ending a section, going by
// its known steps alone. Only there can it be stuck, so the searches for cycles skip most of the graph.
// It is Tarjan's algorithm again, in its plain form, since an automaton is small.
type localLoops struct {
	locals  []local
	rank    []int
	open    []uint32
	visited int
	onLoop  []bool
}

// mayLoop says, for each private state of process p, whether it can lie on a cycle within a section.
func (t *tables) mayLoop(p int) []bool {
	locals := t.processes[p].locals
	// Renumbering moves a process between private states without a step, and with exact tickets
	// no steps are kept. So there any state may be on a cycle.
	return findLoops(locals, t.tickets.shift != nil || t.tickets.exact)
}

// sitesInLoops says, for each site, whether process p can come back to it within a section, with any values.
func (t *tables) sitesInLoops(p int) []bool {
	a := &t.processes[p]
	sites := slices.Repeat([]local{{stage: approaching}}, len(t.prog.Sites))
	for id, l := range a.locals {
		site := &sites[a.details[id].access.Site.Index]
		for _, m := range l.moves {
			onward := move{next: uint32(a.details[m.next].access.Site.Index), outcome: moved}
			if m.outcome == moved && !m.ends && !slices.Contains(site.moves, onward) {
				site.moves = append(site.moves, onward)
			}
		}
	}
	return findLoops(sites, false)
}

func findLoops(locals []local, anywhere bool) []bool {
	l := localLoops{locals: locals, rank: make([]int, len(locals)), onLoop: make([]bool, len(locals))}
	for id := range locals {
		switch {
		case anywhere || len(locals) > maxLoopLocals:
			l.onLoop[id] = locals[id].stage != idle
		case l.rank[id] == 0:
			l.visit(uint32(id))
		}
	}
	return l.onLoop
}

// maxLoopLocals bounds the depth of the recursion.
const maxLoopLocals = 1 << 17

func (l *localLoops) visit(id uint32) (low int) {
	l.visited++
	l.rank[id], low = l.visited, l.visited
	first := len(l.open)
	l.open = append(l.open, id)
	for _, m := range l.locals[id].moves {
		switch {
		case m.outcome != moved || m.ends:
		case l.rank[m.next] == 0:
			low = min(low, l.visit(m.next))
		default:
			low = min(low, l.rank[m.next])
			l.onLoop[id] = l.onLoop[id] || m.next == id
		}
	}
	if low == l.rank[id] {
		members := l.open[first:]
		for _, member := range members {
			l.rank[member] = len(l.locals) + 1
			l.onLoop[member] = l.onLoop[member] || len(members) > 1
		}
		l.open = l.open[:first]
	}
	return low
}
