package check

import (
	"context"
	"slices"
)

// findDeadlock looks for a fair cycle in which nobody enters.
func (g *Graph) findDeadlock(ctx context.Context) *finding {
	mayStay := make([][]bool, g.n())
	for p, a := range g.tables.processes {
		mayStay[p] = g.tables.mayLoop(p)
		for id, l := range a.locals {
			mayStay[p][id] = mayStay[p][id] || l.stage == idle
		}
	}
	within := func(s State) bool {
		for p := range mayStay {
			if !mayStay[p][g.localID(s, p)] {
				return false
			}
		}
		return true
	}
	r := g.findFairCycle(ctx, within, func(_ State, _ int, e edge) bool { return !e.ends() })
	if r == nil {
		return nil
	}
	return &finding{kind: deadlock, run: *r}
}

// findStarvation looks for a fair cycle in which the victim stays within one passage.
func (g *Graph) findStarvation(ctx context.Context, victim int) *finding {
	mayLoop := g.tables.mayLoop(victim)
	r := g.findFairCycle(ctx,
		func(s State) bool { return mayLoop[g.localID(s, victim)] },
		func(_ State, p int, e edge) bool { return p != victim || !e.ends() })
	if r == nil {
		return nil
	}
	return &finding{kind: starvation, victim: victim, run: *r}
}

// findFairCycle gives a shortest run to a weakly fair cycle of followed steps within some states, and such a cycle.
//
// A component holds a fair cycle just if every process either takes a step within it or is in its
// remainder: one that takes no step is in the same place throughout. A step that was cut is in no
// component, so the process that would take it is never thought to be stuck.
func (g *Graph) findFairCycle(ctx context.Context, within func(State) bool, follow stepFilter) *run {
	var c *components
	nearest := nowhere.target()
	c = newComponents(g, follow, func(members []State) {
		if c.isFair(members) {
			nearest = min(nearest, slices.Min(members))
		}
	})
	c.keepOnly(within)
	if !c.exploreFrom(ctx, func(s State) (State, bool) { return s, s < nearest }) || nearest == nowhere.target() {
		return nil
	}
	var owed []stepFilter
	for debtor, e := range g.edges.row(nearest) {
		if e.stage() != idle {
			owed = append(owed, func(_ State, p int, _ edge) bool { return p == debtor })
		}
	}
	r := g.runTo(nearest)
	r.loop = newRouter(g, c.stack).loop(nearest, c, owed)
	return &r
}

func (c *components) isFair(members []State) bool {
	var busy, stepping uint64
	for p, e := range c.g.edges.row(members[0]) {
		if e.stage() != idle {
			if len(members) == 1 && e.target() != members[0] {
				return false
			}
			busy |= 1 << p
		}
	}
	for _, s := range members {
		for p, e := range c.g.edges.row(s) {
			if stepping>>p&1 == 0 && c.inside(s, p, e) {
				stepping |= 1 << p
			}
		}
		if busy != 0 && busy&^stepping == 0 {
			return true
		}
	}
	return false
}
