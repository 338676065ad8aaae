package explore

import (
	"context"
	"math"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/model"
)

// Weights gives the weight of an edge, which is small and not negative, and whether a path may go on after it.
type Weights func(e Edge) (weight int, goesOn bool)

// Opening picks the first edges of some paths: those actions of Process that cause Events, and for which Begins holds if it is set.
// No path opens with a crash or a restart.
type Opening struct {
	Process int
	Events  model.Events
	Begins  EdgeFilter
}

func (o *Opening) admits(e Edge) bool { return o.mayAdmit(e) && o.begins(e) }

// mayAdmit is the part of admits that is cheap enough to inline in a scan of all states.
func (o *Opening) mayAdmit(e Edge) bool {
	return e.Events&(o.Events|model.Death|model.Revival) == o.Events
}

func (o *Opening) begins(e Edge) bool { return e.Leads() && (o.Begins == nil || o.Begins(e)) }

// Passages is the opening of every passage of process p.
func Passages(p int) Opening { return Opening{Process: p, Events: model.Start} }

// Longest is the greatest weight of a path.
type Longest struct {
	Weight int
	// Lasso is set if there is no greatest. It is a run that ends in a loop with weight.
	Lasso func() *Witness
	// CutAhead says that every path of that weight ends where a cut edge lies ahead,
	// so that it may be the ticket bound, and not the lock, that sets it.
	CutAhead bool
}

// Longest finds the heaviest path over every schedule, fair or not. It is false if ctx ends first.
func (g *Graph) Longest(ctx context.Context, opening Opening, weights Weights) (Longest, bool) {
	d := g.newDistances(ctx, weights)
	var best heaviest
	for s := range State(g.expanded) {
		arcs, labels := g.row(s)
		for k, end := g.placesOf(s, opening.Process); k < end; k++ {
			if e := labels[k].edge(s, g.aim(s, k, arcs[k])); opening.mayAdmit(e) && opening.begins(e) {
				if d.follow(e) && !d.explore(e.To) {
					return Longest{}, false
				}
				best.add(d.through(e))
			}
		}
	}
	if best.weight == infinite {
		return Longest{Lasso: func() *Witness { return d.lasso(opening) }}, true
	}
	return Longest{Weight: int(best.weight), CutAhead: best.cutAhead}, true
}

// LongestRunsAreCut reports whether, from some initial state, the weight has a bound, and every path that reaches it has a cut ahead.
// The graph must not be symmetric.
func (g *Graph) LongestRunsAreCut(ctx context.Context, weights Weights) bool {
	d := g.newDistances(ctx, weights)
	d.exploreRoots()
	for root := range g.roots {
		if d.cutAhead.Has(root) && d.ahead[root] != infinite {
			return true
		}
	}
	return false
}

// Prospect says what lies ahead of a state on the paths that follow some edges.
type Prospect struct{ reaches, mayReach bitset.Set }

// Reaches reports whether some path from s ends with an edge that meets the goal.
func (p Prospect) Reaches(s State) bool { return p.reaches.Has(int(s)) }

// MayReach is as Reaches, but counts a path that the ticket bound cuts too.
func (p Prospect) MayReach(s State) bool { return p.mayReach.Has(int(s)) }

// ProspectOf works out the prospect of a goal for some states. The goal must be no edge to follow.
func (g *Graph) ProspectOf(ctx context.Context, within func(State) bool, follow, goal EdgeFilter) Prospect {
	defer g.ReturnAnalysisMemory()
	p := Prospect{bitset.New(g.expanded), bitset.New(g.expanded)}
	d := g.newDistances(ctx, func(e Edge) (int, bool) { return int(ast.Truth(goal(e))), follow(e) })
	for s := range State(g.expanded) {
		switch {
		case !within(s):
		case !d.explore(s):
			return p
		case d.ahead[s] > 0:
			p.reaches.Add(int(s))
			p.mayReach.Add(int(s))
		case d.cutAhead.Has(int(s)):
			p.mayReach.Add(int(s))
		}
	}
	return p
}

// infinite is the weight that lies ahead of a state that can reach a cycle with weight.
const infinite = math.MaxUint32

// distances knows the greatest weight that lies ahead of each state. A component is found after those that
// it leads to, so that is one pass over the edges: infinite if an edge within it has weight, else the best way out.
type distances struct {
	*subgraph
	weights Weights
	ahead   []uint32
	// onHeavyCycle holds the states of the components that have a cycle with weight.
	onHeavyCycle bitset.Set
	// cutAhead holds the states from which every heaviest path ends where a cut edge lies ahead.
	cutAhead bitset.Set
}

func (g *Graph) newDistances(ctx context.Context, weights Weights) *distances {
	d := &distances{weights: weights, ahead: make([]uint32, g.expanded), onHeavyCycle: bitset.New(g.expanded), cutAhead: bitset.New(g.expanded)}
	preferHugePages(d.ahead)
	d.subgraph = g.newSubgraph(ctx, func(e Edge) bool {
		_, goesOn := weights(e)
		return goesOn
	}, d.weighComponent)
	return d
}

// heaviest sums up some paths: their greatest weight, and whether all of that weight end with a cut ahead.
// Paths with no weight end at once, so a cut ahead of any is ahead of all.
type heaviest struct {
	weight   uint32
	cutAhead bool
}

func (h *heaviest) add(other heaviest) {
	switch {
	case other.weight > h.weight:
		*h = other
	case other.weight < h.weight:
	case h.weight == 0:
		h.cutAhead = h.cutAhead || other.cutAhead
	default:
		h.cutAhead = h.cutAhead && other.cutAhead
	}
}

func (d *distances) weighComponent(members []State) {
	var best heaviest
	heavyCycle := false
	for _, s := range members {
		arcs, labels := d.g.row(s)
		for k, a := range arcs {
			a = d.g.aim(s, k, a)
			to := a.target()
			if to == absent || to == Nowhere {
				best.add(heaviest{cutAhead: to == Nowhere})
				continue
			}
			weight, goesOn := d.weights(labels[k].edge(s, a))
			if goesOn && (to == s || len(members) > 1 && d.together(s, to)) {
				heavyCycle = heavyCycle || weight > 0
			} else {
				best.add(d.onward(to, weight, goesOn))
			}
		}
	}
	for _, s := range members {
		d.ahead[s] = best.weight
		if heavyCycle {
			d.ahead[s] = infinite
			d.onHeavyCycle.Add(int(s))
		} else if best.cutAhead {
			d.cutAhead.Add(int(s))
		}
	}
}

func (d *distances) hasWeight(e Edge) bool {
	weight, _ := d.weights(e)
	return weight > 0
}

// through sums up the paths that start with an edge.
func (d *distances) through(e Edge) heaviest {
	weight, goesOn := d.weights(e)
	return d.onward(e.To, weight, goesOn)
}

func (d *distances) onward(to State, weight int, goesOn bool) heaviest {
	if !goesOn || int(to) >= len(d.ahead) {
		return heaviest{weight: uint32(weight)}
	}
	return heaviest{uint32(min(uint64(weight)+uint64(d.ahead[to]), infinite)), d.g.cut && d.cutAhead.Has(int(to))}
}

// lasso gives a shortest run through an opening to a cycle with weight, and such a cycle.
func (d *distances) lasso(opening Opening) *Witness {
	g, finder := d.g, newPathFinder(d.g, d.stack)
	unbounded := func(e Edge) bool { return opening.admits(e) && d.through(e).weight == infinite }
	stem := finder.fromAnywhere(Opening{Process: opening.Process, Begins: unbounded}, d.follow, func(e Edge) bool {
		return g.IsExpanded(e.To) && d.onHeavyCycle.Has(int(e.To)) && d.follow(e)
	})
	return g.witness(stem[0].From, stem, finder.cycle(stem[len(stem)-1].To, nil, d.subgraph, []EdgeFilter{d.hasWeight}))
}
