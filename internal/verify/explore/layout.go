package explore

import "math/bits"

// key is a state packed into words.
type key []uint64

// field is the bits of a key that hold one place of a vector. It lies within one word.
type field struct {
	mask  uint64 // before the shift
	word  uint32
	shift uint32
}

func (f field) get(k key) uint32 { return uint32(k[f.word] >> (f.shift & 63) & f.mask) }

func (f field) set(k key, value uint32) {
	k[f.word] = k[f.word]&^(f.mask<<(f.shift&63)) | uint64(value)<<(f.shift&63)
}

// layout packs vectors into as few words as the numbers seen so far allow.
type layout struct {
	fields []field
	// used counts the bits taken in each word.
	used []int
}

func widthFor(choices int) int { return bits.Len(uint(choices - 1)) }

// widthOf gives the bits for one place, with some to spare if it has changed and may grow.
func widthOf(t *tables, place, spare int) int {
	if t.choices(place) == 1 {
		return 0
	}
	return min(widthFor(t.choices(place))+spare, widthFor(t.mostChoices(place)))
}

// newLayout fits the tables as they are. Bits that are left over become room to grow, since a change of
// layout rewrites every key.
func newLayout(t *tables) *layout {
	tight := layoutWith(t, 0)
	for spare := 3; spare > 0 && !t.reduced; spare-- {
		if roomy := layoutWith(t, spare); roomy.words() == tight.words() {
			return roomy
		}
	}
	return tight
}

func layoutWith(t *tables, spare int) *layout {
	l := &layout{fields: make([]field, t.fields()), used: []int{0}}
	for place := range l.fields {
		for !l.place(place, widthOf(t, place, spare)) {
			l.used = append(l.used, 0)
		}
	}
	return l
}

func (l *layout) words() int { return len(l.used) }

// place puts a field in the first word that has room for it.
func (l *layout) place(place, width int) bool {
	for word, used := range l.used {
		if used+width <= 64 {
			l.fields[place] = field{1<<width - 1, uint32(word), uint32(used)}
			l.used[word] += width
			return true
		}
	}
	return false
}

// stretch makes room for what the tables have learnt, if it can do so without changing any key.
func (l *layout) stretch(t *tables) bool {
	l.fields = append(l.fields, make([]field, t.fields()-len(l.fields))...)
	for place, f := range l.fields {
		if uint64(t.choices(place)-1) <= f.mask {
			continue
		}
		if f.mask != 0 || !l.place(place, widthOf(t, place, 2)) && !l.place(place, widthOf(t, place, 0)) {
			return false
		}
	}
	return true
}

func (l *layout) pack(k key, state vector) {
	clear(k)
	for place, value := range state {
		f := l.fields[place]
		k[f.word] |= uint64(value) << (f.shift & 63)
	}
}

func (l *layout) unpack(state vector, k key) vector {
	state = state[:0]
	for _, f := range l.fields {
		state = append(state, f.get(k))
	}
	return state
}
