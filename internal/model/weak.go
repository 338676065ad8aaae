package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// Memory is a kind of shared memory.
type Memory uint8

// The kinds. All but the first are weak.
const (
	SCMemory Memory = iota
	TSOMemory
	RegularMemory
	SafeMemory
)

func (m Memory) String() string { return [...]string{"sc", "tso", "regular", "safe"}[m] }

// HasRegisters reports whether m is regular or safe.
func (m Memory) HasRegisters() bool { return m >= RegularMemory }

// Setup is what a user asks for.
type Setup struct {
	Memory Memory
	// Buffer is as in TSO, and Crashes the most crashes in a run.
	Buffer, Crashes int
	// Ideal says that an ideal lock stands in for a part of the spec.
	Ideal bool
}

// Model gives the model for any spec and any n, or says why there is none.
func (s Setup) Model() (Model, error) {
	switch {
	case s.Memory == SCMemory:
		return WithCrashes(s.Crashes), nil
	case s.Ideal:
		return nil, errors.New("an ideal part is only for sequential consistency: its read-modify-writes would order accesses that the real part does not")
	case s.Memory == TSOMemory && (s.Buffer < 0 || s.Buffer > MostBuffer):
		return nil, fmt.Errorf("a buffer holds from 1 to %d stores, not %d", MostBuffer, s.Buffer)
	case s.Memory == TSOMemory:
		return TSO{Buffer: s.Buffer, Crashes: s.Crashes}, nil
	case s.Crashes > 0:
		return nil, fmt.Errorf("%s registers do not say what a crash in the middle of a store leaves; check with --crashes 0", s.Memory)
	default:
		return Registers{Safe: s.Memory == SafeMemory}, nil
	}
}

// Weak is a model in which stores are in flight. What it needs to know of the values at one n is in its Domains.
type Weak interface {
	Model
	// Domains is nil until With has given it some.
	Domains() *Domains
	With(d *Domains) Weak
}

// Store is a plain store that is in a buffer, or open.
type Store struct {
	Cell  machine.Cell
	Value int64
	// Landed says that a regular register has taken the value, and Spoilt that another store has overlapped this one in a safe register.
	Landed, Spoilt bool
	// Site is where it was made. States that differ only in that are the same.
	Site *machine.Site
}

// SameStores reports whether two lists of stores will have the same effects.
func SameStores(a, b []Store) bool {
	return slices.EqualFunc(a, b, func(x, y Store) bool { x.Site = y.Site; return x == y })
}

// Shifts reports whether a shift of the tickets changes the value.
func (st *Store) Shifts(shift *machine.TicketShift) bool {
	return st.Site.Var.IsTicket() && shift.Moves(st.Site.Var, st.Value)
}

// ShiftStores adds delta to the tickets among some stores.
//
// The proof of the shift holds for a weak model too. It shows that each value which is stored in a ticket moves with the
// tickets, and assumes only that a load gives such a value. That is so if a load gives memory or a store in flight, and both are shifted.
func ShiftStores(shift *machine.TicketShift, stores []Store, delta int64) {
	for k := range stores {
		if stores[k].Shifts(shift) {
			stores[k].Value += delta
		}
	}
}

// Route is the way between an access and memory.
type Route uint8

const (
	// Direct acts on memory in one step, as every access does under sequential consistency.
	Direct Route = iota

	// Buffered is a store that joins its buffer.
	Buffered
	// Drained is the same store as it goes to memory.
	Drained
	// Fenced is a store with a fence after it, which has waited for an empty buffer and goes straight to memory.
	Fenced
	// Forwarded is a load that finds its cell in its own buffer.
	Forwarded

	// Begun is the first step of a store to a register.
	Begun
	// Landed is the step in which a regular register takes the value.
	Landed
	// Ended is the last step, in which a safe one does.
	Ended
	// Overlapping is a load of a register to which a store is open.
	Overlapping
)

func (r Route) String() string {
	return [...]string{"direct", "buffer", "drain", "fenced", "forward", "begin", "land", "end", "overlap"}[r]
}

// Lingers reports whether an action by this route need not take the code of its process on.
func (r Route) Lingers() bool { return r == Drained || r == Begun || r == Landed }

// Wait is why a process can take no step until its buffer drains.
type Wait uint8

const (
	// NoWait says that it can take one.
	NoWait Wait = iota
	// AtFence needs an empty buffer, for a fence or a Fenced store.
	AtFence
	// AtUpdate needs one for a read-modify-write.
	AtUpdate
	// ForRoom is a store that finds its buffer full.
	ForRoom
)

// approach is Approach for an action that Sequential.Take will not finish. It sets the access of the effect,
// and reports whether that is to be made now.
func approach(p *machine.Process, effect *Effect) (accesses bool, fault *machine.Fault) {
	effect.Access, effect.Found, effect.Work = *p.Pending(), 0, 0
	if effect.Access.Op.IsAccess() {
		return true, nil
	}
	accesses, fault = Approach(p)
	effect.Work = p.Laps() / LapsInAStep
	return accesses, fault
}

// finish lets a process go on from its access, which has found this value.
func finish(p *machine.Process, found int64, effect *Effect) *machine.Fault {
	effect.Found = found
	fault := p.Step(found)
	effect.Work += p.Laps() / LapsInAStep
	return fault
}

// access makes the pending access of a process directly.
func (s *State) access(p *machine.Process, effect *Effect) (fault *machine.Fault) {
	effect.Found, fault = s.Memory.Step(p)
	effect.Work += p.Laps() / LapsInAStep
	return fault
}

func isInt(v *machine.Variable) bool { return v.Sym.Type.Kind == ast.Int }
