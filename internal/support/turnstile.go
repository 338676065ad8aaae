package support

import (
	"container/list"
	"context"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"
)

// ClosedError is the error for a handle that has been closed.
func ClosedError() error { return fmt.Errorf(LockName+": %w", fs.ErrClosed) }

// Turnstile lets the goroutines of one handle at its slot one at a time, in the order in which they came.
type Turnstile struct {
	state   atomic.Uint32
	closing chan struct{}
	// mu guards queue, which has a channel for each waiter, and the bits for a queue and for closing.
	mu    sync.Mutex
	queue list.List
}

// The bits of its state. The goroutine that is through is either running the lock's code, or holding the lock.
const (
	TurnstileRunning = 1 << iota
	TurnstileHolding
	TurnstileQueued
	TurnstileClosed
)

func (t *Turnstile) isClosed() bool { return t.state.Load()&TurnstileClosed != 0 }

func (t *Turnstile) tryEnter() bool { return t.state.CompareAndSwap(0, TurnstileRunning) }

func (t *Turnstile) enter(ctx context.Context) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	for state := t.state.Load(); state == 0 || !t.state.CompareAndSwap(state, state|TurnstileQueued); state = t.state.Load() {
		if t.tryEnter() {
			return nil
		}
	}
	turn := make(chan struct{}, 1)
	place := t.queue.PushBack(turn)
	t.mu.Unlock()
	select {
	case <-turn:
		t.mu.Lock()
		return nil
	case <-ctx.Done():
	case <-t.closing:
	}
	t.mu.Lock()
	if t.queue.Remove(place); len(turn) > 0 {
		t.passOn()
	}
	return Failure(ctx)
}

// Failure says why a wait has ended without the lock.
func Failure(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return ClosedError()
}

func (t *Turnstile) leave() {
	if !t.state.CompareAndSwap(TurnstileRunning, 0) {
		t.leaveSlowly()
	}
}

func (t *Turnstile) leaveSlowly() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.passOn()
}

func (t *Turnstile) passOn() {
	if first := t.queue.Front(); first != nil && !t.isClosed() {
		t.queue.Remove(first).(chan struct{}) <- struct{}{}
	} else {
		t.state.Store(t.state.Load() & TurnstileClosed)
	}
}

func (t *Turnstile) hold() bool { return t.move(TurnstileRunning, TurnstileHolding) }

func (t *Turnstile) unhold() bool { return t.move(TurnstileHolding, TurnstileRunning) }

// move fails once the handle is closed, or if from is not set.
func (t *Turnstile) move(from, to uint32) bool {
	for state := from; !t.state.CompareAndSwap(state, state^from^to); {
		if state = t.state.Load(); state&(from|TurnstileClosed) != from {
			return false
		}
	}
	return true
}

// shut sends the waiters away, and reports whether a goroutine is still through. It gives one that is running
// a second or two to finish, and no more, since that one may have panicked, or be waiting for a stopped process.
func (t *Turnstile) shut() (isInUse bool, err error) {
	t.mu.Lock()
	if t.isClosed() {
		t.mu.Unlock()
		return false, ClosedError()
	}
	t.state.Add(TurnstileClosed)
	close(t.closing)
	t.mu.Unlock()
	for naps := 0; naps < 1000 && t.state.Load()&TurnstileRunning != 0; naps++ {
		time.Sleep(time.Millisecond)
	}
	return t.state.Load()&(TurnstileRunning|TurnstileHolding) != 0, nil
}
