package check_test

import (
	"fmt"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func BenchmarkCheck(b *testing.B) {
	for _, c := range []struct {
		name     string
		n        int
		property check.Property
	}{
		{"knuth", 3, check.StarvationFree},
		{"printed/p2", 3, check.DeadlockFree},
		{"printed/l1", 3, check.Exclusion},
		{"printed/l2", 3, check.Exclusion},
		{"printed/l2", 3, check.StarvationFree},
	} {
		b.Run(fmt.Sprintf("%s/n=%d/%s", c.name, c.n, c.property), func(b *testing.B) {
			spec := spectest.Load(b, c.name)
			var result check.Result
			for b.Loop() {
				result = check.Check(b.Context(), spectest.Compile(b, spec, c.n), []check.Property{c.property}, check.Options{})[0]
			}
			b.ReportMetric(float64(result.States), "states")
		})
	}
}

// BenchmarkGate runs the gate on the catalogue locks that take it longest, and on a typical one.
func BenchmarkGate(b *testing.B) {
	for _, name := range []string{"bakery", "tree_skip", "fast_tree_skip", "kim_anderson", "danek_golab", "printed/l3"} {
		b.Run(name, func(b *testing.B) {
			spec := spectest.Load(b, name)
			for b.Loop() {
				check.Gate(b.Context(), spec, spec.Claims(), check.GateOptions{})
			}
		})
	}
}
