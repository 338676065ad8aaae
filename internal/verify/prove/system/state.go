package system

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// maxStateWords bounds the size of a State.
const maxStateWords = 1 << 24

// Layout places the variables of a system for the n of one program. No proof rests on it, or on State.
type Layout struct {
	sys  *System
	prog *machine.Program
	// places is indexed by the ID of a variable, and locations by the index of a site.
	places    []place
	locations []*Location
	words     int
}

type place struct {
	base, size int
	// ranges has one range for each argument.
	ranges []struct{ lo, count int64 }
	// private is the number of a private in source order, or -1, and cell the first of a shared variable.
	private int
	cell    machine.Cell
}

// Layout takes a program that was compiled from the system's spec.
func (s *System) Layout(prog *machine.Program) (*Layout, error) {
	l := &Layout{sys: s, prog: prog}
	constants, privates := &State{Layout: l}, s.Spec.Variables(ast.Private)
	for _, v := range s.Variables {
		at, dims := place{base: l.words, size: 1, private: slices.Index(privates, v.Symbol)}, v.Dims
		if v.Kind == Shared {
			at.cell = prog.Shared[v.ID-1].Base
		} else {
			dims = append([]Dim{s.processes()}, dims...)
		}
		for _, dim := range dims {
			lo := constants.Eval(dim.Lo, nil, nil)
			count := max(0, constants.Eval(dim.Hi, nil, nil)-lo+1)
			at.ranges = append(at.ranges, struct{ lo, count int64 }{lo, count})
			at.size = min(at.size*int(min(count, maxStateWords)), maxStateWords)
		}
		l.places, l.words = append(l.places, at), l.words+at.size
	}
	if l.words >= maxStateWords {
		return nil, fmt.Errorf("a state of %s at n = %d is %w", s.Spec.Name(), prog.N, machine.ErrTooLarge)
	}
	for _, site := range prog.Sites {
		k, _ := slices.BinarySearchFunc(s.Locations, site.Node, func(at *Location, node int) int { return at.node - node })
		l.locations = append(l.locations, s.Locations[k])
	}
	return l, nil
}

// N is the number of processes.
func (l *Layout) N() int { return l.prog.N }

// State is a state of the system at one n. A register that is not live is 0.
type State struct {
	*Layout
	// Words has every value, so two states are equal if their words are.
	Words []int64
}

// NewState returns a state that is all zeros.
func (l *Layout) NewState() *State { return &State{l, make([]int64, l.words)} }

// Clone returns a copy that shares no words with s.
func (s *State) Clone() *State { return &State{s.Layout, slices.Clone(s.Words)} }

// SetMemory copies the machine's shared cells.
func (s *State) SetMemory(load func(machine.Cell) int64) {
	for _, at := range s.places[1 : 1+len(s.prog.Shared)] {
		for k := range at.size {
			s.Words[at.base+k] = load(at.cell + machine.Cell(k))
		}
	}
}

// SetProcess copies the state of one of the machine's processes, which has not faulted.
func (s *State) SetProcess(p *machine.Process) {
	id, location := p.ID(), s.locations[p.Pending().Site.Index]
	s.Words[id] = int64(location.ID)
	for _, v := range location.Live {
		switch own := s.own(v, id); {
		case s.places[v.ID].private >= 0:
			copy(own, p.Private(s.places[v.ID].private))
		case v.node == 0:
			own[0] = ast.Truth(p.IsCancelled())
		default:
			own[0] = p.Local(location.locals[v])
		}
	}
	s.clearDead(id)
}

// own gives the words of a register that belong to one process.
func (s *State) own(v *Variable, p int) []int64 {
	at := &s.places[v.ID]
	size := at.size / s.prog.N
	return s.Words[at.base+p*size:][:size]
}

func (s *State) clearDead(p int) {
	live := s.Location(p).Live
	for _, v := range s.sys.Variables[1+len(s.prog.Shared):] {
		if len(live) > 0 && live[0] == v {
			live = live[1:]
		} else {
			clear(s.own(v, p))
		}
	}
}

// Location is where a process rests.
func (s *State) Location(p int) *Location { return s.sys.Locations[s.Words[p]] }

// Value gives the value of a variable, or 0 if the arguments are out of its range.
func (s *State) Value(v *Variable, args ...int64) int64 {
	if word := s.word(v, args); word >= 0 {
		return s.Words[word]
	}
	return 0
}

func (l *Layout) word(v *Variable, args []int64) int {
	at, offset := &l.places[v.ID], int64(0)
	for k, r := range at.ranges {
		if uint64(args[k]-r.lo) >= uint64(r.count) {
			return -1
		}
		offset = offset*r.count + args[k] - r.lo
	}
	return at.base + int(offset)
}

// Eval computes a term about the state, with values for the first processes and indices of a formula.
func (s *State) Eval(t *smt.Term, processes, index []int64) int64 {
	return smt.Eval(t, (&binding{State: s, processes: processes, index: index}).value)
}

// binding gives values to the constants of a term.
type binding struct {
	*State
	processes, index []int64
	self, candidate  int64
	// declared, if set, holds the values before init.
	declared *State
}

func (b *binding) value(f *smt.Func, args []int64) int64 {
	if v := b.sys.variables[f]; v != nil {
		return b.Value(v, args...)
	}
	switch f {
	case Self.Func():
		return b.self
	case b.sys.N.Func():
		return int64(b.prog.N)
	case Candidate.Func():
		return b.candidate
	}
	if k := position(procs[:], f); k >= 0 {
		return b.processes[k]
	}
	if k := position(indices[:], f); k >= 0 {
		return b.index[k]
	}
	if value, ok := Compute(f, args); ok {
		return value
	}
	if w := b.sys.witnesses[f]; w != nil {
		return b.highest(w, args)
	}
	if sum := b.sys.sums[f]; sum != nil {
		return b.total(sum, args)
	}
	return b.declared.Value(b.sys.Variables[slices.IndexFunc(b.sys.Variables, func(v *Variable) bool { return v.chosen == f })], args...)
}

func (b binding) highest(w *Witness, args []int64) int64 {
	b.index = args
	model := (&b).value
	lo := smt.Eval(w.lo, model)
	for b.candidate = smt.Eval(w.hi, model); b.candidate >= lo; b.candidate-- {
		if smt.Eval(w.cond, model) != 0 {
			return b.candidate
		}
	}
	return lo - 1
}

func (b binding) total(sum *Sum, args []int64) (total int64) {
	b.index = args
	model := (&b).value
	for b.candidate = 0; b.candidate < int64(b.prog.N); b.candidate++ {
		total += smt.Eval(sum.weight, model)
	}
	return total
}

// Initial is the first state, given one that has the values of the cells that are declared `= any`.
func (s *State) Initial() *State {
	first, b := s.NewState(), &binding{State: s, declared: s}
	for _, v := range s.sys.Variables {
		at := s.places[v.ID]
		b.index = make([]int64, len(at.ranges))
		for word := range at.size {
			for k, rest := len(at.ranges)-1, int64(word); k >= 0; k-- {
				b.index[k], rest = at.ranges[k].lo+rest%at.ranges[k].count, rest/at.ranges[k].count
			}
			first.Words[at.base+word] = smt.Eval(v.Initial, b.value)
		}
	}
	for p := range s.prog.N {
		first.clearDead(p)
	}
	return first
}

// Enabled lists the transitions that a process can take.
func (s *State) Enabled(p int) (enabled []*Transition) {
	model := (&binding{State: s, self: int64(p)}).value
	for _, t := range s.Location(p).Out {
		if smt.Eval(t.Guard, model) != 0 {
			enabled = append(enabled, t)
		}
	}
	return enabled
}

// Take returns the state after a process takes a transition that is enabled.
func (s *State) Take(p int, t *Transition) *State {
	next, model := s.Clone(), (&binding{State: s, self: int64(p)}).value
	for _, u := range t.Updates {
		args := make([]int64, len(u.Args))
		for k, arg := range u.Args {
			args[k] = smt.Eval(arg, model)
		}
		next.Words[s.word(u.Variable, args)] = smt.Eval(u.Value, model)
	}
	next.Words[p] = int64(t.To.ID)
	next.clearDead(p)
	return next
}

// Successors lists the states to which a step of a process can lead.
func (s *State) Successors(p int) (states []*State) {
	for _, t := range s.Enabled(p) {
		states = append(states, s.Take(p, t))
	}
	return states
}
