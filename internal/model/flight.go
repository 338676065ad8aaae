package model

import (
	"maps"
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
const maxReorderingWork = 1 << 22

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
	flights, order, work := t.Flights(), t.memoryOrder(), 0
	for _, flight := range slices.Backward(flights) {
		if work > maxReorderingWork {
			break
		}
		// A chain may go back in time, from the drain of a store to a load that passed it. So it takes several passes.
		c := chains{t: t, flight: flight, upTo: map[int]int{}, load: -1}
		for grew := true; grew && work <= maxReorderingWork; work += len(order) {
			grew = c.followBack(order)
		}
		if c.load >= 0 {
			found = append(found, Reordering{flight.First, c.load})
		}
	}
	return found
}

// memoryOrder lists the accesses as they reach memory: a buffered store when it drains, or else at the end, and
// straight after it the loads that it was forwarded to.
func (t *Trace) memoryOrder() (order []int) {
	// Each entry of a buffer is a store, and then those loads.
	buffers := map[int][][]int{}
	for k := range t.Steps {
		step := &t.Steps[k]
		switch buffer := buffers[step.Process]; {
		case step.Route == Buffered:
			buffers[step.Process] = append(buffer, []int{k})
		case step.Route == Drained:
			order, buffers[step.Process] = append(order, buffer[0]...), buffer[1:]
		case step.Route == Forwarded:
			source := len(buffer) - 1
			for t.Steps[buffer[source][0]].Address != step.Address {
				source--
			}
			buffer[source] = append(buffer[source], k)
		case step.Op.IsAccess():
			order = append(order, k)
		}
	}
	for _, p := range slices.Sorted(maps.Keys(buffers)) {
		order = append(order, slices.Concat(buffers[p]...)...)
	}
	return order
}

// chains is the accesses of other processes that happen before the drain of one store.
type chains struct {
	t      *Trace
	flight Flight
	// The steps of a process before its entry in upTo are on a chain.
	upTo map[int]int
	// load is the last one that passes the store and starts a chain, or -1.
	load int
}

// followBack goes once through the accesses, and reports whether the chains have grown.
func (c *chains) followBack(order []int) (grew bool) {
	store := &c.t.Steps[c.flight.First]
	written, touched := map[machine.Cell]bool{}, map[machine.Cell]bool{}
	for _, k := range slices.Backward(order) {
		step := &c.t.Steps[k]
		writes := step.Stored
		conflicts := written[step.Address] || writes && touched[step.Address]
		switch {
		case k == c.flight.First:
			written[step.Address] = true
		case step.Process == store.Process:
			if conflicts && !writes && c.flight.First < k && k < c.flight.Last {
				c.load = max(c.load, k)
			}
		case conflicts || k < c.upTo[step.Process]:
			if k >= c.upTo[step.Process] {
				c.upTo[step.Process], grew = k+1, true
			}
			written[step.Address], touched[step.Address] = written[step.Address] || writes, true
		}
	}
	return grew
}
