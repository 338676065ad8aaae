package simulate

import (
	"math/bits"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// runFairly lets the busy processes take turns, until they have all finished or the state repeats.
func (s *simulation) runFairly(ending Ending, maxRounds int) *Failure {
	var active []int
	for p := range s.prog.N {
		if s.isBusy(p) {
			active = append(active, p)
		}
	}
	loopStart := 0
	for round := 0; len(active) > 0 && round < maxRounds && !s.over(); round++ {
		if round&(round-1) == 0 {
			s.snapshot.CopyFrom(s.State)
			s.chargeCopy()
			loopStart = len(s.run.Stem)
		}
		for _, p := range active {
			if found := s.takeTurn(p, ending); found != nil {
				return found
			}
		}
		if ending != Rivalry {
			active = slices.DeleteFunc(active, func(p int) bool { return !s.isBusy(p) })
		}
		if s.State.Equal(s.snapshot) {
			return s.judgeLoop(active, loopStart, ending)
		}
	}
	return nil
}

// runAlone lets process p go on while the others stand still, and shows the monitors the loop that it comes to, if any.
func (s *simulation) runAlone(p, maxSteps int) (found *Failure) {
	if !s.inPassage(p) {
		return nil
	}
	solo := s.State.RunAlone(p, maxSteps, s.snapshot, func() *model.Effect {
		if found = s.take(model.Action{Process: int32(p), Kind: model.Proceed}); found != nil || s.over() {
			return nil
		}
		return &s.effect
	})
	for range 1 + bits.Len(uint(solo.Steps)) {
		s.chargeCopy()
	}
	for _, monitor := range s.monitors {
		if solo.Lap > 0 && monitor.AtSolo != nil && monitor.AtSolo(solo) {
			return s.lasso(monitor, p, len(s.run.Stem)-solo.Lap)
		}
	}
	return found
}

func (s *simulation) lasso(monitor *Monitor, victim, loopStart int) *Failure {
	found := s.failure(monitor, victim)
	found.Run.Stem, found.Run.Loop = found.Run.Stem[:loopStart], found.Run.Stem[loopStart:]
	return found
}

// takeTurn takes an action from each fairness class of process p that has one when its time comes.
func (s *simulation) takeTurn(p int, ending Ending) *Failure {
	proceed := model.Action{Process: int32(p), Kind: model.Proceed}
	switch process := &s.State.Processes[p]; {
	case ending == Cancellation && process.Phase() == machine.Critical:
		return s.drain(p)
	case ending == Cancellation && process.CanCancel():
		if found := s.drain(p); found != nil {
			return found
		}
		return s.takeIfEnabled(model.Action{Process: int32(p), Kind: model.Cancel})
	case s.oneAction:
		return s.take(proceed)
	}
	if ending == Rivalry && !s.inPassage(p) {
		if found := s.takeIfEnabled(proceed); found != nil {
			return found
		}
	}
	for last := model.Unfair; ; {
		next := model.Action{Class: last}
		for _, a := range s.enabled(p) {
			if a.Class > last && (next.Class == last || a.Class < next.Class) {
				next = a
			}
		}
		if next.Class == last {
			return nil
		}
		if found := s.take(next); found != nil {
			return found
		}
		last = next.Class
	}
}

// drain takes the oldest store in the buffer of p to memory, if there is one.
func (s *simulation) drain(p int) *Failure {
	if len(s.State.StoresOf(p)) == 0 {
		return nil
	}
	return s.takeIfEnabled(model.Action{Process: int32(p), Kind: model.Drain})
}

func (s *simulation) takeIfEnabled(a model.Action) *Failure {
	if !s.oneAction {
		if _, ok := s.State.Enabled(a); !ok {
			return nil
		}
	}
	return s.take(a)
}

// judgeLoop shows the monitors the loop that the active processes have just closed.
func (s *simulation) judgeLoop(active []int, loopStart int, ending Ending) *Failure {
	var stuck []int
	othersProgress := false
	for p := range s.prog.N {
		switch _, hadTurns := slices.BinarySearch(active, p); {
		case !hadTurns && s.isBusy(p):
			return nil // the others have enabled a class of its own, so the loop may be unfair
		case hadTurns && s.StartedAt[p] > loopStart:
			othersProgress = true
		case s.inPassage(p):
			stuck = append(stuck, p)
		}
	}
	for _, monitor := range s.monitors {
		if monitor.AtLoop == nil || len(stuck) == 0 || (monitor.Ending == Cancellation) != (ending == Cancellation) {
			continue
		}
		if victim, fails := monitor.AtLoop(&s.History, stuck, othersProgress); fails {
			return s.lasso(monitor, victim, loopStart)
		}
	}
	return nil
}
