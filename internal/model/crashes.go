package model

import "github.com/mxgen/mxgen/internal/machine"

// MostCrashes is the largest limit on the crashes of a run.
const MostCrashes = 100

// Crashes is sequential consistency in which processes may crash and restart. State.Extra counts the crashes.
//
// Neither action is fair: nobody need crash, and a process that has crashed may stay dead for ever. A crash
// is never undone, and a restart needs one before it, so no loop of a run has either.
type Crashes struct {
	Sequential
	// Limit is the most crashes in a run, of all processes together.
	Limit int
}

// WithCrashes gives sequential consistency with up to so many crashes in a run.
func WithCrashes(limit int) Model {
	if limit == 0 {
		return Sequential{}
	}
	return Crashes{Limit: limit}
}

// CrashLimit gives the limit.
func (m Crashes) CrashLimit() int { return m.Limit }

// Actions gives the restart of a process that has crashed. Any other has its steps and, last, a crash while the limit allows one.
func (m Crashes) Actions(list []Action, s *State, p int) []Action {
	if s.Processes[p].Phase() == machine.Crashed {
		return append(list, Action{Process: int32(p), Kind: Restart})
	}
	if list = m.Sequential.Actions(list, s, p); crashesIn(s) < int64(m.Limit) {
		list = append(list, Action{Process: int32(p), Kind: Crash})
	}
	return list
}

func crashesIn(s *State) int64 {
	if len(s.Extra) == 0 {
		return 0
	}
	return s.Extra[0]
}

// Take shows a crash at the step that it prevents. A restart stops short of the first access
// of recover, so that others can see the process alive while its cells are as it left them.
func (m Crashes) Take(s *State, a Action, effect *Effect) (fault *machine.Fault) {
	p := &s.Processes[a.Process]
	if a.Kind != Crash && a.Kind != Restart {
		return m.Sequential.Take(s, a, effect)
	}
	effect.Access, effect.Found = machine.Access{Cell: machine.NoCell, Site: p.Pending().Site}, 0
	if a.Kind == Crash {
		s.Extra = append(s.Extra[:0], crashesIn(s)+1)
		p.Crash()
	} else {
		fault = p.Step(0)
	}
	effect.Work = p.Laps() / LapsInAStep
	return fault
}

// Verb names a crash and a restart.
func (m Crashes) Verb(kind Kind) string {
	switch kind {
	case Crash:
		return "crashes"
	case Restart:
		return "restarts"
	default:
		return m.Sequential.Verb(kind)
	}
}

// Reductions allows them all. A crash leads to one private state from all others, and so tells none apart.
// What recover reads counts as live everywhere, and ProveTicketShift takes account of the privates that a crash resets.
func (Crashes) Reductions() Reductions {
	return Tabulation | Bisimulation | TicketSymmetry | ProcessSymmetry
}
