package check

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// shrinkBudget bounds the work of shortening one finding.
const shrinkBudget = 3_000_000

// shrink shortens a finding for as long as the same failure follows: first by whole passages, then by steps.
// Its work does not count against the random runs.
func (s *simulation) shrink(best *finding) *finding {
	steps, passages, work, budget := s.steps, s.passages, s.work, s.budget
	defer func() { s.steps, s.passages, s.work, s.budget, s.nextPoll = steps, passages, work, budget, 0 }()
	s.budget = s.work + shrinkBudget
	for before := (*finding)(nil); before != best && !s.exhausted(); {
		before = best
		best = s.dropGroups(best, s.byPassage)
		best = s.dropGroups(best, byStep)
	}
	return best
}

// grouping numbers the steps of a finding. Steps with the same number are dropped together,
// and those with near numbers are tried together.
type grouping func(f *finding) []int

func (s *simulation) byPassage(f *finding) []int {
	groups := make([]int, len(f.run.schedule))
	current, passages := make([]int, len(s.processes)), 0
	s.restart(f.run.choice)
	for k, p := range f.run.schedule {
		if s.processes[p].Phase() == machine.Remainder {
			current[p] = passages
			passages++
		}
		groups[k] = current[p]
		s.step(p)
	}
	return groups
}

// byStep numbers all the steps of one process before those of the next.
func byStep(f *finding) []int {
	schedule := f.run.schedule
	order := make([]int, len(schedule))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return schedule[a] - schedule[b] })
	groups := make([]int, len(schedule))
	for group, k := range order {
		groups[k] = group
	}
	return groups
}

// dropGroups tries to leave out ranges of groups, from long ones down to single groups.
func (s *simulation) dropGroups(best *finding, group grouping) *finding {
	groups := group(best)
	count := func() int { return slices.Max(append(groups, 0)) + 1 }
	for size := count(); size > 0; size = size * 2 / 3 {
		for first := 0; first < count() && !s.exhausted(); {
			var kept []int
			for k, p := range best.run.schedule {
				if groups[k] < first || groups[k] >= first+size {
					kept = append(kept, p)
				}
			}
			s.work += int64(len(groups) / 8)
			if found := s.retry(best, kept); found != nil && found.kind == best.kind && shorter(best, found) == found {
				best, groups = found, group(found)
			} else {
				first += (size + 1) / 2
			}
		}
	}
	return best
}

func (s *simulation) retry(like *finding, schedule []int) *finding {
	if found := s.restart(like.run.choice); found != nil {
		return found
	}
	for _, p := range schedule {
		if found := s.step(p); found != nil {
			return found
		}
	}
	if len(like.run.loop) == 0 {
		return nil
	}
	return s.settle(like.kind == starvation, 4*len(like.run.loop)+16)
}
