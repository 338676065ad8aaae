package vocabulary

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

const (
	// maxListed is the most indices of an array with constant bounds that are all looked at.
	maxListed = 4
	// maxCells bounds the cells of one array in a view.
	maxCells = 36
)

// addValues adds the values of a view of so many processes that narrower ones lack.
func (v *Vocabulary) addValues(width int) {
	v.value(system.Proc(width-1), v.sorts.process)
	for _, w := range v.Witnesses {
		v.value(w.Of(), v.sorts.process)
	}
	// An index may be a register, a cell of another array or a field of either, so it takes two rounds.
	for range 2 {
		for _, variable := range v.sys.Variables {
			if variable.Kind != system.Control && (v.Rich || !v.isTallied(variable)) {
				v.addCells(variable, width)
			}
		}
	}
}

// addCells adds the cells of a variable at the indices that the view has, and their fields.
func (v *Vocabulary) addCells(variable *system.Variable, width int) {
	cells := [][]*smt.Term{nil}
	for k := range v.sorts.arguments[variable] {
		var longer [][]*smt.Term
		for _, index := range v.indices(variable, k, width) {
			for _, args := range cells {
				longer = append(longer, append(slices.Clip(args), index))
			}
		}
		cells = longer
	}
	for _, args := range cells[:min(len(cells), maxCells)] {
		cell := v.value(variable.Of(args...), v.sorts.values[variable])
		for _, f := range v.sorts.fields {
			if f.from.root() == cell.sort {
				v.value(smt.Substitute(f.shape, []*smt.Term{hole}, []*smt.Term{cell.Term}), f.to)
			}
		}
	}
}

// indices lists the terms at which to look at one argument of a variable.
func (v *Vocabulary) indices(variable *system.Variable, argument, width int) (indices []*smt.Term) {
	if variable.Kind != system.Shared {
		if argument == 0 {
			return Procs(width)
		}
		return v.indicesIn(variable, variable.Dims[argument-1], v.sorts.arguments[variable][argument].root(), width)
	}
	return v.indicesIn(variable, variable.Dims[argument], v.sorts.arguments[variable][argument].root(), width)
}

func (v *Vocabulary) indicesIn(variable *system.Variable, dim system.Dim, of *sort, width int) (indices []*smt.Term) {
	lo, fixedLo := dim.Lo.Constant()
	hi, fixedHi := dim.Hi.Constant()
	switch {
	case !dim.IsProc && fixedLo && fixedHi && lo <= hi && uint64(hi-lo) < maxListed:
		for k := range hi - lo + 1 {
			indices = append(indices, smt.Int(lo+k))
		}
	case of == v.sorts.process.root():
		// The cell of a process that a pointer leads to is seen in the view that has that process.
		indices = Procs(width)
	default:
		for _, value := range v.Values {
			if value.sort == of && !smt.Mentions(value.Term, func(f *smt.Func) bool { return f == variable.Func }) {
				indices = append(indices, value.Term)
			}
		}
	}
	return indices
}

func (v *Vocabulary) isTallied(array *system.Variable) bool {
	return array.Kind == system.Shared && slices.ContainsFunc(v.Tallies, func(tally system.Formula) bool {
		return tally.Indices > 0 && smt.Mentions(tally.Body, func(f *smt.Func) bool { return f == array.Func })
	})
}
