package explore

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/limit"
)

// State numbers a state, in the order in which a breadth-first search finds them.
type State uint32

// store is the set of states: their keys in order, and an open-addressed index to them.
type store struct {
	keys  column[uint64]
	count int
	// A slot holds 0, or a state plus one in its low bits and some bits of the hash in the rest.
	slots []uint32
	bits  uint
	// touched keeps the compiler from dropping the loads in touch.
	touched uint32
}

func hashOf(k key) uint64 {
	var h uint64
	for _, word := range k {
		h = (h ^ word) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	h *= 0xd6e8feb86659fd93
	return h ^ h>>32
}

// slotBits gives the size of an index that holds this many states and is at most three quarters full.
func slotBits(states int) uint {
	bits := uint(10)
	for 3<<(bits-2) < states {
		if bits++; bits < 20 {
			bits++ // while it is small, rebuilding costs more than the space does
		}
	}
	return bits
}

// reserve makes room for this many states in all.
func (s *store) reserve(states int) {
	s.keys.reserve(states)
	if bits := slotBits(states); bits > s.bits {
		s.bits = bits
		s.reindex()
	}
}

// dropIndex frees the index, for when no state will be added.
func (s *store) dropIndex() {
	bytes := 4 * int64(len(s.slots))
	s.slots = nil
	limit.ReturnMemory(bytes)
}

func (s *store) reindex() {
	s.dropIndex()
	s.slots = make([]uint32, 1<<s.bits)
	preferHugePages(s.slots)
	mask := uint32(len(s.slots) - 1)
	var hashes [256]uint64
	for first := 0; first < s.count; first += len(hashes) {
		group := hashes[:min(len(hashes), s.count-first)]
		for k := range group {
			group[k] = hashOf(s.keys.row(State(first + k)))
		}
		s.touch(group)
		for k, hash := range group {
			at := s.home(hash)
			for s.slots[at] != 0 {
				at = (at + 1) & mask
			}
			s.slots[at] = uint32(hash)&^mask | uint32(first+k+1)
		}
	}
}

func (s *store) home(hash uint64) uint32 { return uint32(hash >> ((64 - s.bits) & 63)) }

// touch loads the slots of many hashes at once, so that their cache misses overlap.
func (s *store) touch(hashes []uint64) {
	var sum uint32
	for _, hash := range hashes {
		sum += s.slots[s.home(hash)]
	}
	s.touched = sum
}

// add gives the number of a state, which is the next one if it is new. There must be room.
func (s *store) add(k key, hash uint64) (state State, added bool) {
	mask := uint32(len(s.slots) - 1)
	tag := uint32(hash) &^ mask
	at := s.home(hash)
	for ; s.slots[at] != 0; at = (at + 1) & mask {
		if slot := s.slots[at]; slot&^mask == tag && slices.Equal(s.keys.row(State(slot&mask-1)), k) {
			return State(slot&mask - 1), false
		}
	}
	state = State(s.count)
	s.count++
	s.slots[at] = tag | uint32(s.count)
	row := s.keys.row(state)
	for word := range row {
		row[word] = k[word]
	}
	return state, true
}

// repack rewrites every key for a new layout, and reports whether it did so before ctx ended.
func (s *store) repack(ctx context.Context, from, to *layout) bool {
	var state vector
	old := s.keys
	s.keys = column[uint64]{width: to.words()}
	if old.width == to.words() {
		s.keys = old
	}
	for k := range State(s.count) {
		if k%(1<<10) == 0 && ctx.Err() != nil {
			return false
		}
		s.keys.reserve(int(k) + 1)
		state = from.unpack(state, old.row(k))
		to.pack(s.keys.row(k), state)
	}
	s.reindex()
	return true
}
