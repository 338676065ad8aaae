package explore

import (
	"math/bits"
	"slices"
)

// renaming gives the new slot for the process in each slot.
type renaming []uint8

// identity starts with the renaming that changes nothing, for any n.
var identity = func() (r [maxSearchProcesses]uint8) {
	for slot := range r {
		r[slot] = uint8(slot)
	}
	return r
}()

func (r renaming) isIdentity() bool { return string(r) == string(identity[:len(r)]) }

// canonicaliser renames keys so that all renamings of a state come to one key, or in rare cases to a few.
//
// It sorts the processes by a colour that does not depend on their names: a hash of the patterns that each takes part in.
// Ties are split by the colours of the other members of those patterns, and if that leaves any that matter, by singling
// a process out. That is the refinement of McKay, "Practical Graph Isomorphism", without the backtracking.
//
// It changes nothing but itself and the key, so each core can have one.
type canonicaliser struct {
	*symmetry
	tables *tables
	fields []field
	// fixed has the bits of the fields that no renaming affects, and owners the place of each other bit.
	fixed  key
	owners [][64]*renamedPlace
	// uneven lists the places that are not uniform.
	uneven []*renamedPlace

	// present has the instances of the key at hand, and links those that have several members.
	present, links []*instance
	colours        [maxSearchProcesses]uint64
	// order has each slot in the low byte of a word, below its colour.
	order   []uint64
	renamed key
}

// prepare must be called again once the layout has changed.
func (c *canonicaliser) prepare(t *tables, l *layout) {
	c.symmetry, c.tables, c.fields, c.uneven = t.symmetry, t, l.fields, c.uneven[:0]
	c.fixed, c.renamed, c.owners = resized(c.fixed, l.words()), resized(c.renamed, l.words()), resized(c.owners, l.words())
	c.order = resized(c.order, c.n)
	for word := range c.fixed {
		c.fixed[word] = ^uint64(0)
	}
	for k := range c.places {
		at := &c.places[k]
		f := l.fields[at.place]
		f.set(c.fixed, 0)
		for bit := range bits.Len64(f.mask) {
			c.owners[f.word][int(f.shift)+bit] = at
		}
		if !at.uniform {
			c.uneven = append(c.uneven, at)
		}
	}
}

func resized[S ~[]E, E any](list S, size int) S { return slices.Grow(list[:0], size)[:size] }

// canonicalise finds the renaming of a key, and applies it. If the tables lack some of the result, it leaves the key alone and gives that instance.
func (c *canonicaliser) canonicalise(k key, r renaming) (lacking *instance) {
	c.gather(k)
	c.sortProcesses()
	for slot, word := range c.order {
		r[uint8(word)] = uint8(slot)
	}
	if r.isIdentity() {
		return nil
	}
	if lacking = c.rename(k, r); lacking == nil {
		copy(k, c.renamed)
	}
	return lacking
}

// gather lists the instances of a key, and colours each process by those that it is a member of.
func (c *canonicaliser) gather(k key) {
	present, links, colours := c.present[:0], c.links[:0], &c.colours
	// Most fields are 0, so the bits that are set lead to the rest.
	for word, value := range k {
		for rest := value &^ c.fixed[word]; rest != 0; {
			at := c.owners[word][bits.TrailingZeros64(rest)&63]
			f := c.fields[at.place]
			rest &^= f.mask << (f.shift & 63)
			present = append(present, &at.instances[value>>(f.shift&63)&f.mask])
		}
	}
	for _, at := range c.uneven {
		if c.fields[at.place].get(k) == 0 && !c.isDead(at.place, k) {
			present = append(present, &at.instances[0])
		}
	}
	clear(colours[:c.n])
	for _, in := range present {
		if in.size == 1 {
			colours[in.members[0]&63] += uint64(in.hash)
		} else if in.size > 1 {
			links = append(links, in)
			for position, member := range in.members[:in.size] {
				colours[member&63] += uint64(in.hash) * uint64(2*position+3)
			}
		}
	}
	c.present, c.links = present, links
}

// isDead reports whether the place is a cell that has been reset. What it holds then must not single a process out.
func (c *canonicaliser) isDead(place int, k key) bool {
	if !c.tables.reduced || place < c.n {
		return false
	}
	for p := range c.tables.processes {
		if c.tables.processes[p].details[c.fields[p].get(k)].liveCells.Has(place - c.n) {
			return false
		}
	}
	return true
}

// rename applies a renaming to the key that was last gathered, and leaves the result in renamed.
func (c *canonicaliser) rename(k key, r renaming) (lacking *instance) {
	renamed := c.renamed
	for word := range renamed {
		renamed[word] = k[word] & c.fixed[word]
	}
	for _, in := range c.present {
		to := c.imageOf(in, r)
		if to == noImage {
			return in
		}
		f := c.fields[to.place]
		renamed[f.word] |= uint64(to.number) << (f.shift & 63)
	}
	return nil
}

func (c *canonicaliser) sortProcesses() {
	order := c.order
	for slot := range order {
		order[slot] = c.colours[slot]<<8 | uint64(slot)
	}
	sortAlmostSorted(order)
	for before := 0; len(c.links) > 0; {
		var ranks [maxSearchProcesses]uint8
		var tied uint64
		classes, first := 1, 0
		for k := 1; k < len(order); k++ {
			if order[k]>>8 == order[k-1]>>8 {
				tied |= 1<<(order[k]&63) | 1<<(order[k-1]&63)
			} else {
				classes, first = classes+1, k
			}
			ranks[order[k]&63] = uint8(first)
		}
		if tied == 0 || !c.recolour(&ranks, tied, classes == before) {
			return
		}
		for k, word := range order {
			slot := word & 63
			order[k] = uint64(ranks[slot])<<56 | c.colours[slot]>>16<<8 | slot
		}
		sortAlmostSorted(order)
		before = classes
	}
}

// recolour colours the tied processes by the ranks of those that they are linked with. It is false if the ties that are
// left cannot matter. If that has already split nothing, it singles out a process that is linked with another that is tied.
func (c *canonicaliser) recolour(ranks *[maxSearchProcesses]uint8, tied uint64, stable bool) (matters bool) {
	clear(c.colours[:c.n])
	single := -1
	for _, in := range c.links {
		members, context, ties := in.members[:in.size], uint64(in.hash), 0
		for _, member := range members {
			context, ties = context<<6^context>>58^uint64(ranks[member&63]), ties+int(tied>>(member&63)&1)
		}
		for position := 0; position < len(members) && ties > 0; position++ {
			member := members[position]
			c.colours[member] += scramble(context*maxMembers + uint64(position))
			if ties > 1 && tied>>member&1 != 0 && (single < 0 || ranks[member] < ranks[single]) {
				single = int(member)
			}
		}
		matters = matters || ties > 0
	}
	if !stable {
		return matters
	}
	if single >= 0 {
		c.colours[single] ^= 1 << 63
	}
	return single >= 0
}

func scramble(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return (x ^ x>>32) * 0xd6e8feb86659fd93
}

// sortAlmostSorted is an insertion sort. A step changes the colours of few processes.
func sortAlmostSorted(words []uint64) {
	for k := 1; k < len(words); k++ {
		word, at := words[k], k
		for ; at > 0 && words[at-1] > word; at-- {
			words[at] = words[at-1]
		}
		words[at] = word
	}
}
