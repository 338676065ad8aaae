package explore

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// renamings is the part of a batch or a listing that a search by symmetry adds: what each of its edges is renamed by.
type renamings struct {
	canonicaliser
	first State
	// bytes has a row for each state from the first, with a renaming for each place that an edge can have.
	bytes []uint8
	// waiting lists the edges that are not canonical yet, since the tables lack the result.
	waiting []unrenamed
}

// unrenamed is an edge by its number among those of the batch, and among the renamings.
type unrenamed struct{ edge, renaming int }

// mostActions bounds the edges of a state in the models that allow symmetry: a process proceeds, cancels or crashes.
func mostActions(t *tables) int {
	return len(t.processes) * int(1+ast.Truth(t.prog.Polls)+ast.Truth(t.crashes != nil))
}

// begin prepares for the edges of so many states, each with the identity.
func (r *renamings) begin(s *Search, first State, states int) {
	r.prepare(s.tables, s.layout)
	size := states * mostActions(s.tables) * r.n
	r.first, r.waiting, r.bytes = first, r.waiting[:0], resized(r.bytes, size)
	for filled := copy(r.bytes, identity[:r.n]); filled < size; {
		filled += copy(r.bytes[filled:], r.bytes[:filled])
	}
}

func (r *renamings) at(k int) renaming { return r.bytes[k*r.n:][:r.n] }

// try makes the target of an edge canonical, if the tables allow.
func (r *renamings) try(e unrenamed, keys, hashes []uint64) (lacking *instance) {
	to := key(keys[e.edge*len(r.fixed):][:len(r.fixed)])
	if lacking = r.canonicalise(to, r.at(e.renaming)); lacking == nil {
		hashes[e.edge] = hashOf(to)
	}
	return lacking
}

// renameKnown makes the steps of a batch canonical, as far as that needs no learning. It changes nothing but the batch.
func (s *Search) renameKnown(b *batch) {
	if s.tables.symmetry == nil {
		return
	}
	r := &b.renamings
	r.begin(s, b.first, b.size)
	for at, step := range b.steps {
		e := unrenamed{at, at}
		if step.outcome == unknown || step.outcome == moved && !step.stays && r.try(e, b.keys, b.hashes) != nil {
			r.waiting = append(r.waiting, e)
		}
	}
}

// renameBatch does the rest, once the steps are known. It fails as learnSteps does.
func (s *Search) renameBatch(ctx context.Context, b *batch) bool {
	r := &b.renamings
	r.waiting = slices.DeleteFunc(r.waiting, func(e unrenamed) bool { return b.steps[e.edge].outcome != moved })
	return s.renameWaiting(ctx, r, b.keys, b.hashes)
}

// renameListing is renameKnown and renameBatch for a model that is not tabulated.
func (s *Search) renameListing(ctx context.Context) bool {
	if s.tables.symmetry == nil {
		return true
	}
	l, at := &s.listing, 0
	r := &l.renamings
	r.begin(s, State(s.expanded), len(l.shapes))
	for state, shape := range l.shapes {
		for place := range s.rows.shapes[shape].labels {
			if e := l.edges[at]; e.outcome == moved && !e.stays {
				r.waiting = append(r.waiting, unrenamed{at, state*mostActions(s.tables) + place})
			}
			at++
		}
	}
	return s.renameWaiting(ctx, r, l.keys, l.hashes)
}

// renameWaiting has the tables learn what they lack, and then hands the renamings to the graph.
func (s *Search) renameWaiting(ctx context.Context, r *renamings, keys, hashes []uint64) bool {
	t := s.tables
	if t.symmetry == nil {
		return true
	}
	r.prepare(t, s.layout)
	for _, e := range r.waiting {
		for lacking := r.try(e, keys, hashes); lacking != nil; lacking = r.try(e, keys, hashes) {
			size, work := t.bytes, t.work
			if t.reduced || !t.learnImage(r.imageOf(lacking, identity[:]), r.at(e.renaming)) || t.bytes == size {
				s.abandonSymmetry()
				return false
			}
			if !s.keepsUp(ctx, size, work) {
				return false
			}
			r.prepare(t, s.layout)
		}
	}
	s.storing = r
	return true
}

// keepRenamings stores those of the edges of the states that are about to be expanded. There must be room.
func (s *Search) keepRenamings() {
	if s.storing == nil || !s.keepEdges {
		return
	}
	for state, bytes := s.storing.first, s.storing.bytes; len(bytes) > 0; state++ {
		bytes = bytes[copy(s.renamings.row(state), bytes):]
	}
}

// keepArrival stores the renaming of the edge that has led to a new state.
func (s *Search) keepArrival(state, parent State, place int) {
	copy(s.arrivals.row(state), s.storing.at(int(parent-s.storing.first)*mostActions(s.tables)+place))
}

func (s *Search) abandonSymmetry() { s.limit, s.tables.symmetry.abandoned = SizeLimit, true }

func (y *symmetry) isAbandoned() bool { return y != nil && y.abandoned }

// startsApart reports whether the first state may tell all processes apart, so that no state need have a renaming that a run reaches.
func (s *Search) startsApart() bool {
	if s.Len() == 0 {
		return true
	}
	var c canonicaliser
	c.prepare(s.tables, s.layout)
	c.gather(s.store.keys.row(0))
	return len(slices.Compact(slices.Sorted(slices.Values(c.colours[:c.n])))) == c.n
}

// renamingAt gives that of the kth edge from a stored state.
func (g *Graph) renamingAt(s State, k int) renaming { return g.renamings.row(s)[k*g.N():][:g.N()] }

// IsSymmetric reports whether a state stands for all its renamings. A process number then names only a slot in one
// state, and an analysis that follows a process from state to state needs Search.ForEachVictim.
func (g *Graph) IsSymmetric() bool { return g.tables.symmetry != nil }
