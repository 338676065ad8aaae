package model

import (
	"cmp"
	"slices"
)

// Overlap is an access to a register while a store to it is open, which turns out as it could not if the step were atomic.
type Overlap struct {
	Kind OverlapKind
	// Store is the index of the step that begins the open store. Access is that of the read, or of the step at which memory takes another store.
	Store, Access int
	// Earlier is the read before, for an Inversion.
	Earlier int
}

// OverlapKind says how an overlap turns out. The kinds that atomic cells can least explain come first.
type OverlapKind uint8

const (
	// Garbled is a store that leaves a value which is not its own.
	Garbled OverlapKind = iota
	// Flicker is a read of a value that is neither in memory nor being stored.
	Flicker
	// Inversion is a read of another value after one has found that of the open store.
	Inversion
	// Race is a store that memory takes while another to its cell is open.
	Race
	// Preview is a read of the value of an open store, while memory has another.
	Preview
)

// Overlaps lists those of a trace by their kinds, and within a kind the latest first.
func (t *Trace) Overlaps() (found []Overlap) {
	if !t.Memory.HasRegisters() {
		return nil
	}
	// For each process with a store open, began has its first step and seen the last read that found its value, or 0.
	began, seen := map[int]int{}, map[int]int{}
	// rival has the latest store that has overlapped that one.
	rival := map[int]int{}
	for k := range t.Steps {
		step := &t.Steps[k]
		var open []int
		for p, first := range began {
			if p != step.Process && t.Steps[first].Address == step.Address {
				open = append(open, first)
			}
		}
		slices.Sort(open)
		switch {
		case step.Route == Begun:
			began[step.Process], seen[step.Process] = k, 0
			for _, first := range open {
				rival[step.Process], rival[t.Steps[first].Process] = first, k
			}
		case step.Route == Overlapping:
			found = t.appendOverlappingRead(found, k, open, seen)
		case step.Route == Ended && t.Memory == SafeMemory && step.After != step.Written:
			found = append(found, Overlap{Kind: Garbled, Store: rival[step.Process], Access: k})
		case len(open) > 0 && (step.Route == Landed || t.Memory == SafeMemory):
			found = append(found, Overlap{Kind: Race, Store: open[0], Access: k})
		}
		if step.Route == Ended {
			delete(began, step.Process)
		}
	}
	slices.SortFunc(found, func(a, b Overlap) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), b.Access-a.Access) })
	return found
}

func (t *Trace) appendOverlappingRead(found []Overlap, k int, open []int, seen map[int]int) []Overlap {
	read := &t.Steps[k]
	source := slices.IndexFunc(open, func(first int) bool { return t.Steps[first].Written == read.Found })
	inverted := slices.IndexFunc(open, func(first int) bool { return seen[t.Steps[first].Process] > 0 && t.Steps[first].Written != read.Found })
	if source >= 0 {
		seen[t.Steps[open[source]].Process] = k
	}
	switch {
	case source < 0 && read.Found != read.After:
		return append(found, Overlap{Kind: Flicker, Store: open[0], Access: k})
	case inverted >= 0:
		return append(found, Overlap{Inversion, open[inverted], k, seen[t.Steps[open[inverted]].Process]})
	case read.Found != read.After:
		return append(found, Overlap{Kind: Preview, Store: open[source], Access: k})
	default:
		return found
	}
}
