package learn

import (
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// What a guess costs. The cheapest is taken, so it should be short, speak of what the duty does, and rule out much of it.
const (
	// A literal costs least if the duty compares the same cells, and most if it does not look at them.
	costCompared  = 20
	costMentioned = 26
	costForeign   = 70
	// A foreign variable that no lemma has needed yet costs more still. Most such only wake a sleeper.
	costCold    = 45
	costPenalty = 8
	// A guess gains up to so much if it covers all the locations of the duty, and all locations whatever.
	gainCovered = 30
	gainWide    = 6
	// slack is how much dearer than the cheapest a set of literals may be and still be tried for its gains.
	slack = 20
)

// costsOfWidth is what a guess costs for its number of processes.
var costsOfWidth = [...]int{1: 0, 2: 6, 3: 75}

// maxDear is how many lemmas may cost up to twice the limit for the sake of one duty. Where more are needed, it is
// usually the lemma of the duty that is at fault.
const maxDear = 2

// guess is a cube that no known view is in.
type guess struct {
	places   []bitset.Set
	literals []literal
	cost     int
	score    float64
	// relevant says that no literal is foreign to the duty.
	relevant bool
	// alike is as that of a lemma.
	alike bool
}

// suspect is a view of a counterexample.
type suspect struct {
	view
	// costs has that of each atom, and targets the locations that the duty allows each process.
	costs   []int
	foreign bitset.Set
	targets []bitset.Set
	// alike says that a guess must treat all the copies of a step as one place, and have no foreign literal.
	alike bool
	// order lists its processes, the mover first.
	order []int
	// inherited has the literals of the duty's lemma.
	inherited []literal
	// limit is the most that its literals may cost.
	limit int
	best  *guess
	// fresh says that best has not been refuted.
	fresh bool
}

// generalise gives the best cube that holds a view of the counterexample and no known or sampled one, or nil.
func (a *attempt) generalise(d *duty, c *counterexample, processes []process) *guess {
	interest := c.interest()
	var suspects []*suspect
	for width := 1; width <= a.words.Width; width++ {
		for _, tuple := range sample.Tuples(processes, width) {
			if slices.IsSortedFunc(tuple, func(p, q process) int { return int(p.id - q.id) }) {
				suspects = append(suspects, a.variants(d, a.suspect(d, c, tuple, interest))...)
			}
		}
	}
	for c.err == nil && a.ctx.Err() == nil {
		var first *suspect
		for _, s := range suspects {
			if !s.fresh {
				s.best, s.fresh = a.bestGuess(s), true
			}
			if s.best != nil && (first == nil || s.best.score < first.best.score) {
				first = s
			}
		}
		if first == nil {
			break
		}
		g := first.best
		outdated := slices.ContainsFunc(a.known[first.width].locationsWith(g.literals), func(at locations) bool { return at.areIn(g.places, -1) })
		if !outdated && !a.refute(g.places, g.literals, &first.at, a.sample.Batches) && !a.hunt(g.places, g.literals) {
			return g
		}
		first.fresh = false
	}
	return nil
}

// strength is less for a literal that is true of more values, and so makes a more general lemma.
func (a *attempt) strength(l literal) int {
	switch op := a.words.Atoms[l.atom()].Op; {
	case op == smt.OpEq && !l.isNegated():
		return 2
	case op == smt.OpLt || op == smt.OpLe:
		return 1
	default:
		return 0
	}
}

// bestGuess gives the best cube that holds a suspect and no known view, or nil if it is known itself.
func (a *attempt) bestGuess(s *suspect) (best *guess) {
	known := a.known[s.width]
	rivals, widen := known.byLocations[s.at], a.widen
	if a.rung.broad {
		widen = a.broaden
	}
	if s.alike {
		rivals = known.at(a.home(s))
	}
	var options []option
	for l := range s.holds.All() {
		if s.alike && s.foreign.Has(literal(l).atom()) {
			continue
		}
		o := option{literal: literal(l), cost: s.costs[l>>1] + a.strength(literal(l))}
		for k, rival := range rivals {
			if known.all[rival].holds.Has(int(o.literal.negation())) {
				o.excludes.Add(k)
			}
		}
		if o.excludes != nil {
			options = append(options, o)
		}
	}
	for _, found := range covers(options, len(rivals), slack, s.limit) {
		g := widen(s, found.literals)
		g.cost = found.cost
		if g.score += float64(found.cost + costsOfWidth[s.width]); best == nil || g.score < best.score {
			best = g
		}
	}
	if best != nil {
		best.relevant = !slices.ContainsFunc(best.literals, func(l literal) bool { return s.foreign.Has(l.atom()) })
	}
	return best
}

// widen gives each process of a suspect as many locations as the known views allow with these literals, those of the duty first.
func (a *attempt) widen(s *suspect, literals []literal) (best *guess) {
	taken := a.known[s.width].locationsWith(literals)
	allowed, slots := make([]bitset.Set, s.width), make([]int, s.width)
	for k := range slots {
		slots[k], allowed[k] = k, a.whereLive(k, literals)
	}
	for _, order := range sample.Tuples(slots, s.width) {
		g := &guess{literals: literals, places: make([]bitset.Set, s.width)}
		for k := range slots {
			g.places[k].Add(int(s.at[k]))
		}
		for _, limits := range [...][]bitset.Set{s.targets, allowed} {
			for _, k := range order {
				wider := allowed[k].Clone()
				wider.And(limits[k])
				for _, at := range taken {
					if at.areIn(g.places, k) {
						wider.Remove(int(at[k]))
					}
				}
				g.places[k] = a.leadingTo(s.targets[k], wider)
			}
		}
		if g.score = -a.gain(s, g.places); best == nil || g.score < best.score {
			best = g
		}
	}
	return best
}

// whereLive gives the locations of the kth process at which some literals have a meaning.
func (a *attempt) whereLive(k int, literals []literal) bitset.Set {
	places := a.everywhere()
	for _, l := range literals {
		atom := a.words.Atoms[l.atom()]
		for _, live := range [...]bitset.Set{a.words.Values[atom.X].Live[k], a.words.Values[atom.Y].Live[k]} {
			if live != nil {
				places.And(live)
			}
		}
	}
	return places
}

// gain is what a guess gains by its places.
func (a *attempt) gain(s *suspect, all []bitset.Set) float64 {
	covered, wide := 1.0, 0.0
	for k, places := range all {
		common := places.Clone()
		common.And(s.targets[k])
		covered *= float64(common.Count()) / float64(s.targets[k].Count())
		wide += math.Log2(float64(places.Count())) / math.Log2(float64(len(a.sys.Locations))) / float64(s.width)
	}
	return covered*gainCovered + wide*gainWide
}

// leadingTo gives the targets that are within some locations, and those of them that lead there without leaving them.
// Induction would ask for these anyway. Any other location would only add duties, which may need another argument.
func (a *attempt) leadingTo(targets, within bitset.Set) bitset.Set {
	found := within.Clone()
	found.And(targets)
	for changed := true; changed; {
		changed = false
		for _, t := range a.sys.Transitions {
			if found.Has(t.To.ID) && within.Has(t.From.ID) && !found.Has(t.From.ID) {
				found.Add(t.From.ID)
				changed = true
			}
		}
	}
	return found
}
