package transforms_test

import (
	"math/rand/v2"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/specs"
)

// remoteSpin stops random runs now and then, lets one process go on alone, and returns a remote access
// that it makes for ever while nothing changes, if there is one. Unlike local_spin, it allows a retry that writes.
func remoteSpin(t *testing.T, spec *dsl.Spec, n int) *machine.Site {
	t.Helper()
	prog, random := compile(t, spec, n), rand.New(rand.NewPCG(1, 2))
	for range 10 {
		state, _ := model.NewState(model.Sequential{}, prog, nil)
		alone, earlier := state.Clone(), state.Clone()
		for step := range 200 {
			p := random.IntN(n)
			if state.Stepper(p, false)() == nil {
				break
			}
			if step%5 > 0 {
				continue
			}
			alone.CopyFrom(state)
			if solo := alone.RunAlone(p, 1024, earlier, alone.Stepper(p, false)); solo.Remote != nil && !solo.Changes {
				return solo.Remote
			}
		}
	}
	return nil
}

func TestNoRemoteReferenceWhileNothingChanges(t *testing.T) {
	for _, name := range append(specs.Names(), "faults/roving_token", "faults/busy_retry", "faults/ticket_cas_draw") {
		source := load(t, name)
		if tree(source).ExpectsCrashes() {
			continue // every pass refuses it
		}
		derived, sizes := mustDerive(t, source, "localspin"), check.Sizes(tree(source), 2, 2)
		n := sizes[len(sizes)-1]
		if site := remoteSpin(t, derived, n); site != nil {
			t.Errorf("%s+localspin spins remotely at %s", name, site.Pos)
		}
		// This also shows that the search for a remote spin can find one.
		if spins := remoteSpin(t, source, n) != nil; spins != (derived != source) {
			t.Errorf("%s: spins remotely = %t, but changed by localspin = %t", name, spins, derived != source)
		}
		if again := mustDerive(t, derived, "localspin"); again != derived {
			t.Errorf("%s+localspin is changed by a second localspin:\n%s", name, again)
		}
	}
}

func TestRandomProgramsStopSpinning(t *testing.T) {
	t.Parallel()
	for seed := range spectest.ByLevel[uint64](50, 200, 200) {
		derived := mustDerive(t, parse(t, randomProgram(rand.New(rand.NewPCG(seed, 0)))), "localspin")
		if site := remoteSpin(t, derived, 3); site != nil {
			t.Fatalf("seed %d: spins remotely at %s\n%s", seed, site.Pos, derived)
		}
	}
}
