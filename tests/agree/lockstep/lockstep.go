// Package lockstep runs a generated lock, built on package shim, side by side with the machine.
package lockstep

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"unsafe"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// Lock is what every generated lock offers.
type Lock interface {
	Lock(slot int)
	Unlock(slot int)
}

type abortable interface {
	TryLock(slot int) bool
	LockContext(ctx context.Context, slot int) error
}

type counted interface {
	Counts(slot int) struct{ Passages, Reads, Writes, RMWs, RemoteDSM, RemoteCC uint64 }
}

// Subject is a generated lock and the spec that it should follow.
type Subject struct {
	Name, Spec string
	Sizes      []int
	// IsShared says that a cancellation would wake a waiter from a goroutine of its own, which no schedule can hold.
	IsShared bool
	New      func(n int) Lock
}

// Totals says how much of the code the runs reached.
type Totals struct {
	Accesses, Passages int
	// SkippedStores counts the writes that a load of the same value stood for.
	SkippedStores int
	// Sleeps counts the times that a parked process was shown to have nothing to do.
	Sleeps int
	// Faults counts the runs that ended in a fault of the machine and a panic of the lock.
	Faults int
	// Aborts counts the passages that gave up.
	Aborts int
	// UnfencedStores counts the stores that would be plain on x86-64.
	UnfencedStores int
}

// Add adds other to t.
func (t *Totals) Add(other Totals) {
	*t = Totals{
		t.Accesses + other.Accesses, t.Passages + other.Passages,
		t.SkippedStores + other.SkippedStores, t.Sleeps + other.Sleeps, t.Faults + other.Faults, t.Aborts + other.Aborts,
		t.UnfencedStores + other.UnfencedStores,
	}
}

// Outcome is the result for one subject.
type Outcome struct {
	Name string
	// Disagreement is the first one, or empty.
	Disagreement string
	Totals
}

// Main runs each subject on some schedules at each of its sizes, and prints the outcomes as JSON.
func Main(schedules uint64, subjects ...Subject) {
	var outcomes []Outcome
	for _, subject := range subjects {
		outcome := Outcome{Name: subject.Name}
		if err := subject.try(schedules, &outcome.Totals); err != nil {
			outcome.Disagreement = err.Error()
		}
		outcomes = append(outcomes, outcome)
	}
	if err := json.NewEncoder(os.Stdout).Encode(outcomes); err != nil {
		panic(err)
	}
}

func (s Subject) try(schedules uint64, totals *Totals) error {
	spec, err := dsl.Parse("spec.mx", []byte(s.Spec))
	if err != nil {
		return err
	}
	for _, n := range s.Sizes {
		prog, err := machine.Compile(ast.Unseal((*ast.Sealed)(spec)), n)
		if err != nil {
			return err
		}
		for seed := range schedules {
			if err := compare(prog, s, seed, totals); err != nil {
				return fmt.Errorf("n = %d, schedule %d: %w", n, seed, err)
			}
		}
	}
	return nil
}

// InRegion makes a lock that lives in a byte slice.
func InRegion[L Lock](size int, initialise func(mem []byte) (L, error)) Lock {
	const page = 4096
	mem := make([]byte, size+page)
	mem = mem[-uintptr(unsafe.Pointer(&mem[0]))%page:]
	lock, err := initialise(mem[:size])
	if err != nil {
		panic(err)
	}
	return lock
}
