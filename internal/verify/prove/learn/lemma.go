package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// lemma says that no reachable state is in a cube.
type lemma struct {
	sample.Cube
	formula system.Formula
	goal    *system.Goal
	// literals are the conditions of a lemma that was learnt.
	literals []literal
	// alike says that it was guessed for all the copies of its steps, and that there are several.
	alike bool
	// duties is what makes it inductive. They are listed when it is first needed.
	duties    []*duty
	withdrawn bool
}

// newLemma denies a cube whose conditions may mention so many indices.
func newLemma(sys *system.System, c sample.Cube, indices int) *lemma {
	return &lemma{Cube: c, formula: system.Formula{Procs: len(c.Places), Indices: indices, Body: smt.Not(inCube(sys, c))}}
}

func lemmaOfGoal(sys *system.System, goal *system.Goal) *lemma {
	l := &lemma{formula: goal.Formula, goal: goal}
	switch goal.Kind {
	case system.Exclusion:
		l.Places = []bitset.Set{only(sys.Critical), only(sys.Critical)}
	case system.NoFault:
		l.Places = []bitset.Set{only(sys.Fault)}
	case system.Claimed:
		l.Places = slices.Repeat([]bitset.Set{placesOf(sys.Locations)}, goal.Procs)
		l.Conditions = []*smt.Term{smt.Not(goal.Body)}
	}
	return l
}

// isInVocabulary reports whether a lemma has no conditions but literals.
func (l *lemma) isInVocabulary() bool { return len(l.literals) == len(l.Conditions) }

func (l *lemma) mentions(f *smt.Func) bool {
	return smt.Mentions(l.formula.Body, func(other *smt.Func) bool { return other == f })
}

func only(location *system.Location) bitset.Set { return placesOf([]*system.Location{location}) }

func placesOf(locations []*system.Location) (places bitset.Set) {
	for _, location := range locations {
		places.Add(location.ID)
	}
	return places
}

// inCube says that system.Proc(0) and those after it are in the cube.
func inCube(sys *system.System, c sample.Cube) *smt.Term {
	var all []*smt.Term
	for k, places := range c.Places {
		all = append(all, at(sys, system.Proc(k), places))
	}
	return smt.And(append(all, c.Conditions...)...)
}

// at says that p is at one of the places. A solver is much quicker with a few ranges than with many equations.
func at(sys *system.System, p *smt.Term, places bitset.Set) *smt.Term {
	var ranges []*smt.Term
	pc := sys.PC.Of(p)
	for first := range places.All() {
		if first > 0 && places.Has(first-1) {
			continue
		}
		last := first
		for places.Has(last + 1) {
			last++
		}
		if first == 0 {
			ranges = append(ranges, smt.Le(pc, smt.Int(int64(last))))
		} else {
			ranges = append(ranges, smt.Between(smt.Int(int64(first)), pc, smt.Int(int64(last))))
		}
	}
	return smt.Or(ranges...)
}
