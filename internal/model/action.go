package model

import "github.com/mxgen/mxgen/internal/machine"

// Action is one thing that can happen in a state. Its Process, Kind and Choice name it in a schedule.
type Action struct {
	Process int32
	// Choice tells apart the actions of one kind.
	Choice uint16
	Kind   Kind
	// Class depends on the state, so it is known only of an action that a model has just listed.
	Class Class
}

// Kind is what sort of thing an action is.
type Kind uint8

const (
	// Proceed runs the code of a process through its next shared access or poll.
	Proceed Kind = iota
	// Cancel is the first poll of a passage that finds cancelled() true. The caller may have cancelled at any
	// moment since the poll before, but nothing can tell when, so that moment needs no action of its own.
	Cancel
	// Crash stops a process between two steps.
	Crash
	// Restart lets a process that has crashed go on, with recover.
	Restart
	// Drain takes the oldest store in the buffer of a process to memory.
	Drain
)

// Class is a fairness class of one process.
type Class uint8

const (
	// Unfair is the class of an action that need never be taken, such as the start of a passage.
	Unfair Class = iota
	// Running is the class of the steps of a process that is in a passage.
	Running
	// Draining is the class of its drains, wherever it is.
	Draining
)

// Of reports whether a is an action of process p.
func (a Action) Of(p int) bool { return int(a.Process) == p }

// IsFair reports whether a belongs to a fairness class.
func (a Action) IsFair() bool { return a.Class != Unfair }

// FairnessClass is a value that just the actions of one class have in common.
func (a Action) FairnessClass() Action { return Action{Process: a.Process, Class: a.Class} }

// Events is a set of the marks in a passage that one action passes.
type Events uint8

// The events, in the order of a passage.
const (
	Start Events = 1 << iota
	// Doorway is the end of the doorway.
	Doorway
	Enter
	Leave
	// Done is the return to the remainder: after release, after an abort, or after the last step of recover.
	Done
	// Abort comes with a Done that leaves acquire.
	Abort
	// Death is a crash, and Revival a restart. Each comes with no other event.
	Death
	Revival
)

// Has reports whether e has any of these.
func (e Events) Has(these Events) bool { return e&these != 0 }

// Status is where a process is in its passage.
type Status struct {
	Phase   machine.Phase
	Doorway machine.Doorway
	// Cancelled says that it is in acquire, and has found cancelled() true.
	Cancelled bool
}

// StatusOf gives the status of a process.
func StatusOf(p *machine.Process) Status { return Status{p.Phase(), p.Doorway(), p.IsCancelled()} }

// Stage is as much of a Status as the order of entries depends on.
type Stage uint8

// The stages.
const (
	Idle        Stage = iota // in the remainder, or crashed
	Approaching              // in acquire, and has not ended a doorway
	Queued                   // in acquire, past the doorway
	Holding                  // in the critical section, in release or in recover
)

// Stage gives the stage of a process with this status.
func (s Status) Stage() Stage {
	switch {
	case !s.Phase.InPassage():
		return Idle
	case s.Phase != machine.Acquire:
		return Holding
	case s.Doorway >= machine.PastDoorway:
		return Queued
	default:
		return Approaching
	}
}

var (
	leaving  = [...]Events{machine.Remainder: Start, machine.Critical: Leave, machine.Crashed: Revival, machine.Recover: 0}
	reaching = [...]Events{machine.Remainder: Done, machine.Critical: Enter, machine.Recover: 0}
)

func eventsBetween(from, to Status) (events Events) {
	switch {
	case from.Phase == to.Phase:
	case to.Phase == machine.Crashed:
		return Death
	case from.Phase == machine.Crashed:
		return Revival
	default:
		events = leaving[from.Phase] | reaching[to.Phase]
		if from.Phase == machine.Acquire && to.Phase == machine.Remainder {
			events |= Abort
		}
	}
	if from.Doorway < machine.PastDoorway && to.Doorway >= machine.PastDoorway {
		events |= Doorway
	}
	return events
}

// Effect is what an action did.
type Effect struct {
	// Access found the value Found. A poll or a probe finds 1 for true. An action that makes no access has NoCell, and a Site to be shown at.
	Access machine.Access
	Found  int64
	// Route is the way between the access and memory. Unless it is Direct, the action leaves Left in memory.
	Route Route
	// Wait is what the process cannot go on without, after the action.
	Wait Wait
	Left int64
	// Work estimates the private work, in steps that would take as long.
	Work int
	// From and To are the status of the process before and after. They are the same if it faults.
	From, To Status
	Events   Events
}

// After is the value that the access leaves in memory.
func (e *Effect) After() int64 {
	if e.Route != Direct {
		return e.Left
	}
	after, _ := e.Access.Apply(e.Found)
	return after
}
