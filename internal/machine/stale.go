package machine

import (
	"encoding/binary"
	"slices"
)

const (
	// maxStaleWork bounds the instructions that FindStale follows, for all processes together.
	maxStaleWork = 1 << 20
	// maxOutlines bounds those, and the trails that wait.
	maxOutlines = 1 << 15
	// maxKnown bounds the values that it keeps track of, so that counting ends.
	maxKnown = 1 << 8
)

// Stale knows of values that are live in the code, but that no path which a process can take reads again: say one that release
// reads only if a flag is set, while the flag is clear. It is liveness on a graph of outlines, each a site with the values that
// do not come from shared memory. An outline has every path of each private state that fits it, since a test of a value that it lacks goes both ways.
type Stale struct {
	outlines map[string]*outline
	// shapes has, for each site, the sets of unknown registers that its outlines have.
	shapes [][]registerSet
	key    []byte
}

type registerSet uint64

func (s registerSet) has(r register) bool { return s>>r&1 != 0 }

type outline struct {
	number int
	live   registerSet
	edges  []outlineEdge
}

type outlineEdge struct {
	to      *outline
	defined registerSet
}

// trail is a path from an outline that has yet to reach a site.
type trail struct {
	from             *outline
	pc               int32
	words            []int64
	unknown, defined registerSet
}

// FindStale returns nil if the code has too many registers or paths. It is for runs with no crash.
func (prog *Program) FindStale() *Stale {
	if prog.registers > 64 {
		return nil
	}
	s := &Stale{outlines: map[string]*outline{}, shapes: make([][]registerSet, len(prog.Sites))}
	var trails []trail
	var order []*outline
	for id := range prog.N {
		trails = append(trails, trail{from: &outline{}, words: make([]int64, prog.registers)})
		trails[id].words[self] = int64(id)
	}
	for work := 0; len(trails) > 0; work++ {
		if work == maxStaleWork || len(order)+len(trails) > maxOutlines {
			return nil
		}
		t := trails[len(trails)-1]
		trails = trails[:len(trails)-1]
		if in := &prog.code[t.pc]; in.op == opRest {
			to, isNew := s.arrive(in.site, &t)
			if t.from.edges = append(t.from.edges, outlineEdge{to, t.defined}); !isNew {
				continue
			}
			t.from, t.defined, order = to, 0, append(order, to)
		}
		trails = t.follow(&prog.code[t.pc], trails)
	}
	for changed := true; changed; {
		changed = false
		for _, o := range slices.Backward(order) {
			for _, e := range o.edges {
				changed = changed || e.to.live&^e.defined&^o.live != 0
				o.live |= e.to.live &^ e.defined
			}
		}
	}
	return s
}

// arrive gives the outline that a trail has come to.
func (s *Stale) arrive(site *Site, t *trail) (o *outline, isNew bool) {
	var shape registerSet
	for _, reg := range site.live {
		shape |= t.unknown & (1 << reg)
	}
	if o = s.find(site, shape, t.words); o != nil {
		return o, false
	}
	if shapes := &s.shapes[site.Index]; !slices.Contains(*shapes, shape) {
		*shapes = append(*shapes, shape)
	}
	o = &outline{number: len(s.outlines) + 1}
	s.outlines[string(s.key)] = o
	return o, true
}

func (s *Stale) find(site *Site, shape registerSet, words []int64) *outline {
	s.key = binary.AppendUvarint(binary.AppendUvarint(s.key[:0], uint64(site.Index)), uint64(shape))
	s.key = binary.AppendVarint(s.key, words[self])
	for _, reg := range site.live {
		if !shape.has(reg) {
			s.key = binary.AppendVarint(s.key, words[reg])
		}
	}
	return s.outlines[string(s.key)]
}

// follow takes the trail through an instruction, and appends it once for each way on.
func (t trail) follow(in *instruction, trails []trail) []trail {
	used := registerSet(1)<<in.x.reg | 1<<in.y.reg | 1<<in.z.reg
	t.from.live |= used &^ t.defined
	x, y, isKnown := t.words[in.x.reg]+in.x.add, t.words[in.y.reg]+in.y.add, used&t.unknown == 0
	t.pc++
	if in.isJump() {
		taken := t
		taken.pc = in.target
		switch holds := in.op == opJumpEq && x == y || in.op == opJumpNe && x != y || in.op == opJumpLt && x < y || in.op == opJumpLe && x <= y; {
		case in.op == opJump || isKnown && holds:
			t = taken
		case in.op == opFence || !isKnown:
			taken.words = slices.Clone(t.words)
			trails = append(trails, taken)
		}
	} else if in.dst >= firstVariable {
		value, isComputed := in.compute(x, y)
		t.words[in.dst], t.defined, t.unknown = value, t.defined|1<<in.dst, t.unknown&^(1<<in.dst)
		if !isKnown || !isComputed || value < -maxKnown || value > maxKnown {
			t.unknown |= 1 << in.dst
		}
	}
	if in.op == opFail {
		return trails
	}
	return append(trails, t)
}

// compute gives the result of an instruction, if it is arithmetic that does not fault.
func (in *instruction) compute(x, y int64) (value int64, ok bool) {
	switch in.op {
	case opMove:
		return x, true
	case opAdd:
		return x + y, true
	case opMask:
		return x & y, true
	case opMath:
		return in.math.Apply(x, y), true
	case opArithmetic:
		value, err := in.operator.Apply(x, y)
		return value, err == nil
	default:
		return 0, false
	}
}

// Clear sets the stale values of p to 0, which changes none of its steps. It does nothing if s is nil.
func (s *Stale) Clear(p *Process) {
	if s == nil {
		return
	}
	site := p.pending.Site
	for _, shape := range s.shapes[site.Index] {
		if o := s.find(site, shape, p.words); o != nil {
			for _, reg := range site.live {
				if (shape &^ o.live).has(reg) {
					p.words[reg] = 0
				}
			}
		}
	}
}

// Outline numbers, from 1, an outline that p fits. It gives 0 if s is nil.
func (s *Stale) Outline(p *Process) int {
	if s != nil {
		for _, shape := range s.shapes[p.pending.Site.Index] {
			if o := s.find(p.pending.Site, shape, p.words); o != nil {
				return o.number
			}
		}
	}
	return 0
}
