package model

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// DefaultBuffer is the length of a store buffer that is given none, and MostBuffer the greatest.
const (
	DefaultBuffer = 3
	MostBuffer    = 64
)

// TSO is total store order, as on x86: each process has a first-in, first-out buffer of stores, which drain at any time.
// A load takes the newest value for its cell from its own buffer, or else from memory. A read-modify-write,
// a fence and a crash wait for an empty buffer. An invariant reads memory. The zero value is ready for use.
//
// A process that must wait has no step, but then it has a drain, which is fair. Only its own step can make it wait
// again, so a step that is enabled stays so until it is taken. A fair run is therefore fair with longer buffers
// too, and a failure is real for all of them. If no action has the Wait ForRoom, longer buffers add no run either.
//
// A store with a fence straight after it is one step, which waits for an empty buffer and writes memory. Nobody can tell that
// from a store that joins the buffer and drains last, since its process does nothing meanwhile.
type TSO struct {
	// Buffer is the most stores in a buffer. The default is DefaultBuffer.
	Buffer int
	// Crashes is the most crashes in a run.
	Crashes int
	// Fenced, if set, picks plain stores that act as if fence() came straight after them.
	Fenced func(store *machine.Site) bool

	domains *Domains
}

// Memory is TSOMemory.
func (TSO) Memory() Memory { return TSOMemory }

// CrashLimit is Crashes.
func (m TSO) CrashLimit() int { return m.Crashes }

// BufferLimit is Buffer, or its default.
func (m TSO) BufferLimit() int { return cmp.Or(m.Buffer, DefaultBuffer) }

// Domains only bound the search: see Domains.Strays.
func (m TSO) Domains() *Domains { return m.domains }

// With gives the model with these domains.
func (m TSO) With(d *Domains) Weak {
	m.domains = d
	return m
}

// Reductions leaves out bisimulation, whose tables know nothing of buffers. ShiftStores has the argument for tickets.
func (TSO) Reductions() Reductions { return Locality | TicketSymmetry }

// Verb names a drain.
func (TSO) Verb(kind Kind) string {
	if kind == Drain {
		return "drains"
	}
	return Crashes{}.Verb(kind)
}

// Actions gives the steps of p unless it must wait, and then its drain. With an empty buffer they are those of Crashes.
func (m TSO) Actions(list []Action, s *State, p int) []Action {
	if len(s.InFlight[p]) == 0 {
		return Crashes{Limit: m.Crashes}.Actions(list, s, p)
	}
	if m.wait(s, p) == NoWait {
		list = Sequential{}.Actions(list, s, p)
	}
	return append(list, Action{Process: int32(p), Kind: Drain, Class: Draining})
}

func (m TSO) wait(s *State, p int) Wait {
	switch site := s.Processes[p].Pending().Site; {
	case len(s.InFlight[p]) == 0:
		return NoWait
	case site.Op == machine.Fence, site.Op == machine.Write && m.isFenced(s, site):
		return AtFence
	case site.Op.IsRMW():
		return AtUpdate
	case site.Op == machine.Write && len(s.InFlight[p]) >= m.BufferLimit():
		return ForRoom
	default:
		return NoWait
	}
}

func (m TSO) isFenced(s *State, store *machine.Site) bool {
	return s.prog.IsBeforeFence(store) || m.Fenced != nil && m.Fenced(store)
}

// Take carries out the action. A process that leaves its remainder or the critical section, and must then wait, does only that.
func (m TSO) Take(s *State, a Action, effect *Effect) (fault *machine.Fault) {
	p := &s.Processes[a.Process]
	p.HoldAtFences(len(s.InFlight[a.Process]) > 0)
	switch {
	case a.Kind == Drain:
		fault = drain(s, p, effect)
	case a.Kind != Proceed || p.Pending().Op.IsQuestion():
		fault = Crashes{Limit: m.Crashes}.Take(s, a, effect)
	default:
		var accesses bool
		if accesses, fault = approach(p, effect); accesses && m.wait(s, p.ID()) == NoWait {
			fault = m.access(s, p, effect)
		}
	}
	if fault == nil {
		effect.Wait = m.wait(s, p.ID())
	}
	return fault
}

func (m TSO) access(s *State, p *machine.Process, effect *Effect) *machine.Fault {
	effect.Access = *p.Pending()
	a, buffer := &effect.Access, &s.InFlight[p.ID()]
	switch {
	case a.Op == machine.Write && m.isFenced(s, a.Site):
		effect.Route, effect.Left = Fenced, a.Value
	case a.Op == machine.Write:
		*buffer = append(*buffer, Store{Cell: a.Cell, Value: a.Value, Site: a.Site})
		effect.Route, effect.Left = Buffered, s.Memory.Load(a.Cell)
		p.HoldAtFences(true)
		return finish(p, effect.Left, effect)
	case a.Op == machine.Read:
		for _, store := range slices.Backward(*buffer) {
			if store.Cell == a.Cell {
				effect.Route, effect.Left = Forwarded, s.Memory.Load(a.Cell)
				return finish(p, store.Value, effect)
			}
		}
	}
	return s.access(p, effect)
}

// drain also lets a process go on from a fence if it empties the buffer, as any step ends with the private work after it.
func drain(s *State, p *machine.Process, effect *Effect) (fault *machine.Fault) {
	buffer := &s.InFlight[p.ID()]
	store := (*buffer)[0]
	*buffer = slices.Delete(*buffer, 0, 1)
	effect.Access = machine.Access{Op: machine.Write, Cell: store.Cell, Value: store.Value, Site: store.Site}
	effect.Route, effect.Found, effect.Left, effect.Work = Drained, s.Memory.Load(store.Cell), store.Value, 0
	s.Memory.Store(store.Cell, store.Value)
	if len(*buffer) == 0 && p.Pending().Op == machine.Fence {
		p.HoldAtFences(false)
		fault = p.Step(0)
		effect.Work = p.Laps() / LapsInAStep
	}
	return fault
}
