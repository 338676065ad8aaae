package sample

import (
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// MaxWidth is the most processes that a formula may name.
const MaxWidth = 4

// Processes gives a value to system.Proc(0), system.Proc(1) and so on.
type Processes [MaxWidth]int8

// Batch is some states at one n, numbered from 0.
//
// Its values have 32 bits. A larger one is cut, which can mislead a guess and do no other harm.
type Batch struct {
	N, Len int
	layout *layout
	// columns has the values of each private variable of each process, and then those of each cell.
	columns []column
	// at has the states in which each process is at each location.
	at [][]Bits
	// truths remembers where formulas hold, by their hashes.
	truths map[uint64][]extent
}

type extent struct {
	formula *smt.Term
	states  Bits
}

// newBatch takes the states of a search from the first on.
func newBatch(s *search, first int) *Batch {
	l := s.layout
	b := &Batch{N: l.prog.N, Len: s.len() - first, layout: l, truths: map[uint64][]extent{}}
	cells := b.N * len(l.privates)
	b.columns = make([]column, cells+int(l.prog.Cells))
	for k := range b.columns {
		b.columns[k] = make(column, b.Len)
	}
	b.at = make([][]Bits, b.N)
	for p := range b.at {
		for range l.sys.Locations {
			b.at[p] = append(b.at[p], NewBits(b.Len))
		}
	}
	for state := range b.Len {
		row := s.state(first + state)
		for p, number := range row[:b.N] {
			values := s.privates[number].values
			b.at[p][values[0]].Add(state)
			for k, value := range values {
				b.columns[p*len(values)+k][state] = value
			}
		}
		for cell, value := range row[b.N:] {
			b.columns[cells+cell][state] = int32(value)
		}
	}
	return b
}

// Location is the ID of the location of process p in a state.
func (b *Batch) Location(state, p int) int { return int(b.columns[p*len(b.layout.privates)][state]) }

// At gives the states in which process p is at one of the locations, which are IDs.
func (b *Batch) At(p int, locations Bits) Bits {
	states := NewBits(b.Len)
	for location := range locations.All() {
		states.Or(b.at[p][location])
	}
	return states
}

// Holds gives the states in which a formula is true of these processes. The caller must not change them.
func (b *Batch) Holds(formula *smt.Term, processes Processes) Bits {
	formula = b.layout.ground(formula, processes)
	for _, known := range b.truths[formula.Hash()] {
		if smt.Same(known.formula, formula) {
			return known.states
		}
	}
	states := NewBits(b.Len)
	for state, value := range b.evaluate(formula) {
		states[state>>6] |= uint64(value) << (state & 63)
	}
	b.truths[formula.Hash()] = append(b.truths[formula.Hash()], extent{formula, states})
	return states
}

// Model gives the value of every function in one state, for these processes.
func (b *Batch) Model(state int, processes Processes) smt.Model {
	var model smt.Model
	model = func(f *smt.Func, args []int64) int64 {
		if k := Slot(f); k >= 0 {
			return int64(processes[k])
		}
		if array, ok := b.layout.arrays[f]; ok {
			if k, ok := array.column(args); ok {
				return int64(b.columns[k][state])
			}
			return array.outside
		}
		if f == b.layout.sys.N.Func() {
			return int64(b.N)
		}
		if value, ok := system.Compute(f, args); ok {
			return value
		}
		params := make([]*smt.Term, len(args))
		for k, arg := range args {
			params[k] = smt.Int(arg)
		}
		return smt.Eval(b.layout.ground(f.Of(params...), processes), model)
	}
	return model
}
