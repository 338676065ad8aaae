package stress

import (
	"fmt"
	"os/exec"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/roster"
	"github.com/mxgen/mxgen/specs"
	"github.com/mxgen/mxgen/tests/stress/fixtures"
)

func TestEveryCatalogueLockIsGenerated(t *testing.T) {
	for _, name := range specs.Names() {
		if _, found := roster.Find(name); !found {
			t.Errorf("%s is missing: run go generate ./...", name)
		}
	}
}

func TestGeneratedImportsOnlyTheStandardLibrary(t *testing.T) {
	output, err := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.Name}}{{end}}", "../../generated").CombinedOutput()
	if err != nil || strings.TrimSpace(string(output)) != "generated" {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestLocksExportOnlyTheAPI(t *testing.T) {
	forEachLock(t, func(t *testing.T, entry roster.Entry) {
		typ := reflect.TypeOf(entry.New(2))
		fields := reflect.VisibleFields(typ.Elem())
		want := reflect.TypeFor[roster.Lock]().NumMethod()
		if typ.Implements(reflect.TypeFor[abortable]()) {
			want += 2
		}
		if typ.NumMethod() != want || slices.ContainsFunc(fields, reflect.StructField.IsExported) {
			t.Errorf("%v exports more", typ)
		}
	})
}

func TestPassagesAllocateNothing(t *testing.T) {
	forEachLock(t, func(t *testing.T, entry roster.Entry) {
		for _, l := range []sync.Locker{entry.New(2).Locker(1), entry.New(2).Mutex(), entry.NewCounted(2).Locker(0)} {
			if allocations := testing.AllocsPerRun(10, func() { l.Lock(); defer l.Unlock() }); allocations != 0 {
				t.Errorf("%T: %v allocations", l, allocations)
			}
		}
	})
}

func TestMisusePanicsClearly(t *testing.T) {
	for want, misuse := range map[string]func(l *generated.MCS){
		"MCS: Lock of a slot that is already in use":     func(l *generated.MCS) { l.Lock(0); l.Lock(0) },
		"MCS: Unlock of a slot that does not hold":       func(l *generated.MCS) { l.Lock(0); l.Unlock(1) },
		"MCS: Lock of a slot that is out of range":       func(l *generated.MCS) { l.Lock(2) },
		"MCS: Unlock of a slot that is out of range":     func(l *generated.MCS) { l.Unlock(-1) },
		"MCS: Locker of a slot that is out of range":     func(l *generated.MCS) { l.Locker(2) },
		"MCS: Unlock of a Mutex that is not locked":      func(l *generated.MCS) { l.Mutex().Unlock() },
		"MCS: n = 0 is not allowed":                      func(*generated.MCS) { generated.NewMCS(0) },
		"n = 3 is not allowed: the spec requires n == 2": func(*generated.MCS) { generated.NewPeterson(3) },
		"n = 1000000 is too large":                       func(*generated.MCS) { generated.NewBakeryPermitted2D(1000000) },
	} {
		if got := panicOf(func() { misuse(generated.NewMCS(2)) }); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheZeroValueNamesItsConstructor(t *testing.T) {
	for want, l := range map[string]roster.Lock{
		"use NewMCS":                               new(generated.MCS),
		"use NewMCSCounted":                        new(generated.MCSCounted),
		"use NewFixedMCS":                          new(fixtures.FixedMCS),
		"use InitMappedMCS or OpenMappedMCS":       new(fixtures.MappedMCS),
		"use InitMappedFilter or OpenMappedFilter": new(fixtures.MappedFilter),
	} {
		for k, use := range []func(){
			func() { l.Lock(0) }, func() { l.Unlock(0) }, func() { l.Locker(0).Lock() }, func() { l.Mutex().Lock() }, func() { l.Mutex().Unlock() },
		} {
			if got := panicOf(use); !strings.HasSuffix(got, want) {
				t.Errorf("use %d: got %q, want %q", k, got, want)
			}
		}
	}
}

func panicOf(run func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	run()
	return ""
}

var blockedState = regexp.MustCompile(`^goroutine \d+ \[(chan receive|sync.Cond.Wait)`)

// awaitBlocked returns once count goroutines are blocked inside the named function.
func awaitBlocked(t *testing.T, count int, function string) {
	t.Helper()
	dump := make([]byte, 1<<20)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		blocked := 0
		for stack := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
			if blockedState.MatchString(stack) && strings.Contains(stack, function) {
				blocked++
			}
		}
		if blocked >= count {
			return
		}
	}
	t.Fatalf("%d goroutines did not block in %s", count, function)
}

func TestLocalWaitsPark(t *testing.T) {
	const n = 8
	for _, l := range []roster.Lock{fixtures.NewEveryWait(n), generated.NewBakeryLocalSpin(n), generated.NewYangAnderson(n), generated.NewBarging(n), generated.NewFair(n)} {
		var group sync.WaitGroup
		l.Lock(0)
		for slot := 1; slot < n; slot++ {
			group.Add(1)
			go func() { defer group.Done(); l.Lock(slot); l.Unlock(slot) }()
		}
		awaitBlocked(t, n-1, "Bell.await")
		l.Unlock(0)
		group.Wait()
	}
}

func TestMutexServesThoseWithoutASlotInOrder(t *testing.T) {
	mu := generated.NewTAS(1).Mutex()
	var order []int
	var group sync.WaitGroup
	mu.Lock()
	for k := range 5 {
		group.Add(1)
		go func() { defer group.Done(); mu.Lock(); order = append(order, k); mu.Unlock() }()
		awaitBlocked(t, k+1, "SlotPool).Borrow")
	}
	go mu.Unlock() // any goroutine may
	group.Wait()
	if !slices.IsSorted(order) {
		t.Errorf("entered in the order %v", order)
	}
}

func TestMutexWorksWithCond(t *testing.T) {
	const players, rounds = 5, 50
	l := generated.NewBakery(2)
	if first := l.Mutex(); first != l.Mutex() {
		t.Error("Mutex is not always the same one")
	}
	cond, turn := sync.NewCond(l.Mutex()), 0
	var group sync.WaitGroup
	for player := range players {
		group.Add(1)
		go func() {
			defer group.Done()
			for range rounds {
				cond.L.Lock()
				for turn%players != player {
					cond.Wait()
				}
				turn++
				cond.Broadcast()
				cond.L.Unlock()
			}
		}()
	}
	group.Wait()
	if turn != players*rounds {
		t.Errorf("%d turns", turn)
	}
}

// Alone, a passage swaps tail, reads next and does a cas on tail.
func TestCountsOfMCS(t *testing.T) {
	l := generated.NewMCSCounted(2)
	for _, slot := range []int{0, 0, 1, 0} {
		l.Lock(slot)
		l.Unlock(slot)
	}
	// Slot 0 misses on tail and next at first, and on tail again once slot 1 has taken it away.
	if got, want := l.Counts(0), (roster.Counts{Passages: 3, Reads: 3, RMWs: 6, RemoteDSM: 6, RemoteCC: 3}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
