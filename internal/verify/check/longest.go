package check

import (
	"context"
	"math"
)

// Walk describes some paths through a graph, and gives their steps weights.
type Walk struct {
	// A path begins with a step of Process from a state for which Begins holds.
	Process int
	Begins  func(s State) bool
	// Step gives the weight of the step of p from s, which is small and not negative, and whether a path may go on after it.
	Step func(s State, p int) (weight int, goesOn bool)
}

// Extent is the greatest weight of a path.
type Extent struct {
	Weight    int
	Unbounded bool
	// Trace has a path of that weight from step From on, or ends in a loop that adds weight.
	// It is nil if the weight is 0.
	Trace *Trace
	From  int
}

// Longest finds the heaviest path of a walk, over every schedule, fair or not.
// Its error is that of the context, if that ends first.
func (g *Graph) Longest(ctx context.Context, walk Walk) (Extent, error) {
	w := g.weigh(ctx, walk)
	if w == nil {
		return Extent{}, ctx.Err()
	}
	extent := Extent{Unbounded: w.heaviest == endless}
	if !extent.Unbounded {
		extent.Weight = int(w.heaviest)
	}
	if w.heaviest == 0 {
		return extent, nil
	}
	r, from := w.witness()
	trace, err := replay(g.tables.prog, r)
	extent.Trace, extent.From = trace, from
	return extent, err
}

// endless is the weight that lies ahead of a state that can reach a loop with weight.
const endless = math.MaxUint32

// weighing knows the greatest weight that lies ahead of each state on a walk.
type weighing struct {
	Walk
	*components
	ahead    []uint32
	heaviest uint32
	// gaining holds the states of the components that have a loop with weight.
	gaining bitSet
	// hindered holds the states from which every heaviest path ends where a cut step lies ahead.
	// echoes says so of the walk as a whole: it may be the ticket bound, and not the lock, that sets heaviest.
	hindered bitSet
	echoes   bool
}

func (g *Graph) newWeighing(walk Walk) *weighing {
	w := &weighing{Walk: walk, ahead: make([]uint32, g.expanded), gaining: newBitSet(g.expanded), hindered: newBitSet(g.expanded)}
	w.components = newComponents(g, func(s State, p int, _ edge) bool {
		_, goesOn := walk.Step(s, p)
		return goesOn
	}, w.weighComponent)
	return w
}

// weigh returns nil if ctx ends first.
func (g *Graph) weigh(ctx context.Context, walk Walk) *weighing {
	w := g.newWeighing(walk)
	finished := w.exploreFrom(ctx, func(s State) (State, bool) {
		e := g.edges.row(s)[walk.Process]
		return e.target(), e.target() != nowhere.target() && walk.Begins(s) && w.follow(s, walk.Process, e)
	})
	if !finished {
		return nil
	}
	var best heaviestPaths
	for s := range State(g.expanded) {
		if e := g.edges.row(s)[walk.Process]; e.target() != nowhere.target() && walk.Begins(s) {
			best.add(w.pathsThrough(s, walk.Process, e))
		}
	}
	w.heaviest, w.echoes = best.weight, best.hindered
	return w
}

// heaviestPaths sums up some paths: their greatest weight, and whether all of that weight end with a cut ahead.
// Paths with no weight end at once, so a cut ahead of any is ahead of all.
type heaviestPaths struct {
	weight   uint32
	hindered bool
}

func (h *heaviestPaths) add(other heaviestPaths) {
	switch {
	case other.weight > h.weight:
		*h = other
	case other.weight < h.weight:
	case h.weight == 0:
		h.hindered = h.hindered || other.hindered
	default:
		h.hindered = h.hindered && other.hindered
	}
}

func (w *weighing) weighComponent(members []State) {
	var best heaviestPaths
	gains := false
	for _, s := range members {
		for p, e := range w.g.edges.row(s) {
			switch {
			case e.target() == nowhere.target():
				best.add(heaviestPaths{hindered: true})
			case w.inside(s, p, e):
				gains = gains || w.hasWeight(s, p, e)
			default:
				best.add(w.pathsThrough(s, p, e))
			}
		}
	}
	for _, s := range members {
		w.ahead[s] = best.weight
		if gains {
			w.ahead[s] = endless
			w.gaining.add(int(s))
		} else if best.hindered {
			w.hindered.add(int(s))
		}
	}
}

func (w *weighing) hasWeight(s State, p int, _ edge) bool {
	weight, _ := w.Step(s, p)
	return weight > 0
}

// through is the greatest weight of a path that starts with this step.
func (w *weighing) through(s State, p int, e edge) uint32 { return w.pathsThrough(s, p, e).weight }

func (w *weighing) pathsThrough(s State, p int, e edge) heaviestPaths {
	weight, goesOn := w.Step(s, p)
	if !goesOn || int(e.target()) >= len(w.ahead) {
		return heaviestPaths{weight: uint32(weight)}
	}
	return heaviestPaths{uint32(min(uint64(weight)+uint64(w.ahead[e.target()]), endless)), w.hindered.has(int(e.target()))}
}

// witness gives a run with the heaviest path, and the step at which that begins.
func (w *weighing) witness() (r run, from int) {
	g, router := w.g, newRouter(w.g, w.stack)
	begins := func(s State) bool {
		e := g.edges.row(s)[w.Process]
		return e.target() != nowhere.target() && w.Begins(s) && w.through(s, w.Process, e) == w.heaviest
	}
	var way route
	if w.heaviest == endless {
		way, _ = router.anywhere(w.Process, begins, w.follow, func(s State, p int, e edge) bool {
			return int(e.target()) < g.expanded && w.gaining.has(int(e.target())) && w.follow(s, p, e)
		})
	} else {
		way = w.heaviestRoute(router, begins)
	}
	r = g.runTo(way.from, way.steps...)
	if w.heaviest == endless {
		r.loop = router.loop(way.to, w.components, []stepFilter{w.hasWeight})
	}
	return r, len(r.schedule) - len(way.steps)
}

// heaviestRoute takes only steps that give up none of the weight ahead, until none is left.
func (w *weighing) heaviestRoute(router *router, begins func(State) bool) route {
	first := State(0)
	for !begins(first) {
		first++
	}
	tight := func(s State, p int, e edge) bool { return w.through(s, p, e) == w.ahead[s] }
	last := func(s State, p int, e edge) bool {
		weight, _ := w.Step(s, p)
		return uint32(weight) == w.through(s, p, e)
	}
	e := w.g.edges.row(first)[w.Process]
	way := route{first, e.target(), []int{w.Process}}
	if !last(first, w.Process, e) {
		rest, _ := router.onward(e.target(),
			func(s State, p int, e edge) bool { return tight(s, p, e) && w.follow(s, p, e) },
			func(s State, p int, e edge) bool { return tight(s, p, e) && last(s, p, e) })
		way.to, way.steps = rest.to, append(way.steps, rest.steps...)
	}
	return way
}
