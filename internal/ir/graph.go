package ir

import "github.com/mxgen/mxgen/internal/ast"

// Graph is the life of a process, and init.
//
// The first node begins to give the privates their initial values. Then a passage runs acquire from Start and
// release from Critical, and End leads back to Start. The nodes of init come last, from Init.
//
// Between them lies recover, from Recover, which leads back to Start too; it is empty if the spec has none. No edge leads
// to it: a crash puts a process there from anywhere, with the privates that it had on first reaching Start.
type Graph struct {
	Spec                                *ast.Spec
	Start, Critical, End, Recover, Init *Node
	// Nodes lists the nodes in source order, those that nothing reaches too. An ID is an index in it.
	Nodes []*Node
	// Locals describes each variable that is not a private, and Slots is how many slots they take.
	Locals map[*ast.Symbol]Local
	Slots  int

	// Loops lists every loop of a simplified graph, inner ones before the loops around them.
	Loops []*Loop
	// Places lists the nodes of each spot in a simplified graph.
	Places map[Spot][]*Node
	// values holds what Simplify has put in the place of a variable.
	values map[*ast.Symbol]ast.Expr
	// work is what the analyses of the graph have done so far.
	work int
}

// Local describes a var, a parameter or a counter of one call, or a temporary.
type Local struct {
	// Source is the symbol in the tree. It is nil for a temporary.
	Source *ast.Symbol
	// Slot is its depth in a stack of the variables in use, so two with one slot never both hold a value.
	Slot int
	// Varies says that it may be given a value again while it is in scope.
	Varies bool
}

// Filter lists the nodes that keep accepts, in source order.
func (g *Graph) Filter(keep func(*Node) bool) []*Node {
	g.work += len(g.Nodes)
	var kept []*Node
	for _, node := range g.Nodes {
		if keep(node) {
			kept = append(kept, node)
		}
	}
	return kept
}

// adopt makes nodes the nodes of g, and fills in their predecessors.
func (g *Graph) adopt(nodes []*Node) {
	g.Nodes = nodes
	for id, node := range nodes {
		node.ID, node.graph = id, g
		for _, next := range node.Next {
			next.Prev = append(next.Prev, node)
		}
	}
	if err := g.Validate(); err != nil {
		panic(err)
	}
}
