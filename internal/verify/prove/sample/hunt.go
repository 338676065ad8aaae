package sample

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// startsPerPart is how many states to walk from are drawn for each part of a cube that they lack.
const startsPerPart = 12

// start is a state of a batch, with processes that are nearly in a cube.
type start struct {
	batch     *Batch
	state     int
	processes Processes
}

// Hunt looks for a reachable state in a cube that no state of the batches is in. If it finds one, the state is part of
// the next batch, and the result shows it until the sample is used again.
//
// It takes so many random steps, in short walks from states that are in all of the cube but one part. A walk is loath to
// take a step that leaves a part, as in the method of Metropolis. A thousand steps cost less than one query, and a
// false lemma can cost hundreds of queries.
func (s *Sample) Hunt(c Cube, steps int) (found Sighting, ok bool) {
	starts := s.nearMisses(c)
	tests := map[start][]valueOf{}
	for steps > 0 && len(starts) > 0 {
		from := starts[s.random.IntN(len(starts))]
		search, key := from.batch.search, start{batch: from.batch, processes: from.processes}
		if tests[key] == nil {
			for _, condition := range c.Conditions {
				tests[key] = append(tests[key], search.compile(search.layout.ground(condition, from.processes)))
			}
		}
		length := 1 + s.random.IntN(2*search.passage())
		if search.approach(int32(from.batch.first+from.state), length, func() int { return search.distance(c, from.processes, tests[key]) }) {
			return Sighting{search.layout, from.processes, search.column}, true
		}
		steps -= length
	}
	return Sighting{}, false
}

// nearMisses draws states that are in all parts of a cube but one, and some that may be in none.
func (s *Sample) nearMisses(c Cube) (starts []start) {
	batches := slices.DeleteFunc(slices.Clone(s.Batches), func(b *Batch) bool { return b.N < len(c.Places) || b.search.isComplete() })
	for draw := 0; draw < startsPerPart && len(batches) > 0; draw++ {
		from := start{batch: batches[s.random.IntN(len(batches))]}
		for k, p := range s.random.Perm(from.batch.N)[:len(c.Places)] {
			from.processes[k] = int8(p)
		}
		parts := from.batch.parts(c, from.processes)
		for lacking := range parts {
			near := from.batch.all()
			for _, k := range s.random.Perm(len(parts)) {
				if k != lacking && near.Meets(parts[k]) {
					near.And(parts[k])
				}
			}
			from.state = near.Nth(s.random.IntN(near.Count()))
			starts = append(starts, from)
		}
	}
	return starts
}

// distance counts the parts of a cube that the state in row is not in.
func (s *search) distance(c Cube, processes Processes, tests []valueOf) (lacking int) {
	for k, places := range c.Places {
		if !places.Has(int(s.privates[s.row[processes[k]]].values[0])) {
			lacking++
		}
	}
	for _, test := range tests {
		lacking += int(1 - test())
	}
	return lacking
}

// approach takes random steps from a state, and reports whether it has come to one at distance 0, which it leaves in row.
func (s *search) approach(state int32, length int, distance func() int) bool {
	w, reluctance := s.walkFrom(state), 1<<(3*s.random.IntN(3))
	for now := distance(); length > 0; length-- {
		moved, faults := w.step()
		if !moved {
			continue
		}
		if faults || s.isCrowded() {
			s.found = cmp.Or(s.found, s.violation(state, w.path))
			return false
		}
		switch after := distance(); {
		case after == 0:
			_, ok := s.add(state, w.path)
			return ok
		case after > now && s.random.IntN(reluctance) != 0:
			w.undo()
		default:
			now = after
		}
	}
	return false
}

// valueOf computes a term in the state in row.
type valueOf func() int64

// compile translates a term that names no process and no witness. The usual shapes of an atom get code of their own.
func (s *search) compile(t *smt.Term) valueOf {
	args := t.Args()
	switch t.Op() {
	case smt.OpLiteral:
		value, _ := t.Constant()
		return func() int64 { return value }
	case smt.OpNot:
		x := s.compile(args[0])
		return func() int64 { return 1 - x() }
	case smt.OpEq:
		x, y := s.compile(args[0]), s.compile(args[1])
		return func() int64 { return int64(truth(x() == y())) }
	case smt.OpLe:
		x, y := s.compile(args[0]), s.compile(args[1])
		return func() int64 { return int64(truth(x() <= y())) }
	case smt.OpLt:
		x, y := s.compile(args[0]), s.compile(args[1])
		return func() int64 { return int64(truth(x() < y())) }
	case smt.OpIte:
		branches := [...]valueOf{s.compile(args[2]), s.compile(args[1])}
		condition := s.compile(args[0])
		return func() int64 { return branches[condition()]() }
	default:
		if k, ok := s.layout.columnOf(t); ok {
			return func() int64 { return s.column(k) }
		}
		model := Sighting{layout: s.layout, column: s.column}.Model()
		return func() int64 { return smt.Eval(t, model) }
	}
}

// column gives what a batch would have in its kth column for the state in row.
func (s *search) column(k int) int64 {
	n, size := s.layout.prog.N, len(s.layout.privates)
	if k >= n*size {
		return s.row[n+k-n*size]
	}
	return int64(s.privates[s.row[k/size]].values[k%size])
}
