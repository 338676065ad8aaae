package cost

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

const (
	// stepsBetweenChecks is how often a run looks at its limits.
	stepsBetweenChecks = 1 << 14
	// maxRunBytes bounds the cells, copies and waits that a run keeps.
	maxRunBytes = 1 << 30
	// processBytes is about what a process takes, beside its private variables.
	processBytes = 512
	// maxClock is the time past which a float64 no longer orders single steps.
	maxClock = 1 << 50
	// smallN is a size at which an init that passes the machine's limit is surely endless.
	smallN = 256
)

// process is a machine process and its place in a run.
type process struct {
	*machine.Process
	// id is the value of i, and slot the index among the active processes.
	id, slot int32
	// target is the cell of the pending step, and slow says that the step was timed as remote.
	target *cell
	slow   bool
	spin   spin
	// passage is the bill of the passage under way.
	passage passage
}

// observer follows a run for a figure that only some callers want.
type observer interface {
	// stepping is called just before p takes its pending step, and arrived when it has a new one.
	stepping(p *process, remote bool)
	arrived(p *process)
}

// run is one event-driven simulation. Every process is either on the agenda or asleep in a wait.
type run struct {
	cfg       Config
	plan      plan
	prog      *machine.Program
	processes []process
	cells     *cells
	clock     clock
	agenda    agenda
	tally     *tally
	observers []observer
	// held is a cell whose accesses are put off for ever.
	held machine.Cell
	// scout runs ahead of a process, to see whether it is in a wait.
	scout *machine.Process

	now    float64
	holder *process
	// steps measures the work done. The next look at the limits is due at nextCheck.
	steps, nextCheck int64
	stall            stall
}

func newRun(prog *machine.Program, cfg Config) (*run, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	if !cfg.hasRoomFor(prog) {
		return nil, fmt.Errorf("%w: %w", ErrUndecided, cfg.MaxMemory.Err())
	}
	r := &run{cfg: cfg, plan: cfg.plan(), prog: prog, held: machine.NoCell, processes: make([]process, cfg.Active())}
	memory, fault := prog.NewMemory()
	if fault != nil && fault.Kind == machine.EndlessLoop && cfg.N > smallN {
		return nil, undecided("%v; at this n it may only be slow", fault)
	}
	if fault != nil {
		return nil, &Failure{Fault, fault.Error()}
	}
	r.cells = newCells(prog, memory)
	for slot := range r.processes {
		id := int(int64(slot) * int64(cfg.N) / int64(len(r.processes)))
		p, fault := prog.NewProcess(id)
		if fault != nil {
			return nil, &Failure{Fault, fault.Error()}
		}
		r.processes[slot] = process{Process: p, id: int32(id), slot: int32(slot)}
	}
	r.scout = r.processes[0].Clone()
	random := rand.New(rand.NewPCG(cfg.Seed, 0x6d7867656e))
	r.clock = &evenClock{random, cfg.CriticalSection()}
	if cfg.Timing != nil {
		r.clock = newTimedClock(cfg, random)
	}
	var err error
	r.tally, err = newTally(r)
	return r, err
}

// hasRoomFor reports whether what a run allocates at once, before it can look at any limit, fits in half of the memory.
func (c Config) hasRoomFor(prog *machine.Program) bool {
	eachProcess := processBytes + 8*int64(prog.PrivateWords()/prog.N)
	bytes := int64(c.Active()+1)*eachProcess + 16*min(prog.Cells, maxIndexedCells)
	return c.MaxMemory == 0 || bytes <= int64(c.MaxMemory)/2
}

// start puts every process on the agenda.
func (r *run) start() {
	for slot := range r.processes {
		r.schedule(&r.processes[slot])
	}
}

// until takes steps until done says so.
func (r *run) until(ctx context.Context, done func() bool) error {
	for !done() {
		if len(r.agenda) == 0 {
			return r.deadlock()
		}
		next := r.agenda.pop()
		r.now = next.at
		if err := r.step(&r.processes[next.id]); err != nil {
			return err
		}
		if r.steps >= r.nextCheck {
			if err := r.checkLimits(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// schedule puts the pending step of p on the agenda.
func (r *run) schedule(p *process) { r.scheduleFrom(p, r.now) }

// scheduleFrom is schedule for an access that may have begun a little earlier.
func (r *run) scheduleFrom(p *process, began float64) {
	a := p.Pending()
	p.target = r.cells.of(a)
	for _, o := range r.observers {
		o.arrived(p)
	}
	var at float64
	switch {
	case a.Op == machine.Leave:
		at = r.now + r.clock.critical(p)
	case a.Op == machine.Start && r.cfg.Load.Rate > 0:
		at = r.now + r.clock.idle(p, r.cfg.Load.Rate)
	case a.Op == machine.Start:
		at = r.now
	case a.Op.IsQuestion():
		p.slow, at = false, max(r.clock.step(p, began, false), r.now)
	case a.Cell == r.held:
		return
	default:
		p.slow = r.cfg.Model.isRemote(p.id, a.Op, p.target)
		at = max(r.clock.step(p, began, p.slow), r.now)
	}
	r.agenda.push(event{at, p.slot})
}

// step takes the pending step of p.
func (r *run) step(p *process) error {
	a, c := p.Pending(), p.target
	remote := c != nil && r.cfg.Model.isRemote(p.id, a.Op, c)
	if remote && !p.slow && r.cfg.Timing != nil {
		r.schedule(p) // the copy was invalidated under it, so the access takes the long way after all
		return nil
	}
	for _, o := range r.observers {
		o.stepping(p, remote)
	}
	var found int64
	quiet := a.Op.IsQuestion()
	if c != nil {
		found, quiet = c.value, r.isQuiet(a, c, remote)
		r.access(p, a, c, remote)
	}
	before := p.Phase()
	if fault := p.Step(found); fault != nil {
		return &Failure{Fault, fmt.Sprintf("%v, in process %d after %s", fault, p.id, r.passagesSoFar())}
	}
	r.steps += 1 + int64(p.Laps()/model.LapsInAStep)
	if p.Phase() != before {
		if err := r.changePhase(p, before); err != nil {
			return err
		}
	}
	if !r.fallsAsleep(p, quiet) {
		r.schedule(p)
	}
	return nil
}

func (r *run) access(p *process, a *machine.Access, c *cell, remote bool) {
	r.tally.charge(p, a.Site, remote, 1)
	after, _ := a.Apply(c.value)
	if len(c.sleepers) > 0 && (after != c.value || r.cfg.Model == CC && a.Op.MayWrite()) {
		r.wakeSleepers(c)
	}
	c.value = after
	if remote && r.cfg.Model == CC {
		r.cells.cache(p.id, r.cfg.N, a.Op, c)
	}
}

// changePhase books a move to another phase. An empty section is passed in the same step.
func (r *run) changePhase(p *process, before machine.Phase) error {
	switch before {
	case machine.Remainder:
		r.tally.begin(p)
	case machine.Critical:
		r.holder = nil
	}
	switch p.Phase() {
	case machine.Critical:
		if r.holder != nil {
			return &Failure{TwoEnter, fmt.Sprintf("processes %d and %d are in the critical section together, after %s", r.holder.id, p.id, r.passagesSoFar())}
		}
		r.holder = p
		r.stall = stall{since: r.steps}
		r.tally.enter(p)
	case machine.Remainder:
		r.tally.end(p)
	}
	return nil
}

func (r *run) passagesSoFar() string {
	if r.tally.ended == 1 {
		return "1 passage"
	}
	return humanize.Comma(r.tally.ended) + " passages"
}

func (r *run) checkLimits(ctx context.Context) error {
	// A step may copy or compare the whole of a process, so large ones get fewer steps between two looks.
	r.nextCheck = r.steps + max(1, stepsBetweenChecks/int64(1+r.prog.PrivateWords()/r.prog.N/1024))
	if r.cfg.Progress != nil {
		r.cfg.Progress(r.tally.ended, r.plan.warmup+r.plan.wanted)
	}
	if err := r.checkStall(); err != nil {
		return err
	}
	switch {
	case ctx.Err() != nil:
		return undecided("%s after %s", limit.Reason(context.Cause(ctx)), r.passagesSoFar())
	case r.now > maxClock:
		return undecided("the clock ran out of precision after %s: try a higher rate, a shorter critical section or fewer passages", r.passagesSoFar())
	case r.cells.bytes > maxRunBytes:
		return undecided("the run needs over %s after %s: try a smaller n", humanize.IBytes(maxRunBytes), r.passagesSoFar())
	case r.steps > r.plan.maxSteps || r.isHopeless():
		return undecided("%s took %s steps, and the run needs %s passages within %s steps: try a smaller n, or raise --max-steps",
			r.passagesSoFar(), humanize.Comma(r.steps), humanize.Comma(r.plan.warmup+r.plan.needed), humanize.Comma(r.plan.maxSteps))
	}
	return nil
}

// isHopeless reports whether a twentieth of the steps have gone, at a pace that would need four times the limit.
func (r *run) isHopeless() bool {
	spent := float64(r.steps) / float64(r.plan.maxSteps)
	done := float64(r.tally.ended) / float64(r.plan.warmup+r.plan.needed)
	return spent > 0.05 && spent > 4*done
}
