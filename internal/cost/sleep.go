package cost

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// A process that goes round a loop of quiet accesses, and comes back to the same private state, will
// do so until another process writes one of the cells. It is taken off the agenda until then. When it
// wakes, the clock says how many steps it would have taken: it is charged for them, and put at the
// place in the loop that they lead to. So sleeping changes no figure, only the time to compute it.

// lapStep is one step of a wait. A poll has no cell; nobody cancels in a run.
type lapStep struct {
	site   *machine.Site
	cell   *cell
	remote bool
}

func (s lapStep) found() int64 {
	if s.cell == nil {
		return 0
	}
	return s.cell.value
}

// waitStepBytes is what a lapStep and its sleeper take.
const waitStepBytes = 48

// spin finds and holds the loop in which a process spins.
type spin struct {
	// streak counts the quiet steps in a row. As in Brent's algorithm, the access that is pending
	// when it reaches a power of two is kept as a landmark, and meeting that again suggests a loop.
	streak int
	site   *machine.Site
	cell   machine.Cell

	asleep bool
	since  float64
	lap    []lapStep
	// privateLaps counts the backward jumps in the lap, each of which takes an operation.
	privateLaps int
	// wakeUps counts the times that the process has woken.
	wakeUps uint32
}

// sleeper is an entry in the list of a cell. It is out of date once its process has woken.
type sleeper struct {
	slot    int32
	wakeUps uint32
}

// isQuiet reports whether an access leaves no mark on the rest of the run, so that repeating it need
// not be simulated. Under CC a write or a miss changes the caches; in a timed run a remote access takes bandwidth.
func (r *run) isQuiet(a *machine.Access, c *cell, remote bool) bool {
	if r.cfg.Model == CC {
		return a.Op == machine.Read && !remote
	}
	return changesNothing(a, c, remote) && (!remote || r.cfg.Timing == nil)
}

func changesNothing(a *machine.Access, c *cell, _ bool) bool {
	after, _ := a.Apply(c.value)
	return after == c.value
}

// fallsAsleep is called after each step of p, and puts p to sleep if it is in a wait.
func (r *run) fallsAsleep(p *process, quiet bool) bool {
	w, a := &p.spin, p.Pending()
	if !quiet || r.cfg.sleepless {
		w.streak, w.site = 0, nil
		return false
	}
	w.streak++
	if a.Site == w.site && a.Cell == w.cell {
		if r.findLap(p, w.streak, r.isQuiet) {
			r.sleep(p)
			return true
		}
		w.site = nil // one try for each landmark keeps the cost of failed tries linear
	}
	if w.streak&(w.streak-1) == 0 {
		w.site, w.cell = a.Site, a.Cell
	}
	return false
}

// findLap runs the scout ahead of p, for up to limit steps that quiet accepts, and reports whether it
// came back to the state of p. If so, the lap of p holds the steps.
func (r *run) findLap(p *process, limit int, quiet func(*machine.Access, *cell, bool) bool) bool {
	w := &p.spin
	room := cap(w.lap)
	defer func() { r.cells.bytes += waitStepBytes * int64(cap(w.lap)-room) }()
	w.lap, w.privateLaps = w.lap[:0], 0
	r.scout.CopyFrom(p.Process)
	for range limit {
		a := r.scout.Pending()
		c := r.cells.of(a)
		step := lapStep{a.Site, c, c != nil && r.cfg.Model.isRemote(p.id, a.Op, c)}
		if !a.Op.IsQuestion() && (c == nil || c.id == r.held || !quiet(a, c, step.remote)) || r.scout.Step(step.found()) != nil {
			return false
		}
		w.lap = append(w.lap, step)
		r.steps += 1 + int64(r.scout.Laps()/model.LapsInAStep)
		w.privateLaps += r.scout.Laps()
		if r.scout.Equal(p.Process) {
			return true
		}
	}
	return false
}

func (r *run) sleep(p *process) {
	w := &p.spin
	w.asleep, w.since = true, r.now
	for _, step := range w.lap {
		c := step.cell
		if c == nil {
			continue
		}
		if len(c.sleepers) == cap(c.sleepers) {
			c.sleepers = slices.DeleteFunc(c.sleepers, r.hasWoken)
			c.sleepers = slices.Grow(c.sleepers, len(c.sleepers))
		}
		c.sleepers = append(c.sleepers, sleeper{p.slot, w.wakeUps})
	}
	for _, o := range r.observers {
		o.arrived(p)
	}
}

func (r *run) hasWoken(s sleeper) bool { return r.processes[s.slot].spin.wakeUps != s.wakeUps }

// wakeSleepers must be called before the cell changes, since the skipped steps saw its old value.
func (r *run) wakeSleepers(c *cell) {
	for _, s := range c.sleepers {
		if !r.hasWoken(s) {
			r.wake(&r.processes[s.slot])
		}
	}
	c.sleepers = c.sleepers[:0]
}

// wakeAll brings the bills of all sleepers up to date.
func (r *run) wakeAll() {
	for slot := range r.processes {
		if p := &r.processes[slot]; p.spin.asleep {
			r.wake(p)
		}
	}
}

func (r *run) wake(p *process) {
	w := &p.spin
	skipped, underWay := r.clock.skipped(p, r.now-w.since)
	laps, rest := skipped/int64(len(w.lap)), int(skipped%int64(len(w.lap)))
	for k, step := range w.lap {
		times := laps
		if k < rest {
			times++
			_ = p.Step(step.found()) // the scout took this very step, so it cannot fault
		}
		if step.cell != nil {
			r.tally.charge(p, step.site, step.remote, times)
		}
	}
	r.steps += int64(rest)
	w.asleep, w.streak, w.site = false, 0, nil
	w.wakeUps++
	r.scheduleFrom(p, r.now-underWay)
}
