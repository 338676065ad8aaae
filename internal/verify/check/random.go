package check

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/machine"
)

// DefaultRandomSteps is the length of random runs that are given none.
const DefaultRandomSteps = 20_000_000

// RandomOptions sets up random runs.
type RandomOptions struct {
	Seed uint64
	// Steps bounds the steps in all. Restarts and long private loops count against it too.
	Steps int64
	// MaxMemory, FailFast and Progress are as in Options.
	MaxMemory int64
	FailFast  bool
	Progress  func(Progress)

	anyTrace bool
}

// RandomRuns is how much was run.
type RandomRuns struct {
	Seed     uint64 `json:"seed"`
	Steps    int64  `json:"steps"`
	Passages int64  `json:"passages"`
}

// Random runs seeded, bursty schedules, for sizes past exhaustive search. A failure that it reports is
// real, since a deadlock or starvation is shown as a fair loop. Otherwise the verdict is Undecided.
func Random(ctx context.Context, prog *machine.Program, properties []Property, opts RandomOptions) []Result {
	limits := Options{MaxMemory: opts.MaxMemory, anyTrace: opts.anyTrace}
	l := newLedger(prog, properties, limits)
	if opts.Steps <= 0 {
		opts.Steps = DefaultRandomSteps
	}
	runs := RandomRuns{Seed: opts.Seed}
	observe := func() {
		for result := range l.open() {
			sofar := runs
			result.Random = &sofar
		}
	}
	observe()
	size, stop := measure(ctx, prog, limits, func(f footprint) int64 { return f.worlds(simulationWorlds) })
	if stop != nil {
		l.giveUp(stop.Limit, stop.Reason)
		return l.results
	}
	defer returnMemory(size.worlds(simulationWorlds))
	sim, fault := newSimulation(ctx, l, size, limits.memoryBudget())
	if fault != nil {
		l.failAll(&finding{kind: runFault})
		return l.results
	}
	scheduler := newScheduler(sim, opts.Seed)
	var reported int64
	for sim.budget = opts.Steps; !sim.exhausted() && !l.settled(opts.FailFast); {
		found := scheduler.episode()
		runs.Steps, runs.Passages = sim.steps, sim.passages
		if found != nil {
			observe()
			l.failRandom(sim.shrink(found))
			sim.watchOpen()
		}
		if opts.Progress != nil && sim.steps > reported+1<<16 {
			reported = sim.steps
			opts.Progress(Progress{N: prog.N, Steps: sim.steps})
		}
	}
	observe()
	reason := fmt.Sprintf("no fault found in %s random steps, which proves nothing", humanize.Comma(runs.Steps))
	if ctx.Err() != nil {
		l.giveUp(Interrupted, interruption(ctx)+"; "+reason)
	}
	if sim.full {
		l.giveUp(MemoryLimit, limits.memoryReason()+"; "+reason)
	}
	l.giveUp(StepLimit, reason)
	return l.results
}

// failRandom records a finding against each property that it refutes.
func (l *ledger) failRandom(found *finding) {
	switch found.kind {
	case runFault:
		l.failAll(found)
	case collision:
		l.fail(Exclusion, found)
	case deadlock:
		l.fail(DeadlockFree, found)
		l.fail(StarvationFree, &finding{kind: starvation, victim: found.victim, run: found.run})
	case starvation:
		l.fail(StarvationFree, found)
	default:
		l.fail(FCFS, found)
	}
}
