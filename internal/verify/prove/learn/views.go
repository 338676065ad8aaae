package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// literal is an atom of the vocabulary, or its negation.
type literal int

func literalOf(atom int, holds bool) literal {
	if holds {
		return literal(2 * atom)
	}
	return literal(2*atom + 1)
}

func (l literal) atom() int         { return int(l >> 1) }
func (l literal) isNegated() bool   { return l&1 != 0 }
func (l literal) negation() literal { return l ^ 1 }

// locations has the ID of the location of each process of a view.
type locations [sample.MaxWidth]int16

// view is what some processes see of a state.
type view struct {
	width int
	at    locations
	// holds has the literals that are true. An atom about a dead register is neither true nor false.
	holds bitset.Set
}

func (v view) isIn(places []bitset.Set, literals []literal) bool {
	return len(places) == v.width && v.at.areIn(places, -1) && !slices.ContainsFunc(literals, func(l literal) bool { return !v.holds.Has(int(l)) })
}

// areIn reports whether each process but one is at one of its places.
func (at locations) areIn(places []bitset.Set, except int) bool {
	for k := range places {
		if k != except && !places[k].Has(int(at[k])) {
			return false
		}
	}
	return true
}

// views is the known views of one width: those that were conceded, and those of the sample that have refuted a guess.
// They are few, so a guess is made to fit them first, and only then tried on the whole sample.
type views struct {
	sys   *system.System
	words *vocabulary.Vocabulary
	width int

	all []view
	// byLocations lists the views that have each tuple of locations, and byLiteral has those in which each literal holds.
	byLocations map[locations][]int
	byLiteral   []bitset.Set
}

func newViews(sys *system.System, words *vocabulary.Vocabulary, width int) *views {
	return &views{
		sys: sys, words: words, width: width,
		byLocations: map[locations][]int{}, byLiteral: make([]bitset.Set, 2*words.Ends[width].Atoms),
	}
}

// see gives the view of a state from system.Proc(0) and those after it.
func (vs *views) see(state smt.Model) view {
	v, end := view{width: vs.width}, vs.words.Ends[vs.width]
	for k := range vs.width {
		v.at[k] = int16(smt.Eval(vs.sys.PC.Of(system.Proc(k)), state))
	}
	values, live := make([]int64, end.Values), make([]bool, end.Values)
	for k, value := range vs.words.Values[:end.Values] {
		live[k] = true
		for slot, places := range value.Live[:vs.width] {
			live[k] = live[k] && (places == nil || places.Has(int(v.at[slot])))
		}
		if live[k] {
			values[k] = smt.Eval(value.Term, state)
		}
	}
	v.holds = bitset.New(2 * end.Atoms)
	for k, atom := range vs.words.Atoms[:end.Atoms] {
		if live[atom.X] && live[atom.Y] {
			v.holds.Add(int(literalOf(k, atom.Holds(values))))
		}
	}
	return v
}

// add reports whether a view is new.
func (vs *views) add(v view) bool {
	if slices.ContainsFunc(vs.byLocations[v.at], func(k int) bool { return slices.Equal(vs.all[k].holds, v.holds) }) {
		return false
	}
	for l := range v.holds.All() {
		vs.byLiteral[l].Add(len(vs.all))
	}
	vs.byLocations[v.at], vs.all = append(vs.byLocations[v.at], len(vs.all)), append(vs.all, v)
	return true
}

// at lists the views in which each process is at one of its places.
func (vs *views) at(places []bitset.Set) (found []int) {
	for k := range vs.all {
		if vs.all[k].at.areIn(places, -1) {
			found = append(found, k)
		}
	}
	return found
}

// locationsWith lists the locations of the views in which all the literals hold.
func (vs *views) locationsWith(literals []literal) (found []locations) {
	if len(literals) == 0 {
		for at := range vs.byLocations {
			found = append(found, at)
		}
		return found
	}
	matching := vs.byLiteral[literals[0]].Clone()
	for _, l := range literals[1:] {
		matching.And(vs.byLiteral[l])
	}
	for k := range matching.All() {
		found = append(found, vs.all[k].at)
	}
	return found
}
