package support

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Backoff paces the waits that no one write is sure to end: they spin, then yield, then sleep.
type Backoff struct {
	// epoch is odd while a waiter sleeps. A new wait moves it on, which tells the sleepers that the
	// lock is changing hands again. Otherwise each would find its turn late, and keep the next waiting
	// for long enough to sleep too.
	epoch atomic.Uint32
	spins int32
}

// Tune sets how long to spin: hardly at all if the next holder may be waiting for this very processor.
func (b *Backoff) Tune(n int64) {
	if b.spins = ShortSpinLaps; n <= int64(runtime.GOMAXPROCS(0)) {
		b.spins = SpinLaps
	}
}

// Pause ends a fruitless lap. It takes and returns the number of laps so far.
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
		b.Stir()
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
	Doze(&b.epoch, epoch, doublings)
	if b.epoch.Load() != epoch {
		return SpinLaps + 1
	}
	return SpinLaps + YieldLaps + doublings + 1
}

// Stir tells the sleepers, if there are any, that the lock is moving.
func (b *Backoff) Stir() {
	if epoch := b.epoch.Load(); epoch%2 == 1 && b.epoch.CompareAndSwap(epoch, epoch+1) {
		EndDoze(&b.epoch)
	}
}

// A waiter spins for one of these numbers of laps before it yields.
const (
	SpinLaps      = 1024
	ShortSpinLaps = 32
)

// YieldLaps is how many times a waiter yields before it sleeps.
const YieldLaps = 1000

// MaxDoublings takes the sleep that is asked for from 16 µs to about a millisecond. An idle Go program sleeps no less than that.
const MaxDoublings = 6

// Doze sleeps for a time.
func Doze(_ *atomic.Uint32, _ uint32, doublings int) { time.Sleep(16 * time.Microsecond << doublings) }

// EndDoze has nothing to do, since a sleep soon ends by itself.
func EndDoze(*atomic.Uint32) {}

// Scanner paces a loop whose steps may make progress. It counts many steps as one lap, so that a scan
// that ends after one round never pauses.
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

// Retry ends a step that may have parked. One that did has paused enough.
func (s *Scanner) Retry(p *Parker) {
	if p.hasSlept {
		p.hasSlept, s.steps, s.laps = false, 0, 0
	}
	s.Step()
}

// StepOrPark ends a step that touched only the waiter's own cells. It takes and returns laps as Park does, and parks
// if the step changed none of those cells and left the variables still, since the next one would do the same.
func (s *Scanner) StepOrPark(p *Parker, laps int, on uint32, still bool) int {
	if still && (laps != AboutToPark || p.waitsOn.Load() != 0) {
		return p.Park(laps, on)
	}
	s.Step()
	return 0
}
