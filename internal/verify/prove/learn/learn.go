// Package learn searches for lemmas that, with a lock's goals, make an inductive invariant for every n.
//
// A lemma says that no distinct processes are at certain locations while certain literals hold. The search starts from
// the goals, and asks a solver, for each lemma that they need and each transition, whether that step can break it.
//
//   - If not, the solver's core says which lemmas that rests on. They are needed too.
//   - If it can, the state before the step should be unreachable. Some view of it, from a few processes, is then likely to
//     be unlike all the views of a sample of reachable states. A few literals that tell it from them make a new lemma. This
//     guess is that of Conchon, Goel, Krstić, Mebsout and Zaïdi, "Invariants for Finite Instances and Beyond".
//   - If every view of it is known, no lemma in this vocabulary can rule the step out. The views after it become known
//     too, as in view abstraction, and the lemmas that they break are withdrawn. If a goal is, the search starts
//     again with a richer vocabulary, or gives up.
//
// If most of the code is copies of inlined funcs, the first attempt looks for lemmas that hold in all their calls at once.
//
// At the end the lemmas that others can do without are dropped, and those that read better as one are merged.
//
// Nothing here is trusted. The lemmas prove nothing until a solver has accepted their certificate.
package learn

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

const (
	defaultMaxQueries = 40_000
	// The sample starts with firstSample states. It is doubled whenever it has fewer than statesPerQuery for each query so
	// far, which keeps the two costs alike, up to maxSample.
	firstSample    = 16_000
	statesPerQuery = 100
	maxSample      = 256_000
	// Where copies abound, some locations are rare, and a broad guess needs to have seen them from the start.
	broadSample = 512_000
)

// Options sets up a search. The same options and the same solver give the same outcome.
type Options struct {
	Solver smt.Program
	Seed   uint64
	// HideFaults leaves the states that break a goal out of the sample, so that a test can see what the search makes of a broken lock.
	HideFaults bool
	// MaxQueries bounds the questions to the solver. If it is 0 there is a default.
	MaxQueries int
	// Progress, if set, is called many times a second.
	Progress func(Progress)
}

// Progress is how far a search has come.
type Progress struct{ States, Queries, Lemmas int }

func (p Progress) String() string {
	return fmt.Sprintf("%s sampled states, %s queries, %d lemmas", humanize.Comma(int64(p.States)), humanize.Comma(int64(p.Queries)), p.Lemmas)
}

// Violation is a run that ends with two processes inside, a fault, or a false invariant.
type Violation = sample.Violation

// Outcome has just one of Lemmas, Violation and Reason.
type Outcome struct {
	// Lemmas has the goals, and then what they need.
	Lemmas    []*certificate.Lemma
	Violation *Violation
	// Reason says why the search gave up.
	Reason          string
	States, Queries int
}

// Search looks for lemmas that prove the goals of a system and its invariants. It may add witnesses and sums to the system.
// An error is trouble with the solver, the end of ctx, or an invariant that is out of reach.
func Search(ctx context.Context, sys *system.System, opts Options) (*Outcome, error) {
	s := &search{ctx: ctx, sys: sys, opts: opts, goals: sys.Goals, tallies: vocabulary.Tallies(sys), copies: copiesIn(sys)}
	s.opts.MaxQueries = cmp.Or(opts.MaxQueries, defaultMaxQueries)
	for _, invariant := range sys.Invariants {
		if invariant.Err != nil {
			return nil, invariant.Err
		}
		s.goals = append(s.goals[:len(s.goals):len(s.goals)], invariant.Goals...)
	}
	var err error
	if s.sample, err = sample.New(sys, sample.Options{Seed: opts.Seed, HideFaults: opts.HideFaults}); errors.Is(err, sample.ErrTooLarge) {
		return &Outcome{Reason: err.Error()}, nil
	} else if err != nil {
		return nil, err
	}
	outcome := &Outcome{}
	outcome.Lemmas, err = s.climb()
	outcome.States, outcome.Queries = s.sample.Len(), s.queries
	switch {
	case s.violation != nil:
		outcome.Violation = s.violation
	case isFailure(err), errors.Is(err, errQueries):
		outcome.Reason = err.Error()
	case err != nil:
		return nil, err
	}
	return outcome, nil
}

// search is what the attempts share.
type search struct {
	ctx   context.Context
	sys   *system.System
	opts  Options
	goals []*system.Goal
	// tallies are guesses that each attempt starts with. Like any lemma, one is proved only if it is needed.
	tallies []system.Formula
	copies  copies

	sample *sample.Sample
	// asked is how many states the sample has been asked for.
	asked     int
	violation *Violation
	queries   int
}

var (
	errViolated = errors.New("the sample breaks a goal")
	errQueries  = errors.New("the search for lemmas stopped at its limit")
)

// growSample adds to the sample if that is due, and gives the new batches.
func (s *search) growSample() ([]*sample.Batch, error) {
	if s.asked > statesPerQuery*s.queries || s.asked >= maxSample {
		return nil, nil
	}
	more, before := max(s.asked, firstSample), len(s.sample.Batches)
	if s.copies.abound() {
		more = broadSample
	}
	s.asked += more
	if s.violation = s.sample.Grow(s.ctx, more); s.violation != nil {
		return nil, errViolated
	}
	return s.sample.Batches[before:], context.Cause(s.ctx)
}
