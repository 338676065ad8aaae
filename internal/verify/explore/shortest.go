package explore

import (
	"slices"
	"sort"
)

// pathFinder finds shortest paths through a part of the graph, breadth first.
type pathFinder struct {
	g *Graph
	// A state that has been reached has from set to the state before it, plus one, and via to the place of that edge.
	from  []State
	via   []uint8
	queue []State
}

// firstEdge marks the via of a state that was reached by the first edge of a path.
const firstEdge = 0x80

func newPathFinder(g *Graph, queue []State) *pathFinder {
	f := &pathFinder{g: g, from: make([]State, g.expanded), via: make([]uint8, g.expanded), queue: queue[:0]}
	preferHugePages(f.from)
	return f
}

// ShortestRuns gives a func that finds the shortest run through an opening, then along followed edges to one that
// meets a goal, or nil. It then goes on to each further goal, which must be within reach. Its calls share their memory.
func (g *Graph) ShortestRuns() func(opening Opening, follow, goal EdgeFilter, further ...EdgeFilter) *Witness {
	finder := newPathFinder(g, make([]State, g.expanded))
	return func(opening Opening, follow, goal EdgeFilter, further ...EdgeFilter) *Witness {
		path := finder.fromAnywhere(opening, follow, goal)
		if path == nil {
			return nil
		}
		for _, goal := range further {
			path = append(path, finder.onward(path[len(path)-1].To, follow, goal)...)
		}
		return g.witness(path[0].From, path, nil)
	}
}

// onward finds the shortest path from a state that follows some edges and ends with one that meets the goal, or nil.
func (f *pathFinder) onward(from State, follow, goal EdgeFilter) []Edge {
	defer f.reset()
	path := f.tryAll(from, firstEdge, follow, goal)
	for head := 0; path == nil && head < len(f.queue); head++ {
		path = f.tryAll(f.queue[head], 0, follow, goal)
	}
	return path
}

// fromAnywhere is as onward, for paths through an opening. It finds the one that is shortest together with the way to its beginning.
func (f *pathFinder) fromAnywhere(opening Opening, follow, goal EdgeFilter) []Edge {
	defer f.reset()
	for s, head := State(0), 0; f.g.IsExpanded(s) || head < len(f.queue); {
		layerEnd, levelEnd := len(f.queue), State(f.g.levelEnd(int(s)))
		for ; s < levelEnd; s++ {
			arcs, labels := f.g.row(s)
			for k, end := f.g.placesOf(s, opening.Process); k < end; k++ {
				switch e := labels[k].edge(s, f.g.aim(s, k, arcs[k])); {
				case !opening.mayAdmit(e) || !opening.begins(e):
				case goal(e):
					return []Edge{e}
				case f.isNew(e.To) && follow(e):
					f.enqueue(e, uint8(k)|firstEdge)
				}
			}
		}
		for ; head < layerEnd; head++ {
			if path := f.tryAll(f.queue[head], 0, follow, goal); path != nil {
				return path
			}
		}
	}
	return nil
}

// levelEnd gives the end of the expanded states that are as far from the start as first, the first of them.
func (g *Graph) levelEnd(first int) int {
	if pins := g.pins; pins != nil {
		return pins.stored.levelEnd(first/int(pins.tuples)) * int(pins.tuples)
	}
	if first == 0 {
		return min(len(g.roots), g.expanded)
	}
	return first + sort.Search(g.expanded-first, func(k int) bool { return int(*g.parents.first(State(first + k))) >= first })
}

// tryAll gives a path if an edge from s meets the goal, and otherwise queues the states that it may follow them to.
func (f *pathFinder) tryAll(s State, mark uint8, follow, goal EdgeFilter) []Edge {
	arcs, labels := f.g.row(s)
	for k, a := range arcs {
		e := labels[k].edge(s, f.g.aim(s, k, a))
		if e.Leads() && goal(e) {
			return f.pathEndingWith(e, mark)
		}
		if f.isNew(e.To) && follow(e) {
			f.enqueue(e, uint8(k)|mark)
		}
	}
	return nil
}

func (f *pathFinder) isNew(s State) bool { return int(s) < len(f.from) && f.from[s] == 0 }

func (f *pathFinder) enqueue(e Edge, via uint8) {
	f.from[e.To], f.via[e.To], f.queue = e.From+1, via, append(f.queue, e.To)
}

func (f *pathFinder) pathEndingWith(e Edge, via uint8) []Edge {
	path := []Edge{e}
	for via&firstEdge == 0 {
		via = f.via[e.From]
		e, _ = f.g.Edge(f.from[e.From]-1, int(via&^firstEdge))
		path = append(path, e)
	}
	slices.Reverse(path)
	return path
}

func (f *pathFinder) reset() {
	for _, s := range f.queue {
		f.from[s] = 0
	}
	f.queue = f.queue[:0]
}

// cycle gives a short cycle through a state, within its component, that has an edge to meet each goal.
// After the edges that it is given to begin with, it goes to the nearest goal that is left each time, and then home.
func (f *pathFinder) cycle(home State, edges []Edge, sub *subgraph, goals []EdgeFilter) []Edge {
	at := home
	if len(edges) > 0 {
		at = edges[len(edges)-1].To
	}
	for len(goals) > 0 || at != home {
		leg := f.onward(at, sub.inside, func(e Edge) bool {
			if len(goals) == 0 {
				return e.To == home && sub.inside(e)
			}
			return sub.inside(e) && slices.ContainsFunc(goals, func(goal EdgeFilter) bool { return goal(e) })
		})
		if leg == nil {
			return nil // the replay rejects this
		}
		for _, e := range leg {
			goals = slices.DeleteFunc(goals, func(goal EdgeFilter) bool { return goal(e) })
			edges, at = append(edges, e), e.To
		}
	}
	return edges
}
