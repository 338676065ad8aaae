package page

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
)

// timeline is a trace, laid out for the reader to step through.
type timeline struct {
	Lanes []lane
	Steps []step
	Cells []model.CellValue
	Files []listing
	// Flights is the title of the stores in flight, and Key says how they get to memory. Both are empty unless the memory is weak.
	Flights, Key string
	// Derived says that a pass printed the code.
	Derived bool
	// Crashes says that a process crashes.
	Crashes bool
	// LoopStart is the number of the first step that repeats, or 0. Ending says how the run ends.
	LoopStart int
	Ending    []string
	// FaultLine is the line of the fault that ends the run, or noLine.
	FaultLine int
}

// lane is a process that takes a step.
type lane struct {
	Process   int
	Stretches []stretch
	Flights   []flight
}

// flight is a store that is buffered or open after the steps with the numbers from From up to, but not including, Until.
type flight struct {
	Text        string
	From, Until int
}

// stretch is a number of moments for which a process stays in one phase. There is a moment
// before the first step and one after each.
type stretch struct {
	Phase  machine.Phase
	Length int
}

type step struct {
	Number, Process int
	// Lane, Line and Cell index the lanes, the lines of the files and the cells. A step that does not get to memory has Cell -1.
	Lane, Line, Cell int
	// Place cites the line.
	Place         string
	Before, After []string
	Action        string
	// Route is that of the access, if it is not direct.
	Route string
	// Stored says that memory takes Value at this step.
	Stored bool
	Value  string
	Phase  machine.Phase
}

func newTimeline(trace *model.Trace) *timeline {
	t := &timeline{Cells: trace.Initial, FaultLine: noLine, Ending: ending(trace)}
	processes, cells := trace.Processes(), map[string]int{"": -1}
	for k, cell := range trace.Initial {
		cells[cell.Cell] = k
	}
	files := sources{trace.Source}
	for k, s := range trace.Steps {
		before, after := checkreport.Events(&s, trace.Memory)
		t.Crashes = t.Crashes || s.Events.Has(model.Death)
		shown := step{
			Number: k + 1, Process: s.Process, Lane: slices.Index(processes, s.Process), Line: files.lineIndex(s.Pos), Cell: cells[s.Cell],
			Place: trace.Cite(s.Pos), Before: before, After: after, Action: checkreport.Access(&s), Stored: checkreport.ReachesMemory(&s, trace.Memory), Value: s.After.String(), Phase: s.To.Phase,
		}
		if s.Route != model.Direct {
			shown.Route = s.Route.String()
		}
		if s.Route == model.Forwarded || s.Stored && !shown.Stored {
			shown.Cell = cells[""]
		}
		t.Steps = append(t.Steps, shown)
	}
	for _, p := range processes {
		t.Lanes = append(t.Lanes, lane{Process: p, Stretches: stretches(trace, p)})
	}
	if trace.Memory != model.SCMemory {
		t.Flights, t.Key = checkreport.FlightsTitle(trace.Memory), checkreport.RouteKey(trace.Memory)
	}
	for _, f := range trace.Flights() {
		owner := &t.Lanes[t.Steps[f.First].Lane]
		owner.Flights = append(owner.Flights, flight{checkreport.Assignment(&trace.Steps[f.First]), f.First + 1, f.Last + 1})
	}
	if len(trace.Loop()) > 0 {
		t.LoopStart = trace.LoopStart + 1
	}
	if trace.Fault != nil {
		t.FaultLine = files.lineIndex(trace.Fault.Pos)
	}
	t.Files, t.Derived = files.list(), trace.Source.Origins != nil
	for _, file := range t.Files {
		file.markIndents()
	}
	return t
}

func stretches(trace *model.Trace, process int) []stretch {
	all := []stretch{{machine.Remainder, 1}}
	for _, s := range trace.Steps {
		if s.Process == process && s.To.Phase != all[len(all)-1].Phase {
			all = append(all, stretch{Phase: s.To.Phase})
		}
		all[len(all)-1].Length++
	}
	return all
}

func ending(trace *model.Trace) []string {
	var sentences []string
	switch {
	case len(trace.Loop()) > 0:
		sentences = append(sentences, checkreport.LoopSentence(trace))
	case trace.Fault != nil:
		sentences = append(sentences, sentence(trace.Fault.Message))
	case trace.Summary != "":
		sentences = append(sentences, sentence(trace.Summary))
	}
	for _, stuck := range trace.Stuck {
		sentences = append(sentences, sentence(checkreport.StuckSentence(trace, stuck)))
	}
	return sentences
}

// sentence gives a clause its full stop, and its capital unless it may start with a name from the spec.
func sentence(clause string) string {
	if rest, ok := strings.CutPrefix(clause, "process"); ok {
		clause = "Process" + rest
	}
	return clause + "."
}
