package learn

import (
	"errors"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/pigeonhole"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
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
	lemmas, err := s.attempt(vocabulary.New(s.sys, vocabulary.Options{Width: 2, Goals: s.goals}))
	if failed := new(failure); errors.As(err, &failed) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return argument.Conclude(lemmas)
}
