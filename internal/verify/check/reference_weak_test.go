package check_test

import (
	"encoding/binary"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// refMemory is weak memory for the reference, rule by rule. It takes only the settings from the model.
// Every store joins its buffer, a fenced one too, and going on from a fence is a step of its own.
type refMemory struct {
	kind   model.Memory
	buffer int
	fenced func(*machine.Site) bool
	atomic map[*machine.Variable]bool
	// held has the values of each array under sequential consistency.
	held map[*machine.Variable][]int64
	// filled says that some store has had to wait for room.
	filled bool
}

type refStore struct {
	process            int
	cell               machine.Cell
	value              int64
	landed, overlapped bool
}

func (r *reference) prepareWeak(m model.Model, maxStates int) {
	strong := newReference(r.prog, history{bypassOf: model.Nobody}, model.WithCrashes(m.CrashLimit()), maxStates)
	r.faults, r.tooLarge = strong.faults, strong.tooLarge
	r.weak = refMemory{kind: m.Memory(), atomic: map[*machine.Variable]bool{}, held: map[*machine.Variable][]int64{}}
	if tso, ok := m.(model.TSO); ok {
		r.weak.buffer, r.weak.fenced = tso.BufferLimit(), tso.Fenced
	}
	for _, site := range r.prog.Sites {
		r.weak.atomic[site.Var] = r.weak.atomic[site.Var] || site.Op.IsRMW()
	}
	for cell := range machine.Cell(r.prog.Cells) {
		v := r.prog.VariableOf(cell)
		for _, s := range strong.states {
			if value := s.memory.Load(cell); !slices.Contains(r.weak.held[v], value) {
				r.weak.held[v] = append(r.weak.held[v], value)
			}
		}
	}
}

func (s *refState) oldestStore(p int) int {
	return slices.IndexFunc(s.stores, func(st refStore) bool { return st.process == p })
}

func (s *refState) appendStores(text []byte) []byte {
	for _, st := range slices.SortedStableFunc(slices.Values(s.stores), func(a, b refStore) int { return a.process - b.process }) {
		text = append(text, byte(st.process), byte(ast.Truth(st.landed)+2*ast.Truth(st.overlapped)))
		text = binary.AppendVarint(binary.AppendVarint(text, int64(st.cell)), st.value)
	}
	return text
}

// cuts reports whether an access stores a ticket past the bound, or in weak memory an int too far from its range.
func (r *reference) cuts(a *machine.Access, found int64) bool {
	value, stores := a.Apply(found)
	if held := r.weak.held[a.Site.Var]; stores && held != nil && a.Site.Var.Sym.Type.Kind == ast.Int {
		return value < slices.Min(held)-2 || value > slices.Max(held)+2
	}
	return stores && a.Site.Var.IsTicket() && max(value, -value) > 4
}

// waysOn has a value for each step that process p can take: what it finds or leaves, where that is not fixed.
func (r *reference) waysOn(s *refState, p int) []int64 {
	a, own := s.processes[p].Pending(), s.oldestStore(p)
	if r.weak.kind == model.TSOMemory {
		buffer := slices.DeleteFunc(slices.Clone(s.stores), func(st refStore) bool { return st.process != p })
		switch {
		case own < 0:
		case a.Op == machine.Fence, a.Op.IsRMW(), s.made&(1<<p) != 0:
			return nil
		case a.Op == machine.Write && len(buffer) == r.weak.buffer:
			r.weak.filled = true
			return nil
		}
		return []int64{0}
	}
	if a.Op != machine.Read && (own < 0 || !s.stores[own].overlapped) {
		return []int64{a.Value}
	}
	values := []int64{s.memory.Load(a.Cell)}
	for _, st := range s.stores {
		if st.cell == a.Cell {
			values = append(values, st.value)
		}
	}
	if r.weak.kind == model.SafeMemory && len(values) > 1 {
		values = append(values, r.domain(a.Site.Var)...)
	}
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

func (r *reference) domain(v *machine.Variable) (values []int64) {
	lo, hi := slices.Min(r.weak.held[v]), slices.Max(r.weak.held[v])
	switch v.Sym.Type.Kind {
	case ast.Bool:
		lo, hi = 0, 1
	case ast.Enum:
		lo, hi = 0, int64(len(v.Sym.Type.Enum.Members)-1)
	case ast.Proc:
		lo, hi = min(lo, 0), int64(r.prog.N-1)
	case ast.Ticket:
		lo, hi = 0, 4
	default:
	}
	for value := lo; value <= hi && len(values) < 1000; value++ {
		values = append(values, value)
	}
	return values
}

func (r *reference) accessWeakly(s *refState, p int, value int64) *machine.Fault {
	process := s.processes[p]
	a, isTSO := *process.Pending(), r.weak.kind == model.TSOMemory
	switch {
	case a.Op.IsRMW(), !isTSO && r.weak.atomic[a.Site.Var]:
		_, fault := s.memory.Step(process)
		return fault
	case a.Op == machine.Read && isTSO:
		value = s.memory.Load(a.Cell)
		for _, st := range s.stores {
			if st.process == p && st.cell == a.Cell {
				value = st.value
			}
		}
	case a.Op == machine.Read:
	case s.made&(1<<p) != 0:
		s.made &^= 1 << p
	case isTSO:
		s.stores = append(s.stores, refStore{process: p, cell: a.Cell, value: a.Value})
		if r.weak.fenced != nil && r.weak.fenced(a.Site) {
			s.made |= 1 << p
			return nil
		}
	case !r.storeInRegister(s, p, value):
		return nil
	}
	return process.Step(value)
}

// storeInRegister takes one step of a store, and reports whether it was the last.
func (r *reference) storeInRegister(s *refState, p int, value int64) bool {
	a, own, isSafe := s.processes[p].Pending(), s.oldestStore(p), r.weak.kind == model.SafeMemory
	switch {
	case own < 0:
		s.stores = append(s.stores, refStore{process: p, cell: a.Cell, value: a.Value})
		for k, st := range s.stores {
			if isSafe && st.process != p && st.cell == a.Cell {
				s.stores[k].overlapped, s.stores[len(s.stores)-1].overlapped = true, true
			}
		}
		return false
	case isSafe:
		s.memory.Store(a.Cell, value)
	case !s.stores[own].landed:
		s.memory.Store(a.Cell, value)
		s.stores[own].landed = true
		return false
	}
	s.stores = slices.Delete(s.stores, own, own+1)
	return true
}

func (r *reference) drain(s refState, p int) int {
	k := s.oldestStore(p)
	s.memory = s.memory.Clone()
	s.memory.Store(s.stores[k].cell, s.stores[k].value)
	s.stores = slices.Delete(slices.Clone(s.stores), k, k+1)
	return r.add(&s)
}
