package learn_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/learn"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

func find(t *testing.T, name string) smt.Program {
	t.Helper()
	solver, err := smt.Find(name)
	if errors.Is(err, smt.ErrNoSolver) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return solver
}

func source(t *testing.T, name string) string { return string(spectest.Source(t, name)) }

func lower(t *testing.T, text string) *system.System {
	t.Helper()
	sys, err := system.Lower(spectest.Parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func search(t *testing.T, sys *system.System, opts learn.Options) *learn.Outcome {
	t.Helper()
	outcome, err := learn.Search(t.Context(), sys, opts)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// prove gives a certificate that the solver has accepted.
func prove(t *testing.T, text string, opts learn.Options) *certificate.Certificate {
	t.Helper()
	sys := lower(t, text)
	outcome := search(t, sys, opts)
	if outcome.Lemmas == nil {
		t.Fatalf("%s is not proved: %+v", sys.Spec.Name(), outcome)
	}
	c, err := certificate.Write(sys, outcome.Lemmas, sys.Invariants)
	if err == nil {
		err = c.Check(t.Context(), opts.Solver)
	}
	if err != nil {
		t.Fatalf("%s: %v", sys.Spec.Name(), err)
	}
	return c
}

const counter = `lock Counter
shared visitors int
acquire {
    while fetch_add(visitors, 1) != 0 {
        fetch_add(visitors, -1)
    }
}
release {
    fetch_add(visitors, -1)
}
`

func TestEachKindOfArgumentIsFound(t *testing.T) {
	opts := learn.Options{Solver: find(t, ""), MaxQueries: 1000}
	for name, test := range map[string]struct {
		text      string
		maxLemmas int
	}{
		"a scan":                    {source(t, "burns"), 12},
		"a cell of another process": {source(t, "kessels"), 14},
		"a tally":                   {counter, 4},
		"an invariant with a witness": {
			source(t, "tas_handoff") + "invariant exists(p in procs: not waiting[p]) or not exists(p in procs: inside(p))\n", 14,
		},
	} {
		if c := prove(t, test.text, opts); len(c.Lemmas) > test.maxLemmas {
			t.Errorf("%s takes %d lemmas, want at most %d", name, len(c.Lemmas), test.maxLemmas)
		}
	}
}

func TestEverySolverFindsAProof(t *testing.T) {
	for _, name := range smt.Names() {
		t.Run(name, func(t *testing.T) { prove(t, source(t, "dijkstra"), learn.Options{Solver: find(t, name)}) })
	}
}

// MCS needs concessions: lemmas about its waiters are true, but only because the queue has no cycle.
func TestTheSameInputGivesTheSameProof(t *testing.T) {
	opts, name := learn.Options{Solver: find(t, "")}, spectest.ByLevel("bakery", "mcs", "mcs")
	if first, second := prove(t, source(t, name), opts), prove(t, source(t, name), opts); !slices.Equal(first.Text, second.Text) {
		t.Errorf("two proofs differ:\n%s\n%s", first.Text, second.Text)
	}
}

func TestNoSeedIsLucky(t *testing.T) {
	spectest.Slow(t)
	for seed := range uint64(2) {
		for _, name := range []string{"bakery", "clh", "mcs", "elevator"} {
			prove(t, source(t, name), learn.Options{Solver: find(t, ""), Seed: seed + 1, MaxQueries: 2000})
		}
	}
	prove(t, source(t, "szymanski"), learn.Options{Solver: find(t, ""), Seed: 1, MaxQueries: 4000})
}

// Eager takes an MCS lock in a dozen places.
func TestALemmaServesEveryCall(t *testing.T) {
	spectest.Exhaustive(t)
	if c := prove(t, source(t, "eager"), learn.Options{Solver: find(t, ""), MaxQueries: 5000}); len(c.Lemmas) > 40 {
		t.Errorf("it takes %d lemmas, want at most 40", len(c.Lemmas))
	}
}

func TestAFalseGoalIsNotProved(t *testing.T) {
	opts := learn.Options{Solver: find(t, "")}
	broken := source(t, "faults/peterson_turn_first")
	if outcome := search(t, lower(t, broken), opts); outcome.Violation == nil || outcome.Violation.N != 2 || outcome.Lemmas != nil {
		t.Errorf("want a violation at n = 2, got %+v", outcome)
	}
	opts.HideFaults = true
	for text, reason := range map[string]string{
		broken: "prove exclusion: none rules out that the step at",
		// The invariant would make exclusion plain, if it were assumed and not proved.
		broken + "invariant not exists(p in procs: inside(p))\n":                  "found no lemmas",
		source(t, "tas") + "invariant n < 9\n":                                    "at the start",
		strings.Replace(counter, "acquire {", "acquire {\n    assert i != 20", 1): "that this cannot happen",
	} {
		if outcome := search(t, lower(t, text), opts); outcome.Lemmas != nil || outcome.Violation != nil || !strings.Contains(outcome.Reason, reason) {
			t.Errorf("want to give up with %q, got %+v for\n%s", reason, outcome, text)
		}
	}
}

func TestLimitsEndTheSearch(t *testing.T) {
	sys := lower(t, source(t, "burns"))
	if outcome := search(t, sys, learn.Options{Solver: find(t, ""), MaxQueries: 5}); outcome.Queries != 5 || !strings.Contains(outcome.Reason, "limit of 5 queries") {
		t.Errorf("want to stop at 5 queries, got %+v", outcome)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := learn.Search(ctx, sys, learn.Options{Solver: find(t, ""), Progress: func(learn.Progress) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("want the end of the context, got %v", err)
	}
	huge := lower(t, strings.Replace(counter, "shared", "require n > 100\nshared", 1))
	if outcome := search(t, huge, learn.Options{Solver: find(t, "")}); !strings.Contains(outcome.Reason, "too large to sample") {
		t.Errorf("want to give up, got %+v", outcome)
	}
}
