package learn

import (
	"errors"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// rung says which lemmas an attempt may make, and how long it perseveres.
type rung struct {
	// limits has, for each number of processes from 1, the most that the literals of a lemma may cost.
	limits    []int
	witnesses []*system.Witness
	// rich asks for the larger vocabulary.
	rich bool
	// broad asks for lemmas that cover all the locations they can, and all the copies of a step alike if they can.
	broad bool
	// setbacks bounds the steps that the attempt may fail to rule out. After so many, a proof seldom comes.
	setbacks int
}

// These allow some five literals that a duty speaks of, or two of those and one other.
var pairs, triples = []int{125, 125}, []int{125, 125, 110}

// failure says that an attempt has found no proof.
type failure struct{ reason string }

func (f *failure) Error() string { return f.reason }

func isFailure(err error) bool { return errors.As(err, new(*failure)) }

// climb makes attempts with ever more to say. The first needs the fewest queries, and suits most locks.
func (s *search) climb() ([]*certificate.Lemma, error) {
	if lemmas, err := s.byCounting(); lemmas != nil || err != nil {
		return lemmas, err
	}
	witnesses, err := vocabulary.Witnesses(s.sys)
	if err != nil {
		return nil, err
	}
	ladder := []rung{
		{limits: pairs, setbacks: 80},
		{limits: pairs, witnesses: witnesses, setbacks: 15},
		{limits: pairs, rich: true, setbacks: 10},
		{limits: triples, setbacks: 30},
	}
	if len(witnesses) == 0 {
		ladder = slices.Delete(ladder, 1, 2)
	}
	if s.copies.abound() {
		ladder = slices.Insert(ladder, 0, rung{limits: pairs, broad: true, setbacks: 80})
	}
	for _, r := range ladder {
		var lemmas []*certificate.Lemma
		if lemmas, err = s.attempt(r); !isFailure(err) {
			return lemmas, err
		}
	}
	return nil, err
}
