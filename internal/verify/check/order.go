package check

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// findOvertaking looks for a run in which a process starts after the victim has ended its doorway, and enters first.
func (g *Graph) findOvertaking(ctx context.Context, victim int) *finding {
	var best *finding
	router := newRouter(g, nil)
	for rival := range g.n() {
		if rival == victim || ctx.Err() != nil {
			continue
		}
		way, ok := router.anywhere(rival,
			func(s State) bool {
				row := g.edges.row(s)
				return row[victim].stage() == queued && row[rival].stage() == idle
			},
			func(_ State, p int, e edge) bool { return p != victim || !e.ends() },
			func(_ State, p int, e edge) bool { return p == rival && e.enters() })
		if ok {
			best = shorter(best, &finding{kind: overtaking, victim: victim, run: g.runTo(way.from, way.steps...)})
		}
	}
	return best
}

// findDoorwayState looks for a state in which a process has misused its doorway in one of the given ways.
func (g *Graph) findDoorwayState(kinds ...findingKind) *finding {
	var best *finding
	for p, a := range g.tables.processes {
		misuse := make([]findingKind, len(a.locals))
		for id, l := range a.locals {
			if kind := doorwayMisuse(l.phase, a.details[id].doorway); slices.Contains(kinds, kind) {
				misuse[id] = kind
			}
		}
		if slices.Max(misuse) == nothing {
			continue
		}
		for s := range State(g.Len()) {
			if kind := misuse[g.localID(s, p)]; kind != nothing {
				best = shorter(best, &finding{kind: kind, victim: p, run: g.runTo(s)})
				break
			}
		}
	}
	return best
}

func doorwayMisuse(phase machine.Phase, doorway machine.Doorway) findingKind {
	switch {
	case doorway == machine.DoorwayAgain:
		return doorwayRepeated
	case phase == machine.Critical && doorway != machine.PastDoorway:
		return doorwaySkipped
	default:
		return nothing
	}
}

// findEndlessDoorway looks for a cycle, fair or not, in which process p takes steps and does not end its doorway.
func (g *Graph) findEndlessDoorway(ctx context.Context, p int) *finding {
	if !g.tables.mayLoopBeforeDoorway(p) {
		return nil
	}
	w := g.weigh(ctx, Walk{
		Process: p,
		Begins:  func(s State) bool { return g.edges.row(s)[p].stage() == idle },
		Step: func(s State, mover int) (int, bool) {
			if mover != p {
				return 0, true
			}
			return 1, g.stageAfter(s, p) == approaching
		},
	})
	if w == nil || w.heaviest != endless {
		return nil
	}
	r, _ := w.witness()
	return &finding{kind: doorwayEndless, victim: p, run: r}
}

// mayLoopBeforeDoorway is a quick test that spares most specs a search of the whole graph.
func (t *tables) mayLoopBeforeDoorway(p int) bool {
	for id, loops := range t.mayLoop(p) {
		if loops && t.processes[p].locals[id].stage == approaching {
			return true
		}
	}
	return false
}

// stageAfter is the stage of process p after its step from s, or idle if that state is not expanded.
func (g *Graph) stageAfter(s State, p int) edge {
	next := g.edges.row(s)[p].target()
	if int(next) >= g.expanded {
		return idle
	}
	return g.edges.row(next)[p].stage()
}

// weighBypass counts the entries of others while the victim waits: from the end of its doorway, or if the
// spec has none from its first write. A read-modify-write counts as a write even if it stores nothing.
func (g *Graph) weighBypass(ctx context.Context, victim int) *weighing {
	hasDoorway := len(g.tables.prog.Doorways) > 0
	return g.weighEntries(ctx, victim, func(s State) bool {
		switch stage := g.edges.row(s)[victim].stage(); {
		case stage != idle && stage != approaching:
			return false
		case hasDoorway:
			return g.stageAfter(s, victim) == queued
		default:
			return g.Pending(s, victim).Op.MayWrite()
		}
	})
}

// weighEntries counts the entries of others, from a step of the victim to the end of its section.
func (g *Graph) weighEntries(ctx context.Context, victim int, begins func(State) bool) *weighing {
	return g.weigh(ctx, Walk{
		Process: victim,
		Begins:  begins,
		Step: func(s State, p int) (int, bool) {
			e := g.edges.row(s)[p]
			if p != victim && e.enters() {
				return 1, true
			}
			return 0, p != victim || !e.ends()
		},
	})
}
