package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// findBypassBound gives the most entries by others while one process waits, or a run in which they have no end.
func findBypassBound(ctx context.Context, s *explore.Search) (*finding, int) {
	if len(s.Program().Doorways) > 0 {
		if found := findMisuse(&s.Graph, skipping); found != nil {
			return found, 0
		}
	}
	bounds := make([]int, s.N())
	found := shortestOverProcesses(ctx, s, func(g *explore.Graph, victim int) *finding {
		entries, _ := countEntries(ctx, g, victim, beginsToWait(g), explore.Prospect.Reaches)
		if bounds[victim] = entries.Weight; entries.Lasso == nil {
			return nil
		}
		return findingOf(endlessBypass, victim, entries.Lasso())
	})
	return found, slices.Max(bounds)
}

// beginsToWait picks the edges that bypass counts from: the end of a doorway or, if the spec has none,
// the first write of a passage. A read-modify-write counts as a write even if it stores nothing.
func beginsToWait(g *explore.Graph) explore.EdgeFilter {
	hasDoorway := len(g.Program().Doorways) > 0
	return func(e explore.Edge) bool {
		switch {
		case !e.Events.Has(model.Start) && g.Stage(e.From, int(e.Process)) != model.Approaching:
			return false
		case hasDoorway:
			return leadsTo(g, e, model.Queued)
		default:
			return g.Access(e).Op.MayWrite()
		}
	}
}

// countEntries counts the entries of others, from an edge of the victim to its entry.
// Where a passage can give up, it keeps to the states whose prospect of that entry counts.
func countEntries(ctx context.Context, g *explore.Graph, victim int, begins explore.EdgeFilter, counts func(explore.Prospect, explore.State) bool) (explore.Longest, bool) {
	var prospect *explore.Prospect
	if g.Program().Polls {
		found := prospectOfEntry(ctx, g, victim)
		prospect = &found
	}
	return g.Longest(ctx, explore.Opening{Process: victim, Begins: begins}, func(e explore.Edge) (int, bool) {
		switch {
		case prospect != nil && !counts(*prospect, e.To):
			return 0, false
		case e.Of(victim):
			return 0, !e.EndsSection()
		case e.Events.Has(model.Enter):
			return 1, true
		default:
			return 0, true
		}
	})
}

var endlessBypass = &symptom{Violated, func(t *model.Trace, prog *machine.Program) string {
	entering, started := inLoop(t, model.Enter), lastEvent(t, t.Victim, model.Start)
	if len(entering) == 0 || started < 0 || started >= t.LoopStart || t.Phases()[t.Victim] != machine.Acquire {
		return ""
	}
	clause := fmt.Sprintf("%s any number of times while process %d waits", enter(entering), t.Victim)
	hasDoorway := len(prog.Doorways) > 0
	k := started + slices.IndexFunc(t.Steps[started:], func(s model.Step) bool {
		return s.Process == t.Victim && (hasDoorway && s.To.Stage() == model.Queued || !hasDoorway && s.Op.MayWrite())
	})
	switch {
	case k < started:
		return "" // the count has not started
	case hasDoorway:
		return clause
	}
	return fmt.Sprintf("%s; the count starts at the first shared write of its passage (step %d, %s), and a `doorway { }` would move the start to its end",
		clause, k+1, t.Cite(t.Steps[k].Pos))
}}
