package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

// DefaultRandomSteps is the length of random runs that are given none.
const DefaultRandomSteps = 20_000_000

// RandomOptions sets up random runs.
type RandomOptions struct {
	Seed uint64
	// Steps bounds the steps in all. The starts of episodes and long private loops count against it too.
	Steps int64
	// Model, Tickets, MaxMemory and Progress are as in Options. No run is cut, so Tickets only sets the domain of a safe register.
	Model     model.Model
	Tickets   int
	MaxMemory int64
	Progress  func(explore.Progress)
}

// RandomRuns is how much was run.
type RandomRuns struct {
	Seed            uint64
	Steps, Passages int64
}

// Random runs seeded, bursty schedules, for sizes past exhaustive search. A failure that it reports is
// real, since a deadlock or starvation is shown as a fair loop. Otherwise the verdict is Undecided.
func Random(ctx context.Context, prog *machine.Program, properties []Property, opts RandomOptions) []Result {
	c := newChecker(prog, properties, Options{Model: opts.Model, Tickets: opts.Tickets, MaxMemory: opts.MaxMemory, Progress: opts.Progress})
	if opts.Steps <= 0 {
		opts.Steps = DefaultRandomSteps
	}
	return c.sample(ctx, opts.Seed, opts.Steps)
}

func measureForRandom(ctx context.Context, prog *machine.Program, opts Options) (model.Footprint, *explore.Incomplete) {
	return explore.Measure(ctx, prog, opts, func(f model.Footprint) int64 { return f.Times(simulate.States) })
}

func (c *checker) sample(ctx context.Context, seed uint64, steps int64) []Result {
	runs := RandomRuns{Seed: seed}
	c.noteRuns(runs, false)
	size, stop := measureForRandom(ctx, c.prog, c.opts)
	if stop != nil {
		c.stopAt(stop)
		return c.results
	}
	defer limit.ReturnMemory(size.Times(simulate.States))
	opts := simulate.Options{Seed: seed, Steps: steps, Size: size, MaxBytes: c.opts.MemoryBudget()}
	c.sampleDomains(ctx, opts)
	opts.Model = c.opts.ModelOrDefault()
	sim, fault := simulate.New(ctx, c.prog, opts)
	if fault != nil {
		c.stopAt(&explore.Incomplete{Fault: &model.Run{}})
		return c.results
	}
	for monitors, reported := c.monitors(), int64(0); !sim.Exhausted() && !c.settled(); {
		failure := sim.Episode(monitors)
		runs.Steps, runs.Passages = sim.Effort()
		if failure != nil {
			c.noteRuns(runs, sim.BufferFilled())
			c.failRandom(failure)
			monitors = c.monitors()
		}
		if c.opts.Progress != nil && runs.Steps > reported+1<<16 {
			reported = runs.Steps
			c.opts.Progress(explore.Progress{N: c.prog.N, Steps: runs.Steps})
		}
	}
	c.noteRuns(runs, sim.BufferFilled())
	reason := fmt.Sprintf("no fault found in %s random steps, which proves nothing", humanize.Comma(runs.Steps))
	switch {
	case ctx.Err() != nil:
		c.giveUp(explore.Interrupted, explore.Interruption(ctx).Reason+"; "+reason, Properties()...)
	case sim.OutOfMemory():
		c.giveUp(explore.MemoryLimit, c.opts.MemoryReason()+"; "+reason, Properties()...)
	default:
		c.giveUp(explore.StepLimit, reason, Properties()...)
	}
	return c.results
}

func (c *checker) noteRuns(runs RandomRuns, bufferFilled bool) {
	for result := range c.open(Properties()...) {
		result.Random, result.BufferFilled = &runs, bufferFilled
	}
}

// monitors lists those of the open properties. The ones for errors come first, since a run with an error shows nothing else.
func (c *checker) monitors() (monitors []*simulate.Monitor) {
	for _, verdict := range []Verdict{Error, Violated} {
		for _, property := range Properties() {
			for _, w := range definitions[property].watches {
				if c.isOpen(property) && w.shows.verdict == verdict && !slices.Contains(monitors, w.monitor) {
					monitors = append(monitors, w.monitor)
				}
			}
		}
	}
	return monitors
}

// failRandom records a failure against each property that it refutes.
func (c *checker) failRandom(failure *simulate.Failure) {
	if failure.Monitor == nil {
		c.stopAt(&explore.Incomplete{Fault: &failure.Run})
	}
	for _, property := range Properties() {
		for _, w := range definitions[property].watches {
			if w.monitor == failure.Monitor {
				c.fail(&finding{w.shows, failure.Victim, failure.Run}, property)
			}
		}
	}
}
