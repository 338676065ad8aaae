package explore

import (
	"context"
	"slices"
)

// pinning makes a symmetric graph into one in which process 0, or processes 0 and 1, stay the same along every path.
//
// Its states are pairs: a stored state, and a tuple that says in which slots those processes are. An edge takes the tuple
// through its renaming. Nothing is stored for that. Since every tuple occurs with every state, the pinned processes stand for all.
// The others have the remaining numbers in the order of their slots, so each of those means something only within one state.
type pinning struct {
	stored *Graph
	// The pair of state s and tuple t has the number s*tuples + t, so pairs too are numbered by their distance from the start.
	tuples State
	two    bool
	// slots gives for each tuple the slot of each process.
	slots [][]uint8
	// labels has those of a row for each shape and tuple, once they have been asked for.
	labels  [][]*labelSet
	renamed map[renamedLabels]*labelSet
}

type renamedLabels struct {
	set     *labelSet
	process int
}

// pinned gives such a graph, which is for one goroutine.
func (g *Graph) pinned(two bool) *Graph {
	pins := &pinning{stored: g, two: two, renamed: map[renamedLabels]*labelSet{}}
	without := func(slots []uint8, k int) []uint8 { return slices.Delete(slices.Clone(slots), k, k+1) }
	for k, first := range identity[:g.N()] {
		rest := without(identity[:g.N()], k)
		if !two {
			pins.slots = append(pins.slots, slices.Concat([]uint8{first}, rest))
			continue
		}
		for k, second := range rest {
			pins.slots = append(pins.slots, slices.Concat([]uint8{first, second}, without(rest, k)))
		}
	}
	pins.tuples, pins.labels = State(len(pins.slots)), make([][]*labelSet, max(1, len(g.rows.shapes))*len(pins.slots))
	view := *g
	view.pins, view.expanded = pins, g.expanded*len(pins.slots)
	return &view
}

// ForEachVictim runs an analysis that watches one process, for enough of them to stand for all, on as many cores as memory allows.
// The victim is the same process in all states of the graph that the analysis is given.
func (s *Search) ForEachVictim(ctx context.Context, analyse func(g *Graph, victim int)) {
	if !s.IsSymmetric() {
		s.ForEachProcess(ctx, func(p int) { analyse(&s.Graph, p) })
		return
	}
	g := s.pinned(false)
	analyse(g, 0)
	g.ReturnAnalysisMemory()
}

// Rivals lists enough processes to stand for all but the victim of g. They too stay the same in the graph that it gives.
func (g *Graph) Rivals(victim int) (with *Graph, rivals []int) {
	if g.pins != nil {
		return g.pins.stored.pinned(true), []int{1}
	}
	for p := range g.N() {
		if p != victim {
			rivals = append(rivals, p)
		}
	}
	return g, rivals
}

// WithoutRival turns a state of the graph that Rivals gives into one of the graph that it was asked of.
func (g *Graph) WithoutRival(s State) State {
	if g.pins == nil || s >= absent {
		return s
	}
	return s / State(g.N()-1)
}

// mostTuples is the most pairs that an analysis makes of one state. Only a doorway gives it cause to pin two processes.
func mostTuples(t *tables) int {
	switch n := len(t.processes); {
	case t.symmetry == nil:
		return 1
	case len(t.prog.Doorways) > 0:
		return n * (n - 1)
	default:
		return n
	}
}

func (g *Graph) unpinned() *Graph {
	if g.pins == nil {
		return g
	}
	return g.pins.stored
}

// stored gives the stored state that s is or pairs.
func (g *Graph) stored(s State) State {
	if g.pins == nil {
		return s
	}
	return s / g.pins.tuples
}

// locate gives that state, and the slot of process p in it.
func (g *Graph) locate(s State, p int) (State, int) {
	if pins := g.pins; pins != nil {
		return s / pins.tuples, int(pins.slots[s%pins.tuples][p])
	}
	return s, p
}

// aim takes the kth arc in the row of s, whose target is a stored state, to a state of g.
func (g *Graph) aim(s State, k int, a arc) arc {
	if g.pins == nil {
		return a
	}
	return g.pins.aim(s, k, a)
}

func (pins *pinning) aim(s State, k int, a arc) arc {
	if a.target() >= absent {
		return a
	}
	r, slots := pins.stored.renamingAt(s/pins.tuples, k), pins.slots[s%pins.tuples]
	tuple := State(r[slots[0]])
	if pins.two {
		second := State(r[slots[1]])
		if second > tuple {
			second--
		}
		tuple = tuple*State(len(r)-1) + second
	}
	return a&^targetMask | arc(a.target()*pins.tuples+tuple)
}

// row gives the arcs of the stored state, with labels that name processes instead of slots.
func (pins *pinning) row(s State) ([]arc, []*labelSet) {
	g, tuple := pins.stored, s%pins.tuples
	s /= pins.tuples
	arcs, stored := g.row(s)
	labels := &pins.labels[tuple]
	if g.labels == nil {
		labels = &pins.labels[State(g.rows.of.first(s).shape)*pins.tuples+tuple]
	}
	for _, set := range stored[len(*labels):] {
		*labels = append(*labels, pins.rename(set, slices.Index(pins.slots[tuple], uint8(set[0].Process))))
	}
	return arcs, *labels
}

func (pins *pinning) rename(set *labelSet, process int) *labelSet {
	k := renamedLabels{set, process}
	if pins.renamed[k] == nil {
		renamed := *set
		for bits := range renamed {
			renamed[bits].Process = int32(process)
		}
		pins.renamed[k] = &renamed
	}
	return pins.renamed[k]
}
