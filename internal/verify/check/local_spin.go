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

// maxNamedBystanders is the most processes that a sentence says to stand still, one by one.
const maxNamedBystanders = 3

// findRemoteSpin looks for a cycle of the steps of one process, within one section, that has a remote reference.
func findRemoteSpin(ctx context.Context, s *explore.Search) (*finding, int) {
	return shortestOverProcesses(ctx, s, func(g *explore.Graph, p int) *finding {
		loops := g.LocalLoops(p)
		if !loops.HasRemote() {
			return nil // which spares a lock with no remote access in any loop a search of the whole graph
		}
		alone := func(e explore.Edge) bool { return e.Of(p) && !e.EndsSection() }
		return findingOf(remoteSpin, p, g.Lasso(ctx, loops.Has, alone, g.IsRemote))
	}), 0
}

func doubtLocalSpin(cut *cutSearch) string {
	if p := cut.restless(); p != model.Nobody {
		return fmt.Sprintf("process %d goes on alone past the ticket bound, and may make remote references for ever; "+
			"if it must stop, a larger --tickets shows it", p)
	}
	return ""
}

// restlessPastCut lets the process of each step that was cut go on alone with no bound, since a loop that raises a ticket
// is no cycle of the graph. It gives one that neither ends its passage nor comes to spin locally, or Nobody.
func restlessPastCut(ctx context.Context, s *explore.Search) int {
	var state, earlier *model.State
	for from, cut := range s.CutSteps {
		if state == nil {
			state, earlier = from.Clone(), from.Clone()
		}
		if ctx.Err() != nil {
			break
		}
		var effect model.Effect
		if from.Take(cut, &effect) != nil || effect.Events.Has(model.Done|model.Death) {
			continue
		}
		p := int(cut.Process)
		for _, cancels := range []bool{false, true} {
			if cancels && !s.Program().Polls {
				break
			}
			state.CopyFrom(from)
			solo := state.RunAlone(p, maxSoloSteps, earlier, state.Stepper(p, cancels))
			if !solo.Stopped && (solo.Lap == 0 || solo.Remote != nil) {
				return p
			}
		}
	}
	return model.Nobody
}

var remoteSpinMonitor = &simulate.Monitor{Ending: simulate.Standstill, AtSolo: func(solo model.Solo) bool { return solo.Remote != nil }}

var remoteSpin = &symptom{Violated, func(t *model.Trace, _ *machine.Program) string {
	loop := t.Loop()
	k := slices.IndexFunc(loop, func(s model.Step) bool { return s.Remote })
	if k < 0 || slices.ContainsFunc(loop, func(s model.Step) bool { return s.Process != t.Victim || s.From.Phase != s.To.Phase }) {
		return ""
	}
	return fmt.Sprintf("process %d makes remote references for ever, as to %s at %s, while %s",
		t.Victim, loop[k].Cell, t.Cite(loop[k].Pos), describeBystanders(t))
}}

func describeBystanders(t *model.Trace) string {
	var clauses []string
	for p, phase := range t.Phases() {
		if p != t.Victim && phase.InPassage() {
			clauses = append(clauses, fmt.Sprintf("process %d stands still %s", p, CrashPlace(phase)))
		}
	}
	if len(clauses) == 0 || len(clauses) > maxNamedBystanders {
		return "no other process takes a step"
	}
	return english.WordSeries(clauses, "and")
}
