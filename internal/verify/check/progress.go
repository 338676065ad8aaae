package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

// findDeadlock looks for a fair cycle in which somebody is in a passage, and nobody enters or finishes one.
func findDeadlock(ctx context.Context, s *explore.Search) (*finding, int) {
	defer s.ReturnAnalysisMemory()
	loops := make([]*explore.LocalLoops, s.N())
	for p := range loops {
		loops[p] = s.LocalLoops(p)
	}
	allMayStay := func(state explore.State) (anyBusy bool) {
		for p := range loops {
			if s.Stage(state, p) != model.Idle {
				if anyBusy = true; !loops[p].Has(state) {
					return false
				}
			}
		}
		return anyBusy
	}
	return findingOf(deadlock, model.Nobody, s.FairLasso(ctx, allMayStay, func(e explore.Edge) bool { return !e.EndsSection() }, nil)), 0
}

// findStarvation looks for a fair cycle in which some process stays within one passage.
func findStarvation(ctx context.Context, s *explore.Search) (*finding, int) {
	return shortestOverProcesses(ctx, s, func(g *explore.Graph, victim int) *finding {
		return findingOf(starvation, victim, g.FairLasso(ctx, g.LocalLoops(victim).Has, staysInSection(victim), nil))
	}), 0
}

// staysInSection picks the edges after which process p has neither entered, finished nor crashed.
func staysInSection(p int) explore.EdgeFilter {
	return func(e explore.Edge) bool { return !e.Of(p) || !e.EndsSection() }
}

var (
	deadlockMonitor = &simulate.Monitor{AtLoop: func(_ *simulate.History, stuck []int, othersProgress bool) (int, bool) {
		return stuck[0], !othersProgress
	}}
	starvationMonitor = &simulate.Monitor{AtLoop: func(_ *simulate.History, stuck []int, _ bool) (int, bool) { return stuck[0], true }, Ending: simulate.Rivalry}
)

var deadlock = &symptom{Violated, func(t *model.Trace, _ *machine.Program) string {
	if !t.IsFair() || len(t.Stuck) == 0 || len(inLoop(t, model.Enter|model.Abort)) > 0 {
		return ""
	}
	stuck := processesWhere(t, machine.Phase.InPassage)
	verb := english.PluralWord(len(stuck), "waits", "wait")
	if slices.ContainsFunc(t.Stuck, func(p model.StuckProcess) bool { return p.Retries }) {
		verb = english.PluralWord(len(stuck), "goes", "go") + " round"
	}
	t.Victim = stuck[0]
	return fmt.Sprintf("%s %s for ever, and nobody enters the critical section again", nameProcesses(stuck), verb)
}}

var starvation = &symptom{Violated, func(t *model.Trace, _ *machine.Program) string {
	k := slices.IndexFunc(t.Stuck, func(p model.StuckProcess) bool { return p.Process == t.Victim })
	if !t.IsFair() || k < 0 {
		return ""
	}
	fate := "never enters the critical section"
	if phase := t.Stuck[k].Phase; phase != machine.Acquire {
		fate = "never finishes " + phase.String()
	}
	if entering := inLoop(t, model.Enter); len(entering) > 0 {
		return fmt.Sprintf("process %d %s, while %s again and again", t.Victim, fate, enter(entering))
	}
	if leaving := inLoop(t, model.Abort); len(leaving) > 0 {
		return fmt.Sprintf("process %d %s, while %s %s up and %s back again and again", t.Victim, fate, nameProcesses(leaving),
			english.PluralWord(len(leaving), "gives", "give"), english.PluralWord(len(leaving), "comes", "come"))
	}
	return fmt.Sprintf("process %d %s, and nobody enters again", t.Victim, fate)
}}
