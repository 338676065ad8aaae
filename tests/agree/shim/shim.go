// Package shim stands in for what a generated lock synchronises with. It lets a
// scheduler choose which process moves before every operation, and watch each access to a cell.
package shim

import (
	"slices"
	"sync"
	"syscall"
	"time"
)

// Scheduler runs one process at a time.
type Scheduler interface {
	// Yield lets others move. atCell says that the process is about to access a cell of the spec.
	Yield(atCell bool)
	// Sleep lets others move until isOver.
	Sleep(isOver func() bool)
	// Observe is told of each access to a cell, as it happens.
	Observe(Access)
	// ObservePoll is told what each cancelled() gives.
	ObservePoll(isCancelled bool)
	// ObserveAny is told of each atomic operation, on a cell or not, and ExpectUnfenced that the next would be a plain store.
	ObserveAny(Op)
	ExpectUnfenced()
}

// Current is nil while a lock is being made.
var Current Scheduler

func yield(atCell bool) {
	if Current != nil {
		Current.Yield(atCell)
	}
}

// SkipsFences stands in for the test ahead of a store that needs no fence. It sends the store the atomic way, where it is seen.
func SkipsFences() bool {
	if Current != nil {
		Current.ExpectUnfenced()
	}
	return false
}

// Mutex stands in for sync.Mutex.
type Mutex struct {
	isHeld bool
	_      [7]byte
}

// Lock waits for the mutex.
func (m *Mutex) Lock() {
	for m.isHeld {
		yield(false)
	}
	m.isHeld = true
}

// Unlock frees it.
func (m *Mutex) Unlock() { m.isHeld = false }

// Cond stands in for sync.Cond.
type Cond struct {
	L sync.Locker
	// Waiter k goes on once more than k have been signalled.
	waiters, signalled int
}

// Wait joins the queue before it unlocks, as the real one does.
func (c *Cond) Wait() {
	yield(false)
	ticket := c.waiters
	c.waiters++
	c.L.Unlock()
	Current.Sleep(func() bool { return c.signalled > ticket })
	c.L.Lock()
}

// Signal wakes the first waiter, if there is one.
func (c *Cond) Signal() {
	yield(false)
	c.signalled = min(c.signalled+1, c.waiters)
}

// Sleep stands in for time.Sleep.
func Sleep(time.Duration) { yield(false) }

// Gosched stands in for runtime.Gosched.
func Gosched() { yield(false) }

// Receive stands in for a receive from a buffered channel.
func Receive[T any](c chan T) T {
	Current.Sleep(func() bool { return len(c) > 0 })
	return <-c
}

// Send stands in for a send on a buffered channel.
func Send[T any](c chan T, value T) {
	yield(false)
	Current.Sleep(func() bool { return len(c) < cap(c) })
	c <- value
}

// Select stands in for a select that only receives, and gives the case that is taken. With a default, that may be -1.
func Select(hasDefault bool, cases ...<-chan struct{}) (taken int) {
	isReady := func(c <-chan struct{}) bool {
		if cap(c) > 0 {
			return len(c) > 0
		}
		select {
		case <-c: // it is closed
			return true
		default:
			return false
		}
	}
	if !hasDefault {
		yield(false)
		Current.Sleep(func() bool { return slices.ContainsFunc(cases, isReady) })
	}
	if taken = slices.IndexFunc(cases, isReady); taken >= 0 {
		<-cases[taken]
	}
	return taken
}

// TrySend stands in for a select that sends, or else does nothing.
func TrySend(c chan struct{}) {
	if yield(false); len(c) < cap(c) {
		c <- struct{}{}
	}
}

// Polled passes on the result of cancelled().
func Polled(isCancelled bool) bool {
	Current.ObservePoll(isCancelled)
	return isCancelled
}

// wakes counts the futex wakes at each address.
var wakes = map[uintptr]int{}

// Syscall6 stands in for the futex call. A wait does not compare the word: nothing has moved since its caller read it.
func Syscall6(_, address, op, _, timeout, _, _ uintptr) (r1, r2 uintptr, err syscall.Errno) {
	const wait = 0
	switch before := wakes[address]; {
	case op != wait:
		yield(false)
		wakes[address]++
	case timeout != 0:
		yield(false)
	default:
		Current.Sleep(func() bool { return wakes[address] != before })
	}
	return 0, 0, 0
}
