package model

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// ProveTicketOrder gives the proof that tickets can be kept by their order, or nil if the model or the spec does not allow that.
//
// The proof holds for buffers and regular registers too, since a load gives memory or a store in flight, and both count as
// tickets. A safe register gives any value of a domain, which comes from runs within the ticket bound.
func ProveTicketOrder(m Model, prog *machine.Program) *machine.TicketOrder {
	if allowed := m.Reductions(); !allowed.Allow(TicketSymmetry) || allowed&(Tabulation|Locality) == 0 || m.Memory() == SafeMemory {
		return nil
	}
	order := prog.ProveTicketOrder()
	if order == nil {
		return nil
	}
	var cells int64
	for _, v := range order.Shared {
		cells += v.Len
	}
	if cells > MaxShiftedCells {
		return nil
	}
	return order
}

// MapStores replaces the tickets among some stores.
func MapStores(stores []Store, replace func(int64) int64) {
	for k := range stores {
		if stores[k].Site.Var.IsTicket() {
			stores[k].Value = replace(stores[k].Value)
		}
	}
}

// MapTickets replaces every ticket: in memory, in the live variables and in the stores in flight.
func (s *State) MapTickets(order *machine.TicketOrder, replace func(int64) int64) {
	for _, v := range order.Shared {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			old := s.Memory.Load(cell)
			if value := replace(old); value != old {
				s.Memory.Store(cell, value)
			}
		}
	}
	for p := range s.Processes {
		order.Map(&s.Processes[p], replace)
		MapStores(s.StoresOf(p), replace)
	}
}

// AppendTickets appends every ticket. Two states that differ only in their tickets list them place for place.
func (s *State) AppendTickets(list []int64, order *machine.TicketOrder) []int64 {
	s.MapTickets(order, func(value int64) int64 {
		list = append(list, value)
		return value
	})
	return list
}

// ascent follows the laps of a loop, to see whether it can go on for ever although some tickets rise and others stay behind.
//
// Take three states in a row, a lap apart, that differ only in their tickets, and let each ticket rise by as much in the second lap as in
// the first. Say that no ticket rises less than a lower one, that no constant would have to rise, and that tickets which rise by
// different amounts are further apart than all that a lap adds. Then every comparison in a later lap comes out as in the first, so
// each ticket that a lap leaves is the same constant, or the ticket from the same place plus the same amount. The second lap shows
// that this place rises as fast as the ticket does. So the next three states are as these were, and so on for ever.
type ascent struct {
	order *machine.TicketOrder
	// reach is the most that a lap adds to a ticket.
	reach int64
	// tickets has those of the latest states, up to three, that differ in nothing else.
	tickets [][]int64
}

// newAscent returns nil if tickets cannot be kept by their order.
func newAscent(s *State, loop []Action) *ascent {
	order := ProveTicketOrder(s.model, s.prog)
	if order == nil {
		return nil
	}
	var reach int64
	for _, site := range s.prog.Sites {
		reach = max(reach, order.Reach(site))
	}
	return &ascent{order: order, reach: reach * int64(len(loop))}
}

// isEndless takes in one more lap, which led from earlier to s. It changes only the tickets of earlier, and puts them back.
func (a *ascent) isEndless(earlier, s *State) bool {
	before, after := earlier.AppendTickets(nil, a.order), s.AppendTickets(nil, a.order)
	if len(before) != len(after) || !earlier.equalGiven(a.order, after, before, s) {
		a.tickets = nil
		return false
	}
	if len(a.tickets) == 0 {
		a.tickets = append(a.tickets, before)
	}
	a.tickets = append(a.tickets[max(0, len(a.tickets)-2):], after)
	return len(a.tickets) == 3 && a.isSteady(a.tickets[0], before, after)
}

// equalGiven reports whether s would equal another state if it had these tickets in place of its own.
func (s *State) equalGiven(order *machine.TicketOrder, tickets, own []int64, other *State) bool {
	set := func(values []int64) {
		s.MapTickets(order, func(int64) (value int64) {
			value, values = values[0], values[1:]
			return value
		})
	}
	set(tickets)
	defer set(own)
	return s.Equal(other)
}

func (a *ascent) isSteady(first, second, third []int64) bool {
	type climber struct{ value, rise int64 }
	climbers := []climber{{a.order.Floor, 0}}
	for k, value := range first {
		rise := second[k] - value
		switch {
		case third[k]-second[k] != rise || !a.order.Covers(value):
			return false
		case a.order.IsFree(value):
			climbers = append(climbers, climber{value, rise})
		case rise != 0:
			return false
		}
	}
	slices.SortFunc(climbers, func(x, y climber) int { return cmp.Compare(x.value, y.value) })
	for k, upper := range climbers[1:] {
		if lower := climbers[k]; upper.rise < lower.rise || upper.rise > lower.rise && upper.value-lower.value <= a.reach {
			return false
		}
	}
	return true
}
