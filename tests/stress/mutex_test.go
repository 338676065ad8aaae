package stress

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/tests/stress/fixtures"
)

type mutex interface {
	sync.Locker
	TryLock() bool
	LockContext(context.Context) error
}

var parkingMutexes = map[string]func() mutex{
	"fair":  func() mutex { return new(generated.FairMutex) },
	"eager": func() mutex { return new(generated.EagerMutex) },
	"line":  func() mutex { return new(fixtures.LineMutex) },
}

func forEachMutex(t *testing.T, test func(t *testing.T, mu mutex)) {
	for name, construct := range parkingMutexes {
		t.Run(name, func(t *testing.T) { test(t, construct()) })
	}
}

type abortable interface {
	Lock(int)
	Unlock(int)
	TryLock(int) bool
	LockContext(context.Context, int) error
}

// inSlot is one slot of a lock, as a mutex.
type inSlot struct {
	abortable
	slot int
}

func (s inSlot) Lock()                                 { s.abortable.Lock(s.slot) }
func (s inSlot) Unlock()                               { s.abortable.Unlock(s.slot) }
func (s inSlot) TryLock() bool                         { return s.abortable.TryLock(s.slot) }
func (s inSlot) LockContext(ctx context.Context) error { return s.abortable.LockContext(ctx, s.slot) }

// stormy takes a mutex in a new way each time, and ends with a Lock, which no later wake-up may miss.
type stormy struct {
	mutex
	random *rand.Rand
}

func (s stormy) Lock() {
	for range 3 {
		if s.random.IntN(2) == 0 && s.TryLock() {
			return
		}
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(s.random.IntN(40_000)))
		err := s.LockContext(ctx)
		if cancel(); err == nil {
			return
		}
	}
	s.mutex.Lock()
}

func storm(goroutines, passages int, mutexFor func(int) mutex, patience time.Duration) error {
	return stress(goroutines, passages, func(g int) sync.Locker { return stormy{mutexFor(g), rand.New(rand.NewPCG(1, uint64(g)))} }, patience)
}

func TestAStormOfTimeOutsLosesNothing(t *testing.T) {
	const goroutines = 24
	mapped, err := fixtures.InitMappedFair(alignedBytes(fixtures.MappedFairSize(goroutines)), goroutines)
	if err != nil {
		t.Fatal(err)
	}
	subjects := map[string]func(int) mutex{}
	for name, l := range map[string]abortable{
		"fair with slots": generated.NewFair(goroutines), "counted eager": generated.NewEagerCounted(goroutines), "mapped fair": mapped,
		"derived tree": fixtures.NewLeavingTree(goroutines),
	} {
		subjects[name] = func(slot int) mutex { return inSlot{l, slot} }
	}
	for name, mu := range map[string]mutex{
		"fair": new(generated.FairMutex), "eager": new(generated.EagerMutex), "line": new(fixtures.LineMutex), "odd": new(fixtures.OddMutex),
	} {
		subjects[name] = func(int) mutex { return mu }
	}
	for _, processors := range []int{1, 4} {
		setProcessors(t, processors)
		for name, mutexFor := range subjects {
			if err := storm(goroutines, scaled(spectest.ByLevel(100, 300, 300)), mutexFor, patience); err != nil {
				t.Fatalf("%s on %d processors: %v", name, processors, err)
			}
			if mu := mutexFor(0); !mu.TryLock() || mutexFor(1).TryLock() {
				t.Fatalf("%s: after the storm, TryLock must succeed just once", name)
			}
			mutexFor(0).Unlock()
		}
	}
}

func alignedBytes(size int) []byte {
	const page = 4096
	mem := make([]byte, size+page)
	return mem[-uintptr(unsafe.Pointer(&mem[0]))%page:][:size]
}

func TestTheStormCatchesALockThatLosesATicket(t *testing.T) {
	setProcessors(t, 1) // with more, each goroutine may be done before the next has started
	broken := new(fixtures.WalksAway)
	if err := storm(3, 1000, func(int) mutex { return broken }, 200*time.Millisecond); !errors.Is(err, errStuck) {
		t.Errorf("got %v", err)
	}
}

// The nodes of one pool go from lock to lock.
func TestManyMutexesShareTheirNodes(t *testing.T) {
	var fair [3]generated.FairMutex
	var mcs [3]fixtures.MCSMutex
	var group sync.WaitGroup
	for k := range fair {
		for _, l := range []sync.Locker{&fair[k], &mcs[k]} {
			group.Add(1)
			go func() {
				defer group.Done()
				if err := stress(20, scaled(500), func(int) sync.Locker { return l }, patience); err != nil {
					t.Errorf("%T: %v", l, err)
				}
			}()
		}
	}
	group.Wait()
}

func TestACancelThatRacesTheHandOver(t *testing.T) {
	forEachMutex(t, func(t *testing.T, mu mutex) {
		for round := range scaled(3000) {
			mu.Lock()
			ctx, cancel := context.WithCancel(t.Context())
			results := make(chan error)
			for _, ctx := range []context.Context{ctx, t.Context()} {
				go func() {
					err := mu.LockContext(ctx)
					if err == nil {
						mu.Unlock()
					}
					results <- err
				}()
				runtime.Gosched()
			}
			go cancel()
			if round%2 == 0 {
				runtime.Gosched()
			}
			mu.Unlock()
			if first, second := <-results, <-results; first != nil && second != nil || !mu.TryLock() {
				t.Fatalf("one waiter must enter, and leave the mutex free; got %v and %v", first, second)
			}
			mu.Unlock()
		}
	})
}

func TestTimeOutsLeaveNothingBehind(t *testing.T) {
	timeOuts := scaled(spectest.ByLevel(50_000, 200_000, 1_000_000))
	heap := func() (stats runtime.MemStats) {
		runtime.GC()
		runtime.GC() // a pool takes two
		runtime.ReadMemStats(&stats)
		return stats
	}
	forEachMutex(t, func(t *testing.T, mu mutex) {
		mu.Lock()
		goroutines, before := runtime.NumGoroutine(), heap()
		var left atomic.Int64
		var group sync.WaitGroup
		for left.Store(int64(timeOuts)); runtime.NumGoroutine() < goroutines+200 && left.Load() > 0; {
			group.Add(1)
			go func() {
				defer group.Done()
				for left.Add(-1) >= 0 {
					ctx, cancel := context.WithTimeout(context.Background(), 200*time.Microsecond)
					if err := mu.LockContext(ctx); !errors.Is(err, context.DeadlineExceeded) {
						t.Errorf("got %v", err)
					}
					cancel()
				}
			}()
		}
		group.Wait()
		if grown := int64(heap().HeapAlloc - before.HeapAlloc); grown > 1<<19 || runtime.NumGoroutine() > goroutines+2 {
			t.Errorf("the heap has grown by %d bytes, and the goroutines from %d to %d", grown, goroutines, runtime.NumGoroutine())
		}
		if mu.Unlock(); !mu.TryLock() {
			t.Error("the mutex is not free")
		}
	})
}

func TestAMutexIsSmallAndAllocatesNothing(t *testing.T) {
	for _, size := range []uintptr{unsafe.Sizeof(generated.FairMutex{}), unsafe.Sizeof(generated.EagerMutex{}), unsafe.Sizeof(fixtures.OddMutex{})} {
		if size > 64 {
			t.Errorf("a mutex takes %d bytes", size)
		}
	}
	forEachMutex(t, func(t *testing.T, mu mutex) {
		ctx := t.Context()
		passages := func() {
			for _, lock := range []func(){mu.Lock, func() { mu.TryLock() }, func() { _ = mu.LockContext(ctx) }} {
				lock()
				mu.Unlock()
			}
		}
		if allocations := testing.AllocsPerRun(10, passages); allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func TestTheEdgesOfAMutex(t *testing.T) {
	forEachMutex(t, func(t *testing.T, mu mutex) {
		if got := panicOf(mu.Unlock); !strings.Contains(got, "Mutex: Unlock of a mutex that is not locked") {
			t.Errorf("unlocking the zero value: got %q", got)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if cancel(); !errors.Is(mu.LockContext(ctx), context.Canceled) || !mu.TryLock() {
			t.Fatal("a context that is done must fail, and take nothing")
		}
		cond, ready := sync.NewCond(mu), false
		go func() {
			mu.Lock()
			ready = true
			cond.Signal()
			go mu.Unlock()
		}()
		for !ready {
			cond.Wait()
		}
		mu.Unlock()
	})
}

func TestWaitsShowInTheBlockProfile(t *testing.T) {
	runtime.SetBlockProfileRate(1)
	defer runtime.SetBlockProfileRate(0)
	var mu generated.FairMutex
	mu.Lock()
	go func() {
		awaitBlocked(t, 1, "(*FairMutex).lockSlow")
		mu.Unlock()
	}()
	mu.Lock()
	var profile bytes.Buffer
	if err := pprof.Lookup("block").WriteTo(&profile, 1); err != nil || !strings.Contains(profile.String(), "(*FairMutex).lockSlow") {
		t.Errorf("%v\n%s", err, &profile)
	}
}

func TestTheToolsKnowAMutex(t *testing.T) {
	spectest.Slow(t)
	if raceDetector {
		t.Skip("the plain run does this")
	}
	main := filepath.Join("testdata", "misuse", "main.go")
	for want, args := range map[string][]string{
		"all goroutines are asleep":                       {"run", main},
		"copies lock value":                               {"vet", main},
		"inlining call to generated.(*FairMutex).Lock":    {"build", "-gcflags=-m", "-o", os.DevNull, main},
		"inlining call to generated.(*EagerMutex).Unlock": {"build", "-gcflags=-m", "-o", os.DevNull, main},
	} {
		if output, _ := exec.Command("go", args...).CombinedOutput(); !strings.Contains(string(output), want) {
			t.Errorf("go %s: want %q in:\n%s", args[0], want, output)
		}
	}
}
