package sample

import (
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// Batch is some states at one n, numbered from 0.
//
// Its values have 32 bits. A larger one is cut, which can mislead a guess and do no other harm.
type Batch struct {
	N, Len int
	// The states are those of search from the first on.
	search *search
	first  int
	// columns has the values of each private variable of each process, and then those of each cell.
	columns []column
	// at has the states in which each process is at each location.
	at [][]bitset.Set
	// truths remembers where formulas hold, by their hashes.
	truths  map[uint64][]extent
	choices []computed
}

type extent struct {
	formula *smt.Term
	states  bitset.Set
}

// newBatch takes the states of a search from the first on.
func newBatch(s *search, first int) *Batch {
	l := s.layout
	b := &Batch{N: l.prog.N, Len: s.len() - first, search: s, first: first, truths: map[uint64][]extent{}}
	cells := b.N * len(l.privates)
	b.columns = make([]column, cells+int(l.prog.Cells))
	for k := range b.columns {
		b.columns[k] = make(column, b.Len)
	}
	b.at = make([][]bitset.Set, b.N)
	for p := range b.at {
		for range l.sys.Locations {
			b.at[p] = append(b.at[p], bitset.New(b.Len))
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

func (b *Batch) all() bitset.Set {
	states := bitset.New(b.Len)
	for k := range states {
		states[k] = 1<<min(b.Len-64*k, 64) - 1
	}
	return states
}

// atSome gives the states in which process p is at one of some locations.
func (b *Batch) atSome(p int, locations bitset.Set) bitset.Set {
	states := bitset.New(b.Len)
	for location := range locations.All() {
		states.Or(b.at[p][location])
	}
	return states
}

// holds gives the states in which a formula is true of these processes. The caller must not change them.
func (b *Batch) holds(formula *smt.Term, processes Processes) bitset.Set {
	formula = b.search.layout.ground(formula, processes)
	states, ok := b.recall(formula)
	if ok {
		return states
	}
	if opposite, ok := b.recall(smt.Not(formula)); ok {
		states = b.all()
		states.AndNot(opposite)
	} else {
		states = bitset.New(b.Len)
		for state, value := range b.evaluate(formula) {
			states[state>>6] |= uint64(value) << (state & 63)
		}
	}
	b.truths[formula.Hash()] = append(b.truths[formula.Hash()], extent{formula, states})
	return states
}

func (b *Batch) recall(formula *smt.Term) (bitset.Set, bool) {
	for _, known := range b.truths[formula.Hash()] {
		if smt.Same(known.formula, formula) {
			return known.states, true
		}
	}
	return nil, false
}
