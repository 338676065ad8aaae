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

// findTrapped looks for a cycle in which some process stays in acquire and never finds cancelled() false, so that its
// caller may have cancelled before the cycle began. It must be fair to all but the steps of a process in the critical section.
func findTrapped(ctx context.Context, s *explore.Search) (*finding, int) {
	return shortestOverProcesses(ctx, s, func(g *explore.Graph, victim int) *finding {
		isInside := func(e explore.Edge) bool {
			return e.Kind != model.Drain && g.Status(e.From, int(e.Process)).Phase == machine.Critical
		}
		loops := g.LocalLoopsIfCancelled(victim)
		if !loops.HasStage(model.Approaching) && !loops.HasStage(model.Queued) {
			return nil // which spares a lock that polls in every wait a search of the whole graph
		}
		waits := func(state explore.State) bool { return loops.Has(state) && isAcquiring(g, state, victim) }
		follow := func(e explore.Edge) bool {
			return !e.Of(victim) || !e.EndsSection() && (g.Access(e).Op != machine.Poll || g.Status(e.To, victim).Cancelled)
		}
		return findingOf(trapped, victim, g.FairLasso(ctx, waits, follow, isInside))
	}), 0
}

func isAcquiring(g *explore.Graph, s explore.State, p int) bool {
	stage := g.Stage(s, p)
	return stage == model.Approaching || stage == model.Queued
}

func entryOf(p int) explore.EdgeFilter {
	return func(e explore.Edge) bool { return e.Of(p) && e.Events.Has(model.Enter) }
}

// prospectOfEntry says in which states process p is in a passage that can still enter.
func prospectOfEntry(ctx context.Context, g *explore.Graph, p int) explore.Prospect {
	return g.ProspectOf(ctx, func(s explore.State) bool { return isAcquiring(g, s, p) }, staysInSection(p), entryOf(p))
}

var trappedMonitor = &simulate.Monitor{Ending: simulate.Cancellation, AtLoop: func(h *simulate.History, stuck []int, _ bool) (int, bool) {
	if k := slices.IndexFunc(stuck, func(p int) bool { return h.State.Processes[p].Phase() == machine.Acquire }); k >= 0 {
		return stuck[k], true
	}
	return model.Nobody, false
}}

var trapped = &symptom{Violated, func(t *model.Trace, _ *machine.Program) string {
	phases := t.Phases()
	isStuck := slices.ContainsFunc(t.Stuck, func(p model.StuckProcess) bool { return p.Process == t.Victim && p.Phase == machine.Acquire })
	isDenied := slices.ContainsFunc(t.Loop(), func(s model.Step) bool { return s.Process == t.Victim && s.Op == machine.Poll && !s.To.Cancelled })
	if !isStuck || isDenied || slices.ContainsFunc(t.Delayed, func(p int) bool { return phases[p] != machine.Critical }) {
		return ""
	}
	clause := fmt.Sprintf("process %d never gets out of acquire, although it is cancelled", t.Victim)
	if !t.Steps[lastStepOf(t, t.Victim)].To.Cancelled {
		clause = fmt.Sprintf("if process %d is cancelled now, it never gets out of acquire, since it waits without asking cancelled()", t.Victim)
	}
	if len(t.Delayed) > 0 {
		clause += fmt.Sprintf("; process %d stays in the critical section", t.Delayed[0])
	}
	return clause
}}
