package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/model"
)

// Witness is a real run that takes a path of a graph.
type Witness struct {
	model.Run
	// processes has the real one for each process of the graph at the end of the stem.
	processes []int
}

// Process gives the number in the run of process p of the graph, or of the state that the stem ends in. Nobody stays Nobody.
func (w *Witness) Process(p int) int {
	if w.processes == nil || p == model.Nobody {
		return p
	}
	return w.processes[p]
}

// RunTo gives a shortest run that reaches s, followed by some more actions.
func (g *Graph) RunTo(s State, then ...model.Action) model.Run {
	w := g.WitnessOf(s)
	for _, a := range then {
		a.Process = int32(w.Process(int(a.Process)))
		w.Stem = append(w.Stem, a)
	}
	return w.Run
}

// WitnessOf gives a shortest run that reaches s.
func (g *Graph) WitnessOf(s State) *Witness { return g.witness(s, nil, nil) }

// witness gives a shortest run to a state, which goes on along a path, and then round a cycle if there is one.
func (g *Graph) witness(from State, path, cycle []Edge) *Witness {
	var way []State
	root := g.stored(from)
	for ; int(root) >= len(g.roots); root = *g.parents.first(root) {
		way = append(way, root)
	}
	w := &Witness{Run: model.Run{Choice: model.NthChoice(g.tables.prog, g.roots[root])}}
	// Initial states are stored as they are, so each process starts in the slot of its number.
	occupants := occupants(slices.Clone(identity[:g.N()]))
	for _, s := range slices.Backward(way) {
		w.Stem = append(w.Stem, occupants.perform(g.unpinned().actionAt(*g.parents.first(s), int(*g.via.first(s)))))
		if g.IsSymmetric() {
			occupants.move(g.arrivals.row(s))
		}
	}
	if w.Stem = g.walk(w.Stem, path, occupants); len(path) > 0 {
		from = path[len(path)-1].To
	}
	for p := range g.N() {
		_, slot := g.locate(from, p)
		w.processes = append(w.processes, int(occupants[slot]))
	}
	// A lap comes back to the stored state, but may leave the processes in each other's places. Some power of that is the identity.
	start := slices.Clone(occupants)
	for w.Loop = g.walk(nil, cycle, occupants); !g.isSameState(g.stored(from), start, occupants); {
		w.Loop = g.walk(w.Loop, cycle, occupants)
	}
	return w
}

// occupants has the real process in each slot.
type occupants []uint8

// perform gives the real action for that of a slot.
func (o occupants) perform(a model.Action) model.Action {
	a.Process = int32(o[a.Process])
	return a
}

func (o occupants) move(r renaming) {
	for slot, process := range slices.Clone(o) {
		o[r[slot]] = process
	}
}

// walk appends the real actions along a path, and moves the occupants with it.
func (g *Graph) walk(actions []model.Action, path []Edge, o occupants) []model.Action {
	for _, e := range path {
		a := e.Action
		a.Process = int32(g.slotOf(e))
		if actions = append(actions, o.perform(a)); g.IsSymmetric() {
			o.move(g.renamingOf(e))
		}
	}
	return actions
}

// slotOf gives that of the process that acts.
func (g *Graph) slotOf(e Edge) int {
	_, slot := g.locate(e.From, int(e.Process))
	return slot
}

// renamingOf finds the edge in its row by its label, which no other has in a symmetric graph.
func (g *Graph) renamingOf(e Edge) renaming {
	arcs, labels := g.row(e.From)
	k := 0
	for labels[k].edge(e.From, arcs[k]).Label != e.Label {
		k++
	}
	return g.renamingAt(g.stored(e.From), k)
}

// isSameState reports whether a stored state is one real state with either set of occupants.
func (g *Graph) isSameState(s State, before, after occupants) bool {
	if slices.Equal(before, after) {
		return true
	}
	r, k := make(renaming, len(after)), key(g.store.keys.row(s))
	for slot, process := range after {
		r[slot] = uint8(slices.Index(before, process))
	}
	var c canonicaliser
	c.prepare(g.tables, g.layout)
	c.gather(k)
	return c.rename(k, r) == nil && slices.Equal(c.renamed, k)
}
