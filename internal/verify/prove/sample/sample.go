// Package sample collects reachable states of a lock at a few small n, and finds those in which a formula holds.
//
// The states are the machine's. They are wanted for their variety, since each kind of state that is missed lets a false
// lemma through. Breadth first, a search would spend its budget near the start. So this one goes on from the state that
// had the rarest feature when it was found, after Lipovetzky and Geffner, "Best-First Width Search: Exploration and
// Exploitation in Classical Planning". From there it takes every step, and so covers a small lock completely, and also
// a random walk, which mixes the states of a large one. Hunt aims such walks at the states that one lemma denies.
//
// The states are kept by column, and a formula is evaluated in all of a batch at once, to a set of bits.
package sample

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// shares weighs the sizes that are sampled, from the greatest down. What a complete search leaves over goes to greater ones.
var shares = []int{2, 7, 8, 3, 1}

const (
	// maxN is the greatest n that is sampled: the pairs and triples of more processes are too many to look at.
	maxN = 16
	// maxValues bounds the values in one state.
	maxValues = 2048
)

// ErrTooLarge says that the spec allows no n at which its states are small enough to sample.
var ErrTooLarge = errors.New("the lock is too large to sample")

// Violation is a run under model.Sequential that ends with two processes inside, a fault, or a false invariant.
type Violation struct {
	N   int
	Run model.Run
}

// Options sets up a sample.
type Options struct {
	Seed uint64
	// HideFaults leaves out the states that break a goal, and all that follow only from them.
	HideFaults bool
}

// Sample is the states that have been found so far.
type Sample struct {
	Batches  []*Batch
	searches []*search
	random   *rand.Rand
}

// New returns an empty sample at the least sizes that the spec allows.
func New(sys *system.System, opts Options) (*Sample, error) {
	s := &Sample{random: rand.New(rand.NewPCG(opts.Seed, 0))}
	for n := 1; n <= maxN && len(s.searches) < len(shares); n++ {
		if sys.Spec.Allows(n) != nil {
			continue
		}
		prog, err := machine.Compile(sys.Spec, n)
		if errors.Is(err, machine.ErrTooLarge) {
			break
		} else if err != nil {
			return nil, err
		}
		if prog.Cells+int64(prog.PrivateWords()) > maxValues {
			break
		}
		layout, err := newLayout(sys, prog)
		if err != nil {
			return nil, err
		}
		s.searches = append(s.searches, newSearch(layout, opts))
	}
	if len(s.searches) == 0 {
		return nil, fmt.Errorf("%w: it allows no n up to %d at which it has at most %d cells and private values", ErrTooLarge, maxN, maxValues)
	}
	return s, nil
}

// Grow adds about so many states, fewer if they are large, in new batches. It stops at a violation, or when ctx ends.
func (s *Sample) Grow(ctx context.Context, states int) *Violation {
	weight := 0
	for _, share := range shares[:len(s.searches)] {
		weight += share
	}
	for k, search := range s.searches {
		share := shares[len(s.searches)-1-k]
		before, quota := search.len(), states*share/weight
		if run := search.advance(ctx, before+quota/search.layout.bulk()); run != nil {
			return &Violation{search.layout.prog.N, *run}
		}
		if search.len() > search.batched {
			s.Batches, search.batched = append(s.Batches, newBatch(search, search.batched)), search.len()
		}
		states, weight = states-min(quota, (search.len()-before)*search.layout.bulk()), weight-share
	}
	return nil
}

// Len counts the states.
func (s *Sample) Len() int {
	states := 0
	for _, batch := range s.Batches {
		states += batch.Len
	}
	return states
}
