package simulate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// rivalRounds bounds the search for starvation at the end of an episode.
const rivalRounds = 256

// soloSteps bounds the steps in which a process that runs alone must come round to the same state.
const soloSteps = 1 << 12

// Scheduler makes up episodes. A fault in a lock needs a few switches at just the right places, with long
// undisturbed stretches between them. So processes run in bursts, arrive in waves, linger in the critical
// section, and now and then stall while others enter. Each episode draws its own habits, since no one
// setting suits every fault.
type Scheduler struct {
	simulation
	random *rand.PCG
	habits
	// mayWrap says that the spec has numbers large enough to bring its tickets to the wrap.
	mayWrap bool

	// active lists the processes that have arrived and not yet finished, and turns says how each stands.
	active   []int
	turns    []turn
	arrivals int
	entries  int
	// ready lists those of the best rank that are not blocked. The one at index picked was chosen when changes was pickedAt.
	ready    []int
	best     rank
	picked   int
	pickedAt uint64
	// latest is the last process to enter.
	latest int

	// seen holds, by a hash of site and cell, the last spell in which an access was made. A spell ends with a burst, or a change to a cell.
	seen  [1 << 10]uint64
	spell uint64
}

// habits are the settings of an episode. Odds of k mean one time in k.
type habits struct {
	// switches is the odds that a step ends its burst.
	switches int
	// A stall starts at the end of a burst, or just after a change to memory.
	stallsAtSwitch, stallsAtChange int
	// hurries is the odds that the holder does not wait in the critical section until the others are blocked.
	hurries int
	// wave is the most processes that arrive at once.
	wave int
	// deviates is the odds that a process with several actions picks among them at random, as by cancelling.
	deviates int
	// crashes is the odds that a process crashes in place of a step, while the model allows that.
	crashes int
	// In a weak model, pausesInStore is the odds that a burst ends with a store in flight, and drains the odds that a drain takes the place of a step.
	pausesInStore, drains int
}

const never = 1 << 29

// rank says who runs first: a process runs only if none of a lower rank can.
type rank uint8

const (
	running rank = iota
	resuming
	lingering
	stalled
)

type turn struct {
	active bool
	rank   rank
	// A stall lasts until entries reaches wakeAt. A process is blocked while changes is at blockedAt.
	wakeAt    int
	blockedAt uint64
	// mustDrain says that the process can do nothing useful before its buffer drains.
	mustDrain bool
}

func newScheduler(sim simulation, seed uint64) *Scheduler {
	n := sim.prog.N
	return &Scheduler{
		simulation: sim, random: rand.NewPCG(seed, uint64(n)), turns: make([]turn, n),
		mayWrap: sim.prog.HasTicketsAndConstantPast(model.GiantStride - 1),
	}
}

// below draws from [0, limit). It uses the generator directly, whose output Go promises to keep.
func (s *Scheduler) below(limit int) int { return int(s.random.Uint64() >> 32 * uint64(limit) >> 32) }

func (s *Scheduler) oneIn(odds int) bool { return s.below(odds) == 0 }

// Episode runs one episode under these monitors, of which the first to object counts. It gives the failure, shrunk, or nil.
func (s *Scheduler) Episode(monitors []*Monitor) *Failure {
	s.monitors = monitors
	if found := s.episode(); found != nil {
		return s.shrink(found)
	}
	return nil
}

func (s *Scheduler) episode() *Failure {
	if found := s.rewind(model.MakeChoice(s.prog, func(values int64) int64 { return int64(s.below(int(values))) })); found != nil {
		return found
	}
	s.begin()
	bursts := 64 * s.arrivals
	if s.isWanted(Cancellation) && s.oneIn(2) {
		bursts = s.below(bursts / 16) // end while some still wait
	}
	standsStill := s.isWanted(Standstill) && s.oneIn(2)
	for ; bursts > 0 && !s.over(); bursts-- {
		p := s.pick()
		if p == model.Nobody {
			break
		}
		found := s.runBurst(p)
		if found == nil && standsStill && len(s.active) > 0 && s.oneIn(4) {
			found = s.runAlone(s.active[s.below(len(s.active))], soloSteps)
		}
		if found != nil {
			return found
		}
	}
	switch {
	case s.isWanted(Rivalry) && s.oneIn(16):
		return s.runFairly(Rivalry, rivalRounds)
	case s.isWanted(Cancellation) && s.oneIn(2):
		s.arrive(1 + s.below(s.wave))
		for _, p := range s.active {
			if found := s.takeIfEnabled(model.Action{Process: int32(p)}); found != nil {
				return found
			}
		}
		return s.runFairly(Cancellation, math.MaxInt)
	default:
		return s.runFairly(Finishing, math.MaxInt)
	}
}

func (s *Scheduler) isWanted(ending Ending) bool {
	return slices.ContainsFunc(s.monitors, func(m *Monitor) bool { return m.Ending == ending })
}

func (s *Scheduler) begin() {
	n := s.prog.N
	s.habits = habits{switches: 1 << s.below(6), stallsAtSwitch: 2 << s.below(5), stallsAtChange: 16 << s.below(4), hurries: 1 << s.below(4), wave: 1 + s.below(3)}
	if s.oneIn(2) {
		s.habits = habits{switches: never, stallsAtSwitch: never, stallsAtChange: 16, hurries: never, wave: 1}
	} else if s.oneIn(4) {
		s.wave = min(n, 4<<s.below(4))
	}
	if s.oneIn(256) {
		s.wave = n
	}
	if !s.oneAction {
		s.deviates = 1 << s.below(6)
	}
	if s.mayCrash {
		s.crashes = 4 << s.below(7)
	}
	if s.State.InFlight != nil {
		s.beginWeak()
	}
	// To rewind costs time in proportion to n, so a large lock gets long episodes.
	s.active, s.entries, s.arrivals = s.active[:0], 0, s.wave+16<<s.below(2)+n/16
	if s.mayWrap && s.oneIn(4) {
		s.arrivals <<= s.below(10) // the wrap may be thousands of passages away
	}
	clear(s.turns)
	s.picked = -1
	s.arrive(1 + s.below(s.wave))
}

// arrive wakes up to count processes from their remainders. Neighbours meet first in a tree, so they often come together.
func (s *Scheduler) arrive(count int) {
	n := s.prog.N
	for tries := 4 * count; tries > 0 && count > 0 && s.arrivals > 0; tries-- {
		p := s.below(n)
		if s.Inside > 0 && !s.oneIn(3) {
			p = (s.latest ^ 1<<s.below(1+s.below(2))) % n
		}
		if !s.turns[p].active {
			s.turns[p] = turn{active: true, blockedAt: math.MaxUint64}
			s.active = append(s.active, p)
			s.arrivals, count = s.arrivals-1, count-1
		}
	}
}

// pick chooses who runs next. If all are blocked or stalled, another process may come.
func (s *Scheduler) pick() int {
	if last := s.picked; last >= 0 && len(s.ready) > 1 && s.changes == s.pickedAt && s.turns[s.ready[last]].blockedAt == s.changes {
		s.ready = slices.Delete(s.ready, last, last+1) // it only found that it must wait, so nothing else has changed
	} else {
		s.listReady()
	}
	s.picked, s.pickedAt = -1, s.changes
	s.work += int64(len(s.active) / 16)
	// With everyone blocked it may be a deadlock, which a newcomer could undo.
	if before := len(s.active); s.best == stalled && (before == len(s.ready) || s.oneIn(3)) {
		if s.arrive(1); len(s.active) > before {
			return s.active[before]
		}
	}
	if len(s.ready) == 0 {
		return model.Nobody
	}
	s.picked = s.below(len(s.ready))
	return s.ready[s.picked]
}

func (s *Scheduler) listReady() {
	s.best, s.ready = stalled, s.ready[:0]
	for _, p := range s.active {
		if t := &s.turns[p]; t.blockedAt != s.changes && t.rank <= s.best {
			if t.rank < s.best {
				s.best, s.ready = t.rank, s.ready[:0]
			}
			s.ready = append(s.ready, p)
		}
	}
}

func (s *Scheduler) runBurst(p int) *Failure {
	process, t := &s.State.Processes[p], &s.turns[p]
	t.rank = running
	s.spell++
	for left := s.below(2 * s.switches); !s.over(); left-- {
		changes, a := s.changes, model.Action{Process: int32(p), Kind: model.Proceed}
		if !s.oneAction && !s.choose(&a) {
			s.finish(p)
			return nil
		}
		if found := s.take(a); found != nil {
			return found
		}
		if s.changes != changes {
			s.spell++
		}
		switch {
		case s.effect.Events.Has(model.Enter):
			s.enter(p)
		case s.effect.Events.Has(model.Death):
			s.planRestart(p)
		case s.effect.To.Phase == machine.Remainder && !s.isBusy(p):
			s.finish(p)
		case s.effect.Access.Op == machine.Probe && s.effect.Found != 0 && s.oneIn(2):
			// It stalls with the news of a death, which a restart then makes stale.
			t.rank, t.wakeAt = stalled, s.entries+1
			s.turns[s.effect.Access.Value].rank = running
		case len(s.State.StoresOf(p)) > 0:
			if s.goesOnInFlight(p, left) {
				continue
			}
		case s.spins(process.Pending()):
			t.blockedAt = s.changes
		case s.changes != changes && s.oneIn(s.stallsAtChange), left == 0 && s.oneIn(s.stallsAtSwitch):
			t.rank, t.wakeAt = stalled, s.entries+1+s.below(3)
		case left > 0:
			continue
		case s.oneIn(8):
			s.arrive(1)
		}
		return nil
	}
	return nil
}

// choose replaces an action by one of the same process that is enabled, if there is any: mostly the usual one.
func (s *Scheduler) choose(a *model.Action) bool {
	actions := s.enabled(int(a.Process))
	if len(actions) == 0 {
		return false
	}
	if last := len(actions) - 1; actions[last].Kind == model.Crash {
		if *a = actions[last]; s.crashesNow(int(a.Process)) {
			return true
		}
		actions = actions[:last]
	}
	if last := len(actions) - 1; actions[last].Kind == model.Drain {
		if *a = actions[last]; s.drainsNow(int(a.Process)) || last == 0 {
			return true
		}
		actions = actions[:last]
	}
	if *a = actions[0]; len(actions) > 1 && s.oneIn(s.deviates) {
		*a = actions[s.below(len(actions))]
	}
	return true
}

// crashesNow favours the critical section, which takes one step of a passage and is the worst place for a crash.
func (s *Scheduler) crashesNow(p int) bool {
	if s.State.Processes[p].Phase() == machine.Critical {
		return s.oneIn(2 + s.crashes/16)
	}
	return s.oneIn(s.crashes)
}

// planRestart has a process that has crashed restart soon, or once it is seen dead or somebody enters, or as a newcomer, or never.
func (s *Scheduler) planRestart(p int) {
	switch t := &s.turns[p]; s.below(4) {
	case 0:
	case 1:
		t.rank, t.wakeAt = stalled, s.entries+1
	case 2:
		s.finish(p)
	default:
		s.dismiss(p) // its turn stays active, so it cannot arrive again
	}
}

// enter brings in newcomers, and ends the stalls that are due. A process resumes at the worst moment:
// with the holder still inside, and often with a crowd at the door.
func (s *Scheduler) enter(holder int) {
	s.entries++
	s.latest = holder
	if !s.oneIn(s.hurries) {
		s.turns[holder].rank = lingering
	}
	newcomers := s.below(s.wave + 1)
	for _, p := range s.active {
		if t := &s.turns[p]; t.rank == stalled && t.wakeAt <= s.entries {
			t.rank, newcomers = resuming, max(newcomers, s.below(4))
		}
	}
	s.arrive(newcomers)
}

func (s *Scheduler) finish(p int) {
	if s.arrivals > 0 && s.switches != never && s.oneIn(4) {
		s.arrivals-- // it asks again at once
		return
	}
	s.turns[p].active = false
	s.dismiss(p)
}

func (s *Scheduler) dismiss(p int) {
	s.active = slices.DeleteFunc(s.active, func(q int) bool { return q == p })
}

// spins guesses that a process is waiting, because it is about to repeat an access and nothing has changed.
// A wrong guess only changes the schedule.
func (s *Scheduler) spins(a *machine.Access) bool {
	seen := &s.seen[(uint64(a.Site.Index)*0x9e3779b1+uint64(a.Cell))%uint64(len(s.seen))]
	again := *seen == s.spell
	*seen = s.spell
	return again
}
