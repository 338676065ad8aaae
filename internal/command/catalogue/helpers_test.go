package catalogue

import (
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

func parseText(tb testing.TB, filename, text string, options ...dsl.Option) *ast.Spec {
	tb.Helper()
	return ast.Unseal((*ast.Sealed)(must(dsl.Parse(filename, []byte(text), options...))(tb)))
}

// explore runs the checker as `mxgen check` would. Steps is the length of a random search.
func searchFor(tb testing.TB, tree *ast.Spec, n int, method Method, steps int64, properties ...ast.Property) []check.Result {
	tb.Helper()
	return run(tb, tree, n, Search{Method: method, Steps: steps}, properties)
}

func run(tb testing.TB, tree *ast.Spec, n int, search Search, properties []ast.Property) []check.Result {
	tb.Helper()
	prog, crashing := must(machine.Compile(tree, n))(tb), model.WithCrashes(search.Crashes)
	if search.Method == Random {
		return check.Random(tb.Context(), prog, check.Claimed(properties), check.RandomOptions{Model: crashing, Seed: 1, Steps: search.Steps})
	}
	return check.Check(tb.Context(), prog, check.Claimed(properties), check.Options{Model: crashing, MaxMemory: mostMemory << 30})
}

func wantHolds(tb testing.TB, tree *ast.Spec, n int) {
	tb.Helper()
	for _, result := range searchFor(tb, tree, n, Exhaustive, 0, tree.Claims()...) {
		if result.Verdict != check.Holds {
			tb.Errorf("n = %d: %s is %s: %s", n, result.Property, result.Verdict, result.Reason)
		}
	}
}
