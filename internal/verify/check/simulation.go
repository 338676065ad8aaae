package check

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// maxEpisodeSteps bounds the schedule that one episode records.
const maxEpisodeSteps = 1 << 20

// simulationWorlds is how many copies of the machine random runs hold, with those of a replay.
const simulationWorlds = 3 + replayWorlds

// simulation runs the machine one episode at a time, and watches for failures of the open properties.
type simulation struct {
	ctx    context.Context
	ledger *ledger
	world
	// start is the world with no choice made, and snapshot an earlier one of this episode.
	start, snapshot *world
	watched         [Bypass]bool

	run    run
	inside int
	// started and queuedAt say when each process began its passage and, while it waits, ended its doorway.
	started, queuedAt []int
	// changes counts the steps that changed memory.
	changes uint64

	// work is the steps taken, and an allowance for copying and for private loops.
	steps, passages, work, budget int64
	// The limits are looked at when work reaches nextPoll. That is sooner in a large world, where a step may compare all of it.
	nextPoll, pollEvery int64
	// maxCellBytes is what one copy of the shared cells may grow to, and full says that it has.
	maxCellBytes int64
	full         bool
}

func newSimulation(ctx context.Context, l *ledger, size footprint, maxBytes int64) (*simulation, *machine.Fault) {
	start, fault := newWorld(l.prog, nil)
	if fault != nil {
		return nil, fault
	}
	s := &simulation{
		ctx: ctx, ledger: l, world: *start.clone(l.prog), start: start, snapshot: start.clone(l.prog),
		started: make([]int, l.prog.N), queuedAt: make([]int, l.prog.N),
		pollEvery: min(1<<14, 1<<30/size.worlds(1)), maxCellBytes: maxBytes/simulationWorlds - size.private,
	}
	s.watchOpen()
	return s, nil
}

func (s *simulation) watchOpen() {
	for property := range s.watched {
		s.watched[property] = s.ledger.isOpen(Property(property))
	}
}

// exhausted reports whether the budget is spent, memory is full or the context has ended.
func (s *simulation) exhausted() bool {
	if s.work >= s.nextPoll {
		s.nextPoll = s.work + s.pollEvery
		s.withinLimits(s.memory.Bytes())
	}
	return s.work >= s.budget
}

// over reports whether the episode must stop.
func (s *simulation) over() bool { return len(s.run.schedule) >= maxEpisodeSteps || s.exhausted() }

func (s *simulation) chargeCopy() {
	s.work += int64(1 + len(s.processes)/2 + (s.ledger.prog.PrivateWords()+s.memory.Words())/32)
}

// restart begins an episode.
func (s *simulation) restart(c choice) *finding {
	s.copyFrom(s.start)
	s.chargeCopy()
	s.run = run{choice: c, schedule: s.run.schedule[:0]}
	s.inside = 0
	clear(s.queuedAt)
	if len(c) > 0 {
		s.work += int64(len(c) / 4)
		var fault *machine.Fault
		if s.memory, fault = c.memory(s.ledger.prog, s.withinLimits); fault != nil {
			return s.found(runFault, Nobody)
		}
	}
	return nil
}

// withinLimits ends the runs if the cells have outgrown memory or the context has ended.
func (s *simulation) withinLimits(cellBytes int64) bool {
	if s.full = s.full || cellBytes > s.maxCellBytes; s.full || s.ctx.Err() != nil {
		s.budget = 0
	}
	return s.budget > 0
}

func (s *simulation) found(kind findingKind, victim int) *finding {
	return &finding{kind, victim, run{choice: s.run.choice, schedule: slices.Clone(s.run.schedule)}}
}

// step takes one step of process p.
func (s *simulation) step(p int) *finding {
	process := &s.processes[p]
	from, doorway := process.Phase(), process.Doorway()
	s.run.schedule = append(s.run.schedule, p)
	accesses, fault := approach(process)
	if accesses {
		a := process.Pending()
		found := s.memory.Load(a.Cell)
		if after, _ := a.Apply(found); after != found {
			s.memory.Store(a.Cell, after)
			s.changes++
		}
		s.work += int64(process.Laps() / 8)
		fault = process.Step(found)
	}
	s.steps++
	s.work += int64(1 + process.Laps()/8)
	switch {
	case fault != nil:
		return s.found(runFault, p)
	case process.Phase() != from || process.Doorway() != doorway:
		return s.noteProgress(p, from)
	default:
		return nil
	}
}

func (s *simulation) noteProgress(p int, from machine.Phase) *finding {
	process, now := &s.processes[p], len(s.run.schedule)
	switch from {
	case machine.Remainder:
		s.started[p] = now
	case machine.Critical:
		s.inside--
	}
	if kind := doorwayMisuse(process.Phase(), process.Doorway()); kind != nothing && s.watched[FCFS] {
		return s.found(kind, p)
	}
	switch stageOf(process) {
	case queued:
		s.queuedAt[p] = now
	case idle:
		s.passages++
	}
	if process.Phase() == machine.Critical {
		return s.noteEntry(p)
	}
	return nil
}

func (s *simulation) noteEntry(p int) *finding {
	s.queuedAt[p] = 0
	if s.inside++; s.inside > 1 && s.watched[Exclusion] {
		return s.found(collision, Nobody)
	}
	if s.watched[FCFS] {
		if victim := slices.IndexFunc(s.queuedAt, func(at int) bool { return 0 < at && at < s.started[p] }); victim >= 0 {
			return s.found(overtaking, victim)
		}
	}
	return nil
}

// settle lets the processes that are in a passage take turns, until they have all finished or the
// world repeats. If they are greedy, they ask again each time. The schedule is fair, so a world that
// repeats while one of them gets nowhere is a true failure. Repeats are found by Brent's method.
func (s *simulation) settle(greedy bool, maxRounds int) *finding {
	var active []int
	for p := range s.processes {
		if s.processes[p].Phase() != machine.Remainder {
			active = append(active, p)
		}
	}
	loopStart := 0
	for round := 0; len(active) > 0 && round < maxRounds && !s.over(); round++ {
		if round&(round-1) == 0 {
			s.snapshot.copyFrom(&s.world)
			s.chargeCopy()
			loopStart = len(s.run.schedule)
		}
		for _, p := range active {
			if found := s.step(p); found != nil {
				return found
			}
		}
		if !greedy {
			active = slices.DeleteFunc(active, func(p int) bool { return s.processes[p].Phase() == machine.Remainder })
		}
		if s.equal(s.snapshot) {
			return s.judgeLoop(active, loopStart)
		}
	}
	return nil
}

func (s *simulation) judgeLoop(active []int, loopStart int) *finding {
	stuck := slices.DeleteFunc(slices.Clone(active), func(p int) bool { return s.started[p] > loopStart })
	var found *finding
	switch {
	case len(stuck) == len(active) && (s.watched[DeadlockFree] || s.watched[StarvationFree]):
		found = s.found(deadlock, stuck[0])
	case len(stuck) > 0 && s.watched[StarvationFree]:
		found = s.found(starvation, stuck[0])
	default:
		return nil
	}
	found.run.schedule, found.run.loop = found.run.schedule[:loopStart], found.run.schedule[loopStart:]
	return found
}
