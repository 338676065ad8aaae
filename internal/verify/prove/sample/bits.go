package sample

import (
	"iter"
	"math/bits"
	"slices"
)

// Bits is a set of small numbers. Words past its end count as zero.
type Bits []uint64

// NewBits returns an empty set with room for the numbers below size.
func NewBits(size int) Bits { return make(Bits, (size+63)/64) }

// Has reports whether k is in the set.
func (b Bits) Has(k int) bool { return k>>6 < len(b) && b[k>>6]>>(k&63)&1 != 0 }

// Add puts k in the set, which grows if it must.
func (b *Bits) Add(k int) {
	for k>>6 >= len(*b) {
		*b = append(*b, 0)
	}
	(*b)[k>>6] |= 1 << (k & 63)
}

// Remove takes k out of the set.
func (b Bits) Remove(k int) {
	if b.Has(k) {
		b[k>>6] &^= 1 << (k & 63)
	}
}

// Clone returns a copy.
func (b Bits) Clone() Bits { return slices.Clone(b) }

// And keeps only the members of other, and reports whether any is left.
func (b Bits) And(other Bits) bool {
	var left uint64
	shared := min(len(b), len(other))
	for k, word := range other[:shared] {
		b[k] &= word
		left |= b[k]
	}
	clear(b[shared:])
	return left != 0
}

// AndNot removes the members of other, and reports whether any is left.
func (b Bits) AndNot(other Bits) bool {
	for k, word := range other[:min(len(b), len(other))] {
		b[k] &^= word
	}
	return !b.IsEmpty()
}

// Or adds the members of other, for which b must have room.
func (b Bits) Or(other Bits) {
	for k, word := range other {
		b[k] |= word
	}
}

// Meets reports whether the sets have a member in common.
func (b Bits) Meets(other Bits) bool {
	for k, word := range other[:min(len(b), len(other))] {
		if b[k]&word != 0 {
			return true
		}
	}
	return false
}

// Covers reports whether b has every member of other.
func (b Bits) Covers(other Bits) bool {
	for k, word := range other {
		if k < len(b) {
			word &^= b[k]
		}
		if word != 0 {
			return false
		}
	}
	return true
}

// IsEmpty reports whether the set has no member.
func (b Bits) IsEmpty() bool {
	return !slices.ContainsFunc(b, func(word uint64) bool { return word != 0 })
}

// Count is the number of members.
func (b Bits) Count() int {
	count := 0
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

// All yields the members in rising order.
func (b Bits) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(k<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// nth gives the member that has so many below it.
func (b Bits) nth(below int) int {
	k := 0
	for ; below >= bits.OnesCount64(b[k]); k++ {
		below -= bits.OnesCount64(b[k])
	}
	word := b[k]
	for range below {
		word &= word - 1
	}
	return k<<6 + bits.TrailingZeros64(word)
}
