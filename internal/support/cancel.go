package support

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"
)

// Cancellation says whether one passage is to give up, and whether it has.
type Cancellation struct {
	ctx  context.Context
	done <-chan struct{}

	isWatched, isCancelled, isGivenUp bool
}

// Poll is the spec's cancelled().
func (c *Cancellation) Poll() bool {
	if !c.isCancelled {
		select {
		case <-c.channel():
			c.isCancelled = true
		default:
		}
	}
	return c.isCancelled
}

// channel asks the context for its channel only now, since it may have to make one.
func (c *Cancellation) channel() <-chan struct{} {
	if !c.isWatched && c.ctx != nil {
		c.isWatched, c.done = true, c.ctx.Done()
	}
	return c.done
}

// pause ends a lap of a cancelled passage. That lap may have read anything, so it cannot park; but it is on its way out.
// It counts the laps downwards, past any count that means something to Park.
func (*Cancellation) pause(laps int) int {
	if laps = max(min(laps, AboutToPark)-1, -YieldLaps); laps > -YieldLaps {
		runtime.Gosched()
	} else {
		time.Sleep(time.Millisecond)
	}
	return laps
}

// Abort is the spec's abort(). It panics with misuse unless a poll has been true.
func (c *Cancellation) Abort(misuse string) {
	if c.isGivenUp = true; !c.isCancelled {
		panic(misuse)
	}
}

// OnChannel is set in waitsOn while the waiter selects on a channel, which costs more than its usual sleep.
const OnChannel = 1 << 31

// Waiter lets a process sleep until one of its own cells changes, or its passage is cancelled.
type Waiter struct {
	Parker
	_ [16 - unsafe.Sizeof(atomic.Value{})]byte
	// channel is new for each sleep, since one that was made in a synctest bubble must not be used outside it.
	channel atomic.Value
}

// ParkOrCancel is Park for a wait that polls c.
func (w *Waiter) ParkOrCancel(laps int, on uint32, c *Cancellation) int {
	switch {
	case c.isCancelled:
		return c.pause(laps)
	case c.channel() == nil:
	case laps == AboutToPark:
		select {
		case <-w.channel.Load().(chan struct{}):
		case <-c.done:
			c.isCancelled = true
		}
		w.hasSlept = true
		return 0
	default:
		if on |= OnChannel; laps == 1 || laps == 0 && !w.triesSpin() {
			w.channel.Store(make(chan struct{}, 1))
		}
	}
	return w.Park(laps, on)
}

// Wake wakes the process if it waits on the variable that has changed.
func (w *Waiter) Wake(changed uint32) {
	w.inlined(func() {
		switch {
		case w.waitsOn.Load()&changed == 0:
		case w.waitsOn.Swap(0)&OnChannel == 0:
			w.bell.ring(&w.waitsOn)
		default:
			select {
			case w.channel.Load().(chan struct{}) <- struct{}{}:
			default:
			}
		}
	})
}

// SharedWaiter lets a process sleep until one of its own cells changes, or its passage is cancelled.
type SharedWaiter struct {
	Parker
	_ [16]byte
}

// ParkOrCancel is Park for a wait that polls c. A futex cannot watch a channel, so the context has to run the wake.
func (w *SharedWaiter) ParkOrCancel(laps int, on uint32, c *Cancellation) int {
	if c.isCancelled {
		return c.pause(laps)
	}
	if laps != AboutToPark || c.channel() == nil {
		return w.Park(laps, on)
	}
	woken := make(chan struct{})
	stop := context.AfterFunc(c.ctx, func() {
		w.Wake(on)
		close(woken)
	})
	if laps = w.Park(laps, on); !stop() {
		<-woken // the region may be unmapped once this passage is over
		c.isCancelled = true
	}
	return laps
}

// Wake wakes the process if it waits on the variable that has changed.
func (w *SharedWaiter) Wake(changed uint32) { w.Parker.Wake(changed) }

// StepOrParkOrCancel is StepOrPark for a wait that polls c.
func (s *Scanner) StepOrParkOrCancel(w *Waiter, laps int, on uint32, still bool, c *Cancellation) int {
	if still && (laps != AboutToPark || w.waitsOn.Load() != 0) {
		return w.ParkOrCancel(laps, on, c)
	}
	s.Step()
	return 0
}
