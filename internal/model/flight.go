package model

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// InFlight gives, for each step, the stores that are buffered or open after it: the indices of the steps that buffered or
// began them, of all processes, the oldest first. Steps that change nothing in that share a list.
func (t *Trace) InFlight() [][]int {
	after := make([][]int, len(t.Steps))
	var stores []int
	for k := range t.Steps {
		switch step := &t.Steps[k]; step.Route {
		case Buffered, Begun:
			stores = append(slices.Clip(stores), k)
		case Drained, Ended:
			oldest := slices.IndexFunc(stores, func(store int) bool { return t.Steps[store].Process == step.Process })
			stores = slices.Delete(slices.Clone(stores), oldest, oldest+1)
		default:
		}
		after[k] = stores
	}
	return after
}

// Flight is the time for which a store is buffered or open, as the indices of its first and its last step.
// The last is the count of the steps if it is still in flight at the end.
type Flight struct{ First, Last int }

// Flights lists those of all stores, by their first steps.
func (t *Trace) Flights() []Flight {
	var flights []Flight
	open := map[int][]int{}
	for k := range t.Steps {
		switch step := &t.Steps[k]; step.Route {
		case Buffered, Begun:
			open[step.Process], flights = append(open[step.Process], len(flights)), append(flights, Flight{k, len(t.Steps)})
		case Drained, Ended:
			flights[open[step.Process][0]].Last, open[step.Process] = k, open[step.Process][1:]
		default:
		}
	}
	return flights
}

// Reordering is a load that passes an earlier store of its process, as the indices of their steps.
type Reordering struct{ Store, Load int }

// maxReorderingWork bounds the steps that Reorderings looks at.
const maxReorderingWork = 1 << 24

// Reorderings lists the buffered stores that a load passes in a way that matters, each with the last such load.
// The latest store comes first. A run that has none would read the same values under sequential consistency, in another order.
//
// It matters if a chain of accesses by other processes leads from the load to the moment at which the store drains, where each
// comes later in the code of the same process as the one before, or conflicts with it. The store then happens both before the load and after it:
// the cycle of Shasha and Snir.
func (t *Trace) Reorderings() (found []Reordering) {
	if t.Memory != TSOMemory {
		return nil
	}
	flights := t.Flights()
	// Each access is placed where it reaches memory. Stores that never do come at the end.
	order := make([]int, len(t.Steps))
	for k := range t.Steps {
		if order[k] = k; t.Steps[k].Route == Buffered || !t.Steps[k].Op.IsAccess() {
			order[k] = -1
		}
	}
	for _, flight := range flights {
		if flight.Last < len(t.Steps) {
			order[flight.Last] = flight.First
		} else {
			order = append(order, flight.First)
		}
	}
	work := 0
	for _, flight := range slices.Backward(flights) {
		end := flight.Last
		if end == len(t.Steps) {
			end = len(order)
		}
		if load := t.loadBefore(flight.First, order[flight.First:end]); load >= 0 {
			found = append(found, Reordering{flight.First, load})
		}
		if work += end - flight.First; work > maxReorderingWork {
			break
		}
	}
	return found
}

// loadBefore follows the chains back from the drain of a store, through the accesses while it was buffered. It gives the load that one comes to, or -1.
func (t *Trace) loadBefore(store int, during []int) int {
	process := t.Steps[store].Process
	// An access is on a chain if it comes before the step in upTo for its process, or conflicts with one that is.
	upTo, written, read := map[int]int{}, map[machine.Cell]bool{}, map[machine.Cell]bool{}
	for _, k := range slices.Backward(during) {
		if k < 0 {
			continue
		}
		step := &t.Steps[k]
		writes, isShared := step.Op.MayWrite(), step.Route != Forwarded
		conflicts := isShared && (written[step.Address] || writes && read[step.Address])
		switch {
		case step.Process == process:
			if conflicts && !writes {
				return k
			}
		case conflicts || k < upTo[step.Process] || isShared && step.Address == t.Steps[store].Address:
			upTo[step.Process] = max(upTo[step.Process], k)
			written[step.Address], read[step.Address] = written[step.Address] || writes, read[step.Address] || isShared
		}
	}
	return -1
}
