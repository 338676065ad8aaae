package check

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// greedyRounds bounds the search for starvation at the end of an episode.
const greedyRounds = 256

// scheduler makes up episodes. A fault in a lock needs a few switches at just the right places, with long
// undisturbed stretches between them. So processes run in bursts, arrive in waves, linger in the critical
// section, and now and then stall while others enter. Each episode draws its own habits, since no one
// setting suits every fault.
type scheduler struct {
	*simulation
	random *rand.PCG
	habits
	// mayWrap says that the spec has numbers large enough to bring its tickets to the wrap.
	mayWrap bool

	// active lists the processes that have arrived and not yet finished, and turns says how each stands.
	active, ready []int
	turns         []turn
	arrivals      int
	entries       int
	// latest is the last process to enter.
	latest int

	// seen holds, by a hash of site and cell, the last quiet spell in which an access was made.
	seen  [1 << 10]uint64
	spell uint64
}

// habits are odds, each of one in so many.
type habits struct {
	// switches is the odds that a step ends its burst.
	switches int
	// A stall starts at the end of a burst, or just after a change to memory.
	stallsAtSwitch, stallsAtChange int
	// hurries is the odds that the holder does not wait in the critical section until the others are blocked.
	hurries int
	// wave is the most processes that arrive at once.
	wave int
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
}

func newScheduler(sim *simulation, seed uint64) *scheduler {
	n := len(sim.processes)
	return &scheduler{
		simulation: sim, random: rand.NewPCG(seed, uint64(n)), turns: make([]turn, n),
		mayWrap: sim.ledger.prog.HasTicketsAndConstantPast(giantStride - 1),
	}
}

// below draws from [0, limit). It uses the generator directly, whose output Go promises to keep.
func (s *scheduler) below(limit int) int { return int(s.random.Uint64() >> 32 * uint64(limit) >> 32) }

func (s *scheduler) oneIn(odds int) bool { return s.below(odds) == 0 }

func (s *scheduler) episode() *finding {
	if found := s.restart(makeChoice(s.ledger.prog, func(values int64) int64 { return int64(s.below(int(values))) })); found != nil {
		return found
	}
	s.begin()
	for bursts := 64 * s.arrivals; bursts > 0 && !s.over(); bursts-- {
		p := s.pick()
		if p == Nobody {
			break
		}
		if found := s.runBurst(p); found != nil {
			return found
		}
	}
	if s.watched[StarvationFree] && s.oneIn(16) {
		return s.settle(true, greedyRounds)
	}
	return s.settle(false, math.MaxInt)
}

func (s *scheduler) begin() {
	n := len(s.processes)
	s.habits = habits{switches: 1 << s.below(6), stallsAtSwitch: 2 << s.below(5), stallsAtChange: 16 << s.below(4), hurries: 1 << s.below(4), wave: 1 + s.below(3)}
	if s.oneIn(2) {
		s.habits = habits{switches: never, stallsAtSwitch: never, stallsAtChange: 16, hurries: never, wave: 1}
	} else if s.oneIn(4) {
		s.wave = min(n, 4<<s.below(4))
	}
	if s.oneIn(256) {
		s.wave = n
	}
	// A restart costs time in proportion to n, so a large lock gets long episodes.
	s.active, s.entries, s.arrivals = s.active[:0], 0, s.wave+16<<s.below(2)+n/16
	if s.mayWrap && s.oneIn(4) {
		s.arrivals <<= s.below(10) // the wrap may be thousands of passages away
	}
	clear(s.turns)
	s.arrive(1 + s.below(s.wave))
}

// arrive wakes up to count processes from their remainders. Neighbours meet first in a tree, so they often come together.
func (s *scheduler) arrive(count int) {
	n := len(s.processes)
	for tries := 4 * count; tries > 0 && count > 0 && s.arrivals > 0; tries-- {
		p := s.below(n)
		if s.inside > 0 && !s.oneIn(3) {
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
func (s *scheduler) pick() int {
	best := stalled
	s.ready = s.ready[:0]
	for _, p := range s.active {
		if t := &s.turns[p]; t.blockedAt != s.changes && t.rank <= best {
			if t.rank < best {
				best, s.ready = t.rank, s.ready[:0]
			}
			s.ready = append(s.ready, p)
		}
	}
	s.work += int64(len(s.active) / 16)
	// With everyone blocked it may be a deadlock, which a newcomer could undo.
	if before := len(s.active); best == stalled && (before == len(s.ready) || s.oneIn(3)) {
		if s.arrive(1); len(s.active) > before {
			return s.active[before]
		}
	}
	if len(s.ready) == 0 {
		return Nobody
	}
	return s.ready[s.below(len(s.ready))]
}

func (s *scheduler) runBurst(p int) *finding {
	process, t := &s.processes[p], &s.turns[p]
	t.rank = running
	s.spell++
	for left := s.below(2 * s.switches); !s.over(); left-- {
		changes := s.changes
		if found := s.step(p); found != nil {
			return found
		}
		if s.changes != changes {
			s.spell++
		}
		switch phase := process.Phase(); {
		case phase == machine.Critical:
			s.enter(p)
		case phase == machine.Remainder:
			s.finish(p)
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

// enter brings in newcomers, and ends the stalls that are due. A process resumes at the worst moment:
// with the holder still inside, and often with a crowd at the door.
func (s *scheduler) enter(holder int) {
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

func (s *scheduler) finish(p int) {
	if s.arrivals > 0 && s.switches != never && s.oneIn(4) {
		s.arrivals-- // it asks again at once
		return
	}
	s.turns[p].active = false
	s.active = slices.DeleteFunc(s.active, func(q int) bool { return q == p })
}

// spins guesses that a process is waiting, because it is about to repeat an access and nothing has changed.
// A wrong guess only changes the schedule.
func (s *scheduler) spins(a *machine.Access) bool {
	seen := &s.seen[(uint64(a.Site.Index)*0x9e3779b1+uint64(a.Cell))%uint64(len(s.seen))]
	again := *seen == s.spell
	*seen = s.spell
	return again
}
