package main

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// race is some goroutines that take one lock over and over, until they are told to stop.
type race struct {
	over atomic.Bool
	work
	_        [104]byte
	passages int64
	// nextEvent is the passage that does more than count. The race ends at limit, if that is not 0.
	nextEvent, limit int64
	_                [104]byte
}

// work is the rounds of arithmetic in the critical section and between passages. Each takes about a nanosecond.
type work struct{ inside, outside int }

//go:noinline
func compute(rounds int) {
	var x uint64
	for range rounds {
		x = x*6364136223846793005 + 1
	}
	runtime.KeepAlive(x)
}

// goesOn does the work between two passages, and says whether there is to be another.
func (r *race) goesOn() bool {
	if r.outside > 0 {
		compute(r.outside)
	}
	return !r.over.Load()
}

func (r *race) criticalSection() {
	if r.passages++; r.passages == r.nextEvent {
		r.event()
	}
}

// event ends the race, or does the work inside, or has the first holder wait until all the others are waiting too.
// Otherwise two goroutines could have the processors, and so the lock, to themselves for much of a short run.
func (r *race) event() {
	if r.passages == r.limit {
		r.over.Store(true)
		return
	}
	if r.nextEvent = r.limit; r.inside > 0 {
		compute(r.inside)
		r.nextEvent = r.passages + 1
	}
	if r.passages == 1 {
		time.Sleep(200 * time.Microsecond)
	}
}

// run starts the goroutines together, and returns how long it took until the last had stopped.
func (r *race) run(goroutines int, loop func(slot int, r *race)) time.Duration {
	if r.nextEvent = r.limit; goroutines > 2 || r.inside > 0 {
		r.nextEvent = 1
	}
	var ready, done sync.WaitGroup
	start := make(chan struct{})
	for slot := range goroutines {
		ready.Add(1)
		done.Add(1)
		go func() {
			defer done.Done()
			ready.Done()
			<-start
			loop(slot, r)
		}()
	}
	ready.Wait()
	began := time.Now()
	close(start)
	done.Wait()
	return time.Since(began)
}

func (r *race) runFor(length time.Duration, goroutines int, loop func(slot int, r *race)) time.Duration {
	defer time.AfterFunc(length, func() { r.over.Store(true) }).Stop()
	return r.run(goroutines, loop)
}

// slotsFor gives a lock no fewer than two slots, which Peterson's needs.
func slotsFor(goroutines int) int { return max(goroutines, 2) }

// passageTime is the nanoseconds from one passage to the next.
func passageTime(name string, goroutines int, w work, length time.Duration) float64 {
	r := &race{work: w}
	elapsed := r.runFor(length, goroutines, contenderFor(name)(slotsFor(goroutines)))
	return float64(elapsed) / float64(max(r.passages, 1))
}

// longestWait is the most microseconds that one call of Lock and its Unlock took.
func longestWait(name string, goroutines int, length time.Duration) float64 {
	lockerFor, longest := lockers(name, slotsFor(goroutines)), make([]time.Duration, goroutines)
	began := time.Now()
	new(race).runFor(length, goroutines, func(slot int, r *race) {
		var worst time.Duration
		for l, last := lockerFor(slot), time.Since(began); r.goesOn(); {
			l.Lock()
			r.criticalSection()
			l.Unlock()
			now := time.Since(began)
			worst, last = max(worst, now-last), now
		}
		longest[slot] = worst
	})
	return float64(slices.Max(longest)) / float64(time.Microsecond)
}

// coresUsed is the processor time for each second, while every holder sleeps for 5 ms.
func coresUsed(name string, goroutines int, length time.Duration) float64 {
	lockerFor, before := lockers(name, goroutines), processorTime()
	elapsed := new(race).runFor(length, goroutines, func(slot int, r *race) {
		for l := lockerFor(slot); r.goesOn(); {
			l.Lock()
			r.criticalSection()
			time.Sleep(5 * time.Millisecond)
			l.Unlock()
		}
	})
	return float64(processorTime()-before) / float64(elapsed)
}
