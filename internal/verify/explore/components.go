package explore

import (
	"math"
	"slices"
)

// Components finds the strongly connected components of a graph whose nodes are numbered from 0, by the form of
// Tarjan's algorithm in Pearce, "A Space-Efficient Algorithm for Finding Strongly Connected Components".
//
// The caller runs the depth-first search. It calls Push for a new root. Then, while IsSearching, it goes through
// the successors of Top: it calls Descend for the first that IsNew, Link for those before, and Pop if there is none.
type Components struct {
	found func(members []State)

	// rank is 0 for a node not yet seen, its low link while it is open, and then the id of its component.
	// Ids count down from the top, so that they never lower a link.
	rank             []uint32
	nextRank, nextID uint32
	// stack holds the path of the search from the bottom up, and from open to the top the nodes that have
	// left the path and wait for their component. cursors has, for the path, where each scan goes on.
	stack       []State
	cursors     []uint8
	depth, open int
}

// lowered marks the cursor of a node that is not the root of its component.
const lowered = 0x80

// leftOut is the rank of a node that is not to be explored.
const leftOut = math.MaxUint32

// NewComponents prepares a search of so many nodes. It will call found for each component, after those that it leads to.
func NewComponents(nodes int, found func(members []State)) *Components {
	c := &Components{
		found: found, rank: make([]uint32, nodes), nextRank: 1, nextID: leftOut - 1,
		stack: make([]State, nodes), cursors: make([]uint8, nodes), depth: -1, open: nodes,
	}
	preferHugePages(c.rank)
	return c
}

// Grow makes room for this many nodes in all, in a graph that is built as it is searched.
func (c *Components) Grow(nodes int) {
	if nodes > len(c.rank) {
		more := max(nodes-len(c.rank), len(c.rank)/4)
		c.rank, c.cursors = append(c.rank, make([]uint32, more)...), append(c.cursors, make([]uint8, more)...)
		c.stack = slices.Insert(c.stack, c.open, make([]State, more)...)
		c.open += more
	}
}

// IsNew reports whether the search has not come to v.
func (c *Components) IsNew(v State) bool { return c.rank[v] == 0 }

// IsOpen reports whether the search has come to v, and not yet found its component.
func (c *Components) IsOpen(v State) bool { return 0 < c.rank[v] && c.rank[v] <= c.nextID }

// IsSearching reports whether the path holds a node.
func (c *Components) IsSearching() bool { return c.depth >= 0 }

// Top gives the last node of the path, and the place among its successors at which the search last descended, or 0.
func (c *Components) Top() (v State, place int) {
	return c.stack[c.depth], int(c.cursors[c.depth] &^ lowered)
}

// Push adds a new node to the path.
func (c *Components) Push(v State) {
	c.depth++
	c.stack[c.depth], c.cursors[c.depth], c.rank[v] = v, 0, c.nextRank
	c.nextRank++
}

// Descend goes on to a new successor of the top, which has this place among them, at most 127.
func (c *Components) Descend(w State, place int) {
	c.cursors[c.depth] = c.cursors[c.depth]&lowered | uint8(place)
	c.Push(w)
}

// Link notes an edge from v, which is the top, to a node that is not new.
func (c *Components) Link(v, w State) {
	if c.rank[w] < c.rank[v] {
		c.rank[v], c.cursors[c.depth] = c.rank[w], lowered
	}
}

// Pop takes the top off the path, once all its successors have been seen.
func (c *Components) Pop() {
	v, isRoot := c.stack[c.depth], c.cursors[c.depth]&lowered == 0
	c.depth--
	c.open--
	c.stack[c.open] = v
	if !isRoot {
		return
	}
	first, low := c.open, c.rank[v]
	for ; c.open < len(c.stack) && c.rank[c.stack[c.open]] >= low; c.open++ {
		c.rank[c.stack[c.open]] = c.nextID
	}
	c.nextID--
	c.found(c.stack[first:c.open])
}
