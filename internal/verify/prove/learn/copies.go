package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// copies has, for each location, all that inlining has made of the same step of the source.
type copies []bitset.Set

func copiesIn(sys *system.System) (all copies) {
	for _, at := range sys.Locations {
		all = append(all, placesOf(slices.DeleteFunc(slices.Clone(sys.Locations), func(other *system.Location) bool {
			return other.Pos != at.Pos || other.Stmt != at.Stmt || other.Kind != at.Kind || other.Op != at.Op || other.Cell != at.Cell
		})))
	}
	return all
}

// of gives some places with all their copies.
func (c copies) of(places bitset.Set) (all bitset.Set) {
	all = bitset.New(len(c))
	for at := range places.All() {
		if !all.Has(at) {
			all.Or(c[at])
		}
	}
	return all
}

// repeat reports whether some places have two copies of a step.
func (c copies) repeat(places bitset.Set) bool {
	for at := range places.All() {
		same := c[at].Clone()
		if same.And(places); same.Count() > 1 {
			return true
		}
	}
	return false
}

// abound reports whether most locations are copies of an earlier one.
func (c copies) abound() bool {
	steps := 0.0
	for _, same := range c {
		steps += 1 / float64(same.Count())
	}
	return 2*steps < float64(len(c))
}
