package explore

import (
	"context"
	"slices"
)

// This file remembers what an action does to tickets that are kept by their order. That depends on its process and its
// cell, as any action does, and on one more fact: the set of the tickets that are held elsewhere.

// renumbering takes one set of tickets to another, in their order.
type renumbering struct {
	replace func(int64) int64
	// numbers has, for each of ticketOrder.places and each number there, one more than what that becomes, or 0 if it is not known yet.
	numbers [][]uint32
}

// renumbering gives the one that replaces a set of tickets so. It is nil if they stay as they are.
func (o *ticketOrder) renumbering(from ticketSet, replace func(int64) int64) *renumbering {
	var to ticketSet
	for _, rung := range o.ladderOf(from) {
		to |= o.setOf(replace(rung))
	}
	if from == to || o.lost {
		return nil
	}
	key := [2]ticketSet{from, to}
	if o.renumberings[key] == nil {
		o.renumberings[key] = &renumbering{o.ladderOf(from).onto(o.ladderOf(to)), make([][]uint32, len(o.places))}
	}
	return o.renumberings[key]
}

// actors is the places of the process that acts, and of its cell.
type actors struct{ process, cell int32 }

func (a actors) has(place int) bool { return place == int(a.process) || place == int(a.cell) }

// split gives the tickets that the actors hold in a state, and those that are held elsewhere.
func (o *ticketOrder) split(state vector, a actors) (own, others ticketSet) {
	for _, place := range o.places {
		if a.has(place) {
			own |= o.sets[place][state[place]]
		} else {
			others |= o.sets[place][state[place]]
		}
	}
	return own, others
}

// noteTickets records those of the latest number in a place, if tickets are kept by their order. It spoils the scratch process.
func (t *tables) noteTickets(place int) {
	o := t.tickets.order
	if o == nil || place > len(t.processes) && !t.cells[place-len(t.processes)].variable.IsTicket() {
		return
	}
	for len(o.sets) <= place {
		o.sets = append(o.sets, nil)
	}
	id := uint32(len(o.sets[place]))
	if id == 0 {
		o.places = append(o.places, place)
	}
	var set ticketSet
	t.eachTicket(place, id, func(value int64) { set |= o.setOf(value) })
	if o.sets[place] = append(o.sets[place], set); place > len(t.processes) {
		return
	}
	text := string(t.outline(o.TicketOrder, place, id))
	if g := o.guess; g != nil {
		g.dead[place] = append(g.dead[place], g.byOutline[place][text])
	}
	outline, known := o.outlineIDs[text]
	if !known {
		outline = uint32(len(o.outlineIDs))
		o.outlineIDs[text] = outline
		t.bytes += 64 + int64(len(text))
	}
	o.outlines[place] = append(o.outlines[place], outline)
}

// feelsOthers reports whether some transitions of a process might differ if other tickets were held elsewhere. They cannot
// if the action raises none, and its process and its cell hold the same ones afterwards. No gap then changes.
func (t *tables) feelsOthers(state vector, p int, transitions []transition) bool {
	o := t.tickets.order
	return o.Reach(t.load(p, state[p]).Pending().Site) > 0 || slices.ContainsFunc(transitions, func(next transition) bool {
		after := t.widen(slices.Clone(state))
		for _, c := range next.changes {
			after[c.place] = c.value
		}
		had, _ := o.split(state, next.actors)
		has, _ := o.split(after, next.actors)
		return had != has
	})
}

// byOthers has the transitions of a recall for each set of tickets held elsewhere.
type byOthers struct {
	sets        []ticketSet
	transitions [][]transition
}

// listInOrder is list, for transitions that depend on the tickets held elsewhere.
func (s *Search) listInOrder(ctx context.Context, known *byOthers, from key, q question) bool {
	o, acts := s.tables.tickets.order, actors{q.process, int32(s.N()) + q.cell}
	var others ticketSet
	for _, place := range o.places {
		if !acts.has(place) {
			others |= o.sets[place][s.layout.fields[place].get(from)]
		}
	}
	k := slices.Index(known.sets, others)
	if k < 0 {
		if s.listing.ended {
			return true
		}
		transitions, ok := s.ask(ctx, from, q)
		k, known.sets, known.transitions = len(known.sets), append(known.sets, others), append(known.transitions, transitions)
		if s.tables.bytes += 64 + transitionBytes*int64(len(transitions)); !ok {
			return false
		}
	}
	return s.list(ctx, from, known.transitions[k])
}

// renumberOthers renumbers the tickets of a key that the actors of a transition do not hold. It fails as keepsUp does.
func (s *Search) renumberOthers(ctx context.Context, to key, next *transition) bool {
	t, r := s.tables, next.others
	for k, place := range t.tickets.order.places {
		if next.actors.has(place) {
			continue
		}
		id := s.layout.fields[place].get(to)
		if int(id) >= len(r.numbers[k]) || r.numbers[k][id] == 0 {
			size, work := t.bytes, t.work
			more := max(0, int(id)+1-len(r.numbers[k]))
			r.numbers[k], t.bytes = append(r.numbers[k], make([]uint32, more)...), t.bytes+8*int64(more)
			if r.numbers[k][id] = t.mapTickets(place, id, r.replace) + 1; !s.keepsUp(ctx, size, work) {
				return false
			}
		}
		s.layout.fields[place].set(to, r.numbers[k][id]-1)
	}
	return true
}

// loopsUpToTickets is findLoops for the private states of process p, where renumbering moves it between those that differ only in their tickets.
func (t *tables) loopsUpToTickets(p int, passes func(*local) bool) []bool {
	locals := t.processes[p].locals
	class, merged := t.tickets.order.outlines[p], make([]local, len(t.tickets.order.outlineIDs))
	for id := range locals {
		for _, m := range locals[id].moves {
			if m.next = class[m.next]; passes(&locals[id]) && !slices.Contains(merged[class[id]].moves, m) {
				merged[class[id]].moves = append(merged[class[id]].moves, m)
			}
		}
	}
	classLoops, onLoop := findLoops(merged, func(*local) bool { return true }), make([]bool, len(locals))
	for id := range onLoop {
		onLoop[id] = classLoops[class[id]]
	}
	return onLoop
}
