package explore

import (
	"context"
	"math/bits"
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
)

// threads judges fairness in a symmetric graph, where a slot that steps on a cycle does not show that its process does.
//
// A thread is the way of one process through a component: a path of pairs of a state and a slot. A process is served where
// it takes a fair action, or has none that fairness demands. The models that allow symmetry give it one class of them.
// A real cycle can serve all processes, one after the other, just if from one state the thread of every slot can come to be served.
//
// Renamings can be undone by going round a cycle often enough, so a thread that leads from one pair to another also leads
// back. Being served can therefore be handed forward along the edges.
type threads struct {
	*subgraph
	excused EdgeFilter
	// marks has a set of slots for each state. It and queued are made for the first component that needs them.
	marks  []uint64
	queued bitset.Set
}

func (g *Graph) fairLassoOfThreads(ctx context.Context, within func(State) bool, follow, excused EdgeFilter) *Witness {
	t := &threads{excused: excused}
	sub, nearest := g.nearestComponent(ctx, within, follow, func(sub *subgraph, members []State) bool {
		t.subgraph = sub
		return t.isFair(members)
	})
	if nearest == Nowhere {
		return nil
	}
	begun := t.serveAll(nearest)
	t.marks = nil
	g.ReturnAnalysisMemory()
	return sub.lassoAt(nearest, begun)
}

// isFair reports whether a component holds a real cycle that is fair. It spoils the members.
func (t *threads) isFair(members []State) bool {
	g, everyone := t.g, ^uint64(0)>>(64-t.g.N())
	if len(members) == 1 && !g.renamesInPlace(g.stored(members[0])) {
		return t.subgraph.isFair(members, t.excused)
	}
	if t.marks == nil {
		t.marks, t.queued = make([]uint64, g.expanded), bitset.New(g.expanded)
	}
	for _, s := range members {
		t.marks[s] = everyone &^ t.owedSlots(s)
		arcs, labels := g.row(s)
		for k, a := range arcs {
			if e := labels[k].edge(s, g.aim(s, k, a)); e.IsFair() && t.inside(e) {
				t.marks[s] |= 1 << g.slotOf(e)
			}
		}
		if t.marks[s] == everyone {
			return true
		}
		t.queued.Add(int(s))
	}
	// The members are a ring of the states whose marks have not been handed on.
	for head, size := 0, len(members); size > 0; head, size = (head+1)%len(members), size-1 {
		s := members[head]
		t.queued.Remove(int(s))
		arcs, labels := g.row(s)
		for k, a := range arcs {
			e := labels[k].edge(s, g.aim(s, k, a))
			if !t.inside(e) {
				continue
			}
			more := g.renamingAt(g.stored(s), k).ofSet(t.marks[s]) &^ t.marks[e.To]
			if t.marks[e.To] |= more; t.marks[e.To] == everyone {
				return true
			}
			if more != 0 && !t.queued.Has(int(e.To)) {
				t.queued.Add(int(e.To))
				members[(head+size)%len(members)] = e.To
				size++
			}
		}
	}
	return false
}

// renamesInPlace reports whether an edge from a stored state comes back to it with the processes in other slots.
func (g *Graph) renamesInPlace(s State) bool {
	arcs, _ := g.unpinned().row(s)
	for k, a := range arcs {
		if a.target() == s && !g.renamingAt(s, k).isIdentity() {
			return true
		}
	}
	return false
}

// owedSlots gives those that have an action that fairness demands.
func (t *threads) owedSlots(s State) (slots uint64) {
	arcs, labels := t.g.row(s)
	for k, a := range arcs {
		if e := labels[k].edge(s, t.g.aim(s, k, a)); e.IsFair() && (t.excused == nil || !t.excused(e)) {
			slots |= 1 << t.g.slotOf(e)
		}
	}
	return slots
}

func (r renaming) ofSet(slots uint64) (renamed uint64) {
	for ; slots != 0; slots &= slots - 1 {
		renamed |= 1 << r[bits.TrailingZeros64(slots)]
	}
	return renamed
}

// serveAll gives a path from a state of a fair component, within it, that serves every process. It goes to the nearest that is left each time.
func (t *threads) serveAll(at State) (path []Edge) {
	t.marks = resized(t.marks, t.g.expanded)
	clear(t.marks)
	for owed := t.owedSlots(at); owed != 0; {
		leg := t.serveOne(at, owed)
		if leg == nil {
			return nil // the replay rejects this
		}
		for _, e := range leg {
			owed = t.stillOwed(e, t.g.renamingOf(e), owed)
			path, at = append(path, e), e.To
		}
	}
	return path
}

// stillOwed takes some slots across an edge, and drops those that it serves.
func (t *threads) stillOwed(e Edge, r renaming, slots uint64) uint64 {
	if e.IsFair() {
		slots &^= 1 << t.g.slotOf(e)
	}
	return r.ofSet(slots) & t.owedSlots(e.To)
}

// serveOne searches the threads of some slots breadth first, for a path that serves any of them.
func (t *threads) serveOne(from State, slots uint64) (path []Edge) {
	type visit struct {
		slots         uint64
		state         State
		parent, place uint32
	}
	g, visits := t.g, []visit{{slots: slots, state: from}}
	defer func() {
		for _, v := range visits {
			t.marks[v.state] = 0
		}
	}()
	for head := 0; head < len(visits); head++ {
		v := visits[head]
		for k := 0; ; k++ {
			e, ok := g.Edge(v.state, k)
			if !ok {
				break
			}
			if !t.inside(e) {
				continue
			}
			next := t.stillOwed(e, g.renamingAt(g.stored(v.state), k), v.slots)
			if bits.OnesCount64(next) < bits.OnesCount64(v.slots) {
				for path = append(path, e); head > 0; head = int(visits[head].parent) {
					e, _ = g.Edge(visits[visits[head].parent].state, int(visits[head].place))
					path = append(path, e)
				}
				slices.Reverse(path)
				return path
			}
			if next &^= t.marks[e.To]; next != 0 {
				t.marks[e.To] |= next
				visits = append(visits, visit{next, e.To, uint32(head), uint32(k)})
			}
		}
	}
	return nil
}
