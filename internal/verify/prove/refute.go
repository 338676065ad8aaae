package prove

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// The budgets of the search for a counterexample to one result. They count work, so the trace is the same on any machine.
const (
	// glanceStates is for each of the glanceSizes least sizes, before any proof is tried.
	glanceStates, glanceSizes = 20_000, 3
	// searchStates is for all sizes together. randomSteps is for each size that it does not settle.
	searchStates, randomSteps = 6_000_000, 1_500_000
	// The search takes the leastSizes least sizes, and then a few up to mostProcesses.
	leastSizes, mostProcesses = 10, 1024
)

// headStart is how long a proof runs alone. Most take less, and then no search is needed.
const headStart = 5 * time.Second

// Searched says where a search found no counterexample.
type Searched struct {
	// Exhaustive is the largest n at which every state was searched, and Random the largest with random runs. Either may be 0.
	Exhaustive, Random int
}

// search looks for counterexamples. While it runs beside the proof, it touches no Result.
type search struct {
	*prover
	sizes   []int
	targets []*target
}

// target is the search for a counterexample to one result.
type target struct {
	result   *Result
	spec     *ast.Spec
	failure  *check.Result
	searched Searched
	// states is what is left of searchStates.
	states int
}

func (p *prover) newSearch(usualSize int) *search {
	s := &search{prover: p, sizes: sizesToSearch(p.Spec, usualSize)}
	for _, r := range p.Results {
		s.targets = append(s.targets, &target{result: r, spec: withInvariants(p.Spec, r), states: searchStates})
	}
	return s
}

// sizesToSearch starts with the size that check would, and then rises. A lock that fails only for a large n mostly does so
// just above a power of two, or above a number in its text.
func sizesToSearch(spec *ast.Spec, usual int) []int {
	sizes := check.Sizes(spec, 1, leastSizes)
	marks := []int64{16, 32, 64}
	for _, literal := range ast.All[*ast.IntLit](spec) {
		if literal.Value > leastSizes-3 && literal.Value <= mostProcesses && !slices.Contains(marks, literal.Value) && len(marks) < 6 {
			marks = append(marks, literal.Value)
		}
	}
	for _, mark := range marks {
		sizes = append(sizes, check.Sizes(spec, int(mark)+1, 3)...)
	}
	slices.Sort(sizes)
	return slices.Insert(slices.DeleteFunc(slices.Compact(sizes), func(n int) bool { return n == usual }), 0, usual)
}

// glance spares the solver a lock that is plainly broken.
func (s *search) glance(ctx context.Context) {
	for _, n := range s.sizes[:min(glanceSizes, len(s.sizes))] {
		for _, t := range s.targets {
			if prog := t.compile(n); prog != nil {
				s.exhaust(ctx, t, prog, glanceStates)
			}
		}
	}
}

// start runs the search once the proof has had its head start, and calls refuted if exclusion fails.
// The func that it returns is for when the proof is over: it lets the search end, and records what that found.
func (s *search) start(ctx context.Context, refuted func()) (finish func()) {
	wait := headStart
	if deadline, ok := ctx.Deadline(); ok {
		wait = min(wait, time.Until(deadline)/4)
	}
	timer, done := time.NewTimer(wait), make(chan struct{})
	contexts, stops := make([]context.Context, len(s.targets)), make([]context.CancelFunc, len(s.targets))
	for k := range s.targets {
		contexts[k], stops[k] = context.WithCancel(ctx)
	}
	go func() {
		defer close(done)
		<-timer.C
		for _, n := range s.sizes {
			for k, t := range s.targets {
				s.searchSize(contexts[k], t, n)
			}
			if s.targets[0].failure != nil {
				refuted()
			}
		}
	}()
	return func() {
		for k, t := range s.targets {
			defer stops[k]()
			if t.result.Verdict == check.Holds {
				stops[k]()
			}
		}
		timer.Reset(0)
		<-done
		s.recordFailures()
	}
}

// recordFailures believes a replayed trace over a proof, should a fault in mxgen ever give both.
func (s *search) recordFailures() {
	if slices.ContainsFunc(s.targets, func(t *target) bool { return t.failure != nil && t.result.Verdict == check.Holds }) {
		s.Proof = nil
	}
	for _, t := range s.targets {
		if t.result.Verdict == check.Holds && s.Proof == nil {
			t.result.Verdict, t.result.Reason = check.Undecided, "a run contradicts the proof, which is a fault in mxgen"
		}
		t.result.refute(t.failure)
		t.result.Searched = t.searched
	}
}

// compile gives nil if there is nothing to search at n. A spec whose constants fault at n has failed there.
func (t *target) compile(n int) *machine.Program {
	if t.failure != nil {
		return nil
	}
	prog, err := machine.Compile(t.spec, n)
	if err != nil && !errors.Is(err, machine.ErrTooLarge) {
		t.failure = &check.Result{Lock: t.spec.Name(), N: n, Property: t.result.Property(), Verdict: check.Error, Reason: err.Error()}
	}
	return prog
}

// searchSize tries every state while that fits, and random runs otherwise.
func (s *search) searchSize(ctx context.Context, t *target, n int) {
	if ctx.Err() != nil {
		return
	}
	prog := t.compile(n)
	if prog == nil {
		return
	}
	if t.states > 0 {
		result := s.exhaust(ctx, t, prog, t.states)
		if t.states -= result.States; result.Verdict == check.Undecided || n > leastSizes {
			t.states = 0
		}
		if result.Failed() || result.Verdict == check.Holds && !result.Cut {
			return
		}
	}
	opts := check.RandomOptions{Seed: 1, Steps: randomSteps, Model: check.DefaultModel(t.spec), MaxMemory: s.MaxMemory, Progress: s.reportSearch}
	switch result := check.Random(ctx, prog, []check.Property{t.result.Property()}, opts)[0]; {
	case result.Failed():
		t.failure = &result
	case result.Limit == explore.StepLimit:
		t.searched.Random = max(t.searched.Random, n)
	}
}

func (s *search) exhaust(ctx context.Context, t *target, prog *machine.Program, states int) check.Result {
	opts := check.Options{Model: check.DefaultModel(t.spec), MaxStates: states, MaxMemory: s.MaxMemory, Progress: s.reportSearch}
	result := check.Check(ctx, prog, []check.Property{t.result.Property()}, opts)[0]
	switch {
	case result.Failed():
		t.failure = &result
	case result.Verdict == check.Holds && !result.Cut:
		t.searched.Exhaustive = max(t.searched.Exhaustive, prog.N)
	}
	return result
}

func (s *search) reportSearch(progress explore.Progress) {
	s.report("looking for a counterexample at " + progress.String())
}
