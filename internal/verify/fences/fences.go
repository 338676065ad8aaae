// Package fences finds the fewest fences with which a lock keeps its properties under total store order.
//
// Counterexamples guide the search. Each failing run gives clauses: sets of sites, of which one at least must be fenced
// (clause.go). The next candidate is a smallest set that meets every clause so far (hitting.go). A candidate that
// passes the checker is enough, and every smaller set misses a clause. One that fails gives a clause that it misses, so
// the search ends. An empty clause is a failure that no fence removes.
package fences

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const briefStates = 1 << 18

// Options bounds the search. The zero value gives the defaults.
type Options struct {
	// Buffer and Crashes are as in model.TSO.
	Buffer, Crashes int
	// Search bounds the check of each candidate. Its Model is ignored.
	Search check.Options
}

// Brief gives the limits for a search that only saves time or adds a remark.
func (o Options) Brief() check.Options {
	if o.Search.MaxStates <= 0 || o.Search.MaxStates > briefStates {
		o.Search.MaxStates = briefStates
	}
	return o.Search
}

// Finder searches for the fences of one spec, and keeps what it learns from one call to the next.
type Finder struct {
	sites      []*Site
	indexOf    map[ast.Pos]int
	properties []check.Property
	opts       Options
	sizes      map[int]*size
	// latest is the last set found. It proves nothing at another size, but is a good guess.
	latest set
}

// size is what has been learnt at one n.
type size struct {
	prog    *machine.Program
	model   model.TSO
	lessons []lesson
	// checked has the verdicts on each set, by its text.
	checked map[string][]check.Result
}

// lesson is a clause, and the failure that it comes from.
type lesson struct {
	clause  set
	failure check.Result
}

// NewFinder takes properties that have a meaning under tso: see check.Supported.
func NewFinder(spec *ast.Spec, properties []check.Property, opts Options) *Finder {
	f := &Finder{sites: Sites(spec), indexOf: map[ast.Pos]int{}, properties: properties, opts: opts, sizes: map[int]*size{}}
	for k, site := range f.sites {
		f.indexOf[lineOf(site.Pos)] = k
	}
	return f
}

// Find gives a smallest set that is enough for all these programs, which are the spec at different sizes.
// The error is for a property that does not fit the spec.
func (f *Finder) Find(ctx context.Context, progs ...*machine.Program) (*Result, error) {
	r, sizes := &Result{}, make([]*size, len(progs))
	for k, prog := range progs {
		r.Sizes, sizes[k] = append(r.Sizes, prog.N), f.sizeOf(ctx, prog)
	}
	for {
		var clauses []set
		for _, s := range sizes {
			for _, l := range s.lessons {
				if clauses = append(clauses, l.clause); len(l.clause) == 0 {
					if !f.failsUnderSC(ctx, s, r) {
						r.Outcome, r.Checks = Broken, []check.Result{l.failure}
					}
					return r, nil
				}
			}
		}
		var candidate set
		if candidate, r.AtLeast = smallestHittingSet(ctx, clauses, r.AtLeast, f.latest); ctx.Err() != nil {
			stop := explore.Interruption(ctx)
			r.Checks = []check.Result{{Lock: progs[0].Spec.Name(), N: progs[0].N, Limit: stop.Limit, Reason: stop.Reason}}
			return r, nil
		}
		if isSettled, err := f.try(ctx, sizes, candidate, r); isSettled || err != nil {
			return r, err
		}
	}
}

func (f *Finder) sizeOf(ctx context.Context, prog *machine.Program) *size {
	if f.sizes[prog.N] == nil {
		// If this search does not finish, the checker makes the whole one when it has to.
		m := model.TSO{Buffer: f.opts.Buffer, Crashes: f.opts.Crashes}
		m, _ = m.With(check.FindDomains(ctx, prog, m, f.opts.Brief())).(model.TSO)
		f.sizes[prog.N] = &size{prog: prog, model: m, checked: map[string][]check.Result{}}
	}
	return f.sizes[prog.N]
}

// try checks a candidate at each size. It settles the result, unless it learns a clause that the candidate misses.
func (f *Finder) try(ctx context.Context, sizes []*size, candidate set, r *Result) (isSettled bool, err error) {
	var passed []check.Result
	for _, s := range sizes {
		results := f.check(ctx, s, candidate, r)
		switch check.Overall(results) {
		case check.Holds:
			passed = append(passed, results...)
		case check.Undecided:
			if !f.failsUnderSC(ctx, s, r) {
				r.Candidate, r.Checks = f.pick(candidate), results
			}
			return true, nil
		default:
			return false, f.learn(s, results)
		}
	}
	r.Outcome, r.Checks, f.latest = Found, passed, candidate
	for _, site := range candidate {
		r.Fences = append(r.Fences, Fence{f.sites[site], f.failureWithout(ctx, sizes, candidate, site, r)})
	}
	return true, nil
}

func (f *Finder) check(ctx context.Context, s *size, fences set, r *Result) []check.Result {
	key := fmt.Sprint(fences)
	if s.checked[key] == nil {
		m, opts := s.model, f.opts.Search
		m.Fenced = Fenced(f.pick(fences))
		opts.Model = m
		if s.checked[key] = f.failureOfAPair(ctx, s.prog, m); s.checked[key] == nil {
			s.checked[key] = check.UntilFailure(ctx, s.prog, f.properties, opts)
		}
		r.Searches++
	}
	return s.checked[key]
}

func (f *Finder) pick(indices set) []*Site {
	sites := make([]*Site, len(indices))
	for k, index := range indices {
		sites[k] = f.sites[index]
	}
	return sites
}

func (f *Finder) learn(s *size, results []check.Result) error {
	for _, result := range failures(results) {
		if result.Trace == nil {
			return errors.New(result.Reason)
		}
		if result.Trace.Memory == model.SCMemory {
			s.lessons = append(s.lessons, lesson{failure: result})
			continue
		}
		for _, lines := range clausesOf(result.Trace, s.model.BufferLimit()) {
			var clause set
			for _, line := range lines {
				clause = append(clause, f.indexOf[line])
			}
			slices.Sort(clause)
			if !slices.ContainsFunc(s.lessons, func(l lesson) bool { return l.clause.within(clause) }) {
				s.lessons = append(s.lessons, lesson{clause, result})
			}
		}
	}
	return nil
}

func failures(results []check.Result) []check.Result {
	return slices.DeleteFunc(slices.Clone(results), func(c check.Result) bool { return !c.Failed() })
}

// failsUnderSC makes the result Broken if the far smaller search without buffers finds a failure.
func (f *Finder) failsUnderSC(ctx context.Context, s *size, r *Result) bool {
	opts := f.opts.Search
	opts.Model = model.WithCrashes(f.opts.Crashes)
	failed := failures(check.UntilFailure(ctx, s.prog, f.properties, opts))
	if len(failed) > 0 {
		r.Outcome, r.Checks = Broken, failed
	}
	return len(failed) > 0
}

// failureWithout gives a failure of a smallest set less one site. That set is too small, so it misses some clause.
func (f *Finder) failureWithout(ctx context.Context, sizes []*size, enough set, site int, r *Result) check.Result {
	rest := enough.without(site)
	for _, s := range sizes {
		k := slices.IndexFunc(s.lessons, func(l lesson) bool { return !l.clause.meets(rest) })
		if k < 0 {
			continue
		}
		if failed := failures(f.check(ctx, s, rest, r)); len(failed) > 0 && failed[0].Trace != nil {
			return failed[0]
		}
		return s.lessons[k].failure
	}
	panic("a smallest hitting set has a site to spare")
}
