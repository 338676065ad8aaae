package sample

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// usualValues is the size of a state that counts as one against a budget.
const usualValues = 128

// layout says which column of a batch holds each value of the system's variables, at one n.
type layout struct {
	sys  *system.System
	prog *machine.Program
	// privates lists the values of one process, its location first.
	privates []element
	arrays   map[*smt.Func]*array
	scratch  *system.State
}

// element is a private variable, at some indices.
type element struct {
	variable *system.Variable
	indices  []int64
}

// array places a variable. Each argument moves so many columns on from the first.
type array struct {
	first int
	axes  []axis
	// outside is taken for the value at an index out of range.
	outside int64
}

type axis struct{ lo, count, stride int64 }

func (a *array) column(args []int64) (int, bool) {
	offset := int64(0)
	for k, axis := range a.axes {
		if uint64(args[k]-axis.lo) >= uint64(axis.count) {
			return 0, false
		}
		offset += (args[k] - axis.lo) * axis.stride
	}
	return a.first + int(offset), true
}

func newLayout(sys *system.System, prog *machine.Program) (*layout, error) {
	places, err := sys.Layout(prog)
	if err != nil {
		return nil, err
	}
	l := &layout{sys: sys, prog: prog, arrays: map[*smt.Func]*array{}, scratch: places.NewState()}
	for _, v := range sys.Variables {
		a := &array{first: len(l.privates), axes: make([]axis, len(v.Dims))}
		size := int64(1)
		for k, dim := range slices.Backward(v.Dims) {
			lo := l.scratch.Eval(dim.Lo, nil, nil)
			a.axes[k] = axis{lo, max(0, l.scratch.Eval(dim.Hi, nil, nil)-lo+1), size}
			size *= a.axes[k].count
		}
		a.outside, _ = v.Initial.Constant()
		l.arrays[v.Func] = a
		for offset := int64(0); offset < size && v.Kind != system.Shared; offset++ {
			e := element{variable: v}
			for _, axis := range a.axes {
				e.indices = append(e.indices, axis.lo+offset/axis.stride%axis.count)
			}
			l.privates = append(l.privates, e)
		}
	}
	for _, v := range sys.Variables {
		if a := l.arrays[v.Func]; v.Kind == system.Shared {
			a.first = prog.N*len(l.privates) + int(prog.Shared[v.ID-1].Base)
		} else {
			a.axes = slices.Insert(a.axes, 0, axis{0, int64(prog.N), int64(len(l.privates))})
		}
	}
	return l, nil
}

// columnOf finds the column of a variable at literal arguments.
func (l *layout) columnOf(t *smt.Term) (int, bool) {
	array, ok := l.arrays[t.Func()]
	args := make([]int64, len(t.Args()))
	for k := 0; ok && k < len(args); k++ {
		args[k], ok = t.Args()[k].Constant()
	}
	if !ok {
		return 0, false
	}
	return array.column(args)
}

// bulk is how many usual states one of these counts as.
func (l *layout) bulk() int { return 1 + (l.prog.N*len(l.privates)+int(l.prog.Cells))/(2*usualValues) }

func (l *layout) privateValues(p *machine.Process) []int32 {
	l.scratch.SetProcess(p)
	values := make([]int32, len(l.privates))
	for k, e := range l.privates {
		values[k] = int32(l.scratch.Value(e.variable, append([]int64{int64(p.ID())}, e.indices...)...))
	}
	return values
}

// ground puts numbers for n and for the processes of a formula, and writes out its witnesses and its sums.
func (l *layout) ground(t *smt.Term, processes Processes) *smt.Term {
	return smt.Rewrite(t, func(f *smt.Func, args []*smt.Term) *smt.Term {
		if k := Slot(f); k >= 0 {
			return smt.Int(int64(processes[k]))
		}
		if f == l.sys.N.Func() {
			return smt.Int(int64(l.prog.N))
		}
		if w := l.sys.WitnessOf(f); w != nil {
			return l.highest(w, args)
		}
		if sum := l.sys.SumOf(f); sum != nil {
			total := smt.Int(0)
			for p := range l.prog.N {
				total = smt.Add(total, l.atCandidate(sum.Weight(), args, int64(p)))
			}
			return total
		}
		return nil
	})
}

// highest writes out a witness. It looks only at the candidates from 0 to n, which may mislead a guess and no more.
func (l *layout) highest(w *system.Witness, params []*smt.Term) *smt.Term {
	lo, hi, cond := w.Definition()
	highest := l.atCandidate(smt.Add(lo, smt.Int(-1)), params, 0)
	for candidate := range int64(l.prog.N + 1) {
		meets := l.atCandidate(smt.And(smt.Between(lo, system.Candidate, hi), cond), params, candidate)
		highest = smt.Ite(meets, smt.Int(candidate), highest)
	}
	return highest
}

func (l *layout) atCandidate(t *smt.Term, params []*smt.Term, candidate int64) *smt.Term {
	bound := append(system.Formula{Indices: len(params)}.Bound(), system.Candidate)
	return l.ground(smt.Substitute(t, bound, append(slices.Clip(params), smt.Int(candidate))), Processes{})
}

// Slot gives k if f is that of system.Proc(k), and else -1.
func Slot(f *smt.Func) int {
	for k := range MaxWidth {
		if f == system.Proc(k).Func() {
			return k
		}
	}
	return -1
}
