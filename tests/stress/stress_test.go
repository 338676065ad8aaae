// Package stress runs the generated locks hard.
package stress

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mxgen/mxgen/internal/testkit/roster"
	"github.com/mxgen/mxgen/tests/stress/fixtures"
)

// patience is how long a lock may go without a passage. Only a deadlock comes near it.
const patience = time.Minute

// raceVariable lets the test that is meant to fail under the race detector run.
const raceVariable = "MXGEN_EXPECT_RACE"

var (
	errTwoInside = errors.New("two goroutines were in the critical section")
	errStuck     = errors.New("no goroutine makes progress")
)

// allLocks is the catalogue with its variants, and a lock that waits in every way there is.
func allLocks() []roster.Entry {
	return append(slices.Clone(roster.All), roster.Entry{
		Spec:       "every_wait",
		New:        func(n int) roster.Lock { return fixtures.NewEveryWait(n) },
		NewCounted: func(n int) roster.Counted { return fixtures.NewEveryWaitCounted(n) },
	})
}

// allowed makes a lock, unless its spec rules out n.
func allowed[L any](construct func(int) L, n int) (l L, ok bool) {
	defer func() {
		if refusal := recover(); refusal != nil && !strings.Contains(fmt.Sprint(refusal), "the spec requires") {
			panic(refusal)
		}
	}()
	return construct(n), true
}

// stress has each goroutine make some passages. The critical section uses only plain variables, so
// that nothing but the lock orders one before the next for the race detector.
func stress(goroutines, passages int, lockerFor func(int) sync.Locker, patience time.Duration) error {
	var inside, total int
	var overlapped atomic.Bool
	var group sync.WaitGroup
	start, done := make(chan struct{}), make(chan struct{})
	for g := range goroutines {
		group.Add(1)
		go func(l sync.Locker) {
			defer group.Done()
			<-start
			for k := range passages {
				l.Lock()
				inside++
				if (g+k)%4 == 0 {
					runtime.Gosched() // lets the others pile up
				}
				if inside != 1 {
					overlapped.Store(true)
				}
				inside--
				total++
				l.Unlock()
			}
		}(lockerFor(g))
	}
	go func() { group.Wait(); close(done) }()
	close(start)
	select {
	case <-done:
	case <-time.After(patience):
		return errStuck
	}
	if overlapped.Load() || total != goroutines*passages {
		return errTwoInside
	}
	return nil
}

func forEachLock(t *testing.T, test func(t *testing.T, entry roster.Entry)) {
	for _, entry := range allLocks() {
		t.Run(entry.Spec, func(t *testing.T) { test(t, entry) })
	}
}

func stressSlots(t *testing.T, entry roster.Entry, n, passages int) {
	t.Helper()
	if l, ok := allowed(entry.New, n); ok {
		if err := stress(n, passages, l.Locker, patience); err != nil {
			t.Fatalf("n = %d: %v", n, err)
		}
	}
}

func setProcessors(t *testing.T, count int) {
	before := runtime.GOMAXPROCS(count)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

func TestSmallSizes(t *testing.T) {
	forEachLock(t, func(t *testing.T, entry roster.Entry) {
		for _, n := range []int{1, 2, 3, 7} {
			stressSlots(t, entry, n, scaled(4000)/n)
		}
	})
}

func TestOneProcessor(t *testing.T) {
	setProcessors(t, 1)
	forEachLock(t, func(t *testing.T, entry roster.Entry) {
		for _, n := range []int{2, 7} {
			stressSlots(t, entry, n, scaled(1500)/n)
		}
	})
}

func TestManyGoroutinesOnTwoProcessors(t *testing.T) {
	setProcessors(t, 2)
	forEachLock(t, func(t *testing.T, entry roster.Entry) { stressSlots(t, entry, 64, scaled(10)) })
}

func TestMutexWithMoreGoroutinesThanSlots(t *testing.T) {
	forEachLock(t, func(t *testing.T, entry roster.Entry) {
		l := entry.New(2)
		if err := stress(9, scaled(200), func(int) sync.Locker { return l.Mutex() }, patience); err != nil {
			t.Fatal(err)
		}
	})
}

func TestCountedLocksCountEveryPassage(t *testing.T) {
	forEachLock(t, func(t *testing.T, entry roster.Entry) {
		for _, n := range []int{2, 3} {
			l, ok := allowed(entry.NewCounted, n)
			if !ok {
				continue
			}
			go l.Counts(0) // safe at any time
			passages := scaled(100)
			if err := stress(n, passages, l.Locker, patience); err != nil {
				t.Fatal(err)
			}
			c := l.Counts(n - 1)
			if accesses := c.Reads + c.Writes + c.RMWs; c.Passages != uint64(passages) || c.RemoteDSM > accesses || c.RemoteCC > accesses || c.RemoteCC == 0 {
				t.Errorf("n = %d, %d passages: %+v", n, passages, c)
			}
		}
	})
}

func TestFixedSize(t *testing.T) {
	if err := stress(4, scaled(500), fixtures.NewFixedMCS().Locker, patience); err != nil {
		t.Fatal(err)
	}
}

func TestStressCatchesBrokenLocks(t *testing.T) {
	setProcessors(t, 1)
	if err := stress(3, 100, fixtures.NewNeverWakes(3).Locker, 100*time.Millisecond); !errors.Is(err, errStuck) {
		t.Errorf("a lock that never wakes its waiters: got %v", err)
	}
	if raceDetector {
		return // it would fail the test; TestUnderRaceDetector checks that it does
	}
	if err := stress(3, 100, fixtures.NewTwoAtOnce(3).Locker, patience); !errors.Is(err, errTwoInside) {
		t.Errorf("a lock that lets two in: got %v", err)
	}
}
