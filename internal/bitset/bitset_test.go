package bitset_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/bitset"
)

func TestOperationsAgreeWithLists(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var a, b bitset.Set
		var both, only []int
		for k, end := 0, random.IntN(200); k < 200; k++ {
			inA, inB := random.IntN(3) == 0, k < end && random.IntN(2) == 0
			if inA {
				a.Add(k)
			}
			if inB {
				b.Add(k)
			}
			if inA && inB {
				both = append(both, k)
			} else if inA {
				only = append(only, k)
			}
		}
		and, andNot := a.Clone(), a.Clone()
		and.And(b)
		andNot.AndNot(b)
		if !slices.Equal(slices.Collect(and.All()), both) || !slices.Equal(slices.Collect(andNot.All()), only) ||
			a.Meets(b) != (both != nil) || b.Covers(a) != (only == nil) || !b.Covers(and) || andNot.Count() != len(only) {
			t.Fatalf("%x and %x give %x and %x", a, b, and, andNot)
		}
		for k, member := range only {
			if andNot.Nth(k) != member {
				t.Fatalf("member %d of %x is %d, not %d", k, andNot, member, andNot.Nth(k))
			}
		}
	}
}
