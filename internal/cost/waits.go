package cost

import (
	"context"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// maxWaiters bounds the processes in a picture of who waits for whom.
	maxWaiters = 256
	// maxLap bounds the loop that counts as one wait there.
	maxLap = 1 << 12
	// moments is how many Waits looks at.
	moments = 16
)

// Activity is what a process is doing at one moment.
type Activity uint8

// A Running process is in acquire or release, but in no wait.
const (
	Idle Activity = iota
	Running
	Waiting
	Holding
)

func (a Activity) String() string { return [...]string{"idle", "running", "waiting", "holding"}[a] }

// Nobody is the Releaser of a process that is not waiting, or that nobody released within the run.
const Nobody = -1

// Waiter is one process at the moment before a holder leaves the critical section.
type Waiter struct {
	Process  int
	Activity Activity
	// Releaser is the process whose write, to Cell, later ended its wait.
	Releaser int
	Cell     string
}

// Waits says who waits for whom at the end of a critical section: of several after the warm-up, the one
// with most levels. It lets the run go on to see whose write ends each wait, so the relation is that
// of Figure 4 in Chien's thesis.
func Waits(ctx context.Context, spec *ast.Spec, cfg Config) ([]Waiter, error) {
	if cfg.Active() > maxWaiters {
		return nil, fmt.Errorf("%d processes are too many to show who waits for whom: the limit is %d", cfg.Active(), maxWaiters)
	}
	prog, err := machine.Compile(spec, cfg.N)
	if err != nil {
		return nil, err
	}
	r, err := newRun(prog, cfg)
	if err != nil {
		return nil, err
	}
	if err := r.warmUp(ctx); err != nil {
		return nil, err
	}
	var deepest []Waiter
	for moment := 0; moment == 0 || moment < moments && r.steps < patientSteps; moment++ {
		waiters, err := r.nextWaits(ctx)
		if err != nil {
			return nil, err
		}
		if Levels(waiters) > Levels(deepest) {
			deepest = waiters
		}
	}
	return deepest, nil
}

// nextWaits runs up to the end of the next critical section, and on until the waits of that moment are over.
func (r *run) nextWaits(ctx context.Context) ([]Waiter, error) {
	r.observers = nil
	entries := r.tally.entries
	aboutToLeave := func() bool { return r.tally.entries > entries && r.holder != nil && r.agenda[0].id == r.holder.slot }
	if err := r.until(ctx, aboutToLeave); err != nil {
		return nil, err
	}
	w := newReleaseWatch(r)
	r.observers = []observer{w}
	last := r.tally.ended + r.plan.needed
	err := r.until(ctx, func() bool { return w.settle() || r.tally.ended >= last })
	return w.waiters, err
}

// Levels is the height of the tallest tree that the waiters form.
func Levels(waiters []Waiter) int {
	releasers := map[int]int{}
	for _, w := range waiters {
		releasers[w.Process] = w.Releaser
	}
	height := 0
	for _, w := range waiters {
		level := 0
		for process := w.Process; process != Nobody; process = releasers[process] {
			level++
		}
		height = max(height, level)
	}
	return height
}

// releaseWatch keeps a copy of each waiter, and asks after each write whether the copy would still spin.
type releaseWatch struct {
	run     *run
	waiters []Waiter
	stuck   []*process
	// writer made the last step, which changed the written cell of variable; or it is nil.
	writer   *process
	written  *cell
	variable *machine.Variable
}

func newReleaseWatch(r *run) *releaseWatch {
	w := &releaseWatch{run: r}
	for slot := range r.processes {
		p := &r.processes[slot]
		waiter := Waiter{Process: int(p.id), Activity: Running, Releaser: Nobody}
		frozen := &process{Process: p.Clone(), id: p.id, slot: p.slot}
		switch {
		case p.Phase() == machine.Remainder:
			waiter.Activity = Idle
		case p.Phase() == machine.Critical:
			waiter.Activity = Holding
		case r.findLap(frozen, maxLap, changesNothing):
			waiter.Activity = Waiting
			w.stuck = append(w.stuck, frozen)
		}
		w.waiters = append(w.waiters, waiter)
	}
	return w
}

func (w *releaseWatch) arrived(*process) {}

func (w *releaseWatch) stepping(p *process, remote bool) {
	if a := p.Pending(); a.Op.IsAccess() && !changesNothing(a, p.target, remote) {
		w.writer, w.written, w.variable = p, p.target, a.Site.Var
	}
}

// settle books the waits that the last step ended, and reports whether none is left.
func (w *releaseWatch) settle() bool {
	if w.writer == nil {
		return len(w.stuck) == 0
	}
	// A waiter that writes has slipped out of its loop by itself, through a value that came and went.
	w.stuck = slices.DeleteFunc(w.stuck, func(p *process) bool {
		if p.slot == w.writer.slot {
			w.waiters[p.slot].Activity = Running
			return true
		}
		touches := slices.ContainsFunc(p.spin.lap, func(step lapStep) bool { return step.cell == w.written })
		if !touches || w.run.findLap(p, maxLap, changesNothing) {
			return false
		}
		w.waiters[p.slot].Releaser, w.waiters[p.slot].Cell = int(w.writer.id), w.variable.Name(w.written.id)
		return true
	})
	w.writer = nil
	return len(w.stuck) == 0
}
