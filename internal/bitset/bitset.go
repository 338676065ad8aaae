// Package bitset has the sets of small numbers that the analyses, the searches and the prover keep.
package bitset

import (
	"iter"
	"math/bits"
	"slices"
)

// Set is a set of small numbers. Words past its end count as zero.
type Set []uint64

// New returns an empty set with room for the numbers below size.
func New(size int) Set { return make(Set, (size+63)/64) }

// Has reports whether k is in the set.
func (s Set) Has(k int) bool { return k>>6 < len(s) && s[k>>6]>>(k&63)&1 != 0 }

// Add puts k in the set, which grows if it must.
func (s *Set) Add(k int) {
	for k>>6 >= len(*s) {
		*s = append(*s, 0)
	}
	(*s)[k>>6] |= 1 << (k & 63)
}

// Remove takes k out of the set.
func (s Set) Remove(k int) {
	if s.Has(k) {
		s[k>>6] &^= 1 << (k & 63)
	}
}

// Clone returns a copy.
func (s Set) Clone() Set { return slices.Clone(s) }

// And keeps only the members of other, and reports whether any is left.
func (s Set) And(other Set) bool {
	var left uint64
	shared := min(len(s), len(other))
	for k, word := range other[:shared] {
		s[k] &= word
		left |= s[k]
	}
	clear(s[shared:])
	return left != 0
}

// AndNot removes the members of other, and reports whether any is left.
func (s Set) AndNot(other Set) bool {
	for k, word := range other[:min(len(s), len(other))] {
		s[k] &^= word
	}
	return !s.IsEmpty()
}

// Or adds the members of other, for which s must have room.
func (s Set) Or(other Set) {
	for k, word := range other {
		s[k] |= word
	}
}

// Meets reports whether the sets have a member in common.
func (s Set) Meets(other Set) bool {
	for k, word := range other[:min(len(s), len(other))] {
		if s[k]&word != 0 {
			return true
		}
	}
	return false
}

// Covers reports whether s has every member of other.
func (s Set) Covers(other Set) bool {
	for k, word := range other {
		if k < len(s) {
			word &^= s[k]
		}
		if word != 0 {
			return false
		}
	}
	return true
}

// IsEmpty reports whether the set has no member.
func (s Set) IsEmpty() bool {
	return !slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

// Count is the number of members.
func (s Set) Count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// All yields the members in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(k<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Nth gives the member that has so many below it.
func (s Set) Nth(below int) int {
	k := 0
	for ; below >= bits.OnesCount64(s[k]); k++ {
		below -= bits.OnesCount64(s[k])
	}
	word := s[k]
	for range below {
		word &= word - 1
	}
	return k<<6 + bits.TrailingZeros64(word)
}
