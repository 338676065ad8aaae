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
	// Signs are those that occur, for the legend.
	Signs []*sign
	// LoopStart is the number of the first step that repeats, or 0. Ending says how the run ends.
	LoopStart int
	Ending    []string
	// FaultLine is the line of the fault or the false invariant that ends the run, or noLine.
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
	Text              string
	Cell, From, Until int
}

// stage is the phase of a process, or cancelled for one in acquire that knows it should give up.
type stage string

const cancelled stage = "cancelled"

func stageOf(status model.Status) stage {
	if status.Cancelled && status.Phase == machine.Acquire {
		return cancelled
	}
	return stage(status.Phase.String())
}

// stretch is a number of moments for which a process stays in one stage. There is a moment
// before the first step and one after each.
type stretch struct {
	Stage  stage
	Length int
}

type step struct {
	Number, Process int
	// Lane, Line and Cell index the lanes, the lines of the files and the cells. A step that touches no cell has Cell -1.
	Lane, Line, Cell int
	// Place cites the line.
	Place         string
	Before, After []string
	Action        string
	Signs         []*sign
	// Route is that of the access, if it is not direct.
	Route string
	// Touch is what the step does to its cell in memory, and Value what it stores there or finds in a flicker.
	Touch touch
	Value string
	Stage stage
}

// touch is empty for a step that does not get to memory.
type touch string

const (
	read      touch = "read"
	written   touch = "written"
	flickered touch = "flickered"
)

func touchOf(s *model.Step, memory model.Memory) (how touch, value string) {
	switch {
	case checkreport.ReachesMemory(s, memory):
		return written, s.After.String()
	case s.Cell == "" || s.Stored || s.Route == model.Forwarded:
		return "", ""
	case flickers(s):
		return flickered, s.Found.String()
	default:
		return read, ""
	}
}

func newTimeline(trace *model.Trace) *timeline {
	t := &timeline{Cells: trace.Initial, Signs: signsOf(trace.Steps...), FaultLine: noLine, Ending: ending(trace)}
	files := sources{trace.Source}
	t.addSteps(trace, &files)
	t.addLanes(trace)
	if trace.Memory != model.SCMemory {
		t.Flights, t.Key = checkreport.FlightsTitle(trace.Memory), checkreport.RouteKey(trace.Memory)
	}
	if len(trace.Loop()) > 0 {
		t.LoopStart = trace.LoopStart + 1
	}
	if trace.Fault != nil {
		t.FaultLine = files.lineIndex(trace.Fault.Pos)
	} else if trace.Breach != nil {
		t.FaultLine = files.lineIndex(trace.Breach.Invariant.Pos)
	}
	t.Files, t.Derived = files.list(), trace.Source.Origins != nil
	for _, file := range t.Files {
		file.markIndents()
	}
	return t
}

func (t *timeline) addSteps(trace *model.Trace, files *sources) {
	processes, cells := trace.Processes(), map[string]int{"": -1}
	for k, cell := range trace.Initial {
		cells[cell.Cell] = k
	}
	for k, s := range trace.Steps {
		shown := step{
			Number: k + 1, Process: s.Process, Lane: slices.Index(processes, s.Process), Line: files.lineIndex(s.Pos), Cell: cells[s.Cell],
			Place: trace.Cite(s.Pos), Action: checkreport.Access(&s), Signs: signsOf(s), Stage: stageOf(s.To),
		}
		shown.Before, shown.After = checkreport.Events(&s, trace.Memory)
		if shown.Touch, shown.Value = touchOf(&s, trace.Memory); s.Route != model.Direct {
			shown.Route = s.Route.String()
		}
		t.Steps = append(t.Steps, shown)
	}
}

func (t *timeline) addLanes(trace *model.Trace) {
	for _, p := range trace.Processes() {
		t.Lanes = append(t.Lanes, lane{Process: p, Stretches: t.stretches(p)})
	}
	for _, f := range trace.Flights() {
		first := t.Steps[f.First]
		owner := &t.Lanes[first.Lane]
		owner.Flights = append(owner.Flights, flight{checkreport.Assignment(&trace.Steps[f.First]), first.Cell, f.First + 1, f.Last + 1})
	}
}

func (t *timeline) stretches(process int) []stretch {
	all := []stretch{{stageOf(model.Status{}), 1}}
	for _, s := range t.Steps {
		if s.Process == process && s.Stage != all[len(all)-1].Stage {
			all = append(all, stretch{Stage: s.Stage})
		}
		all[len(all)-1].Length++
	}
	return all
}

// Stages lists those that the steps lead to, but for the remainder, in the order of a passage.
func (t *timeline) Stages() []stage {
	return slices.DeleteFunc([]stage{"acquire", cancelled, "critical", "release", "crashed", "recover"}, func(candidate stage) bool {
		return !slices.ContainsFunc(t.Steps, func(s step) bool { return s.Stage == candidate })
	})
}

// HasFault reports whether the end of the run marks a line.
func (t *timeline) HasFault() bool { return t.FaultLine != noLine }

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
	for _, start := range []string{"process", "at the start", "after step"} {
		if strings.HasPrefix(clause, start) {
			return strings.ToUpper(clause[:1]) + clause[1:] + "."
		}
	}
	return clause + "."
}
