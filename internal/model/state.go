package model

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// State is a state of a model, with nothing numbered, merged or reset.
type State struct {
	Processes []machine.Process
	Memory    *machine.Memory
	// InFlight holds the stores of each process that are buffered or open, the oldest first. It is nil unless the model is Weak.
	InFlight [][]Store
	// Extra is whatever else the model keeps. It starts empty, and states that differ in it are different.
	Extra []int64

	model Model
	prog  *machine.Program
}

// NewState gives the initial state for a choice of the cells declared `= any`.
func NewState(m Model, prog *machine.Program, c Choice) (*State, *machine.Fault) {
	memory, fault := c.Memory(prog, func(int64) bool { return true })
	if fault != nil {
		return nil, fault
	}
	processes, fault := prog.NewProcesses()
	s := &State{Processes: processes, Memory: memory, model: m, prog: prog}
	if m.Memory() != SCMemory {
		s.InFlight = make([][]Store, prog.N)
	}
	return s, fault
}

// Program is the lock that s is a state of.
func (s *State) Program() *machine.Program { return s.prog }

// StoresOf gives the stores in flight of process p, under any model.
func (s *State) StoresOf(p int) []Store {
	if s.InFlight == nil {
		return nil
	}
	return s.InFlight[p]
}

// Load gives the value of a cell in memory. With Phase it makes s a machine.Instant.
func (s *State) Load(cell machine.Cell) int64 { return s.Memory.Load(cell) }

// Phase is where process p is.
func (s *State) Phase(p int) machine.Phase { return s.Processes[p].Phase() }

// Actions appends the enabled actions of process p.
func (s *State) Actions(list []Action, p int) []Action { return s.model.Actions(list, s, p) }

// Enabled finds the action that a schedule names among those that are enabled.
func (s *State) Enabled(named Action) (Action, bool) {
	for _, a := range s.Actions(nil, int(named.Process)) {
		if a.Kind == named.Kind && a.Choice == named.Choice {
			return a, true
		}
	}
	return Action{}, false
}

// Take carries out an enabled action. After a fault the run must not go on.
func (s *State) Take(a Action, effect *Effect) *machine.Fault {
	p := &s.Processes[a.Process]
	from := StatusOf(p)
	effect.Route, effect.Wait = Direct, NoWait
	if fault := s.model.Take(s, a, effect); fault != nil {
		effect.From, effect.To, effect.Events = from, from, leaving[from.Phase]
		return fault
	}
	to := StatusOf(p)
	effect.From, effect.To, effect.Events = from, to, eventsBetween(from, to)
	return nil
}

// Clone returns a copy of s that shares nothing with it.
func (s *State) Clone() *State {
	processes, _ := s.prog.NewProcesses() // they did not fault for s
	for p := range processes {
		processes[p].CopyFrom(&s.Processes[p])
	}
	inFlight := slices.Clone(s.InFlight)
	for p := range inFlight {
		inFlight[p] = slices.Clone(inFlight[p])
	}
	return &State{processes, s.Memory.Clone(), inFlight, slices.Clone(s.Extra), s.model, s.prog}
}

// CopyFrom makes s a copy of another state of the same program.
func (s *State) CopyFrom(other *State) {
	s.Extra = append(s.Extra[:0], other.Extra...)
	s.Memory.CopyFrom(other.Memory)
	for p := range s.Processes {
		s.Processes[p].CopyFrom(&other.Processes[p])
	}
	for p, stores := range other.InFlight {
		s.InFlight[p] = append(s.InFlight[p][:0], stores...)
	}
}

// Equal reports whether two states of one program are the same. Dead variables do not count.
func (s *State) Equal(other *State) bool {
	for p := range s.Processes {
		if !s.Processes[p].Equal(&other.Processes[p]) {
			return false
		}
	}
	return s.Memory.Equal(other.Memory) && slices.Equal(s.Extra, other.Extra) && slices.EqualFunc(s.InFlight, other.InFlight, SameStores)
}

// GiantStride is a step of a ticket that comes to the wrap of 64 bits within some thousands of passages.
const GiantStride = 1 << 48

// MaxShiftedCells bounds the ticket cells that TicketSymmetry is used on, since every step may shift them all.
const MaxShiftedCells = 256

// ticketsAhead gives the amount by which every ticket of s exceeds that of an earlier state, if that is
// the only difference and makes none to what follows. It spoils earlier.
func (s *State) ticketsAhead(earlier *State) (int64, bool) {
	shift := ProveTicketShift(s.model, s.prog)
	tickets := slices.DeleteFunc(slices.Clone(s.prog.Shared), func(v *machine.Variable) bool { return !v.IsTicket() || v.Len == 0 })
	if shift == nil || slices.ContainsFunc(tickets, func(v *machine.Variable) bool { return v.Len > MaxShiftedCells }) {
		return 0, false
	}
	counter := tickets[slices.IndexFunc(tickets, func(v *machine.Variable) bool { return shift.Moves(v, 0) })].Base
	delta := s.Memory.Load(counter) - earlier.Memory.Load(counter)
	for _, v := range tickets {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			if value := earlier.Memory.Load(cell); shift.Moves(v, value) {
				earlier.Memory.Store(cell, value+delta)
			}
		}
	}
	for p := range earlier.Processes {
		shift.Add(&earlier.Processes[p], delta)
	}
	for _, stores := range earlier.InFlight {
		ShiftStores(shift, stores, delta)
	}
	return delta, delta%shift.Period == 0 && s.Equal(earlier)
}

// Footprint is the memory that one State takes: for its cells, and for all of its processes.
type Footprint struct{ Shared, Private int64 }

// DeclaredFootprint is the footprint before init has run.
func DeclaredFootprint(prog *machine.Program) Footprint {
	return Footprint{Shared: prog.DeclaredBytes(), Private: prog.ProcessBytes() * int64(prog.N)}
}

// Times is the memory that so many states take.
func (f Footprint) Times(states int64) int64 { return states * (f.Shared + f.Private) }
