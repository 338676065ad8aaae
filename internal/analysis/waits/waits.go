// Package waits finds where a spec waits, which writes can end each wait, and where to wake the waiters.
//
// A wait is a cycle of control flow that changes no shared state and comes back to the same private state.
// While memory stays as it is, a process that has been round it once goes round it for ever, so it may as well
// sleep. Everything here holds for any n. Where the analysis cannot tell, it leaves a loop spinning or keeps a wake.
//
// No wake-up is lost, because of one invariant: a sleeper whose bit is clear, and to which no wake is on its way, has a
// losing lap in which every value is current. Three rules keep it:
//
//   - A process sleeps only after a whole lap, all read since its bit was last cleared (withArming, interferes, refreshSpots).
//   - A write wakes, unless a losing lap before it is sure to leave one after it (Effect).
//   - A wake that is put off comes within a bounded number of the writer's own steps (isSureToReach, isBounded).
//
// The rules take two things for granted: that the spec runs without a fault, so that procs and indices are in range, and
// that a counter which moves in small steps from far off does not wrap round (symbolic.NewWorldOf).
//
// They do not hold under crashes: dead() changes with no write, and a writer may die before its wake. So no plan may be
// carried out for a spec that expects them.
//
// # Sleeps
//
// A bit is cleared after the sleep, and then everything is read afresh. A process that can reach the sleep without a whole
// lap behind it first sets its own bit. Waits on different cells get different bits, and a wait that watches one cell of an
// array gets a bit for each cell, unless that would add wakes. A wait that a param switches off is left alone.
//
// A scan that wraps round sleeps only after a whole fruitless lap, and never if its own process stops it (ring.go). Any other
// private state that goes round is compared with a mark. That finds a lap of up to 2n trips, and a longer one still spins.
//
// # Wakes
//
// A store inside a wait wakes only if it changes its cell. A wake is dropped if every read of the cell passes one of three
// tests: with the new value the waiter loses at once, with the old value it would not have lost, or it goes the same way with
// both (drop.go). A wake is put off, and merged with a later one, if the writer is sure to get there (place.go). The critical
// section counts as bounded for that, and a retry does not. Nothing is concluded from arithmetic that may wrap round.
//
// [Signing] says how a write can wake only those that await it, and [Retry] how a retry can sleep.
package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// Wait is one wait of the flow graph. A wait inside a func has one for each call.
type Wait struct {
	// At is the place on the loser path where the process may sleep.
	At   *ir.Node
	Loop *ir.Loop
	// Lap is the nodes of the quiet cycles through At.
	Lap ir.Set
	// Carried lists the variables that differ from one visit of At to the next, in a scan that wraps round.
	// Such a scan has lost only when they come back to the same values.
	Carried []*ast.Symbol
	// Rotates says that the one carried variable steps through a ring that holds 0.
	Rotates bool
	// Arm lists the places from which a process comes to At without a whole fresh lap behind it, and Rearm
	// the writes of its own that spoil the lap. There it sets its own bit, so that it looks again before it sleeps.
	Arm, Rearm []*ir.Node

	// early holds the nodes before the loop that do the first reads of the first lap, as `var j = turn` does.
	early ir.Set
	group *siblingGroup
	// undone holds the arrays that the lap of a tidy Retry writes, and isUntidy marks any other Retry.
	undone   map[*ast.Symbol]bool
	isUntidy bool
	looks    map[*ast.Symbol][]*ir.Node
}

// looksAt lists the accesses to a shared variable in the lap, and in those of its siblings.
func (w *Wait) looksAt(array *ast.Symbol) []*ir.Node {
	if w.looks == nil {
		w.looks = map[*ast.Symbol][]*ir.Node{}
		for _, node := range w.group.laps.Sorted() {
			if node.IsAccess() {
				w.looks[node.Cell()] = append(w.looks[node.Cell()], node)
			}
		}
	}
	return w.looks[array]
}

// IsLocal reports whether the wait already spins in the process's own memory.
func (w *Wait) IsLocal() bool { return !w.Lap.Any((*ir.Node).IsRemote) }

// IsRetry reports whether the wait is that of a Retry.
func (w *Wait) IsRetry() bool { return w.undone != nil }

func (w *Wait) needsArming() bool { return len(w.Arm)+len(w.Rearm) > 0 }

// interferes reports whether, if two waits shared a bit, one would clear it in the middle of the other's lap, or arm it.
func (w *Wait) interferes(other *Wait) bool {
	nested := w.Loop.Nodes[other.At] || other.Loop.Nodes[w.At]
	return w.Lap[other.At] || other.Lap[w.At] || nested && (w.needsArming() || other.needsArming())
}

// Analysis is the waits and the other loops of one spec.
type Analysis struct {
	Graph *ir.Graph
	// Waits lists every wait, local or remote, in source order.
	Waits []*Wait
	// Spinning lists the loops that can go round remotely for ever and are not waits, such as retries.
	Spinning []*ir.Loop

	world   *symbolic.World
	owned   map[*ast.Symbol]bool
	cases   map[*ir.Node][]change
	bounded map[*ir.Loop]bool
	inUse   ir.Set
	// uncancelled holds the uncancelledPart of each loop.
	uncancelled map[*ir.Loop]ir.Set
	// sleeps holds the At of every wait found so far.
	sleeps ir.Set
	// banned holds the spots that are on a loser path in one call of their func but not in another.
	banned map[ir.Spot]bool
}

// Analyze finds the waits of spec. The methods of its result spend the same budget, so their caller must ask Graph.Err.
func Analyze(spec *ast.Spec) (*Analysis, error) {
	graph, err := ir.Build(spec).Simplify()
	if err != nil {
		return nil, err
	}
	a := &Analysis{
		Graph: graph, world: symbolic.NewWorldOf(spec),
		cases: map[*ir.Node][]change{}, bounded: map[*ir.Loop]bool{}, banned: map[ir.Spot]bool{},
		uncancelled: map[*ir.Loop]ir.Set{},
	}
	a.owned, a.inUse = ownedArrays(graph), reachableWithParams(graph)
	for _, loop := range graph.Loops {
		a.bounded[loop], a.uncancelled[loop] = a.isBounded(loop), uncancelledPart(loop)
	}
	for settled := false; !settled && graph.Err() == nil; {
		a.classifyLoops()
		settled = a.settle()
	}
	if err := graph.Err(); err != nil {
		return nil, err
	}
	slices.SortFunc(a.Waits, func(x, y *Wait) int { return x.At.ID - y.At.ID })
	a.groupSiblings()
	return a, graph.Err()
}

// Remote lists the waits that spin on remote cells.
func (a *Analysis) Remote() []*Wait {
	return slices.DeleteFunc(slices.Clone(a.Waits), (*Wait).IsLocal)
}

// SleepsIn is the loop whose sleep a wait is, as in a lock that localspin made, or nil. Such a wait is local,
// reads only bits, and stands in a loop that is no scan and that reads remote cells.
func (a *Analysis) SleepsIn(wait *Wait) *ir.Loop {
	outer := wait.Loop.Outer
	onBits := !wait.Lap.Any(func(n *ir.Node) bool { return n.IsAccess() && n.Cell().Type.Kind != ast.Bool })
	if outer == nil || !a.uncancelled[outer][wait.At] || !wait.IsLocal() || !onBits || outer.IsCounted() || !outer.Nodes.Any((*ir.Node).IsRemoteRead) {
		return nil
	}
	return outer
}

// IsOwned reports whether each cell of the shared array is written only by the process that it is numbered after.
func (a *Analysis) IsOwned(array *ast.Symbol) bool { return a.owned[array] }

func (a *Analysis) classifyLoops() {
	a.Waits, a.Spinning, a.sleeps = nil, nil, ir.Set{}
	for _, loop := range a.Graph.Loops {
		if a.inUse[loop.Head] && !a.bounded[loop] {
			a.classify(loop)
		}
	}
}

// settle checks each wait again now that all the sleeps are known, and in every call of its func, since
// the sleep goes into the func's one text. It bans a spot that fails, and reports whether none did.
func (a *Analysis) settle() bool {
	for _, wait := range a.Remote() {
		a.sleeps.Add(a.Graph.Places[wait.At.Spot]...)
	}
	settled := slices.DeleteFunc(slices.Clone(a.Waits), func(w *Wait) bool { return !w.IsLocal() })
	done, banned := map[ir.Spot]bool{}, len(a.banned)
	for _, wait := range a.Remote() {
		spot := wait.At.Spot
		if done[spot] {
			continue
		}
		done[spot] = true
		var calls []*Wait
		for _, place := range a.Graph.Places[spot] {
			// The calls have one text, and so one bit.
			again := a.sameWaitAt(place, wait)
			if again == nil || slices.ContainsFunc(calls, again.interferes) {
				a.banned[spot] = true
				break
			}
			calls = append(calls, again)
			settled = slices.DeleteFunc(settled, func(w *Wait) bool { return w.At == place })
			settled = append(settled, again)
		}
	}
	a.Waits = settled
	return len(a.banned) == banned
}

// sameWaitAt returns the wait at place, if it can share its text with model.
func (a *Analysis) sameWaitAt(place *ir.Node, model *Wait) *Wait {
	if place.Loop == nil {
		return nil
	}
	if len(model.Carried) == 0 {
		return a.plainWait(place)
	}
	wait := a.wrappingWait(place)
	sameName := func(x, y *ast.Symbol) bool { return x.Name == y.Name }
	if wait == nil || wait.Rotates != model.Rotates || !slices.EqualFunc(wait.Carried, model.Carried, sameName) {
		return nil
	}
	return wait
}
