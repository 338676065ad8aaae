package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// rotation reports whether every trip from place steps variable one way round the processes.
// It follows the trips that start within 0..n-1, which all end there, and shows that every scan gets there.
func (a *Analysis) rotation(place *ir.Node, cycles ir.Set, variable *ast.Symbol) (before symbolic.Term, ends []symbolic.End, is bool) {
	start := a.world.NewState()
	before = start.Get(variable)
	start.Assume(within(before, 0, start.N)...)
	ends, complete := trips(start, place, cycles)
	for _, step := range []int64{1, -1} {
		if complete && all(ends, func(end symbolic.End) bool { return stepsRound(end, before, end.Get(variable), step) }) {
			return before, ends, a.joinsRing(place, cycles, variable)
		}
	}
	return before, nil, false
}

// within says that value lies from least up to n-1.
func within(value symbolic.Term, least int64, n symbolic.Term) []symbolic.Fact {
	return []symbolic.Fact{symbolic.Compare(value, ast.Ge, symbolic.Number(least)), symbolic.Compare(value, ast.Lt, n)}
}

func provesWithin(state *symbolic.State, value symbolic.Term, least int64) bool {
	return all(within(value, least, state.N), func(fact symbolic.Fact) bool { return !state.Allows(fact.Not()) })
}

// joinsRing reports whether, however a process comes into the cycles, variable is within 0..n-1 by its second
// visit to place. Outside that range a scan may do anything, and wait for the others too.
func (a *Analysis) joinsRing(place *ir.Node, cycles ir.Set, variable *ast.Symbol) bool {
	var joins func(state *symbolic.State, from *ir.Node, spareTrips int) bool
	joins = func(state *symbolic.State, from *ir.Node, spareTrips int) bool {
		if from == place {
			if !state.AssumeReadsInBounds() || provesWithin(state, state.Get(variable), 0) {
				return true
			}
			spareTrips--
		}
		ends := state.Paths(from, symbolic.Walk{Until: func(n *ir.Node) bool { return n == place || !cycles[n] }})
		return spareTrips >= 0 && all(ends, func(end symbolic.End) bool {
			return !end.Unfinished && (end.Node != place || joins(end.State, place, spareTrips))
		})
	}
	for _, node := range cycles.Sorted() {
		for _, from := range node.Prev {
			if cycles[from] {
				continue
			}
			if node.OverBudget() {
				return false
			}
			lead := append(ir.Lead(from, anyNode), node)
			if state := a.arriving(lead[0], variable); state.Follow(lead) && !joins(state, node, 1) {
				return false
			}
		}
	}
	return true
}

// arriving is the state on arrival at node. It knows if variable must be a process, or a process or none.
func (a *Analysis) arriving(node *ir.Node, variable *ast.Symbol) *symbolic.State {
	sources := a.lastBefore(node, func(n *ir.Node) bool { return n.Var == variable })
	state := a.world.NewState()
	for _, least := range []int64{0, -1} {
		if all(sources, func(source *ir.Node) bool { return a.leavesWithin(source, variable, least) }) {
			state.Assume(within(state.Get(variable), least, state.N)...)
			break
		}
	}
	return state
}

// leavesWithin reports whether one of lastBefore gives variable a value from least up to n-1.
func (a *Analysis) leavesWithin(source *ir.Node, variable *ast.Symbol, least int64) bool {
	state := a.world.NewState()
	switch {
	case source != a.Graph.Start:
		return !state.Follow(append(ir.Lead(source, anyNode), source.Next[0])) || provesWithin(state, state.Get(variable), least)
	case variable.Kind != ast.Private:
		return false
	default:
		return variable.Value == nil || provesWithin(state, state.Eval(variable.Value), least)
	}
}

// stepsRound reports whether after is (before + step) mod n, however that was spelled.
func stepsRound(end symbolic.End, before, after symbolic.Term, step int64) bool {
	next := before.Plus(symbolic.Number(step))
	inRange := provesWithin(end.State, after, 0)
	if dividend, modulus, ok := after.Modulo(); ok && modulus.Same(end.N) {
		after = dividend
	}
	return inRange && slices.ContainsFunc([]symbolic.Term{next, next.Plus(end.N), next.Minus(end.N)}, func(t symbolic.Term) bool {
		return end.Proves(after, ast.Eq, t)
	})
}

// endingRotation lists the steps of a scan that wraps round the processes but cannot get past its own:
// because it stops at i, or because the process's own cell stops it, as in Eisenberg and McGuire's release.
func (a *Analysis) endingRotation(loop *ir.Loop, cycles ir.Set) []*ir.Node {
	live := ir.Live(cycles)
	for _, place := range a.cuttingPlaces(loop, cycles) {
		for _, variable := range live.Carried(place, cycles) {
			before, ends, is := a.rotation(place, cycles, variable)
			if is && len(ends) > 0 && (all(ends, func(end symbolic.End) bool { return !a.passesSelf(end, before) }) ||
				all(ends, func(end symbolic.End) bool { return !a.passesSelf(end, end.Get(variable)) })) {
				return []*ir.Node{place}
			}
		}
	}
	return nil
}

// passesSelf reports whether a trip is possible on which position is the process's own number.
func (a *Analysis) passesSelf(trip symbolic.End, position symbolic.Term) bool {
	state := trip.Fork()
	return state.Assume(symbolic.Compare(position, ast.Eq, state.Self)) && a.fitsOwnCells(state, trip.Reads)
}

// fitsOwnCells reports whether the reads can have found what the process last wrote in its own cells.
func (a *Analysis) fitsOwnCells(state *symbolic.State, reads []symbolic.Observation) bool {
	for k, read := range reads {
		values := a.ownValues(read.Node, read.Node.Cell())
		if values == nil || !state.Proves(read.Index[0], ast.Eq, state.Self) {
			continue
		}
		return slices.ContainsFunc(values, func(value ast.Expr) bool {
			fork := state.Fork()
			return fork.Assume(symbolic.Compare(read.Value, ast.Eq, fork.Eval(value))) && a.fitsOwnCells(fork, reads[k+1:])
		})
	}
	return true
}
