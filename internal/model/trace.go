package model

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// Nobody is the victim of a trace that has none.
const Nobody = -1

// Trace is a run that has been replayed.
type Trace struct {
	N      int
	Memory Memory
	// Source is the text of the lock that was checked, which a pass may have printed.
	Source *ast.Source
	// Summary says in a sentence what the run shows. OwnSummary is the same sentence for InOwnLines.
	Summary, OwnSummary string
	// Initial gives the cells that the steps touch, in order, with their values after init.
	Initial []CellValue
	Steps   []Step
	// The steps from LoopStart on repeat for ever. It is len(Steps) if none do.
	LoopStart int
	// TicketShift is how much higher every ticket is each time round the loop.
	TicketShift int64
	// TicketsRise says that some are higher each time, by amounts of their own, and that all keep their order.
	TicketsRise bool
	// Recurs says that the replay itself shows the loop to be endless: the state came back, or did so but for tickets that rise.
	// Otherwise it only went round many times in the same way, and the rest is the word of the search.
	Recurs bool
	// Victim is the process that is wronged, or that faults.
	Victim int
	// Delayed lists the processes to which the loop is not weakly fair.
	Delayed []int
	// Stuck describes each process that takes steps in the loop, and stays in one section of its passage.
	Stuck []StuckProcess
	// Fault ends the last step, or comes before any if there is none.
	Fault *machine.Fault
	// Breach is an invariant that does not hold at the end of a run with neither a fault nor a loop.
	Breach *machine.Breach

	citesOwnLines bool
}

// Cite names a line in a sentence about the run. That is the line which the author wrote, unless t comes from InOwnLines.
func (t *Trace) Cite(pos ast.Pos) string {
	if !t.citesOwnLines {
		pos = pos.Origin()
	}
	return pos.Cite(t.Source)
}

// InOwnLines gives the same run for a reader who sees the text that a pass printed, and so needs the numbers of its lines.
func (t *Trace) InOwnLines() *Trace {
	own := *t
	own.Summary, own.citesOwnLines = t.OwnSummary, true
	return &own
}

// Loop is the steps that repeat for ever, if any.
func (t *Trace) Loop() []Step { return t.Steps[t.LoopStart:] }

// IsFair reports whether there is a loop, and it is weakly fair.
func (t *Trace) IsFair() bool { return len(t.Loop()) > 0 && len(t.Delayed) == 0 }

// Step is one action, as it turned out. Its Op is Start or Leave only if it makes no access, and says nothing then if it has a Verb.
type Step struct {
	Process int
	// Verb is what the model calls the action. It is empty for Proceed and Cancel.
	Verb string
	// Pos is the place in the spec that was checked; its Origin is the line that the author wrote.
	Pos ast.Pos
	Op  machine.Op
	// Cell is the name of the cell at Address, as in "flag[2]".
	Cell    string
	Address machine.Cell
	// Remote says that the cell is not in the memory of the process.
	Remote bool
	// Found is what a read gives, and for any other access what memory held before it. A poll or a probe finds its answer.
	// After is in memory afterwards. Written is what the access stores, which may differ from that unless its Route is Direct.
	Found, After, Written Value
	Route                 Route
	// Wait is what holds the process up after the step, at the fence or the access in WaitsAt.
	Wait    Wait
	WaitsAt ast.Pos
	// Probed is the process that a probe asks about.
	Probed int
	// Stored is false for a read, and for a cas or cmpxchg that did not find what it Expected.
	Stored   bool
	Expected Value
	// From and To are the status of the process before and after the step.
	From, To Status
	Events   Events

	action Action
	site   *machine.Site
	// varies says that the step is in a loop, and finds a ticket that rises.
	varies bool
}

// Value is what the step is shown with: the value that a plain write stores, and otherwise the one found.
func (s *Step) Value() Value {
	if s.Op == machine.Write {
		return s.Written
	}
	return s.Found
}

// Question is a poll or a probe as the spec would write it: "cancelled()" or "dead(2)".
func (s *Step) Question() string {
	if s.Op == machine.Probe {
		return fmt.Sprintf("dead(%d)", s.Probed)
	}
	return "cancelled()"
}

// finding is what the step learns of the other processes each time, if anything.
func (s *Step) finding() (CellValue, bool) {
	if s.Op == machine.Probe {
		return CellValue{s.Question(), s.Found}, true
	}
	return CellValue{s.Cell, s.Found}, s.Op.IsAccess() && s.Op != machine.Write && !s.varies
}

// Value is a value of a shared variable.
type Value struct {
	Number int64
	Var    *machine.Variable // nil if the step has no cell
}

func (v Value) String() string {
	if v.Var == nil {
		return ""
	}
	return v.Var.Format(v.Number)
}

// CellValue is a cell and a value in it.
type CellValue struct {
	Cell  string
	Value Value
}

// StuckProcess is what a process does in a loop in which it never finishes its passage.
type StuckProcess struct {
	Process int
	Phase   machine.Phase
	// Pos is the place of its first step in the loop, and Reads the different things that it finds.
	Pos   ast.Pos
	Reads []CellValue
	// Retries says that it also changes cells, so that it is not merely waiting.
	Retries bool
}

// Processes lists those that take a step.
func (t *Trace) Processes() []int {
	var processes []int
	for _, step := range t.Steps {
		processes = append(processes, step.Process)
	}
	slices.Sort(processes)
	return slices.Compact(processes)
}

// SameRun reports whether two traces, of which either may be nil, have the same steps.
func (t *Trace) SameRun(other *Trace) bool {
	return t != nil && other != nil && t.LoopStart == other.LoopStart && slices.Equal(t.Steps, other.Steps)
}

// HomeFile is the file whose lines need no name: the one that all steps come from, if there is just one.
func (t *Trace) HomeFile() *ast.Source {
	home := t.Steps[0].Pos.Origin().Source
	for _, step := range t.Steps {
		if step.Pos.Origin().Source != home {
			return nil
		}
	}
	return home
}

// LineLabel gives the number of a line, with the name of its file unless that is home.
func LineLabel(pos ast.Pos, home *ast.Source) string {
	if pos.Source == home || !pos.IsValid() {
		return strconv.Itoa(pos.Line)
	}
	name := pos.Source.Name
	return fmt.Sprintf("%s:%d", name[strings.LastIndexAny(name, `/\`)+1:], pos.Line)
}

// Phases gives the phase of each process after the last step.
func (t *Trace) Phases() []machine.Phase {
	phases := make([]machine.Phase, t.N)
	for _, step := range t.Steps {
		phases[step.Process] = step.To.Phase
	}
	return phases
}

// DescribeFault gives the process that faults, and a clause that says where and how.
func (t *Trace) DescribeFault() (int, string) {
	line := t.Cite(t.Fault.Pos)
	if len(t.Steps) == 0 {
		return Nobody, fmt.Sprintf("before any process starts, at %s, %s", line, t.Fault.Message)
	}
	p := t.Steps[len(t.Steps)-1].Process
	return p, fmt.Sprintf("in process %d, at %s, %s", p, line, t.Fault.Message)
}
