//go:build amd64 && !race

package tso

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// reorderings counts for a while how often each of two threads loads what the other's store has not yet reached.
// It shows whether this machine, as busy as it now is, lets a test see a store buffer at all.
func reorderings(length time.Duration) (count int) {
	const rounds = 1 << 14
	var sides [2]struct {
		round  atomic.Int64
		_      [128]byte
		stored [rounds]atomic.Int64
		missed [rounds]bool
	}
	done, began := make(chan struct{}), time.Now()
	for k := range sides {
		go func() {
			defer func() { done <- struct{}{} }()
			me, other := &sides[k], &sides[1-k]
			for round := range int64(rounds) {
				me.round.Store(round + 1)
				for laps := 1; other.round.Load() <= round; laps++ {
					if laps%1024 == 0 && time.Since(began) > length {
						return
					}
				}
				ticketUnfencedInt(&me.stored[round], 1)
				me.missed[round] = other.stored[round].Load() == 0
			}
		}()
	}
	<-done
	<-done
	for round := range rounds {
		if sides[0].missed[round] && sides[1].missed[round] {
			count++
		}
	}
	return count
}

func TestALockThatLacksOneFenceIsCaught(t *testing.T) {
	spectest.Slow(t)
	const deadlock = "all goroutines are asleep"
	mutants := []struct{ lock, fenced, unfenced, symptom string }{
		{"peterson", "l.victim.Store(i)", "ticketUnfencedInt(&l.victim, i)", errTwoInside.Error()},
		{"bakery", "me.choosing.Store(false)", "clhUnfencedBool(&me.choosing, false)", errTwoInside.Error()},
		{"mcs", "procs[behind].blocked.Store(false)", "clhUnfencedBool(&procs[behind].blocked, false)", deadlock},
	}
	o, binary := newOverlay(t), filepath.Join(t.TempDir(), "mutants.exe")
	for _, m := range mutants {
		src := must(os.ReadFile(m.lock + ".go"))
		if bytes.Count(src, []byte(m.fenced)) != 1 {
			t.Fatalf("%s.go should have %s once", m.lock, m.fenced)
		}
		o.replace(m.lock+".go", bytes.Replace(src, []byte(m.fenced), []byte(m.unfenced), 1))
	}
	o.run(nil, "test", "-vet=off", "-c", "-o", binary)
	for _, m := range mutants {
		t.Run(m.lock, func(t *testing.T) {
			// A mutant is blamed on the test only after many runs beside which the buffers were plain to see.
			const enoughFairRuns, manyReorderings = 60, 100
			fairRuns := 0
			for runs, began := 1, time.Now(); time.Since(began) < 10*time.Second; runs++ {
				output, _ := exec.Command(binary, "-test.run=TestLocksHoldOnRealThreads/^"+m.lock+"$").CombinedOutput()
				if bytes.Contains(output, []byte(m.symptom)) {
					t.Logf("caught in run %d", runs)
					return
				}
				if reorderings(20*time.Millisecond) >= manyReorderings {
					fairRuns++
				}
			}
			if fairRuns < enoughFairRuns {
				t.Skip("two threads seldom run at once on this machine")
			}
			if m.symptom == deadlock {
				t.Skip("this processor seldom leaves room to lose a wake-up; tests/agree catches the same fault for certain")
			}
			t.Errorf("%d runs passed with %s", fairRuns, m.unfenced)
		})
	}
}
