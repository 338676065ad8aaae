package fences

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/check"
)

// Outcome is how a search for fences ended.
type Outcome uint8

// The outcomes.
const (
	// Undecided is a limit.
	Undecided Outcome = iota
	// Found is a set that is enough, and no smaller one is.
	Found
	// Broken is a lock that fails under sequential consistency, so that no set is enough.
	Broken
)

func (o Outcome) String() string { return [...]string{"undecided", "found", "broken"}[o] }

// Result is what is known of the fences for one size, or for several together.
type Result struct {
	Sizes   []int
	Outcome Outcome
	// Fences is the set that was Found, in source order. The fence() calls of the spec are not among them.
	Fences []Fence
	// AtLeast is a count of fences under which no set is enough. Candidate is the set that a limit left open, if any.
	AtLeast   int
	Candidate []*Site
	// Checks has the verdicts with the fences, the failures of a Broken lock, or the verdicts on the Candidate.
	Checks []check.Result
	// Searches counts the sets that were checked.
	Searches int
}

// Fence is one of a smallest set.
type Fence struct {
	*Site
	// Without is a failure of the lock that lacks this fence. It has all the others, unless a limit kept that search from an answer.
	Without check.Result
}

// Sites lists those of the fences.
func (r *Result) Sites() []*Site {
	sites := make([]*Site, len(r.Fences))
	for k, fence := range r.Fences {
		sites[k] = fence.Site
	}
	return sites
}

// Reason says why no set was Found, or is empty.
func (r *Result) Reason() string {
	if k := slices.IndexFunc(r.Checks, func(c check.Result) bool { return c.Verdict != check.Holds }); k >= 0 {
		return r.Checks[k].Reason
	}
	return ""
}

// BufferFilled reports whether a store found its buffer full, so that the fences are shown for that length only.
func (r *Result) BufferFilled() bool {
	return slices.ContainsFunc(r.Checks, func(c check.Result) bool { return c.BufferFilled })
}

// Cut reports whether some runs were cut, so that the fences are shown for the others only.
func (r *Result) Cut() bool {
	return slices.ContainsFunc(r.Checks, func(c check.Result) bool { return c.Cut })
}
