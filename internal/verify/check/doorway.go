package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

func needsOneDoorway(prog *machine.Program) string {
	switch count := len(prog.Doorways); count {
	case 1:
		return ""
	case 0:
		return "fcfs needs a doorway: put `doorway { }` round the part of acquire that fixes the order"
	default:
		return fmt.Sprintf("fcfs needs one doorway, and this lock has %d", count)
	}
}

// misuse is a status that a process has only if it has not gone through its doorway just once.
type misuse struct {
	holds func(model.Status) bool
	watch
}

var (
	skipping = newMisuse("process %d enters without going through the doorway, which every passage must",
		func(s model.Status) bool { return s.Phase == machine.Critical && s.Doorway < machine.PastDoorway })
	repeating = newMisuse("process %d begins the doorway a second time in one passage",
		func(s model.Status) bool { return s.Doorway == machine.DoorwayAgain })
)

func newMisuse(clause string, holds func(model.Status) bool) misuse {
	monitor := &simulate.Monitor{AtChange: func(h *simulate.History, p int, _ model.Events) (int, bool) {
		return p, holds(model.StatusOf(&h.State.Processes[p]))
	}}
	shows := &symptom{Error, func(t *model.Trace, _ *machine.Program) string {
		if k := lastStepOf(t, t.Victim); k < 0 || !holds(t.Steps[k].To) {
			return ""
		}
		return fmt.Sprintf(clause, t.Victim)
	}}
	return misuse{holds, watch{monitor, shows}}
}

// findMisuse looks for the nearest state in which a process has misused its doorway in one of some ways.
func findMisuse(g *explore.Graph, ways ...misuse) (best *finding) {
	for p := range g.N() {
		wayOf := func(status model.Status) int {
			return slices.IndexFunc(ways, func(m misuse) bool { return m.holds(status) })
		}
		if s, ok := g.FirstWith(p, func(status model.Status) bool { return wayOf(status) >= 0 }); ok {
			best = shorter(best, findingOf(ways[wayOf(g.Status(s, p))].shows, p, g.WitnessOf(s)))
		}
	}
	return best
}

// findEndlessDoorway looks for a cycle, fair or not, in which process p takes steps and does not end its doorway.
func findEndlessDoorway(ctx context.Context, g *explore.Graph, p int) *finding {
	if !g.LocalLoops(p).HasStage(model.Approaching) {
		return nil // which spares most specs a search of the whole graph
	}
	steps, _ := g.Longest(ctx, explore.Passages(p), func(e explore.Edge) (int, bool) {
		if !e.Of(p) {
			return 0, true
		}
		return 1, leadsTo(g, e, model.Approaching)
	})
	if steps.Lasso == nil {
		return nil
	}
	return findingOf(endlessDoorway, p, steps.Lasso())
}

// leadsTo reports whether an edge takes its process to a stage, in a state that has been expanded.
func leadsTo(g *explore.Graph, e explore.Edge, stage model.Stage) bool {
	return g.IsExpanded(e.To) && g.Stage(e.To, int(e.Process)) == stage
}

var endlessDoorway = &symptom{Error, func(t *model.Trace, _ *machine.Program) string {
	if k := lastStepOf(t, t.Victim); k < t.LoopStart || t.Steps[k].To.Stage() != model.Approaching {
		return ""
	}
	return fmt.Sprintf("process %d can take any number of steps before it ends its doorway, which must be bounded", t.Victim)
}}

// lastStepOf gives the index of the last step of process p, or -1.
func lastStepOf(t *model.Trace, p int) int {
	k := len(t.Steps) - 1
	for k >= 0 && t.Steps[k].Process != p {
		k--
	}
	return k
}
