// Package prove shows that a lock has mutual exclusion, meets no fault and keeps its invariants, for every n.
//
// Package system gives the spec its meaning with n left open, package learn looks for lemmas that make the goals
// inductive, and package certificate writes them as queries for an SMT solver. Nothing is called proved until a new
// solver has run that certificate, so learn needs no trust. Package tree first reduces a tree of locks to one node.
//
// A failure to prove shows nothing, so a search for a real counterexample runs beside the proof (refute.go). Only a
// trace that the checker has replayed makes a verdict violated.
package prove

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// Options sets up Prove. The deadline of its context bounds the time.
type Options struct {
	Solver smt.Program
	// MaxMemory bounds the search for a counterexample, as in [check.Options].
	MaxMemory int64
	// MaxQueries bounds each search for lemmas. The default is that of package learn.
	MaxQueries int
	// Blind looks for no counterexample, and hides those that the sampler meets. It tests that the solver alone stops a broken lock.
	Blind bool
	// Progress, if set, is told what is being done, by one goroutine at a time.
	Progress func(doing string)
}

// Result is what is known of exclusion, or of one invariant.
type Result struct {
	// Invariant is nil for exclusion.
	Invariant *ast.InvariantDecl
	// Verdict is Holds only for a proof.
	Verdict check.Verdict
	// Reason is a sentence on any other verdict.
	Reason string
	// Failure has the n and the trace of a verdict that is Violated or Error.
	Failure *check.Result
	// Searched says how far an Undecided one was searched for a counterexample.
	Searched Searched
	// Queries counts those that were asked in search of lemmas for it.
	Queries int
}

// Property is Exclusion or Invariant.
func (r *Result) Property() check.Property {
	if r.Invariant != nil {
		return check.Invariant
	}
	return check.Exclusion
}

// Report is the answer for one spec.
type Report struct {
	Spec *ast.Spec
	// Results starts with exclusion, and has one for each invariant.
	Results []*Result
	// Proof covers every result that Holds. It is nil if there is none.
	Proof *Proof
}

// Overall is as [check.Overall].
func (r *Report) Overall() check.Verdict {
	results := make([]check.Result, len(r.Results))
	for k, result := range r.Results {
		results[k].Verdict = result.Verdict
	}
	return check.Overall(results)
}

// Prove gives an error only for a spec that cannot be compiled. If ctx ends, what is still open is Undecided.
func Prove(ctx context.Context, spec *ast.Spec, opts Options) (*Report, error) {
	sizes, err := check.DefaultSizes(spec)
	if err != nil {
		return nil, err
	}
	if _, err := machine.Compile(spec, sizes[0]); err != nil {
		return nil, err
	}
	p := &prover{Options: opts, Report: Report{Spec: spec, Results: []*Result{{}}}}
	for _, invariant := range spec.Invariants() {
		p.Results = append(p.Results, &Result{Invariant: invariant})
	}
	if opts.Blind {
		p.proveWhatCanBe(ctx)
	} else {
		p.proveOrRefute(ctx, sizes[0])
	}
	return &p.Report, nil
}

// prover fills in a report.
type prover struct {
	Options
	Report
	reporting sync.Mutex
}

func (p *prover) report(doing string) {
	p.reporting.Lock()
	defer p.reporting.Unlock()
	if p.Progress != nil {
		p.Progress(doing)
	}
}

func (p *prover) open() []*Result {
	return slices.DeleteFunc(slices.Clone(p.Results), func(r *Result) bool { return r.Verdict != check.Undecided })
}

// refute records a failure. Of two, it keeps the one at the smaller n, or else the later.
func (r *Result) refute(failure *check.Result) {
	if failure != nil && (r.Failure == nil || failure.N <= r.Failure.N) {
		r.Verdict, r.Reason, r.Failure = failure.Verdict, failure.Reason, failure
	}
}

func (p *prover) proveOrRefute(ctx context.Context, leastSize int) {
	s := p.newSearch(leastSize)
	s.glance(ctx)
	s.recordFailures()

	proving, stopProving := context.WithCancel(ctx)
	defer stopProving()
	finish := s.start(ctx, stopProving)
	p.proveWhatCanBe(proving)
	finish()

	for _, r := range p.open() {
		if r.Invariant != nil && p.Results[0].Failure != nil {
			r.Reason = "a proof of an invariant includes one of exclusion, which fails"
		}
		if ctx.Err() != nil && !limit.Reached(context.Cause(ctx)) {
			r.Reason = limit.Reason(context.Cause(ctx))
		}
	}
}

// proveWhatCanBe first tries all the invariants together, since they may be hints for exclusion and for each other.
// If that fails, it tries none, and then adds them one at a time. So the last proof covers all that is proved.
func (p *prover) proveWhatCanBe(ctx context.Context) {
	exclusion := p.Results[0]
	if exclusion.Verdict != check.Undecided {
		return
	}
	invariants := p.withinReach(p.open()[1:])
	if len(invariants) == 0 {
		p.attempt(ctx, 1, nil)
		return
	}
	if p.attempt(ctx, 2, invariants) {
		return
	}
	if exclusion.Verdict == check.Undecided {
		p.attempt(ctx, min(len(invariants), 2), nil)
	}
	if len(invariants) == 1 {
		return
	}
	var proved []*Result
	for k, next := range invariants {
		if exclusion.Failure == nil && next.Failure == nil && p.attempt(ctx, len(invariants)-k, append(slices.Clip(proved), next)) {
			proved = append(proved, next)
		}
	}
}

// attempt tries to prove exclusion and some invariants, in one of so many shares of the time that is left.
func (p *prover) attempt(ctx context.Context, shares int, invariants []*Result) bool {
	ctx, stop := share(ctx, shares)
	defer stop()
	goals := append([]*Result{p.Results[0]}, invariants...)
	found := p.findProof(ctx, withInvariants(p.Spec, invariants...))
	p.Proof = cmp.Or(found.proof, p.Proof)
	for _, r := range goals {
		r.Queries += found.queries
		switch {
		case found.proof != nil:
			r.Verdict, r.Reason = check.Holds, ""
		case r.Verdict == check.Undecided:
			r.Reason = found.reason
			r.refute(p.replay(r, found.violation))
		}
	}
	return found.proof != nil
}

// withInvariants is the spec with no other invariants than these.
func withInvariants(spec *ast.Spec, kept ...*Result) *ast.Spec {
	narrowed := *spec
	narrowed.Decls = slices.DeleteFunc(slices.Clone(spec.Decls), func(decl ast.Decl) bool {
		invariant, ok := decl.(*ast.InvariantDecl)
		return ok && !slices.ContainsFunc(kept, func(r *Result) bool { return r.Invariant == invariant })
	})
	return &narrowed
}
