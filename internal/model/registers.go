package model

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// Registers is memory in which a store takes time: its process begins it and ends it in different steps, and does nothing between.
//
// A regular register takes the value in a third step between those two. A load during open stores gives memory or the
// value of any of them. A safe register takes the value at the end. A load during a store gives any value of the
// domain, and stores that overlap each leave any. The Choice of an action says which, and no choice is owed by fairness.
//
// An array that a read-modify-write touches stays atomic. An invariant reads memory, and a fence does nothing.
type Registers struct {
	Sequential
	Safe bool

	domains *Domains
}

// Memory is RegularMemory or SafeMemory.
func (m Registers) Memory() Memory {
	if m.Safe {
		return SafeMemory
	}
	return RegularMemory
}

// Domains gives the values of safe registers, which must have some before they take an action.
func (m Registers) Domains() *Domains { return m.domains }

// With gives the model with these domains.
func (m Registers) With(d *Domains) Weak {
	m.domains = d
	return m
}

// Reductions leaves out bisimulation, whose tables know nothing of open stores. ShiftStores has the argument for tickets.
// It fails for a safe register that holds one, whose domain does not move with the tickets.
func (m Registers) Reductions() Reductions {
	if m.Safe && (m.domains == nil || m.domains.ticketsFlicker) {
		return Locality
	}
	return Locality | TicketSymmetry
}

// IsRegister reports whether stores to v take time under Registers.
func IsRegister(v *machine.Variable) bool { return v.Stored && !v.Updated }

// Actions gives the step of p, once for each value that it may find or leave. The first is the one that an atomic register would give.
func (m Registers) Actions(list []Action, s *State, p int) []Action {
	list = m.Sequential.Actions(list, s, p)
	var room [8]int64
	for a, more := list[len(list)-1], len(m.values(room[:0], s, p))-1; more > 0; more-- {
		a.Choice++
		list = append(list, a)
	}
	return list
}

// values appends those that the pending step of p chooses among. There are none unless it overlaps a store.
func (m Registers) values(list []int64, s *State, p int) []int64 {
	a := s.Processes[p].Pending()
	switch own := s.InFlight[p]; {
	case len(own) > 0 && own[0].Spoilt:
		list = append(list, a.Value)
	case a.Op != machine.Read || !s.isOpen(a):
		return list
	}
	add := func(value int64) {
		if !slices.Contains(list, value) {
			list = append(list, value)
		}
	}
	add(s.Memory.Load(a.Cell))
	for _, open := range s.InFlight {
		if len(open) > 0 && open[0].Cell == a.Cell {
			add(open[0].Value)
		}
	}
	if m.Safe {
		list = m.domains.appendOthers(list, a.Site.Var)
	}
	return list
}

// isOpen reports whether a store is open to the cell of an access.
func (s *State) isOpen(a *machine.Access) bool {
	return IsRegister(a.Site.Var) && slices.ContainsFunc(s.InFlight, func(open []Store) bool { return len(open) > 0 && open[0].Cell == a.Cell })
}

// Take carries out the action. A process that leaves its remainder or the critical section for a load that overlaps a store
// does only that, since the action was listed without its choices.
func (m Registers) Take(s *State, a Action, effect *Effect) *machine.Fault {
	p := &s.Processes[a.Process]
	op := p.Pending().Op
	if op.IsQuestion() {
		return m.Sequential.Take(s, a, effect)
	}
	accesses, fault := approach(p, effect)
	if !accesses {
		return fault
	}
	var room [8]int64
	values := m.values(room[:0], s, p.ID())
	if len(values) > 0 && !op.IsAccess() {
		return nil
	}
	effect.Access = *p.Pending()
	switch access := &effect.Access; {
	case access.Op == machine.Write && IsRegister(access.Site.Var):
		if len(values) == 0 {
			values = append(values, access.Value)
		}
		return m.store(s, p, values[a.Choice], effect)
	case len(values) > 0:
		effect.Route, effect.Left = Overlapping, s.Memory.Load(access.Cell)
		return finish(p, values[a.Choice], effect)
	default:
		return s.access(p, effect)
	}
}

// store takes the next step of a store, which leaves this value once memory takes it.
func (m Registers) store(s *State, p *machine.Process, value int64, effect *Effect) *machine.Fault {
	a, open := &effect.Access, &s.InFlight[p.ID()]
	effect.Found = s.Memory.Load(a.Cell)
	effect.Left = effect.Found
	switch {
	case len(*open) == 0:
		store := Store{Cell: a.Cell, Value: a.Value, Site: a.Site}
		for _, other := range s.InFlight {
			if m.Safe && len(other) > 0 && other[0].Cell == a.Cell {
				store.Spoilt, other[0].Spoilt = true, true
			}
		}
		effect.Route, *open = Begun, append(*open, store)
		return nil
	case !m.Safe && !(*open)[0].Landed:
		effect.Route, effect.Left, (*open)[0].Landed = Landed, value, true
		s.Memory.Store(a.Cell, value)
		return nil
	case m.Safe:
		effect.Left = value
		s.Memory.Store(a.Cell, value)
	}
	effect.Route, *open = Ended, (*open)[:0]
	return finish(p, effect.Found, effect)
}
