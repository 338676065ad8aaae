package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// cube is a kind of state: distinct processes are at certain locations, and certain conditions hold.
type cube struct {
	// places has the IDs of the locations of each process.
	places     []sample.Bits
	conditions []*smt.Term
}

// lemma says that no reachable state is in a cube.
type lemma struct {
	cube
	formula system.Formula
	goal    *system.Goal
	// literals are the conditions of a lemma that was learnt.
	literals []literal
	// duties is what makes it inductive. They are listed when it is first needed.
	duties    []*duty
	withdrawn bool
}

// newLemma denies a cube whose conditions may mention so many indices.
func newLemma(sys *system.System, c cube, indices int) *lemma {
	return &lemma{cube: c, formula: system.Formula{Procs: len(c.places), Indices: indices, Body: smt.Not(c.term(sys))}}
}

func lemmaOfGoal(sys *system.System, goal *system.Goal) *lemma {
	l := &lemma{formula: goal.Formula, goal: goal}
	switch goal.Kind {
	case system.Exclusion:
		l.places = []sample.Bits{only(sys.Critical), only(sys.Critical)}
	case system.NoFault:
		l.places = []sample.Bits{only(sys.Fault)}
	case system.Claimed:
		l.places = slices.Repeat([]sample.Bits{placesOf(sys.Locations)}, goal.Procs)
		l.conditions = []*smt.Term{smt.Not(goal.Body)}
	}
	return l
}

// isInVocabulary reports whether a lemma has no conditions but literals.
func (l *lemma) isInVocabulary() bool { return len(l.literals) == len(l.conditions) }

func only(location *system.Location) sample.Bits { return placesOf([]*system.Location{location}) }

func placesOf(locations []*system.Location) (places sample.Bits) {
	for _, location := range locations {
		places.Add(location.ID)
	}
	return places
}

// term says that system.Proc(0) and those after it are in the cube.
func (c cube) term(sys *system.System) *smt.Term {
	var all []*smt.Term
	for k, places := range c.places {
		all = append(all, at(sys, system.Proc(k), places))
	}
	return smt.And(append(all, c.conditions...)...)
}

// at says that p is at one of the places. A solver is much quicker with a few ranges than with many equations.
func at(sys *system.System, p *smt.Term, places sample.Bits) *smt.Term {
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
