package vocabulary

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

const (
	// maxConstants bounds the constants that a value is compared with.
	maxConstants = 12
	// maxTestSize bounds the size of a test that becomes an atom.
	maxTestSize = 24
)

// The penalties. Few processes can stand in few orders, so a sample says least about those, and about the ends of their range.
const (
	plain = iota
	unusual
	doubtful
)

// addAtomsOf compares a value with constants, and with the values before it.
func (v *Vocabulary) addAtomsOf(x *Value) {
	variable := v.sys.VariableOf(x.Term.Func())
	switch {
	case x.Term.Sort() == smt.BoolSort:
		v.addAtom(x.Term, plain)
		return
	case variable != nil && variable.Type.Kind == ast.Enum:
		v.compareWithMembers(x.Term, len(variable.Type.Enum.Members))
		return
	case x.sort == v.sorts.process.root():
		v.compareWithEnds(x)
	default:
		v.compareWithConstants(x)
	}
	for _, y := range v.Values[:x.index] {
		if y.sort != x.sort {
			continue
		}
		bothProcesses := Slot(x.Term) >= 0 && Slot(y.Term) >= 0
		if Slot(x.Term) < 0 && Slot(y.Term) < 0 && x.IsPointer && (v.counts(x) || v.counts(y)) {
			v.addAtom(smt.Eq(x.Term, y.Term), doubtful)
		} else if !bothProcesses {
			v.addAtom(smt.Eq(x.Term, y.Term), plain)
		}
		if penalty, ok := v.order(x, y); ok {
			if v.addAtom(smt.Lt(y.Term, x.Term), penalty); !bothProcesses {
				v.addAtom(smt.Lt(x.Term, y.Term), penalty)
			}
		}
	}
}

// order says whether two values of one sort are to be ordered. Of process numbers, it is mostly just the counter of
// a scan that has a meaningful place among the processes.
func (v *Vocabulary) order(x, y *Value) (penalty int, ok bool) {
	switch xIsProcess, yIsProcess := Slot(x.Term) >= 0, Slot(y.Term) >= 0; {
	case !x.sort.ordered || x.sort != v.sorts.process.root():
		return plain, x.sort.ordered
	case xIsProcess && v.counts(y), yIsProcess && v.counts(x):
		return plain, true
	case xIsProcess && yIsProcess, v.isWitness(x) && v.counts(y), v.isWitness(y) && v.counts(x):
		return unusual, true
	default:
		return doubtful, v.Rich
	}
}

func (v *Vocabulary) counts(x *Value) bool {
	return v.sorts.counters[x.Term.Func()] || v.isWitness(x)
}

func (v *Vocabulary) isWitness(x *Value) bool { return v.sys.WitnessOf(x.Term.Func()) != nil }

func (v *Vocabulary) compareWithMembers(x *smt.Term, members int) {
	for member := range min(members, maxConstants) {
		if member > 0 || members > 2 {
			v.addAtom(smt.Eq(x, smt.Int(int64(member))), plain)
		}
		if 1 < member && member < members-1 {
			v.addAtom(smt.Lt(x, smt.Int(int64(member))), plain)
		}
	}
}

// compareWithEnds compares a process number with none and its like, and with the ends of its range, never with a certain process.
func (v *Vocabulary) compareWithEnds(x *Value) {
	if _, pinned := v.sys.N.Constant(); pinned || x.sort.ordered && v.Rich {
		penalty := doubtful
		if pinned {
			penalty = plain
		}
		v.addAtom(smt.Le(x.Term, smt.Int(0)), penalty)
		v.addAtom(smt.Lt(x.Term, smt.Add(v.sys.N, smt.Int(-1))), penalty)
	}
	if Slot(x.Term) >= 0 {
		v.addAtom(smt.Eq(v.sys.N, smt.Int(1)), unusual)
		return
	}
	v.addAtom(smt.Eq(x.Term, smt.Int(-1)), plain)
	v.addAtom(smt.Lt(x.Term, smt.Int(0)), plain)
	v.addAtom(smt.Lt(x.Term, v.sys.N), plain)
	v.addAtom(smt.Lt(x.Term, smt.Int(-1)), plain)
	for _, constant := range x.sort.constants {
		if value, ok := constant.Constant(); ok && value < -1 {
			v.addAtom(smt.Eq(x.Term, constant), plain)
			v.addAtom(smt.Lt(x.Term, constant), plain)
		}
	}
}

func (v *Vocabulary) compareWithConstants(x *Value) {
	constants := x.sort.constants[:min(len(x.sort.constants), maxConstants)]
	for _, constant := range constants {
		if value, _ := constant.Constant(); x.sort.tickets && value > 0 {
			continue
		}
		v.addAtom(smt.Eq(x.Term, constant), plain)
		v.addAtom(smt.Lt(x.Term, constant), plain)
		next := smt.Add(constant, smt.Int(1))
		if x.sort.tickets || !slices.ContainsFunc(constants, func(other *smt.Term) bool { return smt.Same(other, next) }) {
			v.addAtom(smt.Le(x.Term, constant), plain)
		}
	}
}

// addTests adds the tests of the user's invariants, and perhaps of the program, for every choice of the view's processes.
func (v *Vocabulary) addTests(width int) {
	for _, goal := range v.Goals {
		for _, procs := range sample.Tuples(Procs(width), min(goal.Procs, width)) {
			v.addTestsIn(smt.Substitute(goal.Body, Procs(len(procs)), procs), width, plain)
		}
	}
	for _, t := range v.sys.Transitions {
		if v.Rich {
			v.addTestsIn(smt.Substitute(t.Guard, []*smt.Term{system.Self}, []*smt.Term{system.Proc(width - 1)}), width, unusual)
		}
	}
}

func (v *Vocabulary) addTestsIn(formula *smt.Term, width, penalty int) {
	for _, test := range Tests(formula) {
		visible := test.Size() <= maxTestSize
		smt.Walk(test, func(part *smt.Term) bool {
			if f := part.Func(); f != nil && f != v.sys.N.Func() {
				variable := v.sys.VariableOf(f)
				_, computed := system.OperatorOf(f)
				computed = computed || v.sys.WitnessOf(f) != nil
				visible = visible && (computed || variable != nil && variable != v.sys.PC || 0 <= Slot(part) && Slot(part) < width)
			}
			return visible
		})
		if visible {
			v.addAtom(test, penalty)
		}
	}
}

// Tests lists the parts of a formula that are true or false, and no connectives.
func Tests(formula *smt.Term) (tests []*smt.Term) {
	smt.Walk(formula, func(part *smt.Term) bool {
		switch part.Op() {
		case smt.OpApply, smt.OpEq, smt.OpLe, smt.OpLt:
			if part.Sort() == smt.BoolSort {
				tests = append(tests, part)
			}
		default:
		}
		return true
	})
	return tests
}

func (v *Vocabulary) addAtom(t *smt.Term, penalty int) {
	args := t.Args()
	if t.Op() == smt.OpLiteral || v.known.Has(smt.Not(t)) || t.Op() == smt.OpEq && v.known.Has(smt.Eq(args[1], args[0])) || !v.known.Add(t) {
		return
	}
	atom := &Atom{Term: t, Op: t.Op(), Penalty: penalty}
	switch t.Op() {
	case smt.OpEq, smt.OpLt, smt.OpLe:
		atom.X, atom.Y = v.value(args[0], nil).index, v.value(args[1], nil).index
	default:
		atom.X = v.value(t, nil).index
		atom.Y = atom.X
	}
	v.Atoms = append(v.Atoms, atom)
}
