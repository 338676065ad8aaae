package transforms_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/transforms"
)

// TestAwkwardSpecs runs the passes on random specs that use the whole language. Each must refuse or give a valid
// spec, and localspin must keep every property that holds.
func TestAwkwardSpecs(t *testing.T) {
	t.Parallel()
	seeds := spectest.ByLevel[uint64](12, 40, 3000)
	changed := 0
	for seed := range seeds {
		for _, text := range []string{
			specgen.Spec("Awkward", seed, specgen.Options{Small: true}), specgen.Spec("Awkward", seed, specgen.Options{Small: true, GivesUp: true}),
			randomProgram(rand.New(rand.NewPCG(seed, 1))),
		} {
			source := parse(t, text)
			for _, passes := range []string{"permitted2d", fastTrackChain} {
				_, err := derive(source, passes)
				if refusal, order := new(*transforms.Refusal), new(*transforms.OrderError); err != nil && !errors.As(err, refusal) && !errors.As(err, order) {
					t.Errorf("seed %d, %s: %v\n%s", seed, passes, err, source)
				}
			}
			if derived := mustDerive(t, source, "localspin"); derived != source {
				changed++
				mustKeepWhatHolds(t, source, derived)
			}
		}
	}
	if want := int(seeds); changed < want/2 {
		t.Errorf("only %d specs had a remote wait, want %d", changed, want/2)
	}
}

func mustKeepWhatHolds(t *testing.T, source, derived *dsl.Spec) {
	t.Helper()
	properties := []ast.Property{ast.Exclusion, ast.DeadlockFree, ast.StarvationFree, ast.Abortable}
	after := verdicts(t, derived, 2, 50_000, properties...)
	for k, before := range verdicts(t, source, 2, 10_000, properties...) {
		if before.Verdict == check.Holds && !before.Cut && after[k].Failed() {
			t.Errorf("%s\n%s\n%s", source, derived, checkreport.Explain(after[k]))
		}
	}
}
