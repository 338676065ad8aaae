package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// sequels is the number of walks from a conceded counterexample.
const sequels = 6

// sequel is a state that follows a counterexample.
type sequel struct {
	*counterexample
	changed map[cell]int64
	mover   int64
	// visited has the pairs of locations that the walks have taken a view of.
	visited map[locations]bool
	// lost says that a value was needed of which the counterexample says nothing.
	lost bool
}

// followOn walks on from a counterexample that cannot be ruled out, and admits views from the way.
// The lemmas that rested on the broken one would fall too, but only after many queries, one location at a time.
// A walk that breaks a goal is ignored, since a longer lemma may yet rule the counterexample out.
func (a *attempt) followOn(c *counterexample) {
	standing := slices.Clone(a.lemmas[len(a.goals):])
	tuples := make([][][]process, a.words.Width+1)
	for width := range tuples {
		tuples[width] = sample.Tuples(c.processes, width)
	}
	visited := map[locations]bool{}
	for range sequels {
		s := &sequel{counterexample: c, changed: map[cell]int64{}, visited: visited}
		s.take(c.processes[c.duty.mover], c.duty.transition)
		if broken, views, ok := a.walk(s, standing, tuples); ok {
			standing = slices.DeleteFunc(standing, func(l *lemma) bool { return slices.Contains(broken, l) })
			for _, v := range views {
				a.admit(v)
			}
		}
	}
}

// walk gives the lemmas that random steps break, and views: one that breaks each, and one for each new pair of locations.
// It is false if the steps break a goal.
func (a *attempt) walk(s *sequel, standing []*lemma, tuples [][][]process) (broken []*lemma, views []view, ok bool) {
	mover := s.processes[s.duty.mover]
	at := map[int64]int{}
	for range 2 * len(a.sys.Locations) {
		if a.random.IntN(6) == 0 || !s.step(mover, a.random.IntN(2)) {
			mover = s.processes[a.random.IntN(len(s.processes))]
			continue
		}
		inside := 0
		for _, p := range s.processes {
			switch at[p.id] = int(s.value(a.sys.PC.Func, []int64{p.id})); at[p.id] {
			case a.sys.Fault.ID:
				return nil, nil, false
			case a.sys.Critical.ID:
				inside++
			}
		}
		if inside > 1 {
			return nil, nil, false
		}
		for _, pair := range tuples[2] {
			// If it was only their cost or their number that ruled out further lemmas, the state is too doubtful for this.
			if key := (locations{int16(at[pair[0].id]), int16(at[pair[1].id])}); !s.visited[key] && s.duty.dear < maxDear && len(s.duty.made) < maxMade {
				s.visited[key], s.lost = true, false
				if v := a.known[2].see(bind(pair, s.value)); !s.lost {
					views = append(views, v, a.known[1].see(bind(pair, s.value)))
				}
			}
		}
		for _, l := range standing {
			if l.literals == nil || slices.Contains(broken, l) {
				continue
			}
			for _, tuple := range tuples[len(l.Places)] {
				if s.lost = false; isIn(l.Cube, tuple, func(p process) int { return at[p.id] }, s.value) {
					if v := a.known[len(tuple)].see(bind(tuple, s.value)); !s.lost {
						broken, views = append(broken, l), append(views, v)
						break
					}
				}
			}
		}
	}
	return broken, views, true
}

func (s *sequel) value(f *smt.Func, args []int64) int64 {
	if f == system.Self.Func() {
		return s.mover
	}
	key := cellOf(f, args)
	value, ok := s.changed[key]
	if !ok {
		value, ok = system.Compute(f, args)
	}
	if !ok {
		value, ok = s.cells[key]
	}
	s.lost = s.lost || !ok
	return value
}

// step moves a process, if the counterexample says what would happen. A poll takes the first answer or the last, as choice says.
func (s *sequel) step(p process, choice int) bool {
	s.mover, s.lost = p.id, false
	var enabled []*system.Transition
	for _, t := range s.sys.Locations[s.value(s.sys.PC.Func, []int64{p.id})].Out {
		if smt.Eval(t.Guard, s.value) != 0 {
			enabled = append(enabled, t)
		}
	}
	return len(enabled) > 0 && !s.lost && s.take(p, enabled[choice*(len(enabled)-1)])
}

func (s *sequel) take(p process, t *system.Transition) bool {
	s.mover = p.id
	cells, values := make([]cell, len(t.Updates)), make([]int64, len(t.Updates))
	for k, u := range t.Updates {
		cells[k], values[k] = s.cellAt(u.Variable.Of(u.Args...), s.value), smt.Eval(u.Value, s.value)
	}
	if s.lost {
		return false
	}
	for k, target := range cells {
		s.changed[target] = values[k]
	}
	s.changed[cellOf(s.sys.PC.Func, []int64{p.id})] = int64(t.To.ID)
	return true
}
