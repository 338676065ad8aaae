// Package vocabulary derives from a lock's own code the atoms that its lemmas are made of.
//
// A view is what can be seen of a state from a few distinct processes, as in Abdulla, Haziza and Holík, "All for the Price
// of Few". Its values are their numbers, their live registers and their own cells, the shared scalars, and the cells of
// other arrays at those values. An atom compares two values, or a value and a constant.
//
// Too many atoms make guesses wild. So values are compared only within a sort, of those that meet in the program, and
// ordered only if the program counts with them or orders them.
package vocabulary

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// Options says how rich a vocabulary is.
type Options struct {
	// Width is the most processes in a view.
	Width int
	// Goals are what is to be proved. The tests in those that the user wrote become atoms.
	Goals []*system.Goal
	// Witnesses are further values. Each is a process or none.
	Witnesses []*system.Witness
	// Tallies say all that matters of the arrays in them, which views leave out unless they are Rich.
	Tallies []system.Formula
	// Rich adds the program's own tests, which may follow a pointer, and orders all process numbers if it orders any.
	Rich bool
}

// Vocabulary is the values and the atoms of views.
type Vocabulary struct {
	Options
	// Values and Atoms have those of narrower views first. A view of k processes has them up to Ends[k].
	Values []*Value
	Atoms  []*Atom
	Ends   []End

	sys   *system.System
	sorts *sorts
	known smt.Set
}

// End counts the values and the atoms of a view.
type End struct{ Values, Atoms int }

// Value is a term over the processes of a view, which are system.Proc(0) and those after it.
type Value struct {
	Term *smt.Term
	// Live has for each process the locations at which the registers in Term are live. It is nil if Term has none of that process.
	Live [sample.MaxWidth]bitset.Set
	// Constant says that it depends on n at most, and IsPointer that it has state, and may be a process.
	Constant, IsPointer bool

	sort  *sort
	index int
}

// Atom is a comparison of two values, or a value that is true or false.
type Atom struct {
	Term *smt.Term
	// Op is OpEq, OpLt or OpLe on the Values at X and Y. Any other means that the one at X is the atom.
	Op   smt.Op
	X, Y int
	// Penalty is more for an atom that a small sample is likely to make look better than it is.
	Penalty int
}

// Holds evaluates the atom, given what each of the Values is.
func (a *Atom) Holds(values []int64) bool {
	switch a.Op {
	case smt.OpEq:
		return values[a.X] == values[a.Y]
	case smt.OpLt:
		return values[a.X] < values[a.Y]
	case smt.OpLe:
		return values[a.X] <= values[a.Y]
	default:
		return values[a.X] != 0
	}
}

// New derives a vocabulary.
func New(sys *system.System, opts Options) *Vocabulary {
	v := &Vocabulary{Options: opts, Ends: []End{{}}, sys: sys, sorts: inferSorts(sys, opts.Goals)}
	for width := 1; width <= opts.Width; width++ {
		first := len(v.Values)
		v.addValues(width)
		for _, value := range v.Values[first:] {
			v.addAtomsOf(value)
		}
		v.addTests(width)
		v.Ends = append(v.Ends, End{len(v.Values), len(v.Atoms)})
	}
	return v
}

// Slot gives k if the term is system.Proc(k), and else -1.
func Slot(t *smt.Term) int { return sample.Slot(t.Func()) }

// Procs lists system.Proc(0) and those after it.
func Procs(width int) []*smt.Term {
	return system.Formula{Procs: width}.Bound()
}

// value finds the value with this term, or adds it.
func (v *Vocabulary) value(t *smt.Term, of *sort) *Value {
	if k := slices.IndexFunc(v.Values, func(other *Value) bool { return smt.Same(other.Term, t) }); k >= 0 {
		return v.Values[k]
	}
	value := &Value{Term: t, Constant: v.sorts.isConstant(t), index: len(v.Values)}
	if of != nil {
		value.sort = of.root()
		value.IsPointer = value.sort == v.sorts.process.root() && Slot(t) < 0
	}
	smt.Walk(t, func(part *smt.Term) bool {
		if register := v.sys.VariableOf(part.Func()); register != nil && register.Kind == system.Register {
			if slot := Slot(part.Args()[0]); slot >= 0 {
				value.narrow(slot, v.liveAt(register))
			}
		}
		return true
	})
	v.Values = append(v.Values, value)
	return value
}

func (value *Value) narrow(slot int, live bitset.Set) {
	if value.Live[slot] != nil {
		live.And(value.Live[slot])
	}
	value.Live[slot] = live
}

func (v *Vocabulary) liveAt(register *system.Variable) bitset.Set {
	live := bitset.New(len(v.sys.Locations))
	for _, location := range v.sys.Locations {
		if slices.Contains(location.Live, register) {
			live.Add(location.ID)
		}
	}
	return live
}
