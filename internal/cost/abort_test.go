package cost

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// pollingLock asks before it joins the queue, and on every lap of its wait.
var pollingLock = strings.NewReplacer("acquire {", "acquire { if cancelled() { abort() }",
	"await not blocked[i]", "while blocked[i] { var asked = cancelled() }").Replace(queueLock)

// turnsBack is dearest for a passage that gives up.
const turnsBack = `lock TurnsBack
shared x, y int
acquire { x := 1; if cancelled() { y := 1; x := 0; y := 0; abort() } }
release { x := 0 }`

func TestPollCostsNoReference(t *testing.T) {
	plain, polling := spectest.Parse(t, queueLock), spectest.Parse(t, pollingLock)
	timing := Timing{Remote: 10, Local: 2, Operation: 1}
	for _, cfg := range []Config{{Load: Solo}, {}, {Model: CC}, {Timing: &timing}} {
		cfg.N, cfg.CS, cfg.ByLine = 4, 100, true
		got, want := measure(t, polling, cfg), measure(t, plain, cfg)
		if got.Mean != want.Mean || len(got.Lines) != len(want.Lines) || cfg.Load == Solo && got.Accesses != want.Accesses {
			t.Errorf("with polls: %+v\nwithout: %+v", got, want)
		}
	}
	if got, want := worst(t, polling, 3, DSM), worst(t, plain, 3, DSM); got != want {
		t.Errorf("the worst case is %d with polls, and %d without", got, want)
	}
}

func TestWorstCaseMayGiveUp(t *testing.T) {
	spec := spectest.Parse(t, turnsBack)
	if most, mean := worst(t, spec, 1, DSM), measure(t, spec, Config{N: 1}).Mean; most != 4 || mean != 2 {
		t.Errorf("the worst case is %d and the mean, where nobody cancels, %v; want 4 and 2", most, mean)
	}
}

func TestPollingWaiterSleeps(t *testing.T) {
	got := measure(t, spectest.Parse(t, pollingLock), Config{N: 1 << 10, Warmup: None, Passages: 1 << 10})
	if perPassage := got.Steps / got.Passages; perPassage > 50 || got.Accesses < 1000 {
		t.Errorf("%d steps simulated for a passage of %.0f accesses", perPassage, got.Accesses)
	}
}

func TestPollingWaitersAreSeen(t *testing.T) {
	waiters, err := Waits(t.Context(), spectest.Parse(t, pollingLock), Config{N: 4})
	if err != nil || Levels(waiters) != 4 {
		t.Errorf("want a chain of four, got %+v, %v", waiters, err)
	}
	spots, err := ObserveHotSpots(t.Context(), spectest.Load(t, "aborting/bakery_abortable"), Config{N: 4})
	if err != nil || len(spots) != 2 || spots[0].Pending != 4 {
		t.Errorf("want two variables, and everyone at one cell, got %+v, %v", spots, err)
	}
}
