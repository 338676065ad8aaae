package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// isBounded reports whether the loop is sure to pass its head a bounded number of times, whatever the others do.
func (a *Analysis) isBounded(loop *ir.Loop) bool {
	if loop.IsCounted() || loop.Head.OverBudget() {
		return loop.IsCounted()
	}
	latches := ir.NewSet(a.latches(loop)...)
	cycles := ir.Cycles(loop.Head, func(n *ir.Node) bool { return loop.Nodes[n] && !latches[n] })
	return cycles == nil || a.endingRotation(loop, cycles) != nil || a.countsToLimit(loop, cycles)
}

// latches lists the assignments, such as `done := true`, after which the loop is sure to end.
func (a *Analysis) latches(loop *ir.Loop) []*ir.Node {
	state := ir.Live(loop.Nodes).At(loop.Head)
	return slices.DeleteFunc(loop.Nodes.OfKind(ir.Assign), func(assign *ir.Node) bool {
		if !ir.IsConstant(assign.Value) || !slices.Contains(state, assign.Var) {
			return true
		}
		ends := a.world.NewState().Paths(assign, symbolic.Walk{Until: func(n *ir.Node) bool { return !loop.Nodes[n] }})
		return slices.ContainsFunc(ends, func(end symbolic.End) bool { return end.Unfinished })
	})
}

// progress lists the assignments that make the cycles a scan: those to a variable that is computed
// from its own last value and that a test for leaving the cycles looks at.
func progress(loop *ir.Loop, cycles ir.Set) []*ir.Node {
	carried := ir.Live(cycles).Carried(loop.Head, cycles)
	changed := cycles.Changed()
	for _, branch := range cycles.OfKind(ir.Branch) {
		tested := slices.DeleteFunc(ir.Variables(branch.Value), func(v *ast.Symbol) bool { return !changed[v] })
		leaves := !cycles[branch.Next[0]] || !cycles[branch.Next[1]]
		if !leaves || branch.OverBudget() || slices.ContainsFunc(tested, func(v *ast.Symbol) bool { return !slices.Contains(carried, v) }) {
			continue
		}
		for _, variable := range tested {
			if steps := stepsOf(variable, cycles); steps != nil {
				return steps
			}
		}
	}
	return nil
}

// stepsOf lists the assignments that compute variable from its own earlier value.
func stepsOf(variable *ast.Symbol, cycles ir.Set) []*ir.Node {
	derived := map[*ast.Symbol]bool{variable: true}
	fromDerived := func(n *ir.Node) bool {
		return n.Var != nil && slices.ContainsFunc(ir.Variables(n.Operands()...), func(v *ast.Symbol) bool { return derived[v] })
	}
	nodes := cycles.Sorted()
	for known := 0; known < len(derived); {
		known = len(derived)
		for _, node := range nodes {
			if fromDerived(node) {
				derived[node.Var] = true
			}
		}
	}
	steps := slices.DeleteFunc(nodes, func(n *ir.Node) bool { return n.Var != variable || !fromDerived(n) })
	if len(steps) == 0 {
		return nil
	}
	return steps
}

// trips lists the ways from a node once round the cycles, unless there are too many to tell.
func trips(start *symbolic.State, from *ir.Node, cycles ir.Set) ([]symbolic.End, bool) {
	ends := start.Paths(from, symbolic.Walk{Until: func(n *ir.Node) bool { return n == from || !cycles[n] }})
	if slices.ContainsFunc(ends, func(end symbolic.End) bool { return end.Unfinished }) {
		return nil, false
	}
	return slices.DeleteFunc(ends, func(end symbolic.End) bool { return end.Node != from }), true
}

// countsToLimit reports whether every trip moves some variable toward a fixed limit that it has not passed.
func (a *Analysis) countsToLimit(loop *ir.Loop, cycles ir.Set) bool {
	start := a.world.NewState()
	ends, complete := trips(start, loop.Head, cycles)
	if !complete {
		return false
	}
	for _, branch := range cycles.OfKind(ir.Branch) {
		compare, ok := branch.Value.(*ast.Binary)
		if !ok || !compare.Op.IsComparison() || branch.OverBudget() {
			continue
		}
		// The distance between the two sides, taken at the head, must shrink on every trip and stay above -2.
		distance := func(s *symbolic.State) symbolic.Term { return s.Eval(compare.X).Minus(s.Eval(compare.Y)) }
		for _, toward := range []struct {
			moves, within ast.Op
			limit         int64
		}{{ast.Lt, ast.Ge, -1}, {ast.Gt, ast.Le, 1}} {
			if all(ends, func(end symbolic.End) bool {
				before := distance(start)
				return end.Proves(distance(end.State), toward.moves, before) && end.Proves(before, toward.within, symbolic.Number(toward.limit))
			}) {
				return true
			}
		}
	}
	return false
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}
