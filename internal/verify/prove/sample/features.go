package sample

import (
	"math"
	"math/rand/v2"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// A value falls in one of so many classes.
	classes = 8
	// maxFeatured bounds the values of each kind that make features.
	maxFeatured = 24
	// maxPairs bounds the pairs of locations that are counted apart.
	maxPairs = 1 << 16
)

// features counts how often each feature has been seen. A feature is what a short lemma speaks of: the locations of
// two processes, and the class of one value that belongs to either of them or to none.
type features struct {
	n, locations int
	// private lists places in the values of a process, own the cells of each process, and common other cells.
	private, common []featured
	own             [][]featured
	// counts has a block for each pair of locations.
	counts [][]uint16
	// visits counts how often walks have come to each pair.
	visits []uint32
}

type featured struct {
	place int
	// named says that the value is a bool or a member of an enum, and so no process.
	named bool
}

func newFeatures(l *layout) *features {
	n, locations := l.prog.N, len(l.sys.Locations)
	f := &features{n: n, locations: locations, own: make([][]featured, n), counts: make([][]uint16, min(locations*locations, maxPairs))}
	f.visits = make([]uint32, len(f.counts))
	add := func(list *[]featured, place int, t ast.Type) {
		if len(*list) < maxFeatured {
			*list = append(*list, featured{place, t.Kind == ast.Bool || t.Kind == ast.Enum})
		}
	}
	for place, v := range l.privates[1:] {
		add(&f.private, place+1, v.variable.Type)
	}
	for _, v := range l.prog.Shared {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			list := &f.common
			if home := v.Home(cell); home != machine.NoHome {
				list = &f.own[home]
			}
			add(list, n+int(cell), v.Sym.Type)
		}
	}
	return f
}

// note counts the features that a state has for the process p and each other, and gives the least count before.
func (f *features) note(row []int64, privates []private, p int) uint16 {
	least := uint16(math.MaxUint16)
	mine := privates[row[p]].values
	for q := range f.n {
		if q == p && f.n > 1 {
			continue
		}
		theirs := privates[row[q]].values
		pair := &f.counts[f.pair(mine, theirs)]
		if *pair == nil {
			*pair = make([]uint16, classes*(1+2*len(f.private)+2*len(f.own[p])+len(f.common)))
		}
		counts := *pair
		count := func(value int64, named bool) {
			if !named {
				value = relation(value, int64(p), int64(q))
			}
			seen := &counts[value&(classes-1)]
			if least = min(least, *seen); *seen < math.MaxUint16 {
				*seen++
			}
			counts = counts[classes:]
		}
		count(ast.Truth(p < q), true)
		for _, v := range f.private {
			count(int64(mine[v.place]), v.named)
			count(int64(theirs[v.place]), v.named)
		}
		for _, cells := range [...][]featured{f.own[p], f.own[q], f.common} {
			for _, v := range cells {
				count(row[v.place], v.named)
			}
		}
	}
	return least
}

// wants reports whether to keep a state that a walk has come to by a step of p. The chance falls with the square root of the
// visits to the rarest pair of locations that p is in, which evens out the sample.
func (f *features) wants(row []int64, privates []private, p int, random *rand.Rand) bool {
	least := uint32(math.MaxUint32)
	for q := range f.n {
		if q != p {
			visits := &f.visits[f.pair(privates[row[p]].values, privates[row[q]].values)]
			*visits++
			least = min(least, *visits)
		}
	}
	dice := float32(random.Uint32()) / (1 << 32)
	return dice*dice*float32(least) < 0.25
}

func (f *features) pair(mine, theirs []int32) int {
	return (int(mine[0])*f.locations + int(theirs[0])) & (maxPairs - 1)
}

// relation classes a number by how it compares with two processes and with none.
func relation(value, p, q int64) int64 {
	switch {
	case value < 0:
		return ast.Truth(value < -1)
	case value == p:
		return 2
	case value == q:
		return 3
	default:
		return 4 + ast.Truth(value < p) + 2*ast.Truth(value < q)
	}
}
