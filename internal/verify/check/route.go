package check

import (
	"slices"
	"sort"
)

// router finds shortest ways through a part of the graph.
type router struct {
	g *Graph
	// A state that has been reached has from set to the state before it, plus one.
	from  []State
	via   []uint8
	queue []State
}

// opening marks the via of a state that was reached by the first step of a route.
const opening = 0x80

// route is a series of steps from one state to another.
type route struct {
	from, to State
	steps    []int
}

func newRouter(g *Graph, queue []State) *router {
	if queue == nil {
		queue = make([]State, g.expanded)
	}
	return &router{g: g, from: make([]State, g.expanded), via: make([]uint8, g.expanded), queue: queue[:0]}
}

// onward finds the shortest route from a state that follows some steps and ends with one that meets the goal.
func (r *router) onward(from State, follow, goal stepFilter) (route, bool) {
	defer r.reset()
	for p := range r.g.n() {
		if found, ok := r.try(from, p, opening, follow, goal); ok {
			return found, true
		}
	}
	for head := 0; head < len(r.queue); head++ {
		if found, ok := r.tryAll(r.queue[head], follow, goal); ok {
			return found, true
		}
	}
	return route{}, false
}

// anywhere is as onward, for routes that begin with a step of process p from any state for which begins
// holds. It finds the one that is shortest together with the way to its beginning.
func (r *router) anywhere(p int, begins func(State) bool, follow, goal stepFilter) (route, bool) {
	defer r.reset()
	for level, head := 0, 0; level < r.g.expanded || head < len(r.queue); {
		layerEnd, levelEnd := len(r.queue), r.g.levelEnd(level)
		for ; level < levelEnd; level++ {
			if s := State(level); begins(s) {
				if found, ok := r.try(s, p, opening, follow, goal); ok {
					return found, true
				}
			}
		}
		for ; head < layerEnd; head++ {
			if found, ok := r.tryAll(r.queue[head], follow, goal); ok {
				return found, true
			}
		}
	}
	return route{}, false
}

// levelEnd gives the end of the expanded states that are as far from the start as first, the first of them.
func (g *Graph) levelEnd(first int) int {
	if first == 0 {
		return min(len(g.roots), g.expanded)
	}
	return first + sort.Search(g.expanded-first, func(k int) bool { return int(*g.parents.first(State(first + k))) >= first })
}

func (r *router) tryAll(s State, follow, goal stepFilter) (route, bool) {
	for p := range r.g.n() {
		if found, ok := r.try(s, p, 0, follow, goal); ok {
			return found, true
		}
	}
	return route{}, false
}

func (r *router) try(s State, p int, mark uint8, follow, goal stepFilter) (route, bool) {
	e := r.g.edges.row(s)[p]
	t := e.target()
	if t != nowhere.target() && goal(s, p, e) {
		return r.traceBack(s, uint8(p)|mark, t), true
	}
	if int(t) < len(r.from) && r.from[t] == 0 && follow(s, p, e) {
		r.from[t], r.via[t] = s+1, uint8(p)|mark
		r.queue = append(r.queue, t)
	}
	return route{}, false
}

func (r *router) traceBack(s State, via uint8, to State) route {
	steps := []int{int(via &^ opening)}
	for via&opening == 0 {
		s, via = r.from[s]-1, r.via[s]
		steps = append(steps, int(via&^opening))
	}
	slices.Reverse(steps)
	return route{s, to, steps}
}

func (r *router) reset() {
	for _, s := range r.queue {
		r.from[s] = 0
	}
	r.queue = r.queue[:0]
}

// loop gives a short cycle through a state, within its component, that has a step to meet each goal.
// It goes to the nearest goal that is left each time, and then home.
func (r *router) loop(home State, c *components, goals []stepFilter) []int {
	var steps []int
	at := home
	for len(goals) > 0 || at != home {
		leg, ok := r.onward(at, c.inside, func(s State, p int, e edge) bool {
			if len(goals) == 0 {
				return e.target() == home && c.inside(s, p, e)
			}
			return c.inside(s, p, e) && slices.ContainsFunc(goals, func(goal stepFilter) bool { return goal(s, p, e) })
		})
		if !ok {
			return nil // the replay rejects this
		}
		for _, p := range leg.steps {
			e := r.g.edges.row(at)[p]
			goals = slices.DeleteFunc(goals, func(goal stepFilter) bool { return goal(at, p, e) })
			at = e.target()
		}
		steps = append(steps, leg.steps...)
	}
	return steps
}
