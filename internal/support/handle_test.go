package support

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

func TestATurnstileKeepsOrderWhileSomeGiveUp(t *testing.T) {
	const crowd = 300
	gate := Turnstile{closing: make(chan struct{})}
	gate.tryEnter()
	queued := func() int {
		gate.mu.Lock()
		defer gate.mu.Unlock()
		return gate.queue.Len()
	}
	impatient, cancel := context.WithCancel(t.Context())
	var got, want []int
	done := make(chan struct{})
	for k := range crowd {
		ctx := impatient
		if k%3 > 0 {
			ctx, want = t.Context(), append(want, k)
		}
		go func() {
			if gate.enter(ctx) == nil {
				if k%3 > 0 {
					got = append(got, k)
				}
				gate.leave()
			}
			done <- struct{}{}
		}()
		for queued() <= k {
			runtime.Gosched()
		}
	}
	cancel() // which races with the hand-overs
	gate.leave()
	for range crowd {
		<-done
	}
	if !slices.Equal(got, want) || !gate.tryEnter() {
		t.Errorf("the order was %v, and the state is %b", got, gate.state.Load())
	}
}

func TestADeathIsAskedAboutOnlyAfterAWait(t *testing.T) {
	var bell InFileBell
	var waitsOn atomic.Uint32
	// With no slots, asking about one panics.
	asks := func(h *Handle) (asked bool) {
		defer func() { asked = recover() != nil }()
		return h.DeadIfDue(1, &bell)
	}
	if bell.await(&waitsOn); asks(new(Handle)) {
		t.Error("it asked after a wake")
	}
	if !asks(&Handle{passage: Cancellation{isCancelled: true}}) {
		t.Error("a cancelled passage did not ask")
	}
	began := time.Now()
	for !bell.isDue || time.Since(began) < time.Millisecond { // a signal may end a sleep early
		waitsOn.Store(1)
		bell.await(&waitsOn)
	}
	if !asks(new(Handle)) {
		t.Error("it did not ask after a sleep had run out")
	}
	due := 0
	for range 512 {
		if bell.await(&waitsOn); bell.isDue {
			due++
		}
	}
	if due != 2 {
		t.Errorf("in 512 wakes it was due %d times", due)
	}
}

func TestClosingDoesNotWaitForEverForAPassageThatPanicked(t *testing.T) {
	gate := Turnstile{closing: make(chan struct{})}
	gate.tryEnter()
	if isInUse, err := gate.shut(); !isInUse || err != nil || gate.hold() {
		t.Errorf("got %t, %v, and the state %b", isInUse, err, gate.state.Load())
	}
}
