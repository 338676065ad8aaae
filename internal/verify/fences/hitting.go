package fences

import (
	"context"
	"slices"
)

// set is some indices of sites, in rising order.
type set []int

func (s set) has(site int) bool { return slices.Contains(s, site) }

func (s set) meets(other set) bool { return slices.ContainsFunc(s, other.has) }

func (s set) within(other set) bool {
	return !slices.ContainsFunc(s, func(site int) bool { return !other.has(site) })
}

func (s set) without(site int) set {
	return slices.DeleteFunc(slices.Clone(s), func(other int) bool { return other == site })
}

// smallestHittingSet gives a smallest set that meets each clause, of which none may be empty. No set under the given size does.
// It tries the preferred sites first, and then later sites before earlier ones: a later fence often covers earlier stores too.
// If ctx ends, it gives only the size that it has come to.
func smallestHittingSet(ctx context.Context, clauses []set, size int, preferred set) (found set, atLeast int) {
	h := hitter{ctx: ctx, clauses: clauses, preferred: preferred}
	for !h.extend(nil, size) && ctx.Err() == nil {
		size++
	}
	slices.Sort(h.chosen)
	return h.chosen, size
}

type hitter struct {
	ctx       context.Context
	clauses   []set
	preferred set
	chosen    set
}

// extend adds up to so many sites to those chosen, and none that is barred, until they meet every clause.
func (h *hitter) extend(barred set, room int) bool {
	// Open clauses that share no site need one each.
	var shortest, covered set
	needed := 0
	for _, clause := range h.clauses {
		if clause.meets(h.chosen) {
			continue
		}
		if shortest == nil || len(clause) < len(shortest) {
			shortest = clause
		}
		if !clause.meets(covered) {
			covered, needed = append(covered, clause...), needed+1
		}
	}
	if needed == 0 || needed > room || h.ctx.Err() != nil {
		return needed == 0
	}
	for _, isPreferred := range []bool{true, false} {
		for _, site := range slices.Backward(shortest) {
			if h.preferred.has(site) != isPreferred || barred.has(site) {
				continue
			}
			if h.chosen = append(h.chosen, site); h.extend(barred, room-1) {
				return true
			}
			h.chosen, barred = h.chosen[:len(h.chosen)-1], append(slices.Clip(barred), site)
		}
	}
	return false
}
