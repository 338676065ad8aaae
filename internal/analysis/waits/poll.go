package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// uncancelledPart leaves out the nodes of a loop that only a true poll leads to. A wait is what a process does until
// it is cancelled: the way out may read remote cells, and even come back to the head, and is still no part of a lap.
func uncancelledPart(loop *ir.Loop) ir.Set {
	if !loop.Nodes.Any((*ir.Node).Polls) {
		return loop.Nodes
	}
	return ir.Reach([]*ir.Node{loop.Head}, func(n *ir.Node) []*ir.Node {
		if testsPoll(n) {
			return n.Next[1:]
		}
		return n.Next
	}, loop.Nodes.Has)
}

func testsPoll(n *ir.Node) bool {
	answer, ok := n.Value.(*ast.Ref)
	return n.Kind == ir.Branch && ok && !slices.ContainsFunc(n.Prev, func(prev *ir.Node) bool { return !prev.Polls() || prev.Var != answer.Sym })
}
