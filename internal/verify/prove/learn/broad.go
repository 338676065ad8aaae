package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
)

// A func that is called from many places would have each of its lemmas found again for each pair of calls, and the sample
// says little about the rare ones. So a broad attempt prefers guesses that treat all the copies of a step alike, and
// gives each guess all the locations that it can have.
const (
	// gainAlike is worth about two literals, and gainInherited settles a near tie for those of the duty's own lemma.
	gainAlike     = 60
	gainInherited = 8
)

// variants lists the ways in which to guess from a suspect.
func (a *attempt) variants(d *duty, s *suspect) []*suspect {
	if !a.rung.broad {
		return []*suspect{s}
	}
	twin := *s
	twin.alike = true
	// A lemma that holds in every call should not need one that tells them apart.
	if d.lemma.alike {
		return []*suspect{&twin}
	}
	return []*suspect{&twin, s}
}

// home gives the places that each guess for a suspect must have.
func (a *attempt) home(s *suspect) []bitset.Set {
	places := make([]bitset.Set, s.width)
	for k := range places {
		if places[k].Add(int(s.at[k])); s.alike {
			places[k] = a.copies.of(places[k])
		}
	}
	return places
}

// broaden is as widen, but also keeps the locations that follow the targets. The mover has the first choice.
func (a *attempt) broaden(s *suspect, literals []literal) *guess {
	g, taken := &guess{literals: literals, places: a.home(s)}, a.known[s.width].locationsWith(literals)
	for _, toTargets := range [...]bool{true, false} {
		for _, k := range s.order {
			var barred bitset.Set
			for _, at := range taken {
				if at.areIn(g.places, k) {
					barred.Add(int(at[k]))
				}
			}
			wider, targets := a.whereLive(k, literals), s.targets[k]
			if s.alike {
				barred, targets = a.copies.of(barred), a.copies.of(targets)
			}
			if wider.AndNot(barred); toTargets {
				wider.And(targets)
			}
			g.places[k] = a.joinedTo(targets, wider, s.alike)
		}
	}
	if g.score = -a.gain(s, g.places); s.alike {
		g.score -= gainAlike
	}
	g.alike = s.alike && slices.ContainsFunc(g.places, a.copies.repeat)
	if slices.Equal(literals, s.inherited) {
		g.score -= gainInherited
	}
	return g
}

// joinedTo gives the targets that are within some locations, and those of them that steps join to these, in either direction.
// Any other is likely to be there only because the sample seldom has it.
func (a *attempt) joinedTo(targets, within bitset.Set, alike bool) bitset.Set {
	found := within.Clone()
	found.And(targets)
	for size := 0; size < found.Count(); {
		size = found.Count()
		for _, t := range a.sys.Transitions {
			if from, to := t.From.ID, t.To.ID; found.Has(from) != found.Has(to) && within.Has(from) && within.Has(to) {
				found.Add(from)
				found.Add(to)
			}
		}
		if alike {
			found = a.copies.of(found)
			found.And(within)
		}
	}
	return found
}

// supersede withdraws the lemmas that say less than a new one in the same words, so that what they rest on is not needed.
func (a *attempt) supersede(by *lemma) {
	a.withdrawIf(func(l *lemma) bool {
		return l != by && l.literals != nil && slices.Equal(l.literals, by.literals) && slices.EqualFunc(by.Places, l.Places, bitset.Set.Covers)
	})
}
