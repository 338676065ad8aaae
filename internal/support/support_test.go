package support

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
)

func TestBuiltinsAgreeWithTheLanguage(t *testing.T) {
	numbers := []int64{math.MinInt64, math.MinInt64 + 1, -7, -2, -1, 0, 1, 2, 3, 7, 8, 9, math.MaxInt64}
	for _, x := range numbers {
		if got, want := (Builtins{}).log2(x), ast.Log2.Apply(x, 0); got != want {
			t.Errorf("log2(%d) = %d, want %d", x, got, want)
		}
		for _, y := range numbers {
			if want, err := ast.Mod.Apply(x, y); err == nil && (Builtins{}).mod(x, y) != want {
				t.Errorf("%d mod %d = %d, want %d", x, y, Builtins{}.mod(x, y), want)
			}
		}
	}
}

func TestProcAcceptsAProcessOrNone(t *testing.T) {
	for p, want := range map[int64]bool{math.MinInt64: false, -2: false, -1: true, 0: true, 2: true, 3: false, math.MaxInt64: false} {
		accepted := func() (ok bool) {
			defer func() { ok = recover() == nil }()
			return ProcCheck{}.proc(p, 3) == p
		}()
		if accepted != want {
			t.Errorf("%d of 3: accepted is %v", p, accepted)
		}
	}
}

func TestDeadAcceptsOnlyAProcess(t *testing.T) {
	for p, want := range map[int64]bool{-1: false, 0: true, 2: true, 3: false} {
		accepted := func() (ok bool) {
			defer func() { ok = recover() == nil && ok }()
			return !ProcCheck{}.dead(p, 3)
		}()
		if accepted != want {
			t.Errorf("%d of 3: accepted is %v", p, accepted)
		}
	}
}

// aboutToPark takes a parker to its last lap before sleeping, and returns how many laps that took.
func aboutToPark(p *Parker, on uint32) (count int) {
	for laps := 0; laps != AboutToPark; count++ {
		laps = p.Park(laps, on)
	}
	return count
}

func TestAWakeDuringTheLastLapIsNotLost(t *testing.T) {
	var p Parker
	p.Prepare(2, &p)
	aboutToPark(&p, 1|4)
	if p.Wake(2); p.waitsOn.Load() == 0 {
		t.Error("a change to another variable woke the process")
	}
	p.Wake(4)
	if laps := p.Park(AboutToPark, 1|4); laps != 0 { // it would block for good if the wake were lost
		t.Errorf("the next lap is number %d", laps)
	}
}

func TestSpinningBecomesRareWhileItFailsAndComesBackWhenItPays(t *testing.T) {
	var p Parker
	p.Prepare(MaxSlots, &p)
	spins := 0
	for range 1000 {
		if aboutToPark(&p, 1) > 1 {
			spins++
		}
	}
	if spins < 2 || spins > 15 {
		t.Errorf("spun in %d of 1000 long waits", spins)
	}
	for p.Park(0, 1) == AboutToPark {
		continue // short waits, until one is tried with a spin
	}
	if p.Park(0, 1) == AboutToPark {
		t.Error("did not spin after a spin had paid")
	}
}

func TestALongSpinIsTriedOnlyWithAProcessorForEverySlot(t *testing.T) {
	for n, want := range map[int64]int{1: LongLaps, MaxSlots: CrowdedLaps} {
		var p Parker
		p.Prepare(n, &p)
		longest, lateSpins := 0, 0
		for wait := range 5 * RarestSpin {
			laps := aboutToPark(&p, 1) - 1
			if longest = max(longest, laps); laps > 0 && wait > 2*RarestSpin {
				lateSpins++
			}
		}
		if longest != want || lateSpins != 2 {
			t.Errorf("n = %d: the longest spin had %d laps, and %d came late", n, longest, lateSpins)
		}
	}
}

func TestWaitersTryALongSpinTogether(t *testing.T) {
	var first, second Parker
	first.Prepare(1, &first)
	second.Prepare(1, &first)
	first.misses, second.misses = 64, 100
	for k, step := range []struct {
		waiter *Parker
		laps   int
	}{{&second, 0}, {&first, LongLaps}, {&second, LongLaps}, {&second, 0}, {&first, 0}} {
		if laps := aboutToPark(step.waiter, 1) - 1; laps != step.laps {
			t.Errorf("wait %d spun %d laps, want %d", k, laps, step.laps)
		}
	}
}

func TestANewWaitBringsSleepersBackToYielding(t *testing.T) {
	var b Backoff
	laps := SpinLaps + YieldLaps
	if laps = b.Pause(b.Pause(laps)); laps <= SpinLaps+YieldLaps {
		t.Fatalf("after a sleep, the count of laps is %d", laps)
	}
	var stop atomic.Bool
	defer stop.Store(true)
	go func() {
		for !stop.Load() {
			b.Pause(SpinLaps)
		}
	}()
	for laps > SpinLaps+1 { // it would not end if sleepers took no notice
		laps = b.Pause(laps)
	}
}

func TestSharedPoolCountsWrapRound(t *testing.T) {
	var p SharedSlotPool
	p.Fill(2)
	p.asked.Store(math.MaxUint32 - 2)
	p.returned.Store(math.MaxUint32 - 2)
	for range 4 {
		first, second := p.Borrow(), p.Borrow()
		if first == second {
			t.Fatalf("slot %d was lent twice", first)
		}
		p.GiveBack(first)
		p.GiveBack(second)
	}
}
