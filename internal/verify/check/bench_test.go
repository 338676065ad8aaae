package check_test

import (
	"fmt"
	"testing"

	"github.com/mxgen/mxgen/internal/model"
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

// BenchmarkMemories searches one lock in each memory, with no reduction. With every store fenced, tso has the graph of sc.
func BenchmarkMemories(b *testing.B) {
	for _, c := range []struct {
		name  string
		n     int
		model model.Model
	}{
		{"sc", 5, model.Sequential{}},
		{"tso-fenced", 5, allFenced},
		{"tso", 3, tso},
		{"regular", 4, regular},
		{"safe", 4, safe},
		{"tso-unremembered", 2, unremembered{tso}},
	} {
		b.Run(fmt.Sprintf("%s/n=%d", c.name, c.n), func(b *testing.B) {
			prog, states := load(b, "knuth", c.n), 0
			for b.Loop() {
				states += checkOne(b, prog, check.DeadlockFree, check.Options{Model: c.model, NoReduction: true, WarmUp: 1 << 30}).States
			}
			b.ReportMetric(float64(states)/b.Elapsed().Seconds(), "states/s")
		})
	}
}
