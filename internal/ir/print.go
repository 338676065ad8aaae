package ir

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

var kindNames = [...]string{
	Mark: "mark", Place: "place", Assign: "assign", Read: "read", Write: "write", Branch: "branch", Update: "update",
	Count: "count", Step: "step", Latch: "latch", Call: "call", CheckIndex: "check index", CheckProc: "check proc", Fail: "fail",
	Poll: "poll", Probe: "probe", Abort: "abort", Fence: "fence", Crashed: "crashed",
	EnterDoorway: "enter doorway", EndDoorway: "end doorway", Remainder: "remainder", Critical: "critical", Halt: "halt",
}

func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return fmt.Sprint("kind ", int(k))
	}
	return kindNames[k]
}

// String lists the nodes, a line each. A temporary is % and its slot, and the successor is left out if it is the next node.
func (g *Graph) String() string {
	var text strings.Builder
	for _, node := range g.Nodes {
		fmt.Fprintln(&text, node)
	}
	return text.String()
}

func (n *Node) String() string {
	text := strings.TrimSpace(fmt.Sprintf("%d: %s %s", n.ID, n.Kind, n.action()))
	if len(n.Next) == 1 && n.Next[0].ID == n.ID+1 {
		return text
	}
	separator := " -> "
	for _, next := range n.Next {
		text, separator = fmt.Sprint(text, separator, next.ID), ", "
	}
	return text
}

func (n *Node) action() string {
	element := func(array *ast.Symbol) string { return ast.FormatExpr(&ast.Ref{Name: array.Name, Indices: n.Index}) }
	switch n.Kind {
	case Mark, Latch, Abort, Fail, EnterDoorway, EndDoorway, Remainder, Critical, Crashed, Halt:
		return ""
	case Place:
		return fmt.Sprint("at line ", n.Spot.Pos().Line)
	case Assign:
		return element(n.Var) + " := " + ast.FormatExpr(n.Value)
	case Poll:
		return n.Var.Name
	case Probe:
		if n.Inside {
			return n.Var.Name + " := " + ast.FormatExpr(&ast.Inside{Process: n.Value})
		}
		return n.Var.Name + " := " + ast.FormatExpr(&ast.Dead{Process: n.Value})
	case Read:
		return n.Var.Name + " := " + element(n.Cell())
	case Write:
		return element(n.Cell()) + " := " + ast.FormatExpr(n.Value)
	case Update:
		cell := &ast.Ref{Name: n.Cell().Name, Indices: n.Index}
		return n.Var.Name + " := " + ast.FormatExpr(&ast.Atomic{Kind: n.Atomic.Kind, Cell: cell, Args: n.Operands()[len(n.Index):]})
	case Branch:
		return ast.FormatExpr(n.Value)
	case Count, Step:
		return ast.FormatExpr(n.Range.Within())
	case Call:
		return ast.FormatExpr(&ast.Call{Name: n.Callee.Expr.Name, Args: n.Index})
	case CheckIndex:
		return fmt.Sprintf("%s, number %d of %s", ast.FormatExpr(n.Value), n.Dim, n.Ref.Name)
	case CheckProc:
		return ast.FormatExpr(n.Value) + " for " + n.Holder.Name
	default:
		panic(ast.Unknown(n.Kind))
	}
}
