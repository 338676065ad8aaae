package support

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Backoff paces the waits that cannot park, because no writer knows to wake them: they spin, then yield, then sleep.
// A lap is one iteration of a wait loop.
type Backoff struct {
	// epoch is odd while a waiter sleeps. A new waiter increments it, which sends the sleepers back to
	// yielding. Without that they would form a convoy: each wakes late for its turn, and so delays the
	// next for long enough that it sleeps too.
	epoch atomic.Uint32
	spins int32
}

// Tune sets how long to spin: briefly if slots outnumber processors, since the holder may need this processor.
func (b *Backoff) Tune(n int64) {
	if b.spins = ShortSpinLaps; n <= int64(runtime.GOMAXPROCS(0)) {
		b.spins = SpinLaps
	}
}

// CommonBackoff paces the mutexes, which have no room for one of their own.
var CommonBackoff = Backoff{spins: ShortSpinLaps}

// Pause follows a lap that did not end the wait. It takes and returns the number of laps so far.
func (b *Backoff) Pause(laps int) int {
	if laps < int(b.spins) {
		return laps + 1
	}
	return b.yield(laps)
}

func (b *Backoff) yield(laps int) int {
	if laps = max(laps, SpinLaps); laps >= SpinLaps+YieldLaps {
		return b.sleep(laps)
	}
	if laps == SpinLaps {
		b.NotifySleepers()
	}
	runtime.Gosched()
	return laps + 1
}

func (b *Backoff) sleep(laps int) int {
	epoch := b.epoch.Load()
	if epoch%2 == 0 {
		b.epoch.CompareAndSwap(epoch, epoch+1)
		return laps
	}
	doublings := min(laps-SpinLaps-YieldLaps, MaxDoublings)
	TimedSleep(&b.epoch, epoch, doublings)
	if b.epoch.Load() != epoch {
		return SpinLaps + 1
	}
	return SpinLaps + YieldLaps + doublings + 1
}

// NotifySleepers tells the sleepers, if there are any, that the lock is changing hands.
func (b *Backoff) NotifySleepers() {
	if epoch := b.epoch.Load(); epoch%2 == 1 && b.epoch.CompareAndSwap(epoch, epoch+1) {
		EndSleep(&b.epoch)
	}
}

// A waiter spins for one of these numbers of laps before it yields.
const (
	SpinLaps      = 1024
	ShortSpinLaps = 32
)

// YieldLaps is how many times a waiter yields before it sleeps.
const YieldLaps = 1000

// MaxDoublings caps the sleep, which starts at 16 µs, at about 1 ms. An idle Go program sleeps at least 1 ms anyway.
const MaxDoublings = 6

// TimedSleep sleeps for 16 µs, doubled as often as asked.
func TimedSleep(_ *atomic.Uint32, _ uint32, doublings int) {
	time.Sleep(16 * time.Microsecond << doublings)
}

// EndSleep has nothing to do, since a sleep soon ends by itself.
func EndSleep(*atomic.Uint32) {}

// Scanner paces a loop whose iterations, or steps, may make progress. It counts over n steps as one lap,
// so that a scan that ends after one round of the processes never pauses.
type Scanner struct {
	backoff       *Backoff
	steps, perLap int64
	laps          int
}

// Scan starts a loop among n processes.
func (b *Backoff) Scan(n int64) Scanner {
	return Scanner{backoff: b, perLap: n + int64(b.spins)}
}

// Step ends a step.
func (s *Scanner) Step() {
	if s.steps++; s.steps > s.perLap {
		s.endLap()
	}
}

func (s *Scanner) endLap() { s.steps, s.laps = 0, s.backoff.yield(s.laps) }

// Retry ends a step that holds a wait which may park. If it did park, the backoff starts again.
func (s *Scanner) Retry(p *Parker) {
	if p.hasSlept {
		p.hasSlept, s.steps, s.laps = false, 0, 0
	}
	s.Step()
}

// StepOrPark ends a step that touched only the waiter's own cells. It takes and returns laps as Park does, and parks
// if the step changed none of those cells and no variable (still), since the next step would only repeat it.
func (s *Scanner) StepOrPark(p *Parker, laps int, on uint32, still bool) int {
	if still && (laps != AboutToPark || p.waitsOn.Load() != 0) {
		return p.Park(laps, on)
	}
	s.Step()
	return 0
}
