package check

import (
	"context"
	"math"
)

// analysisBytes is the most memory for each state that one analysis takes: components, a router, and weights.
const analysisBytes = 9 + 5 + 4

// stepFilter picks steps: that of process p from state s, which is e.
type stepFilter func(s State, p int, e edge) bool

// components finds the strongly connected components among the expanded states, by Pearce's form of
// Tarjan's algorithm ("A space-efficient algorithm for finding strongly connected components").
type components struct {
	g      *Graph
	follow stepFilter
	// found is called for each component, after those that it leads to.
	found func(members []State)

	// rank is 0 for a state not yet seen, its low link while it is open, and then the id of its component.
	// Ids count down from the top, so that they never lower a link.
	rank             []uint32
	nextRank, nextID uint32
	// stack holds the path of the search from the bottom up, and from open to the top the states that have
	// left the path and wait for their component. cursors has, for the path, the next process to try.
	stack   []State
	cursors []uint8
	open    int
}

// lowered marks the cursor of a state that is not the root of its component.
const lowered = 0x80

// leftOut is the rank of a state that is not to be explored.
const leftOut = math.MaxUint32

func newComponents(g *Graph, follow stepFilter, found func(members []State)) *components {
	c := &components{
		g: g, follow: follow, found: found,
		rank: make([]uint32, g.expanded), nextRank: 1, nextID: leftOut - 1,
		stack: make([]State, g.expanded), cursors: make([]uint8, g.expanded), open: g.expanded,
	}
	preferHugePages(c.rank)
	return c
}

// keepOnly leaves out the states that fail a test.
func (c *components) keepOnly(within func(State) bool) {
	for s := range c.rank {
		if !within(State(s)) {
			c.rank[s] = leftOut
		}
	}
}

// together reports whether t is in the finished component of s.
func (c *components) together(s, t State) bool { return int(t) < len(c.rank) && c.rank[s] == c.rank[t] }

// inside reports whether a step is followed and stays within its component.
func (c *components) inside(s State, p int, e edge) bool {
	return c.together(s, e.target()) && c.follow(s, p, e)
}

// explore finds the components that root leads to. It gives up, leaving them unfinished, if ctx ends.
func (c *components) explore(ctx context.Context, root State) {
	rank := c.rank
	if int(root) >= len(rank) || rank[root] != 0 {
		return
	}
	for depth := c.push(-1, root); depth >= 0; {
		s, cursor := c.stack[depth], c.cursors[depth]
		row := c.g.edges.row(s)
		p := int(cursor &^ lowered)
		for ; p < len(row); p++ {
			t := row[p].target()
			if int(t) >= len(rank) || rank[t] >= rank[s] || !c.follow(s, p, row[p]) {
				continue
			}
			if rank[t] == 0 {
				break
			}
			rank[s], cursor = rank[t], lowered
		}
		if p == len(row) {
			c.pop(s, cursor&lowered == 0)
			depth--
			continue
		}
		c.cursors[depth] = cursor&lowered | uint8(p) // the step is looked at again on the way back
		if depth = c.push(depth, row[p].target()); c.nextRank%(1<<16) == 0 && ctx.Err() != nil {
			return
		}
	}
}

func (c *components) push(depth int, s State) int {
	c.stack[depth+1], c.cursors[depth+1] = s, 0
	c.rank[s] = c.nextRank
	c.nextRank++
	return depth + 1
}

func (c *components) pop(s State, isRoot bool) {
	c.open--
	c.stack[c.open] = s
	if !isRoot {
		return
	}
	first, low := c.open, c.rank[s]
	for ; c.open < len(c.stack) && c.rank[c.stack[c.open]] >= low; c.open++ {
		c.rank[c.stack[c.open]] = c.nextID
	}
	c.nextID--
	c.found(c.stack[first:c.open])
}

// exploreFrom explores from every state that passes a test, and reports whether it finished.
func (c *components) exploreFrom(ctx context.Context, root func(s State) (State, bool)) bool {
	for s := range State(len(c.rank)) {
		if from, ok := root(s); ok && int(from) < len(c.rank) && c.rank[from] == 0 {
			before := c.nextRank >> 16
			if c.explore(ctx, from); c.nextRank>>16 != before && ctx.Err() != nil {
				return false
			}
		}
	}
	return true
}

// exploreRoots explores from the initial states.
func (c *components) exploreRoots(ctx context.Context) {
	for root := 0; root < len(c.g.roots) && ctx.Err() == nil; root++ {
		c.explore(ctx, State(root))
	}
}
