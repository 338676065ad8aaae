package simulate

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// This file has the habits for a weak model. A failure there needs a store that stays in flight while others take many
// steps. So a drain is mostly put off until its process has nothing else to do, and processes pause in the middle of a store.

func (s *Scheduler) beginWeak() {
	s.pausesInStore, s.drains = 2<<s.below(4), 1<<s.below(8)
	s.deviates = min(s.deviates, 1<<s.below(3)) // a choice is rare, and the usual one is what an atomic cell gives
}

// drainsNow says whether process p drains in place of its next step.
func (s *Scheduler) drainsNow(p int) bool {
	t := &s.turns[p]
	drains := t.mustDrain || s.oneIn(s.drains)
	t.mustDrain = false
	return drains
}

// goesOnInFlight says whether the burst of a process that has stores in flight goes on, with so many steps left of it.
func (s *Scheduler) goesOnInFlight(p, left int) bool {
	process, t := &s.State.Processes[p], &s.turns[p]
	odds := s.pausesInStore
	if route := s.effect.Route; !route.Lingers() && route != model.Buffered {
		odds *= 4
		t.mustDrain = s.spins(process.Pending())
	}
	if process.Phase() == machine.Remainder {
		t.mustDrain = s.arrivals == 0 || !s.oneIn(4)
		if !t.mustDrain {
			s.arrivals-- // it asks again at once
		}
	}
	if t.mustDrain {
		odds = min(odds, 2)
	}
	if !s.oneIn(odds) {
		return left > 0
	}
	// It resumes once the others are blocked, or after an entry, or else may be picked again at once.
	switch s.below(3) {
	case 0:
		t.rank = resuming
	case 1:
		t.rank, t.wakeAt = stalled, s.entries+1+s.below(2)
	}
	if s.oneIn(2) {
		s.arrive(1)
	}
	return false
}
