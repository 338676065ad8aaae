package ir

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Validate checks what the readers of a graph rely on. Build and Simplify run it, since a fault here is one of mxgen's own.
func (g *Graph) Validate() error {
	for id, node := range g.Nodes {
		if problem := g.problemWith(id, node); problem != "" {
			return fmt.Errorf("ir: in %s, node %s: %s", g.Spec.Name(), node, problem)
		}
	}
	return nil
}

func (g *Graph) problemWith(id int, node *Node) string {
	isSimplified := g.Init == nil
	isUnknown := func(variable *ast.Symbol) bool {
		_, known := g.Locals[variable]
		return variable != nil && !known && variable.Kind != ast.Private
	}
	operands := node.Operands()
	switch {
	case node.ID != id || node.Frame == nil:
		return "it has no place in the graph"
	case isSimplified && node.Kind > Branch:
		return "a simplified graph has no such kind"
	case len(node.Next) != node.successors() && (!isSimplified || node != g.End):
		return fmt.Sprintf("it needs %d successors", node.successors())
	case slices.ContainsFunc(node.Next, func(next *Node) bool { return next.Frame == nil || next.ID >= len(g.Nodes) }):
		return "a successor is not in the graph"
	case !isSimplified && node.Kind != Latch && node.Kind != Step && slices.ContainsFunc(node.Next, func(next *Node) bool { return next.ID <= id }):
		return "only a latch or a step may go back"
	case !IsPure(operands...) && (!isSimplified || !isQuestion(node.Value)):
		return "an operand accesses a cell or calls a func"
	case node.IsAccess() && (!node.Ref.IsShared() || len(node.Index) != len(node.Cell().Dims)):
		return "it is no access to one shared cell"
	case isUnknown(node.Var) || slices.ContainsFunc(Variables(operands...), isUnknown):
		return "a variable has no slot"
	default:
		return ""
	}
}

func (n *Node) successors() int {
	switch n.Kind {
	case Fail, Halt:
		return 0
	case Mark, Place, Assign, Read, Write, Latch, Call, CheckIndex, CheckProc, Poll, Probe, Abort, Fence, EnterDoorway, EndDoorway, Remainder, Critical, Crashed:
		return 1
	case Branch, Count, Step:
		return 2
	case Update:
		return 1 + int(ast.Truth(n.Atomic.Kind == ast.CAS))
	default:
		panic(ast.Unknown(n.Kind))
	}
}
