package tso

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var (
	errTwoInside = errors.New("two goroutines were in the critical section")
	errStuck     = errors.New("no goroutine makes progress")
)

// subjects makes each lock with n slots, and gives the sync.Locker for one of them.
var subjects = map[string]func(n int) func(slot int) sync.Locker{
	"bakery":                func(n int) func(int) sync.Locker { return NewBakery(n).Locker },
	"peterson":              func(int) func(int) sync.Locker { return NewPeterson(2).Locker },
	"ticket":                func(n int) func(int) sync.Locker { return NewTicket(n).Locker },
	"clh":                   func(n int) func(int) sync.Locker { return NewCLH(n).Locker },
	"mcs":                   func(n int) func(int) sync.Locker { return NewMCS(n).Locker },
	"ticket, through Mutex": func(n int) func(int) sync.Locker { return forAll(NewTicket(n).Mutex()) },
	"mcs, as a mutex":       func(int) func(int) sync.Locker { return forAll(new(MCSMutex)) },
}

func forAll(mu sync.Locker) func(int) sync.Locker { return func(int) sync.Locker { return mu } }

//go:noinline
func dawdle(rounds int) {
	var x uint64
	for range rounds {
		x = x*6364136223846793005 + 1
	}
	runtime.KeepAlive(x)
}

// meeting lets two goroutines wait for each other. They spin first, so that each comes to have a thread of its own.
type meeting [2]chan bool

// agree reports whether both sides want to go on.
func (m meeting) agree(side int, goOn bool) bool {
	m[1-side] <- goOn
	for laps := 0; laps < 20_000 && len(m[side]) == 0; laps++ {
		dawdle(1)
	}
	return <-m[side] && goOn
}

// hammer has two goroutines take a lock for a while. Their random pauses now and then have both arrive at one moment,
// or one leave just as the other falls asleep. A store buffer shows only then.
// They go round many locks, since a waiter that has often slept no longer spins first.
func hammer(construct func() func(slot int) sync.Locker, length time.Duration, stuck <-chan time.Time) error {
	var total, passages int
	var lines [16][128]byte // stores that miss the cache hold back those of Unlock
	var locks [256][2]sync.Locker
	for k := range locks {
		lockerFor := construct()
		locks[k] = [2]sync.Locker{lockerFor(0), lockerFor(1)}
	}
	const betweenMeetings = 4
	counts, began, m := make(chan int), time.Now(), meeting{make(chan bool, 2), make(chan bool, 2)}
	for slot := range 2 {
		go func() {
			random, count := rand.New(rand.NewPCG(1, uint64(slot))), 0
			for ; count%betweenMeetings != 0 || m.agree(slot, time.Since(began) < length); count++ {
				round := count / betweenMeetings
				l, longest := locks[round%len(locks)][slot], 32<<(round%7)
				dawdle(random.IntN(longest))
				l.Lock()
				seen := total
				dawdle(random.IntN(longest))
				total = seen + 1
				for k := range lines {
					lines[k][0] = 1
				}
				l.Unlock()
			}
			counts <- count
		}()
	}
	for range 2 {
		select {
		case count := <-counts:
			passages += count
		case <-stuck:
			return errStuck
		}
	}
	if total != passages {
		return fmt.Errorf("%w, %d times in %d", errTwoInside, passages-total, passages)
	}
	return nil
}

func TestLocksHoldOnRealThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for name, construct := range subjects {
		t.Run(name, func(t *testing.T) {
			// With no timer, the runtime reports a lost wake-up at once.
			var stuck <-chan time.Time
			if _, isTimed := t.Deadline(); isTimed {
				stuck = time.After(time.Minute)
			}
			for _, n := range []int{2, 4} { // with more slots than processors, a waiter soon parks
				if err := hammer(func() func(int) sync.Locker { return construct(n) }, 40*time.Millisecond, stuck); err != nil {
					t.Errorf("n = %d: %v", n, err)
				}
			}
		})
	}
}

func TestStoresArePlainOnlyOnAMD64AndWithoutTheDetector(t *testing.T) {
	if info, _ := debug.ReadBuildInfo(); info == nil || !slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool { return s.Key == "GOARCH" }) {
		t.Skip("this Go leaves the settings out of a test's build info")
	}
	if got, want := ticketSkipsFences(), runtime.GOARCH == "amd64" && !raceDetector; got != want {
		t.Errorf("plain stores: %v, want %v", got, want)
	}
}

// A plain store takes these types to be one word and nothing else.
func TestAPlainStoreIsSeenByAnAtomicLoad(t *testing.T) {
	var number atomic.Int64
	var flag atomic.Bool
	ticketUnfencedInt(&number, -1<<40)
	clhUnfencedBool(&flag, true)
	if number.Load() != -1<<40 || !flag.CompareAndSwap(true, false) {
		t.Errorf("got %d and %v", number.Load(), flag.Load())
	}
}
