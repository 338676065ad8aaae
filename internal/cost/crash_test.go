package cost

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// probingLock would fail an assert if anyone were dead, or if recover ran.
var probingLock = strings.NewReplacer("acquire {", "acquire { assert not dead(0)",
	"await not blocked[i]", "await not blocked[i] or dead((i + 1) mod n)").Replace(queueLock) + "\nrecover { assert false }"

func TestNobodyCrashesAndAProbeCostsNoReference(t *testing.T) {
	plain, probing := spectest.Parse(t, queueLock), spectest.Parse(t, probingLock)
	timing := Timing{Remote: 10, Local: 2, Operation: 1}
	for _, cfg := range []Config{{Load: Solo}, {}, {Model: CC}, {Timing: &timing}} {
		cfg.N, cfg.CS, cfg.ByLine = 4, 100, true
		got, want := measure(t, probing, cfg), measure(t, plain, cfg)
		if got.Mean != want.Mean || len(got.Lines) != len(want.Lines) || cfg.Load == Solo && got.Accesses != want.Accesses {
			t.Errorf("with probes: %+v\nwithout: %+v", got, want)
		}
	}
	for _, memory := range []Model{DSM, CC} {
		if got, want := worst(t, probing, 2, memory), worst(t, plain, 2, memory); got != want {
			t.Errorf("the worst case under %v is %d with probes, and %d without", memory, got, want)
		}
	}
}

func TestProbingWaiterSleeps(t *testing.T) {
	got := measure(t, spectest.Parse(t, probingLock), Config{N: 1 << 10, Warmup: None, Passages: 1 << 10})
	if perPassage := got.Steps / got.Passages; perPassage > 50 || got.Accesses < 1000 {
		t.Errorf("%d steps simulated for a passage of %.0f accesses", perPassage, got.Accesses)
	}
}
