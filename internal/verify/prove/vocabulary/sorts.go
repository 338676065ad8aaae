package vocabulary

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// sort is a class of integers that meet in the program: in a store, in a test or as an index. Sorts are joined by union-find.
type sort struct {
	parent *sort
	// ordered says that the program counts with its values, or orders two of them.
	ordered bool
	// tickets says that they grow without bound, so that no positive one is special.
	tickets bool
	// constants has the terms without state that its values meet.
	constants []*smt.Term
}

func (s *sort) root() *sort {
	for s.parent != nil {
		s = s.parent
	}
	return s
}

func (s *sort) addConstant(constant *smt.Term) {
	s = s.root()
	if !slices.ContainsFunc(s.constants, func(other *smt.Term) bool { return smt.Same(other, constant) }) {
		s.constants = append(s.constants, constant)
	}
}

// join makes one sort of two. Either may be nil, for a term that has none.
func join(a, b *sort) *sort {
	switch {
	case a == nil:
		return b
	case b == nil || a.root() == b.root():
		return a
	}
	a, b = a.root(), b.root()
	b.parent, a.ordered, a.tickets = a, a.ordered || b.ordered, a.tickets || b.tickets
	for _, constant := range b.constants {
		a.addConstant(constant)
	}
	return a
}

// field is a part that the program takes of a packed value, such as `x mod 2`. It is a term over hole.
type field struct {
	shape    *smt.Term
	from, to *sort
}

var hole = smt.NewConst("hole", smt.IntSort)

// sorts has the sort of each integer variable, and of each of its arguments.
type sorts struct {
	sys       *system.System
	process   *sort
	values    map[*system.Variable]*sort
	arguments map[*system.Variable][]*sort
	fields    []field
	// counters has the variables that the program counts with, or orders, by name.
	counters map[*smt.Func]bool
}

func inferSorts(sys *system.System, goals []*system.Goal) *sorts {
	s := &sorts{
		sys: sys, process: &sort{}, counters: map[*smt.Func]bool{},
		values: map[*system.Variable]*sort{}, arguments: map[*system.Variable][]*sort{},
	}
	for _, v := range sys.Variables {
		s.declare(v)
	}
	for _, t := range sys.Transitions {
		s.of(t.Guard)
		for _, update := range t.Updates {
			s.meet(update.Variable.Of(update.Args...), update.Value)
		}
	}
	for _, goal := range goals {
		s.of(goal.Body)
	}
	// A register in which a scan notes its counter has a place among the processes too.
	for _, t := range sys.Transitions {
		for _, update := range t.Updates {
			if source := sys.VariableOf(update.Value.Func()); source != nil && source.Kind == system.Register &&
				update.Variable.Kind == system.Register && s.counters[source.Func] {
				s.counters[update.Variable.Func] = true
			}
		}
	}
	return s
}

func (s *sorts) declare(v *system.Variable) {
	if v.Kind != system.Shared {
		s.arguments[v] = []*sort{s.process}
	}
	for _, dim := range v.Dims {
		index := s.process
		if !dim.IsProc {
			index = &sort{constants: []*smt.Term{dim.Lo, dim.Hi}}
		}
		s.arguments[v] = append(s.arguments[v], index)
	}
	if v.Kind == system.Control || v.Func.Result() == smt.BoolSort {
		return
	}
	value := &sort{ordered: v.Type.Kind == ast.Ticket, tickets: v.Type.Kind == ast.Ticket}
	if v.Type.Kind == ast.Proc {
		value = s.process
	}
	// A first value of i joins nothing: a queue's nodes are no processes just because each starts with its own.
	if s.values[v] = value; s.isConstant(v.Initial) {
		value.addConstant(v.Initial)
	}
}

// isConstant reports whether a term depends on n at most.
func (s *sorts) isConstant(t *smt.Term) bool {
	return !smt.Mentions(t, func(f *smt.Func) bool { return f != s.sys.N.Func() })
}

// meet notes that two terms hold values of one kind.
func (s *sorts) meet(x, y *smt.Term) {
	joined := join(s.of(x), s.of(y))
	s.noteConstants(joined, x)
	s.noteConstants(joined, y)
}

func (s *sorts) noteConstants(of *sort, t *smt.Term) {
	switch {
	case of == nil:
	case s.isConstant(t):
		of.addConstant(t)
	case t.Op() == smt.OpIte:
		s.noteConstants(of, t.Args()[1])
		s.noteConstants(of, t.Args()[2])
	}
}

// of gives the sort of a term, or nil, and notes all that meets inside it.
func (s *sorts) of(t *smt.Term) *sort {
	args := t.Args()
	if s.isConstant(t) {
		return nil
	}
	if shape, packed := fieldOf(t); packed != nil {
		return s.field(shape, s.of(packed))
	}
	switch t.Op() {
	case smt.OpApply:
		return s.ofApplication(t)
	case smt.OpEq:
		s.meet(args[0], args[1])
	case smt.OpLe, smt.OpLt:
		s.meet(args[0], args[1])
		if x, y := s.of(args[0]), s.of(args[1]); x != nil && y != nil {
			x.root().ordered = true
			s.counters[args[0].Func()], s.counters[args[1].Func()] = true, true
		}
	case smt.OpIte:
		s.of(args[0])
		s.meet(args[1], args[2])
		return join(s.of(args[1]), s.of(args[2]))
	case smt.OpAdd, smt.OpSub:
		return s.ofSum(args[0], args[1])
	default:
		for _, arg := range args {
			s.of(arg)
		}
	}
	return nil
}

func (s *sorts) ofApplication(t *smt.Term) *sort {
	if isProcess(t) {
		return s.process
	}
	if op, ok := system.OperatorOf(t.Func()); ok && (op == ast.Mod || op == ast.Xor) {
		s.of(t.Args()[1])
		return s.of(t.Args()[0])
	}
	v := s.sys.VariableOf(t.Func())
	for k, arg := range t.Args() {
		if index := s.of(arg); v != nil {
			s.noteConstants(join(s.arguments[v][k], index), arg)
		}
	}
	return s.values[v]
}

// ofSum gives a sum the sort of its first operand that has one. A multiple of n added makes a value of another kind.
func (s *sorts) ofSum(x, y *smt.Term) *sort {
	sum, other := s.of(x), s.of(y)
	if sum == nil {
		sum, x, y = other, y, x
	}
	if _, isLiteral := y.Constant(); sum == nil || s.isConstant(y) && !isLiteral {
		return nil
	}
	sum.root().ordered, s.counters[x.Func()] = true, true
	return sum
}

// fieldOf splits a quotient or a remainder, perhaps of a quotient, into its shape and the term that it divides.
func fieldOf(t *smt.Term) (shape, packed *smt.Term) {
	var operand int64
	if len(t.Args()) == 2 {
		var isLiteral bool
		if operand, isLiteral = t.Args()[1].Constant(); !isLiteral {
			return nil, nil
		}
	}
	switch op := t.Op(); {
	case op == smt.OpAdd && t.Args()[0].Op() == smt.OpDiv:
		shape, packed = fieldOf(t.Args()[0])
		return smt.Add(shape, t.Args()[1]), packed
	case op != smt.OpDiv && op != smt.OpMod:
		return nil, nil
	}
	if shape, packed = fieldOf(t.Args()[0]); packed == nil {
		shape, packed = hole, t.Args()[0]
	}
	if t.Op() == smt.OpDiv {
		return smt.Div(shape, operand), packed
	}
	return smt.Mod(shape, operand), packed
}

func (s *sorts) field(shape *smt.Term, from *sort) *sort {
	if from == nil {
		return nil
	}
	for _, f := range s.fields {
		if f.from.root() == from.root() && smt.Same(f.shape, shape) {
			return f.to
		}
	}
	to := &sort{}
	if shape.Op() == smt.OpMod {
		to.addConstant(smt.Int(0))
	}
	s.fields = append(s.fields, field{shape, from, to})
	return to
}

// isProcess reports whether a term is the process that moves, or one that a formula names.
func isProcess(t *smt.Term) bool { return t.Func() == system.Self.Func() || Slot(t) >= 0 }
