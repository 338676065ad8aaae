package waits

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// reachableWithParams leaves out the code that the params switch off, so that its waits cost no wakes.
// Were a param changed afterwards, such a wait would only spin as it always did.
func reachableWithParams(graph *ir.Graph) ir.Set {
	constants, usesSize := ast.ConstantsAt(1), ast.SizeDependence{}
	next := func(node *ir.Node) []*ir.Node {
		if node.Kind != ir.Branch || usesSize.Of(node.Value) {
			return node.Next
		}
		holds, err := constants.Eval(node.Value)
		if err != nil {
			return node.Next
		}
		return node.Next[1-holds : 2-holds]
	}
	return ir.Reach([]*ir.Node{graph.Start}, next, anyNode)
}
