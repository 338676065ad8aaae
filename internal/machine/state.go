package machine

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Clone returns a copy of p that shares nothing with it.
func (p *Process) Clone() *Process {
	clone := *p
	clone.words = slices.Clone(p.words)
	return &clone
}

// CopyFrom gives p the state and the ID of another process of the same program. It allocates nothing.
func (p *Process) CopyFrom(other *Process) {
	copy(p.words, other.words)
	p.pending, p.doorway, p.cancelled = other.pending, other.doorway, other.cancelled
}

// Equal reports whether two states of one process are the same. Dead variables do not count.
func (p *Process) Equal(other *Process) bool {
	site := p.pending.Site
	if site != other.pending.Site || p.doorway != other.doorway || p.IsCancelled() != other.IsCancelled() {
		return false
	}
	for _, reg := range site.live {
		if p.words[reg] != other.words[reg] {
			return false
		}
	}
	for _, v := range site.liveArrays {
		if !slices.Equal(p.array(v), other.array(v)) {
			return false
		}
	}
	return true
}

// AppendState appends a short encoding of p. Two states of one process are Equal just if their encodings are.
func (p *Process) AppendState(state []byte) []byte {
	site := p.pending.Site
	state = binary.AppendVarint(state, int64(site.Index)<<3|ast.Truth(p.IsCancelled())<<2|int64(p.doorway))
	for _, reg := range site.live {
		state = binary.AppendVarint(state, p.words[reg])
	}
	for _, v := range site.liveArrays {
		for value, count := range runsOf(p.array(v)) {
			state = binary.AppendVarint(binary.AppendVarint(state, value), int64(count))
		}
	}
	return state
}

// runsOf yields each run of equal values with its length. Most of a large array is one run.
func runsOf(cells []int64) iter.Seq2[int64, int] {
	return func(yield func(int64, int) bool) {
		for first, end := 0, 0; first < len(cells); first = end {
			for end < len(cells) && cells[end] == cells[first] {
				end++
			}
			if !yield(cells[first], end-first) {
				return
			}
		}
	}
}

// SetState puts p in a state that AppendState encoded for the same process.
func (p *Process) SetState(state []byte) {
	next := func() int64 {
		value, size := binary.Varint(state)
		state = state[size:]
		return value
	}
	head := next()
	site := p.prog.Sites[head>>3]
	p.doorway, p.cancelled = Doorway(head&3), head&4 != 0
	for _, reg := range site.live {
		p.words[reg] = next()
	}
	for _, v := range site.liveArrays {
		for cells := p.array(v); len(cells) > 0; {
			value, count := next(), next()
			for k := range cells[:count] {
				cells[k] = value
			}
			cells = cells[count:]
		}
	}
	p.refresh(site)
}

// refresh works out the pending access at a site from the registers.
func (p *Process) refresh(site *Site) {
	_ = p.run(site.pc) // stops at once, so it cannot fault
}

// Live yields the live variables of p with their values, an array once for each run of equal cells.
// Intermediate results have no name and are left out.
func (p *Process) Live() iter.Seq2[*ast.Symbol, int64] {
	return func(yield func(*ast.Symbol, int64) bool) {
		site := p.pending.Site
		for b := site.scope; b != nil; b = b.outer {
			if _, live := slices.BinarySearch(site.live, b.reg); live && !yield(b.sym, p.words[b.reg]) {
				return
			}
		}
		for _, v := range site.liveArrays {
			for value := range runsOf(p.array(v)) {
				if !yield(v.Sym, value) {
					return
				}
			}
		}
	}
}
