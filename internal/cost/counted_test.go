package cost_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/testkit/roster"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Both sides run process 0 alone, and leave out the same passages.
func TestSoloEqualsTheCountedLock(t *testing.T) {
	const passages = 64
	for _, entry := range roster.All {
		t.Run(entry.Spec, func(t *testing.T) {
			if strings.Contains(entry.Spec, "+focused") {
				spectest.Slow(t) // that pass runs the checker
			}
			loader := load.Loader{Note: func(string) {}}
			specs, err := loader.Load(t.Context(), entry.Spec)
			if err != nil {
				t.Fatal(err)
			}
			for _, n := range check.Sizes(specs[0].Tree(), 1, 9) {
				for _, warmup := range []int64{cost.None, 20} {
					counts := countSolo(entry.NewCounted(n), warmup, passages)
					for model, remote := range []uint64{cost.DSM: counts.RemoteDSM, cost.CC: counts.RemoteCC} {
						cfg := cost.Config{N: n, Model: cost.Model(model), Load: cost.Solo, Warmup: warmup, Passages: passages}
						got, err := cost.Measure(t.Context(), specs[0].Tree(), cfg)
						if accesses := counts.Reads + counts.Writes + counts.RMWs; err != nil || got.Mean*passages != float64(remote) || got.Accesses*passages != float64(accesses) {
							t.Fatalf("is generated/ stale? %+v: %v remote of %v, %v; Go counts %d of %d", cfg, got.Mean*passages, got.Accesses*passages, err, remote, accesses)
						}
					}
				}
			}
		})
	}
}

func countSolo(lock roster.Counted, warmup, passages int64) roster.Counts {
	pass := func(times int64) roster.Counts {
		for range times {
			lock.Lock(0)
			lock.Unlock(0)
		}
		return lock.Counts(0)
	}
	before, after := pass(warmup), pass(passages)
	return roster.Counts{
		Reads: after.Reads - before.Reads, Writes: after.Writes - before.Writes, RMWs: after.RMWs - before.RMWs,
		RemoteDSM: after.RemoteDSM - before.RemoteDSM, RemoteCC: after.RemoteCC - before.RemoteCC,
	}
}
