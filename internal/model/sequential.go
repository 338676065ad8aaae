package model

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// LapsInAStep is how many laps of a private loop take about as long as a step.
const LapsInAStep = 8

// Sequential is sequential consistency: a process has one next step, which accesses memory at once.
type Sequential struct{}

// Actions gives the step of p, twice if it is a poll that may go either way. It is unfair in the remainder, where a process may stay for ever.
func (Sequential) Actions(list []Action, s *State, p int) []Action {
	a := Action{Process: int32(p), Kind: Proceed, Class: Running}
	if s.Processes[p].Phase() == machine.Remainder {
		a.Class = Unfair
	}
	if list = append(list, a); s.Processes[p].CanCancel() {
		a.Kind = Cancel
		list = append(list, a)
	}
	return list
}

// Take makes the next access of the process.
func (Sequential) Take(s *State, a Action, effect *Effect) (fault *machine.Fault) {
	p := &s.Processes[a.Process]
	effect.Access = *p.Pending()
	if effect.Access.Op.IsQuestion() {
		if a.Kind == Cancel {
			p.Cancel()
		}
		effect.Found = ast.Truth(s.answer(p))
		fault = p.Step(effect.Found)
		effect.Work = p.Laps() / LapsInAStep
		return fault
	}
	if !effect.Access.Op.IsAccess() {
		if accesses, fault := Approach(p); !accesses {
			effect.Found, effect.Work = 0, p.Laps()/LapsInAStep
			return fault
		}
		effect.Access = *p.Pending()
	}
	before := p.Laps()
	effect.Found, fault = s.Memory.Step(p)
	effect.Work = before/LapsInAStep + p.Laps()/LapsInAStep
	return fault
}

// answer is that of the pending poll or probe of p.
func (s *State) answer(p *machine.Process) bool {
	if question := p.Pending(); question.Op == machine.Probe {
		return s.Processes[question.Value].Phase() == machine.Crashed
	}
	return p.IsCancelled()
}

// CrashLimit is 0.
func (Sequential) CrashLimit() int { return 0 }

// Memory is SCMemory.
func (Sequential) Memory() Memory { return SCMemory }

// Verb is empty, since the step says it all.
func (Sequential) Verb(kind Kind) string {
	if kind != Proceed && kind != Cancel {
		panic(ast.Unknown(kind))
	}
	return ""
}

// Reductions allows them all.
func (Sequential) Reductions() Reductions {
	return Tabulation | Bisimulation | TicketSymmetry | ProcessSymmetry
}

// Approach takes a process out of its remainder or the critical section, if it is there, and reports
// whether the same action goes on to take the pending step.
//
// Putting off the start of a section until its first access hides no run from any property, and saves
// two states for each process. There are two exceptions. A doorway may end before any access, and fcfs must see that early.
// An invariant that asks inside() must see the process outside with the cells as they were.
func Approach(p *machine.Process) (accesses bool, fault *machine.Fault) {
	op := p.Pending().Op
	if op.IsAccess() || op.IsQuestion() {
		return true, nil
	}
	if fault := p.Step(0); fault != nil || op == machine.Leave && p.Program().SeesLeaving {
		return false, fault
	}
	return p.Pending().Op.IsAccess() && p.Doorway() < machine.PastDoorway, nil
}
