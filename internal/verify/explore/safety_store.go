package explore

import "context"

// In a key a temporary cell has 0 for its first value, as a cell has that nobody has met yet, 1 if it is forgotten, and else its code plus 1.

func packTemporary(code uint32) uint32 {
	if code == forgotten {
		return 1
	}
	return code + min(code, 1)
}

func unpackTemporary(packed uint32) uint32 {
	if packed == 1 {
		return forgotten
	}
	return packed - min(packed, 1)
}

func (s *safetySearch) unpack(state vector, stored State) vector {
	state = s.tables.widen(s.layout.unpack(state, s.store.keys.row(stored)))
	cells := state[len(s.prefixes):]
	for _, cell := range s.temporary {
		cells[cell] = unpackTemporary(cells[cell])
	}
	return state
}

// add has a state wait for the next flush, and spoils it. It fails at a limit.
func (s *safetySearch) add(ctx context.Context, state vector, parent State) bool {
	if s.tables.bytes != s.fitted && !s.fit(ctx) {
		return false
	}
	cells := s.settle(state)[len(s.prefixes):]
	for _, cell := range s.temporary {
		cells[cell] = packTemporary(cells[cell])
	}
	at := len(s.keys)
	s.keys = append(s.keys, make([]uint64, s.layout.words())...)
	s.layout.pack(s.keys[at:], state)
	s.hashes, s.from = append(s.hashes, hashOf(s.keys[at:])), append(s.from, parent)
	return true
}

// flush stores those of the waiting states that are new. It fails at a limit.
func (s *safetySearch) flush() bool {
	if !s.goOn() || !s.hasRoom(len(s.from)) {
		return false
	}
	s.store.reserve(s.store.count + len(s.from))
	s.parents.reserve(s.store.count + len(s.from))
	s.store.touch(s.hashes)
	words := s.layout.words()
	for k, parent := range s.from {
		if state, added := s.store.add(s.keys[k*words:][:words], s.hashes[k]); added {
			*s.parents.first(state) = parent
		}
	}
	s.keys, s.hashes, s.from = s.keys[:0], s.hashes[:0], s.from[:0]
	if s.opts.Progress != nil {
		s.opts.Progress(Progress{N: len(s.prefixes), States: s.store.count})
	}
	return true
}

// hasRoom reports whether the limits allow so many more states.
func (s *safetySearch) hasRoom(more int) bool {
	t, states := s.tables, s.store.count+more
	return s.spent+states <= s.opts.stateLimit() && s.affords(s.bytesFor(states)) &&
		(s.opts.MaxWork <= 0 || t.work <= s.opts.MaxWork) && !t.growth.seemsEndless(s.spent+states)
}

func (s *safetySearch) affords(bytes int64) bool {
	s.outOfMemory = s.outOfMemory || bytes > s.opts.MemoryBudget()
	return !s.outOfMemory
}

func (s *safetySearch) bytesFor(states int) int64 {
	bytes := s.tables.bytes + s.learnt + 16*int64(len(s.roots)) + 4<<slotBits(states) + int64(states+chunkRows)*int64(8*s.store.keys.width+4)
	if s.names != nil {
		bytes += s.names.bytes()
	}
	return bytes
}

// widthAt gives the bits that a place in a vector needs.
func (s *safetySearch) widthAt(place int) int {
	switch cell := place - len(s.prefixes); {
	case cell < 0 || s.rules[cell] == alwaysKept:
		return widthFor(s.tables.choices(place))
	case s.rules[cell] == keptForWriter:
		return widthFor(s.tables.choices(place) + 1)
	default:
		return 0
	}
}

// fit makes the layout wide enough for the tables. It fails at a limit.
func (s *safetySearch) fit(ctx context.Context) bool {
	s.fitted = s.tables.bytes
	fits := len(s.layout.fields) == len(s.state)
	for place, f := range s.layout.fields {
		fits = fits && 1<<s.widthAt(place)-1 <= f.mask
	}
	if fits {
		return true
	}
	wider := &layout{fields: make([]field, len(s.state)), used: []int{0}}
	for place := range wider.fields {
		for !wider.place(place, s.widthAt(place)) {
			wider.used = append(wider.used, 0)
		}
	}
	if !s.flush() || wider.words() != s.layout.words() && !s.affords(s.bytesFor(s.store.count)+int64(8*wider.words())*int64(s.store.count+chunkRows)) {
		return false
	}
	narrow := s.layout
	s.layout = wider
	return s.store.repack(ctx, narrow, wider)
}
