package lockstep

import (
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/tests/agree/shim"
)

const (
	// movesPerRun is long enough for waiters to spin out and park many times.
	movesPerRun = 4000
	// movesToPanic is how long a lock may go on, alone, after the machine has faulted.
	movesToPanic = 2000
)

// longestBursts gives the schedules their grain, each in turn.
var longestBursts = []int{16, 1, 64, 4}

// run is one schedule. It is the shim's Scheduler.
type run struct {
	lock     Lock
	isShared bool
	memory   *machine.Memory
	random   *rand.Rand
	totals   *Totals

	processes []*process
	current   *process
	// Each address stands for one cell, and the other way round, from its first use on.
	cellAt    map[unsafe.Pointer]machine.Cell
	addressOf map[machine.Cell]unsafe.Pointer

	fault        *machine.Fault
	disagreement error
}

// process is a coroutine in the lock, and its twin on the machine.
type process struct {
	twin   *machine.Process
	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool

	// isSettled says that it owes nobody a wake-up: it rests between sections or before a cell.
	isSettled bool
	// sleepIsOver is set while it sleeps, and sleepIsChecked once that sleep has been justified.
	sleepIsOver    func() bool
	sleepIsChecked bool
	// hasLooked says that a load has shown its pending write or cmpxchg to be needed.
	hasLooked bool
	// isUnfenced says that its next store would be a plain one, and hasBuffered that no fence has followed the last such.
	isUnfenced, hasBuffered bool
	// polls says that the passage is one of TryLock or LockContext. Lock has no polls, so the machine takes them alone.
	polls bool
	// cancel, if set, cancels the passage, and isCancelled says that it has been.
	cancel      func()
	isCancelled bool
	panicked    error
	counts      counts
}

type counts struct{ reads, writes, rmws, remoteDSM uint64 }

// unwinding is the panic that ends a coroutine.
type unwinding struct{}

func compare(prog *machine.Program, subject Subject, seed uint64, totals *Totals) error {
	memory, fault := prog.NewMemory()
	twins, privateFault := prog.NewProcesses()
	lock, panicked := construct(subject.New, prog.N)
	switch faulted := fault != nil || privateFault != nil; {
	case faulted && panicked == nil:
		return fmt.Errorf("the constructor succeeds, but the machine faults: %w", firstFault(fault, privateFault))
	case faulted:
		totals.Faults++
		return nil
	case panicked != nil:
		return fmt.Errorf("the constructor: %w", panicked)
	}
	r := &run{
		lock: lock, isShared: subject.IsShared, memory: memory, random: rand.New(rand.NewPCG(seed, uint64(prog.N))), totals: totals,
		cellAt: map[unsafe.Pointer]machine.Cell{}, addressOf: map[machine.Cell]unsafe.Pointer{},
	}
	for k := range twins {
		p := &process{twin: &twins[k], isSettled: true}
		p.resume, p.stop = iter.Pull(func(yield func(struct{}) bool) { r.live(p, yield) })
		defer p.stop()
		r.processes = append(r.processes, p)
	}
	shim.Current = r
	defer func() { shim.Current = nil }()
	r.schedule(longestBursts[seed%uint64(len(longestBursts))])
	return r.disagreement
}

func firstFault(a, b *machine.Fault) *machine.Fault {
	if a != nil {
		return a
	}
	return b
}

func construct(newLock func(int) Lock, n int) (lock Lock, panicked error) {
	defer func() {
		if reason := recover(); reason != nil {
			panicked = fmt.Errorf("panic: %v", reason)
		}
	}()
	return newLock(n), nil
}

// live is the life of a process.
func (r *run) live(p *process, yield func(struct{}) bool) {
	defer func() {
		if reason := recover(); reason != nil && reason != (unwinding{}) {
			p.panicked = fmt.Errorf("panic: %v", reason)
		}
	}()
	p.yield = yield
	for id := p.twin.ID(); ; r.totals.Passages++ {
		if !r.acquire(p, id) {
			r.totals.Aborts++
			r.rest(p, machine.Remainder)
			continue
		}
		r.rest(p, machine.Critical)
		r.step(p)
		r.lock.Unlock(id)
		r.compareCounts(p)
		r.rest(p, machine.Remainder)
	}
}

// acquire starts a passage in one of the ways that the lock offers, and reports whether it entered.
func (r *run) acquire(p *process, id int) bool {
	lock, isAbortable := r.lock.(abortable)
	p.polls, p.cancel, p.isCancelled = isAbortable && r.random.IntN(4) > 0, nil, false
	r.step(p)
	switch {
	case !p.polls:
		r.lock.Lock(id)
		return true
	case r.isShared || r.random.IntN(4) == 0:
		p.isCancelled = true
		return lock.TryLock(id)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p.cancel = cancel
	return lock.LockContext(ctx, id) == nil
}

// cancelSomebody may cancel a passage: seldom, or else because everybody sleeps.
func (r *run) cancelSomebody(allSleep bool) {
	for _, p := range r.processes {
		if p.cancel != nil && !p.isCancelled && (allSleep || r.random.IntN(30) == 0) {
			p.cancel()
			p.isCancelled, p.sleepIsChecked = true, false
			return
		}
	}
}

func (r *run) rest(p *process, phase machine.Phase) {
	if r.fault != nil {
		r.disagree("goes on to its %s phase, but the machine faults: %v", phase, r.fault)
	} else if p.twin.Phase() != phase {
		r.disagree("is in its %s phase, but the machine is about to %s", phase, describe(p.twin.Pending()))
	}
	r.Yield(true)
}

// schedule moves the processes in bursts: most are short, and a few let a waiter reach its sleep.
// Some schedules stall a process between an access and the parking or waking that follows it, where wake-ups get lost.
func (r *run) schedule(longest int) {
	stalls := longest > 4
	for moves := 0; moves < movesPerRun && r.disagreement == nil; {
		r.cancelSomebody(!slices.ContainsFunc(r.processes, func(p *process) bool { return !p.isAsleep() }))
		r.justifySleepers()
		awake := slices.DeleteFunc(slices.Clone(r.processes), (*process).isAsleep)
		if len(awake) == 0 {
			return
		}
		r.current = awake[r.random.IntN(len(awake))]
		burst := 1 + r.random.IntN(longest)
		if r.random.IntN(40) == 0 {
			burst = 400
		}
		for ; burst > 0 && !r.current.isAsleep() && r.disagreement == nil; burst-- {
			moves++
			if r.current.resume(); r.fault != nil || r.current.panicked != nil {
				r.compareFaults(r.current)
				return
			}
			r.justifySleepers()
			if stalls && !r.current.isSettled && r.random.IntN(3) == 0 {
				break
			}
		}
	}
}

func (p *process) isAsleep() bool { return p.sleepIsOver != nil && !p.sleepIsOver() }

// Yield implements shim.Scheduler.
func (r *run) Yield(atCell bool) {
	p := r.current
	p.isSettled = atCell
	if shim.Current == nil || !p.yield(struct{}{}) {
		panic(unwinding{})
	}
}

// Sleep implements shim.Scheduler.
func (r *run) Sleep(isOver func() bool) {
	if p := r.current; !isOver() {
		p.sleepIsOver, p.sleepIsChecked = isOver, false
		r.Yield(true)
		p.sleepIsOver = nil
	}
}

func (r *run) disagree(format string, args ...any) {
	if r.disagreement == nil {
		r.disagreement = fmt.Errorf("process %d %s", r.current.twin.ID(), fmt.Sprintf(format, args...))
	}
}

// compareFaults demands that the lock panic where the machine faults. Go checks an index as it makes the
// access and a proc before it, where the machine does the opposite, so either may be a little ahead.
func (r *run) compareFaults(p *process) {
	if r.fault == nil {
		r.step(p)
	}
	for moves := 0; moves < movesToPanic && p.panicked == nil && !p.isAsleep() && r.disagreement == nil; moves++ {
		p.resume()
	}
	switch {
	case r.fault == nil:
		r.disagree("ends in a %v, where the machine has no fault", p.panicked)
	case p.panicked != nil:
		r.totals.Faults++
	}
}
