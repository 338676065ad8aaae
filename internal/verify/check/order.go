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

// findDisorder looks for a doorway that cannot fix an order, and then for an entry out of that order.
func findDisorder(ctx context.Context, s *explore.Search) (*finding, int) {
	found := findMisuse(&s.Graph, skipping, repeating)
	if found == nil {
		found = shortestOverProcesses(ctx, s, func(g *explore.Graph, p int) *finding { return findEndlessDoorway(ctx, g, p) })
	}
	if found == nil {
		found = shortestOverProcesses(ctx, s, func(g *explore.Graph, victim int) *finding { return findOvertaking(ctx, g, victim) })
	}
	return found, 0
}

// findOvertaking looks for a run in which a process starts after the victim has ended its doorway, and enters first.
// Where a passage can give up, the victim must go on to enter.
func findOvertaking(ctx context.Context, g *explore.Graph, victim int) (best *finding) {
	counts, further := func(explore.State) bool { return true }, []explore.EdgeFilter(nil)
	if g.Program().Polls {
		counts, further = prospectOfEntry(ctx, g, victim).Reaches, append(further, entryOf(victim))
	}
	g, rivals := g.Rivals(victim)
	shortestRun := g.ShortestRuns()
	isLate := func(e explore.Edge) bool { return g.Stage(e.From, victim) == model.Queued }
	for _, rival := range rivals {
		if ctx.Err() == nil {
			enters := func(e explore.Edge) bool {
				return e.Of(rival) && e.Events.Has(model.Enter) && counts(g.WithoutRival(e.To))
			}
			run := shortestRun(explore.Opening{Process: rival, Events: model.Start, Begins: isLate}, staysInSection(victim), enters, further...)
			best = shorter(best, findingOf(overtaking, victim, run))
		}
	}
	return best
}

var overtakingMonitor = &simulate.Monitor{AtChange: func(h *simulate.History, p int, events model.Events) (int, bool) {
	switch {
	case !events.Has(model.Enter):
		return model.Nobody, false
	case h.State.Program().Polls:
		return p, 0 < h.QueuedAt[p] && h.QueuedAt[p] < h.LatestToEnter
	}
	victim := slices.IndexFunc(h.QueuedAt, func(at int) bool { return 0 < at && at < h.StartedAt[p] })
	return victim, victim >= 0
}}

var overtaking = &symptom{Violated, func(t *model.Trace, prog *machine.Program) string {
	before := *t
	if prog.Polls {
		if len(t.Steps) == 0 || lastEvent(t, t.Victim, model.Enter) != len(t.Steps)-1 {
			return ""
		}
		before.Steps = t.Steps[:len(t.Steps)-1]
	}
	ended := lastEvent(&before, t.Victim, model.Doorway)
	if lastEvent(&before, t.Victim, model.Enter|model.Done|model.Death) >= ended {
		return ""
	}
	for k := len(before.Steps) - 1; k > ended; k-- {
		before.Steps = before.Steps[:k+1]
		if step := &t.Steps[k]; step.Events.Has(model.Enter) {
			if started := lastEvent(&before, step.Process, model.Start); started > ended {
				return fmt.Sprintf("process %d ends its doorway at step %d, before process %d starts at step %d, yet process %d enters first",
					t.Victim, ended+1, step.Process, started+1, step.Process)
			}
		}
	}
	return ""
}}
