package explore

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/model"
)

// FairLasso gives a shortest run to a weakly fair cycle of followed edges within some states, and such a cycle.
// In each of those states some process must be in a passage. If excused is set, it picks the actions that fairness does not demand.
//
// A component holds a fair cycle just if each fairness class takes an action within it, or has none enabled in one
// of its states. An edge that was cut is enabled but in no component, so its process is never thought to be stuck.
func (g *Graph) FairLasso(ctx context.Context, within func(State) bool, follow, excused EdgeFilter) *Witness {
	if g.IsSymmetric() {
		return g.fairLassoOfThreads(ctx, within, follow, excused)
	}
	sub, nearest := g.nearestComponent(ctx, within, follow, func(sub *subgraph, members []State) bool { return sub.isFair(members, excused) })
	if nearest == Nowhere {
		return nil
	}
	var goals []EdgeFilter
	for owed := g.enabledClasses(nearest, excused); owed != 0; owed &= owed - 1 {
		class := owed & -owed
		goals = append(goals, func(e Edge) bool { return e.classBit == class || g.enabledClasses(e.To, excused)&class == 0 })
	}
	return sub.lassoAt(nearest, nil, goals...)
}

// Lasso is as FairLasso, for a cycle that need not be fair, and has an edge that meets the goal.
func (g *Graph) Lasso(ctx context.Context, within func(State) bool, follow, goal EdgeFilter) *Witness {
	sub, nearest := g.nearestComponent(ctx, within, follow, func(sub *subgraph, members []State) bool {
		for _, s := range members {
			arcs, labels := g.row(s)
			for k, a := range arcs {
				if e := labels[k].edge(s, g.aim(s, k, a)); sub.inside(e) && goal(e) {
					return true
				}
			}
		}
		return false
	})
	if nearest == Nowhere {
		return nil
	}
	return sub.lassoAt(nearest, nil, goal)
}

// nearestComponent gives the nearest state in a component that passes a test. It is Nowhere if there is none, or ctx ends.
func (g *Graph) nearestComponent(ctx context.Context, within func(State) bool, follow EdgeFilter, test func(*subgraph, []State) bool) (sub *subgraph, nearest State) {
	nearest = Nowhere
	sub = g.newSubgraph(ctx, follow, func(members []State) {
		if first := slices.Min(members); first < nearest && test(sub, members) {
			nearest = first
		}
	})
	for s := range sub.rank {
		if !within(State(s)) {
			sub.rank[s] = leftOut
		}
	}
	for s := State(0); g.IsExpanded(s) && s < nearest; s++ {
		if sub.IsNew(s) && !sub.explore(s) {
			return sub, Nowhere
		}
	}
	return sub, nearest
}

// lassoAt gives a shortest run to home, and a cycle from there that begins with some edges and meets the goals.
func (sub *subgraph) lassoAt(home State, begun []Edge, goals ...EdgeFilter) *Witness {
	return sub.g.witness(home, nil, newPathFinder(sub.g, sub.stack).cycle(home, begun, sub, goals))
}

func (g *Graph) enabledClasses(s State, excused EdgeFilter) (classes uint64) {
	arcs, labels := g.row(s)
	for k, a := range arcs {
		if e := labels[k].edge(s, g.aim(s, k, a)); excused == nil || !excused(e) {
			classes |= e.classBit
		}
	}
	return classes
}

// someoneMustLeave reports whether every action of some fairness class changes a stored state.
func (g *Graph) someoneMustLeave(s State) bool {
	if g.labels == nil {
		var enabled, staying uint64
		arcs, labels := g.rows.row(s)
		for k, a := range arcs {
			if enabled |= labels[k][0].classBit; a.target() == s {
				staying |= labels[k][0].classBit
			}
		}
		return enabled != staying
	}
	arcs, second := g.arcs.row(s), int(g.doubling)
	for k := 0; k < g.stepPlaces(); k += 1 + second {
		if arcs[k].stage() != model.Idle && arcs[k].target() != s && arcs[k+second].target() != s {
			return true
		}
	}
	return false
}

func (sub *subgraph) isFair(members []State, excused EdgeFilter) bool {
	if len(members) == 1 && excused == nil && sub.g.someoneMustLeave(sub.g.stored(members[0])) {
		return false // which settles most components
	}
	owed := ^uint64(0)
	for _, s := range members {
		var taken uint64
		arcs, labels := sub.g.row(s)
		for k, a := range arcs {
			e := labels[k].edge(s, sub.g.aim(s, k, a))
			if owed&e.classBit != 0 && sub.inside(e) {
				taken |= e.classBit
			}
		}
		if owed &= sub.g.enabledClasses(s, excused) &^ taken; owed == 0 {
			return true
		}
	}
	return false
}
