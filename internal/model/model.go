// Package model says what can happen next in a run of a lock.
//
// The machine knows what each process does with the value that it finds. A Model adds the rest: which actions a
// state enables, and what each does to it. That makes a labelled transition system, and search, random runs and
// replay know nothing else of it. Sequential is the model in which each process has one next step, and a choice only at a poll.
// Crashes adds crashes and restarts to that. TSO and Registers are weak: a store is in flight for some time before it is done.
//
// Fairness is weak fairness over classes of actions, as in Lynch and Tuttle, "An Introduction to Input/Output
// Automata": a run is fair if every class takes an action, or has none enabled, again and again. An action of
// no class need never be taken.
//
// Properties speak of events, which State.Take works out from where a process was before an action and after it.
// So no model can mistake them, and a passage that leaves acquire for the remainder is Done with no Enter.
//
// Replay runs a schedule with no reduction in between, and gives the Trace that a reader is shown.
package model

import "github.com/mxgen/mxgen/internal/machine"

// Model gives the actions of a state, and their effects. It keeps all that changes in the State.
type Model interface {
	// Actions appends the enabled actions of process p, the usual one first. A process that is in a passage
	// must have one that is fair, even if it changes nothing, so that being stuck is always a loop.
	Actions(list []Action, s *State, p int) []Action
	// Take carries out an enabled action, and sets the Access, Found and Work of its effect.
	Take(s *State, a Action, effect *Effect) *machine.Fault
	// Verb says in a trace what an action of this kind does, as in "crashes". It is empty for Proceed and Cancel.
	Verb(kind Kind) string
	// Reductions gives those that are sound for the model.
	Reductions() Reductions
	// CrashLimit is the most actions of the kind Crash in a run.
	CrashLimit() int
	// Memory is the kind of memory.
	Memory() Memory
}

// ProveTicketShift gives the proof that the symmetry of tickets rests on, or nil if the model or the spec has no such symmetry.
func ProveTicketShift(m Model, prog *machine.Program) *machine.TicketShift {
	switch {
	case !m.Reductions().Allow(TicketSymmetry):
		return nil
	case m.CrashLimit() > 0:
		return prog.ProveTicketShiftWithCrashes()
	default:
		return prog.ProveTicketShift()
	}
}

// Reductions is a set of the short cuts that a search may take.
type Reductions uint8

const (
	// Tabulation says that the actions are just those of Sequential, or of Crashes. Each then depends on one private
	// state and one cell, or the count of crashes, so it can be worked out once and looked up.
	Tabulation Reductions = 1 << iota
	// Bisimulation merges equivalent private states and resets dead cells. It works on the tables of Tabulation.
	Bisimulation
	// TicketSymmetry takes states that differ by a shift of all tickets for one. It does not shift State.Extra.
	TicketSymmetry
	// ProcessSymmetry says that the model treats all processes alike, and gives each one class of fair actions.
	// If the spec does so too, states that differ only by the numbers of the processes count as one.
	ProcessSymmetry
	// Locality says that a step or a drain depends on, and changes, only its process with its stores in flight, one cell, and
	// the processes that have a store to that cell open. A probe also sees whether its process has crashed, and a crash their count.
	// Each can then be remembered, although the actions are not those of Tabulation.
	Locality
)

// Allow reports whether r has all of these.
func (r Reductions) Allow(these Reductions) bool { return r&these == these }
