package dsl_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// failures lists the properties that do not hold for n processes. It checks the claims unless given others.
func failures(t *testing.T, spec *dsl.Spec, n int, properties ...check.Property) []string {
	t.Helper()
	program, err := machine.Compile(treeOf(spec), n)
	if err != nil {
		t.Fatal(err)
	}
	if properties == nil {
		properties = check.Claimed(treeOf(spec).Claims())
	}
	var failed []string
	for _, result := range check.Check(t.Context(), program, properties, check.Options{}) {
		if result.Verdict != check.Holds {
			failed = append(failed, fmt.Sprint(result.Property, " ", result.Verdict))
		}
	}
	return failed
}

// variant parses a file of the test data with some of its text replaced.
func variant(t *testing.T, file, old, replacement string, opts ...dsl.Option) *dsl.Spec {
	t.Helper()
	spec, err := dsl.Parse(file, []byte(strings.ReplaceAll(readFile(t, file), old, replacement)), opts...)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestLocksFromPartsKeepTheirClaims(t *testing.T) {
	for _, file := range glob(t, "testdata/parts/*.mx") {
		actual := parseFile(t, file)
		ideal := parseFile(t, file, dsl.WithIdealPart(treeOf(actual).Parts[0].Path))
		for n := 1; n <= 3; n++ {
			if failed := failures(t, actual, n); failed != nil {
				t.Errorf("%s, n = %d: %q", file, n, failed)
			}
			if failed := failures(t, ideal, n); failed != nil {
				t.Errorf("%s with an ideal part, n = %d: %q", file, n, failed)
			}
		}
	}
}

func TestTwoProcessesInOneSlotAreCaught(t *testing.T) {
	const file, side = "testdata/parts/peterson_tree.mx", "(i >> (level - 1)) mod 2"
	if failures(t, variant(t, file, side, "0"), 2, check.Exclusion) == nil {
		t.Error("the real part hides the fault")
	}
	if failures(t, variant(t, file, side, "0", dsl.WithIdealPart("node")), 2, check.Exclusion) == nil {
		t.Error("the ideal part hides the fault")
	}
}

func TestIdealLockPromisesNoMoreThanThePart(t *testing.T) {
	unfair := variant(t, "testdata/parts/peterson_tree.mx", "peterson", "dijkstra", dsl.WithIdealPart("node"))
	if got := failures(t, unfair, 2); !slices.Equal(got, []string{"starvation_free violated"}) {
		t.Errorf("got %q", got)
	}
}

func TestTreeOfPartsSpinsLocally(t *testing.T) {
	const n = 16
	tree := treeOf(parseFile(t, "testdata/parts/gate_tree.mx"))
	solo, err := cost.Measure(t.Context(), tree, cost.Config{N: n, Model: cost.DSM, Load: cost.Solo})
	if err != nil || solo.Mean != 4*5 { // on each level, three remote references to enter and two to leave
		t.Fatalf("alone: %+v, %v", solo, err)
	}
	heavy, err := cost.Measure(t.Context(), tree, cost.Config{N: n, Model: cost.DSM, Load: cost.Heavy, Passages: 200})
	if err != nil || heavy.Max > 4*10 {
		t.Errorf("under load: %+v, %v", heavy, err)
	}
}
