package ir

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Liveness lists, for each node, the variables whose values on arrival there matter.
type Liveness map[*Node][]*ast.Symbol

// Live finds the variables that can steer a branch or a shared access without leaving nodes.
// A count of tries that nothing looks at is not among them.
func Live(nodes Set) Liveness {
	type use struct {
		node     *Node
		variable *ast.Symbol
	}
	live := Liveness{}
	var pending []use
	need := func(node *Node, variables ...*ast.Symbol) {
		for _, variable := range variables {
			node.Charge(1 + len(live[node])/32)
			if !slices.Contains(live[node], variable) {
				live[node] = append(live[node], variable)
				pending = append(pending, use{node, variable})
			}
		}
	}
	for _, node := range nodes.Sorted() {
		if node.Kind != Assign {
			need(node, Variables(node.Operands()...)...)
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		variable := pending[0].variable
		for _, prev := range pending[0].node.Prev {
			if !nodes[prev] {
				continue
			}
			if prev.Var == variable {
				need(prev, Variables(prev.Operands()...)...)
			}
			// Assigning to one element leaves the rest of an array alive.
			if prev.Var != variable || len(variable.Dims) > 0 {
				need(prev, variable)
			}
		}
	}
	return live
}

// Carried lists the variables that matter at node and that the nodes change.
func (l Liveness) Carried(node *Node, nodes Set) []*ast.Symbol {
	changed := nodes.Changed()
	return slices.DeleteFunc(slices.Clone(l[node]), func(variable *ast.Symbol) bool { return !changed[variable] })
}
