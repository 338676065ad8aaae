package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/bitset"
)

const (
	// maxCovers bounds the covers that are kept, and maxBranches the search for them.
	maxCovers   = 12
	maxBranches = 3000
)

// option is a literal, with the views that it tells the suspect from.
type option struct {
	literal  literal
	cost     int
	excludes bitset.Set
}

// cover is literals that together tell the suspect from every view.
type cover struct {
	literals []literal
	cost     int
}

// covers gives the cheapest covers of so many views, those within slack of the very cheapest. None costs more than limit.
// The search is branch and bound on the view that the fewest options exclude, from a greedy first answer.
func covers(options []option, views, slack, limit int) []cover {
	slices.SortStableFunc(options, func(a, b option) int { return a.cost - b.cost })
	s := &coverSearch{options: options, slack: slack, limit: limit, choices: make([][]int, views), banned: make([]bool, len(options))}
	left := bitset.New(views)
	for k, o := range options {
		for view := range o.excludes.All() {
			s.choices[view] = append(s.choices[view], k)
		}
	}
	for view, choices := range s.choices {
		if left.Add(view); len(choices) == 0 {
			return nil
		}
	}
	if views == 0 {
		return []cover{{}}
	}
	s.keep(s.greedy(left.Clone()))
	s.branch(nil, 0, left)
	return s.found
}

type coverSearch struct {
	options      []option
	slack, limit int
	// choices lists the options that exclude each view.
	choices [][]int
	// banned marks the options that an earlier branch has tried.
	banned   []bool
	found    []cover
	branches int
}

func (s *coverSearch) greedy(left bitset.Set) (chosen []int) {
	for !left.IsEmpty() {
		best, bestGain := 0, 0
		for k, o := range s.options {
			gained := left.Clone()
			if gained.And(o.excludes); gained.Count()*s.options[best].cost > bestGain*o.cost {
				best, bestGain = k, gained.Count()
			}
		}
		chosen = append(chosen, best)
		left.AndNot(s.options[best].excludes)
	}
	return chosen
}

// bound is the most that a cover may cost to be kept.
func (s *coverSearch) bound() int {
	switch len(s.found) {
	case 0:
		return s.limit
	case maxCovers:
		return s.found[maxCovers-1].cost - 1
	default:
		return min(s.found[0].cost+s.slack, s.limit)
	}
}

func (s *coverSearch) branch(chosen []int, cost int, left bitset.Set) {
	s.branches++
	var choices []int
	for view := range left.All() {
		if choices == nil || len(s.choices[view]) < len(choices) {
			choices = s.choices[view]
		}
	}
	var tried []int
	for _, k := range choices {
		o := &s.options[k]
		if cost+o.cost > s.bound() {
			break
		}
		if s.banned[k] {
			continue
		}
		if o.excludes.Covers(left) {
			s.keep(append(chosen, k))
		} else if cost+o.cost+s.options[0].cost <= s.bound() && s.branches < maxBranches {
			rest := left.Clone()
			rest.AndNot(o.excludes)
			s.branch(append(chosen, k), cost+o.cost, rest)
		}
		s.banned[k], tried = true, append(tried, k)
	}
	for _, k := range tried {
		s.banned[k] = false
	}
}

// keep drops from a cover the options that the others make needless, the dearest first, and ranks it.
func (s *coverSearch) keep(chosen []int) {
	chosen = slices.Sorted(slices.Values(chosen))
	for k := len(chosen) - 1; k >= 0; k-- {
		own := s.options[chosen[k]].excludes.Clone()
		for _, other := range chosen {
			if other != chosen[k] {
				own.AndNot(s.options[other].excludes)
			}
		}
		if own.IsEmpty() {
			chosen = slices.Delete(chosen, k, k+1)
		}
	}
	var c cover
	for _, k := range chosen {
		c.literals, c.cost = append(c.literals, s.options[k].literal), c.cost+s.options[k].cost
	}
	if slices.Sort(c.literals); c.cost > s.limit || slices.ContainsFunc(s.found, func(other cover) bool { return slices.Equal(other.literals, c.literals) }) {
		return
	}
	s.found = append(s.found, c)
	slices.SortStableFunc(s.found, func(a, b cover) int { return a.cost - b.cost })
	limit := s.found[0].cost + s.slack
	s.found = slices.DeleteFunc(s.found[:min(len(s.found), maxCovers)], func(c cover) bool { return c.cost > limit })
}
