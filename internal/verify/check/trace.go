package check

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// Nobody is the victim of a trace that has none.
const Nobody = -1

// Trace is a run of the machine.
type Trace struct {
	N int
	// Summary says in a sentence what the run shows.
	Summary string
	// Initial gives the cells that the steps touch, in order, with their values after init.
	Initial []CellValue
	Steps   []Step
	// The steps from LoopStart on repeat for ever. It is len(Steps) if none do.
	LoopStart int
	// TicketShift is how much higher every ticket is each time round the loop.
	TicketShift int64
	// Victim is the process that is wronged, or that faults.
	Victim int
	// Waits describes each process that is in a passage throughout the loop.
	Waits []Wait
	// Fault ends the last step, or comes before any if there is none.
	Fault *machine.Fault
}

// Loop is the steps that repeat for ever, if any.
func (t *Trace) Loop() []Step { return t.Steps[t.LoopStart:] }

// Step is one step of one process. Its Op is Start or Leave only if it makes no access.
type Step struct {
	Process int
	// Pos is the place in the spec that was checked; its Origin is the line that the author wrote.
	Pos ast.Pos
	Op  machine.Op
	// Cell is the name of the cell at Address, as in "flag[2]".
	Cell    string
	Address machine.Cell
	// Found was in the cell before the step, and After is in it afterwards.
	Found, After Value
	// Stored is false for a read, and for a cas or cmpxchg that did not find what it Expected.
	Stored   bool
	Expected Value
	// From and To are the phases of the process before and after the step.
	From, To    machine.Phase
	EndsDoorway bool

	site    *machine.Site
	doorway machine.Doorway
}

// Value is what the step is shown with: the value that a plain write stores, and otherwise the one found.
func (s *Step) Value() Value {
	if s.Op == machine.Write {
		return s.After
	}
	return s.Found
}

// Enters reports whether the step enters the critical section.
func (s *Step) Enters() bool { return s.To == machine.Critical }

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
	Cell  string `json:"cell"`
	Value Value  `json:"value"`
}

// Wait is what a process does in a loop in which it never finishes its passage.
type Wait struct {
	Process int
	Phase   machine.Phase
	// Pos is the place of its first step in the loop, and Reads the different things that it finds.
	Pos   ast.Pos
	Reads []CellValue
	// Retries says that it also changes cells, so that it is not merely waiting.
	Retries bool
}
