package explore

import (
	"context"

	"github.com/mxgen/mxgen/internal/model"
)

// interpretedStates is the most states in a listing.
const interpretedStates = 256

// listing is as batch, for a model that is not tabulated: the edges of the next states, before any is stored.
type listing struct {
	// shapes has that of each state.
	shapes []uint32
	edges  []listedEdge
	keys   []uint64
	hashes []uint64
	// renamings is for a search by symmetry.
	renamings renamings
	// shape is that of the state being listed, so far, and first is its first edge. ports has the entry in the memo for each of its processes.
	shape uint32
	first int
	ports []*ports
	// ended says that an edge ends the search, so that nothing after it matters.
	ended bool
}

type listedEdge struct {
	outcome outcome
	// stays says that the action changes nothing, as in a wait.
	stays bool
}

// interpretBatch expands the next states.
func (s *Search) interpretBatch(ctx context.Context) {
	for listed := false; !listed && s.limit == NoLimit; {
		listed = s.listEdges(ctx) && s.renameListing(ctx)
	}
	if o := s.tables.tickets.order; o != nil && o.lost || o.isRefuted() {
		s.limit = GrowthLimit
		return
	}
	if s.interpreter.tooWide || len(s.interpreter.classes) > maxClasses || len(s.rows.blocks) > maxBlocks {
		s.limit = SizeLimit
	}
	if s.makeRoom(ctx, len(s.listing.edges)) {
		s.keepRenamings()
		s.storeListing()
	}
}

// listEdges fails at a limit, or if the keys had to change, which spoils the listing.
func (s *Search) listEdges(ctx context.Context) bool {
	l := &s.listing
	l.shapes, l.edges, l.keys, l.hashes, l.ended = l.shapes[:0], l.edges[:0], l.keys[:0], l.hashes[:0], false
	s.memo.extend(s.tables, s.opts.ModelOrDefault())
	for state := s.expanded; state < min(s.Len(), s.expanded+interpretedStates) && len(l.edges) < batchSteps && !l.ended; state++ {
		l.shape, l.first = 0, len(l.edges)
		from := s.store.keys.row(State(state))
		if s.memo == nil && !s.listInterpreted(ctx, from) || s.memo != nil && !s.listRemembered(ctx, from) {
			return false
		}
		l.shapes = append(l.shapes, l.shape)
	}
	s.tables.work += int64(len(l.keys))
	return true
}

func (s *Search) listInterpreted(ctx context.Context, from key) bool {
	for p := 0; p < s.N() && !s.listing.ended; p++ {
		if transitions, ok := s.ask(ctx, from, question{process: int32(p), wanted: isAny}); !ok || !s.list(ctx, from, transitions) {
			return false
		}
	}
	return true
}

// listRemembered is the inner loop of the search of a weak model, and of tickets by their order.
func (s *Search) listRemembered(ctx context.Context, from key) bool {
	l, t := &s.listing, s.tables
	own, cells := s.layout.fields[:len(s.memo)], s.layout.fields[len(s.memo):]
	anyOpen := false
	for p := range own {
		l.ports[p] = &s.memo[p][own[p].get(from)]
		anyOpen = anyOpen || l.ports[p].open >= 0
	}
	for p, entry := range l.ports {
		r := entry.steps.find(t, cells[entry.steps.cell].get(from))
		for q := 0; anyOpen && q < len(own); q++ {
			if q != p && l.ports[q].open == entry.steps.cell {
				r = r.under(t, fact{uint32(q), own[q].get(from)})
			}
		}
		if entry.probed != model.Nobody && l.ports[entry.probed].crashed {
			r = r.under(t, fact{uint32(entry.probed), hasCrashed})
		}
		if !s.listRecalled(ctx, r, from, question{int32(p), entry.steps.cell, isStep}) {
			return false
		}
		if entry.others.cell >= 0 {
			r = entry.others.find(t, cells[entry.others.cell].get(from))
			if !s.listRecalled(ctx, r, from, question{int32(p), entry.others.cell, isNoStep}) {
				return false
			}
		}
	}
	return true
}

func (s *Search) listRecalled(ctx context.Context, r *recall, from key, q question) bool {
	switch {
	case !r.known && !s.learn(ctx, r, from, q):
		return false
	case r.byOthers != nil:
		return s.listInOrder(ctx, r.byOthers, from, q)
	default:
		return s.list(ctx, from, r.transitions)
	}
}

func (s *Search) learn(ctx context.Context, r *recall, from key, q question) (ok bool) {
	if s.listing.ended {
		return true // an endless loop is slow to work out
	}
	r.transitions, ok = s.ask(ctx, from, q)
	r.known = true
	s.tables.bytes += transitionBytes * int64(len(r.transitions))
	if s.tables.tickets.order != nil && s.tables.feelsOthers(s.scratch, int(q.process), r.transitions) {
		r.transitions, r.byOthers = nil, &byOthers{}
	}
	return ok
}

// ask gets transitions from the interpreter, and reports whether the listing can go on.
func (s *Search) ask(ctx context.Context, from key, q question) ([]transition, bool) {
	size, work := s.tables.bytes, s.tables.work
	s.scratch = s.layout.unpack(s.scratch, from)
	transitions := s.interpreter.transitions(s.scratch, q)
	return transitions, s.keepsUp(ctx, size, work)
}

// list adds the edges of some transitions.
func (s *Search) list(ctx context.Context, from key, transitions []transition) bool {
	l := &s.listing
	for k := 0; k < len(transitions) && !l.ended; k++ {
		next := &transitions[k]
		at, labels, how := len(l.keys), next.labels, next.outcome
		for _, word := range from { // for a word or two, a call of copy costs more
			l.keys = append(l.keys, word)
		}
		to := key(l.keys[at:])
		for _, c := range next.changes {
			s.layout.fields[c.place].set(to, c.value)
		}
		if next.others != nil && !s.renumberOthers(ctx, to, next) {
			return false
		}
		if next.kills != 0 {
			s.resetGuessed(to, next.kills)
		}
		if how == moved && next.renumbers {
			size, work := s.tables.bytes, s.tables.work
			if s.scratch, how = s.tables.canonical(s.layout.unpack(s.scratch, to), moved); !s.keepsUp(ctx, size, work) {
				return false
			}
			if s.layout.pack(to, s.scratch); how != moved {
				labels = s.interpreter.deadEnd(labels)
			}
		}
		l.shape, l.ended = s.rows.extend(l.shape, labels), how == faulted || how == overflows || how == wraps
		l.edges, l.hashes = append(l.edges, listedEdge{how, len(next.changes) == 0 && next.others == nil}), append(l.hashes, hashOf(to))
	}
	if len(l.edges)-l.first > maxActions {
		s.limit = SizeLimit
	}
	return s.limit == NoLimit
}

// storeListing adds the states that the listing leads to.
func (s *Search) storeListing() {
	l, words, at := &s.listing, s.layout.words(), 0
	for _, shape := range l.shapes {
		from, labels := State(s.expanded), s.rows.shapes[shape].labels
		row := s.rows.add(from, shape, s.keepEdges)
		for place := range row {
			if at%touchSteps == 0 {
				s.store.touch(l.hashes[at:min(at+touchSteps, len(l.hashes))])
			}
			to, added := from, false
			switch e := l.edges[at]; {
			case e.outcome != moved:
				if s.noteDeadEnd(from, place, e.outcome); s.stuck() {
					return
				}
				to = Nowhere
			case !e.stays:
				to, added = s.store.add(l.keys[at*words:][:words], l.hashes[at])
			}
			if added && !s.adopt(to, from, place, labels[place][0].Events.Has(model.Enter)) {
				return
			}
			row[place] = arc(to)
			at++
		}
		s.expanded++
	}
}
