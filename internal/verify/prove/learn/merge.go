package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// group is some lemmas written as one, which says just what they say together. So their proofs together prove it.
type group struct {
	*lemma
	members []*lemma
}

// groups merges the lemmas that read better as one, and orders them for a reader: the goals, then those about several
// processes, which tell why the lock works, and last those about one.
func (a *attempt) groups() (groups []group) {
	for _, l := range a.lemmas {
		groups = append(groups, group{l, []*lemma{l}})
	}
	for _, merge := range [...]func(x, y sample.Cube) (sample.Cube, bool){mergePlaces, a.mergeBounds} {
		for k := len(a.goals); k < len(groups); k++ {
			for j := k + 1; j < len(groups); j++ {
				if merged, ok := merge(groups[k].Cube, groups[j].Cube); ok && groups[k].formula.Indices+groups[j].formula.Indices == 0 {
					groups[k] = group{newLemma(a.sys, merged, 0), slices.Concat(groups[k].members, groups[j].members)}
					groups, j = slices.Delete(groups, j, j+1), k
				}
			}
		}
	}
	slices.SortStableFunc(groups[len(a.goals):], func(x, y group) int { return min(len(y.Places), 2) - min(len(x.Places), 2) })
	return groups
}

// mergePlaces joins two cubes that differ only in the places of one process.
func mergePlaces(x, y sample.Cube) (sample.Cube, bool) {
	if len(x.Places) != len(y.Places) || !slices.EqualFunc(x.Conditions, y.Conditions, smt.Same) {
		return x, false
	}
	differences := 0
	x.Places = slices.Clone(x.Places)
	for k, places := range y.Places {
		if !samePlaces(x.Places[k], places) {
			differences, x.Places[k] = differences+1, x.Places[k].Clone()
			for at := range places.All() {
				x.Places[k].Add(at)
			}
		}
	}
	return x, differences <= 1
}

func samePlaces(x, y bitset.Set) bool { return x.Covers(y) && y.Covers(x) }

// mergeBounds joins two cubes of one process at the same places, each with one condition on the same value.
func (a *attempt) mergeBounds(x, y sample.Cube) (sample.Cube, bool) {
	if len(x.Places) != 1 || len(y.Places) != 1 || len(x.Conditions) != 1 || len(y.Conditions) != 1 || !samePlaces(x.Places[0], y.Places[0]) {
		return x, false
	}
	values := func(c sample.Cube) []*smt.Term {
		return applications(func(f *smt.Func) bool { return a.sys.VariableOf(f) != nil }, c.Conditions...)
	}
	both := smt.And(smt.Not(y.Conditions[0]), smt.Not(x.Conditions[0]))
	return sample.Cube{Places: x.Places, Conditions: []*smt.Term{smt.Not(both)}}, slices.EqualFunc(values(x), values(y), smt.Same)
}
