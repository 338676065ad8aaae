package ir

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
)

// Code is what liveness needs to know of a part of the graph, or of what was compiled from it.
// Its points and its variables are numbered from 0.
type Code struct {
	Points, Variables int
	Successors        func(point int) []int
	// StepBack turns what is live after a point into what is live before it.
	StepBack func(point int, live bitset.Set)
}

// Live finds, for each point, the variables that may be read from there on before they are written.
func (c Code) Live() (before func(point int) bitset.Set) {
	width := (c.Variables + 63) / 64
	sets, live := make(bitset.Set, width*c.Points), make(bitset.Set, width)
	before = func(point int) bitset.Set { return sets[point*width:][:width] }
	for changed := true; changed; {
		changed = false
		for point := c.Points - 1; point >= 0; point-- {
			clear(live)
			for _, successor := range c.Successors(point) {
				live.Or(before(successor))
			}
			if c.StepBack(point, live); !slices.Equal(live, before(point)) {
				copy(before(point), live)
				changed = true
			}
		}
	}
	return before
}

// Usage says what a node does with the variables.
type Usage struct {
	Reads []*ast.Symbol
	// Replaces is the variable whose whole value it replaces, or nil.
	Replaces *ast.Symbol
	// OnlyFor, if set, is a variable without whose being live the reads do not count.
	OnlyFor *ast.Symbol
}

// Liveness says, for each node of a set, which variables matter on arrival there.
type Liveness struct {
	points    map[*Node]int
	variables []*ast.Symbol
	before    func(point int) bitset.Set
}

// LiveAlong is liveness among nodes, along the given edges between them.
func LiveAlong(nodes Set, edges func(*Node) []*Node, usageOf func(*Node) Usage) Liveness {
	sorted, numbers := nodes.Sorted(), map[*ast.Symbol]int{}
	l := Liveness{points: map[*Node]int{}}
	usages, successors := make([]Usage, len(sorted)), make([][]int, len(sorted))
	for point, node := range sorted {
		l.points[node], usages[point] = point, usageOf(node)
		for _, variable := range usages[point].Reads {
			if _, known := numbers[variable]; !known {
				numbers[variable], l.variables = len(l.variables), append(l.variables, variable)
			}
		}
	}
	for point, node := range sorted {
		for _, next := range edges(node) {
			if nodes[next] {
				successors[point] = append(successors[point], l.points[next])
			}
		}
	}
	stepBack := func(point int, live bitset.Set) {
		usage := &usages[point]
		if k, isRead := numbers[usage.OnlyFor]; usage.OnlyFor != nil && (!isRead || !live.Has(k)) {
			return
		}
		if k, isRead := numbers[usage.Replaces]; isRead {
			live.Remove(k)
		}
		for _, variable := range usage.Reads {
			live.Add(numbers[variable])
		}
	}
	l.before = Code{len(sorted), len(l.variables), func(point int) []int { return successors[point] }, stepBack}.Live()
	return l
}

// Live finds the variables that can steer a branch or a shared access without leaving nodes: strong liveness.
// A count of tries that nothing looks at is not among them. Once the budget is spent, it finds none.
func Live(nodes Set) Liveness {
	if nodes.Any((*Node).OverBudget) {
		return Liveness{}
	}
	return LiveAlong(nodes, Forward, func(node *Node) Usage {
		node.Charge(2 + len(nodes)/1024)
		usage := Usage{Reads: Variables(node.Operands()...)}
		if node.Kind == Assign {
			usage.OnlyFor = node.Var
		}
		// Assigning to one element leaves the rest of an array alive.
		if node.Var != nil && len(node.Var.Dims) == 0 {
			usage.Replaces = node.Var
		}
		return usage
	})
}

// At lists the variables that matter on arrival at node.
func (l Liveness) At(node *Node) (variables []*ast.Symbol) {
	if point, ok := l.points[node]; ok {
		for k := range l.before(point).All() {
			variables = append(variables, l.variables[k])
		}
	}
	return variables
}

// Carried lists the variables that matter at node and that the nodes change.
func (l Liveness) Carried(node *Node, nodes Set) []*ast.Symbol {
	changed := nodes.Changed()
	return slices.DeleteFunc(l.At(node), func(variable *ast.Symbol) bool { return !changed[variable] })
}
