package check

import (
	"context"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// symptom is one way in which a run can fail.
type symptom struct {
	verdict Verdict
	// describe says in a clause how a trace shows the symptom, or gives none if it does not. It may correct the victim, or add a fault.
	describe func(t *model.Trace, prog *machine.Program) string
}

var runFault = &symptom{Error, func(t *model.Trace, _ *machine.Program) (clause string) {
	t.Victim, clause = t.DescribeFault()
	return clause
}}

// finding is a run that is thought to show a symptom.
type finding struct {
	shows  *symptom
	victim int
	run    model.Run
}

// findingOf gives nil if there is no witness. The victim is a process of the graph that it comes from.
func findingOf(shows *symptom, victim int, w *explore.Witness) *finding {
	if w == nil {
		return nil
	}
	return &finding{shows, w.Process(victim), w.Run}
}

// confirm replays the run, and judges from its steps alone that it shows what it is meant to.
func (f *finding) confirm(m model.Model, prog *machine.Program) (*model.Trace, error) {
	trace, err := model.Replay(m, prog, f.run)
	if err != nil {
		return nil, err
	}
	if (trace.Fault != nil) != (f.shows == runFault) {
		return nil, model.ErrReplay
	}
	trace.Victim = f.victim
	if trace.Summary = f.summarize(trace, prog); trace.Summary == "" {
		return nil, model.ErrReplay
	}
	if trace.OwnSummary = trace.Summary; trace.Source.Origins != nil {
		trace.OwnSummary = f.summarize(trace.InOwnLines(), prog)
	}
	return trace, nil
}

// summarize is empty if the trace does not show the symptom.
func (f *finding) summarize(trace *model.Trace, prog *machine.Program) string {
	clause := f.shows.describe(trace, prog)
	if clause == "" {
		return ""
	}
	return describeCrashes(trace) + clause + describeWeakness(trace)
}

// restsOnGraph reports whether the failure takes more than its trace shows: in a lock that polls, the victim of an endless bypass must be able to enter.
func (f *finding) restsOnGraph(prog *machine.Program) bool {
	return f.shows == endlessBypass && prog.Polls
}

// shorter picks the finding with the shorter run, or else the first. Either may be nil.
func shorter(a, b *finding) *finding {
	if a == nil || b != nil && b.run.IsShorter(a.run) {
		return b
	}
	return a
}

// shortestOverProcesses runs an analysis for each process, and gives the shortest finding.
// On a tie the lowest process wins, so the number of cores makes no difference.
func shortestOverProcesses(ctx context.Context, s *explore.Search, find func(g *explore.Graph, p int) *finding) (best *finding) {
	findings := make([]*finding, s.N())
	s.ForEachVictim(ctx, func(g *explore.Graph, p int) { findings[p] = find(g, p) })
	for _, found := range findings {
		best = shorter(best, found)
	}
	return best
}

// processesWhere lists those whose phase passes a test after the last step.
func processesWhere(t *model.Trace, test func(machine.Phase) bool) []int {
	var processes []int
	for p, phase := range t.Phases() {
		if test(phase) {
			processes = append(processes, p)
		}
	}
	return processes
}

// inLoop lists the processes that have one of these events in the loop.
func inLoop(t *model.Trace, events model.Events) []int {
	var processes []int
	for _, step := range t.Loop() {
		if step.Events.Has(events) {
			processes = append(processes, step.Process)
		}
	}
	slices.Sort(processes)
	return slices.Compact(processes)
}

// lastEvent gives the index of the last step in which process p has one of these events, or -1.
func lastEvent(t *model.Trace, p int, events model.Events) int {
	k := len(t.Steps) - 1
	for k >= 0 && (t.Steps[k].Process != p || !t.Steps[k].Events.Has(events)) {
		k--
	}
	return k
}

func nameProcesses(processes []int) string {
	return english.PluralWord(len(processes), "process", "processes") + " " + ListNumbers(processes)
}

// ListNumbers gives numbers as in "1, 2 and 3".
func ListNumbers(numbers []int) string {
	words := make([]string, len(numbers))
	for k, number := range numbers {
		words[k] = strconv.Itoa(number)
	}
	return english.WordSeries(words, "and")
}

func enter(processes []int) string {
	return nameProcesses(processes) + english.PluralWord(len(processes), " enters", " enter")
}
