//go:build linux && !386 && !arm

package crash

import (
	"context"
	"errors"
	"os"
	"runtime"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/mxgen/mxgen/generated"
)

func TestAStoppedHolderIsNeverRobbed(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	holder, f := startHolder(t, path), open(t, path)
	check(t, holder.Process.Signal(syscall.SIGSTOP))
	if _, err := f.Lock(within(t, 3*aWhile)); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("Lock gave %v", err)
	}
	if ok, _ := f.TryLock(); ok {
		t.Fatal("TryLock took the lock")
	}
	check(t, holder.Process.Signal(syscall.SIGCONT))
	holder.tell("unlock")
	lock(t, f, false)
}

func TestADeathIsReportedUntilAHolderUnlocks(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	holder, first, second := startHolder(t, path), open(t, path), open(t, path)
	time.AfterFunc(aWhile, func() { _ = holder.Process.Kill() })
	lock(t, first, true)
	check(t, first.Close())
	lock(t, second, true)
	second.Unlock()
	lock(t, second, false)
}

func TestTheDeathOfAWaiterReportsNothing(t *testing.T) {
	t.Parallel()
	for _, tries := range []bool{false, true} {
		path := newPath(t)
		f := open(t, path)
		lock(t, f, false)
		for _, waiter := range []*child{startWaiter(t, path), startWaiter(t, path)} {
			check(t, waiter.kill())
		}
		if f.Unlock(); !tries {
			lock(t, f, false)
		} else if ok, abandoned := f.TryLock(); !ok || abandoned {
			t.Errorf("TryLock gave %t, %t", ok, abandoned)
		}
	}
}

func TestTryLockTakesOverFromTheDead(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	f := open(t, path)
	holder, waiter := startHolder(t, path), startWaiter(t, path)
	check(t, errors.Join(waiter.kill(), holder.kill()))
	if ok, abandoned := f.TryLock(); !ok || !abandoned {
		t.Errorf("TryLock gave %t, %t", ok, abandoned)
	}
}

func TestSlotsAreReused(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	for range slots - 1 {
		open(t, path)
	}
	for range 3 {
		holder := startHolder(t, path)
		if _, err := generated.OpenRobustFile(path, slots, size); err == nil || !strings.Contains(err.Error(), "all 20 slots are in use") {
			t.Fatalf("with no slot free, got %v", err)
		}
		check(t, holder.kill())
		heir := open(t, path)
		lock(t, heir, true)
		heir.Unlock()
		check(t, heir.Close())
	}
}

func TestAnExecutedChildKeepsNoSlotAlive(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	holder, f := startHolder(t, path), open(t, path)
	grandchild := must(strconv.Atoi(holder.ask("spawn")))(t)
	check(t, holder.kill())
	_, err := f.Lock(within(t, patience/2))
	check(t, errors.Join(err, syscall.Kill(grandchild, syscall.SIGKILL))) // which also shows that it was alive
}

func TestACrowdOnOneHandleHoldsFewThreads(t *testing.T) {
	const crowd = 20_000
	path := newPath(t)
	holder, f := startHolder(t, path), open(t, path)
	threads := pprof.Lookup("threadcreate").Count
	before, total := threads(), 0
	var started, done sync.WaitGroup
	for range crowd {
		started.Add(1)
		done.Add(1)
		go func() {
			defer done.Done()
			started.Done()
			if _, err := f.Lock(t.Context()); err == nil {
				total++
				f.Unlock()
			}
		}()
	}
	started.Wait()
	time.Sleep(aWhile)
	holder.ask("unlock")
	if done.Wait(); total != crowd || threads() > before+8 {
		t.Errorf("%d passages; the threads went from %d to %d", total, before, threads())
	}
}

func TestCloseFailsTheWaiters(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	holder, f := open(t, path), open(t, path)
	lock(t, holder, false)
	failures := make(chan error)
	for range 3 {
		go func() {
			_, err := f.Lock(context.Background())
			failures <- err
		}()
	}
	time.Sleep(aWhile)
	check(t, f.Close())
	_, late := f.Lock(t.Context())
	for _, err := range []error{<-failures, <-failures, <-failures, late, f.Close()} {
		if !errors.Is(err, os.ErrClosed) {
			t.Errorf("got %v", err)
		}
	}
	if ok, _ := f.TryLock(); ok || f.Data() != nil {
		t.Error("a closed handle still works")
	}
	holder.Unlock()
	lock(t, holder, false)
}

func TestAHolderThatIsClosedCanNoLongerTouchTheFile(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	f, next := open(t, path), open(t, path)
	lock(t, f, false)
	data := f.Data()
	data[0] = 1
	check(t, f.Close())
	data[0] = 2
	f.Unlock()
	if lock(t, next, true); next.Data()[0] != 1 {
		t.Errorf("the data is %d", next.Data()[0])
	}
}

// A use of the file after Close had unmapped it would end the program.
func TestCloseRacesWithPassages(t *testing.T) {
	t.Parallel()
	path, ctx := newPath(t), within(t, patience)
	for round := range 50 {
		handles := []*generated.RobustFile{open(t, path), open(t, path)}
		var done sync.WaitGroup
		for k := range 4 {
			done.Add(1)
			go func() {
				defer done.Done()
				for f, passage := handles[k%2], 0; ; passage++ {
					if _, err := f.Lock(ctx); err != nil {
						if !errors.Is(err, os.ErrClosed) {
							t.Error(err)
						}
						return
					}
					if passage == round {
						go func() { _ = f.Close() }() // the other goroutine may be first
						runtime.Gosched()
					}
					f.Unlock()
				}
			}()
		}
		done.Wait()
	}
}

func TestMisuseAndSmallPromises(t *testing.T) {
	t.Parallel()
	f := open(t, newPath(t))
	if data := f.Data(); len(data) != size || cap(data) != size || uintptr(unsafe.Pointer(&data[0]))%128 != 0 || strings.Trim(string(data), "\x00") != "" {
		t.Errorf("the data is %v at %p", data, data)
	}
	done, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Lock(done); !errors.Is(err, context.Canceled) {
		t.Errorf("with a context that is done, got %v", err)
	}
	defer func() {
		if got := recover(); got != "RobustFile: Unlock of a handle that does not hold the lock" {
			t.Errorf("got %v", got)
		}
	}()
	f.Unlock()
}

func TestAPassageAllocatesNothing(t *testing.T) {
	f := open(t, newPath(t))
	if count := testing.AllocsPerRun(100, func() { _, _ = f.Lock(t.Context()); f.Unlock() }); count != 0 {
		t.Errorf("%v allocations", count)
	}
}
