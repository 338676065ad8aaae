package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/pigeonhole"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// byCounting proves, in the place of exclusion, the goals of a pigeonhole argument. It gives nil if none fits or holds.
func (s *search) byCounting() ([]*certificate.Lemma, error) {
	if _, err := s.growSample(); err != nil {
		return nil, err
	}
	argument, goals := pigeonhole.Guess(s.sys, s.sample.Batches), s.goals
	if argument == nil {
		return nil, nil
	}
	defer func() { s.goals = goals }()
	s.goals = slices.Concat(goals, argument.Goals[1:])
	s.goals[system.Exclusion] = argument.Goals[0]
	lemmas, err := s.attempt(rung{limits: pairs, setbacks: 30})
	if isFailure(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return argument.Conclude(lemmas)
}
