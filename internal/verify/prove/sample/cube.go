package sample

import (
	"iter"
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// MaxWidth is the most processes in a cube.
const MaxWidth = 4

// Cube is a kind of state: system.Proc(0) and those after it are distinct and at certain locations, and certain conditions hold.
type Cube struct {
	// Places has the IDs of the locations of each process.
	Places     []bitset.Set
	Conditions []*smt.Term
}

// Processes gives a value to system.Proc(0) and those after it.
type Processes [MaxWidth]int8

// Sighting is a state, and some of its processes.
type Sighting struct {
	layout    *layout
	Processes Processes
	column    func(k int) int64
}

// Location is the ID of the location of the kth of the processes.
func (s Sighting) Location(k int) int {
	return int(s.column(int(s.Processes[k]) * len(s.layout.privates)))
}

// Model gives the value of every function.
func (s Sighting) Model() smt.Model {
	var model smt.Model
	model = func(f *smt.Func, args []int64) int64 {
		if k := Slot(f); k >= 0 {
			return int64(s.Processes[k])
		}
		if array, ok := s.layout.arrays[f]; ok {
			if k, ok := array.column(args); ok {
				return s.column(k)
			}
			return array.outside
		}
		if f == s.layout.sys.N.Func() {
			return int64(s.layout.prog.N)
		}
		if value, ok := system.Compute(f, args); ok {
			return value
		}
		return smt.Eval(s.layout.ground(f.Of(Literals(args)...), s.Processes), model)
	}
	return model
}

// Literals turns numbers into terms.
func Literals(values []int64) []*smt.Term {
	terms := make([]*smt.Term, len(values))
	for k, value := range values {
		terms[k] = smt.Int(value)
	}
	return terms
}

// Sight gives one state of the batch.
func (b *Batch) Sight(state int, processes Processes) Sighting {
	return Sighting{b.search.layout, processes, func(k int) int64 { return int64(b.columns[k][state]) }}
}

// In yields the states of the batch that are in a cube, once for each choice of processes that puts them there.
// A sighting is good until the next.
func (b *Batch) In(c Cube) iter.Seq[Sighting] {
	return func(yield func(Sighting) bool) {
		var state int
		column := func(k int) int64 { return int64(b.columns[k][state]) }
		ids, within := make([]int8, b.N), make([][]bitset.Set, b.N)
		for p := range ids {
			ids[p] = int8(p)
			for _, places := range c.Places {
				within[p] = append(within[p], b.atSome(p, places))
			}
		}
		all, states := b.all(), bitset.New(b.Len)
		for _, tuple := range Tuples(ids, len(c.Places)) {
			seen, left := Sighting{layout: b.search.layout, column: column}, true
			copy(seen.Processes[:], tuple)
			copy(states, all)
			for k, p := range tuple {
				left = left && states.And(within[p][k])
			}
			for _, condition := range c.Conditions {
				left = left && states.And(b.holds(condition, seen.Processes))
			}
			for state = range states.All() {
				if !yield(seen) {
					return
				}
			}
		}
	}
}

// parts gives the states in which each process is at its places, and then those in which each condition holds.
func (b *Batch) parts(c Cube, processes Processes) (parts []bitset.Set) {
	for k, places := range c.Places {
		parts = append(parts, b.atSome(int(processes[k]), places))
	}
	for _, condition := range c.Conditions {
		parts = append(parts, b.holds(condition, processes))
	}
	return parts
}

// Tuples lists every way to choose so many different items, in every order.
func Tuples[T comparable](items []T, size int) [][]T {
	if size == 0 {
		return [][]T{nil}
	}
	var tuples [][]T
	for _, start := range Tuples(items, size-1) {
		for _, item := range items {
			if !slices.Contains(start, item) {
				tuples = append(tuples, append(slices.Clip(start), item))
			}
		}
	}
	return tuples
}
