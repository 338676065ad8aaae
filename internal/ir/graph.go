// Package ir turns a spec into the control-flow graph of one passage, for any n.
//
// Funcs are inlined and conditions are split at every short circuit, so that a wait looks
// the same whether it was written with await, while, repeat or goto.
package ir

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Kind says what a node does.
type Kind uint8

// The kinds of node.
const (
	Mark   Kind = iota // nothing: a join, a label or the head of a loop
	Place              // nothing: a Spot at which a pass can add statements
	Assign             // Var := Value
	Read               // Var := Cell[Index]
	Write              // Cell[Index] := Value
	Branch             // to Next[0] if Value holds, else to Next[1]
)

// Node is one elementary action. Its expressions read no shared cell and call nothing, and
// they name the variables of one inlined call, each of which has a Symbol of its own.
type Node struct {
	ID         int
	Kind       Kind
	Next, Prev []*Node
	// Stmt is the statement that the node belongs to, and Frame the call that it was inlined for.
	Stmt  ast.Stmt
	Frame *Frame
	// Loop is the innermost loop around the node.
	Loop *Loop

	Var   *ast.Symbol
	Value ast.Expr
	// Ref is the mention of the shared cell in the source.
	Ref   *ast.Ref
	Index []ast.Expr
	// Atomic is set on both halves of a read-modify-write. Its Write is reached only if it changes the cell.
	Atomic *ast.Atomic

	Spot  Spot
	scope *scope
	// counted marks the head of a for or a scan.
	counted bool
	budget  *budget
}

// Cell is the shared variable that a Read or Write accesses.
func (n *Node) Cell() *ast.Symbol { return n.Ref.Sym }

// IsAccess reports whether the node is a Read or a Write.
func (n *Node) IsAccess() bool { return n.Kind == Read || n.Kind == Write }

// IsRemote reports whether the node may access a cell outside the process's own memory.
func (n *Node) IsRemote() bool { return n.IsAccess() && (!n.Cell().IsHomed() || !n.AtSelf()) }

// IsRemoteRead reports whether the node may read a cell outside the process's own memory.
func (n *Node) IsRemoteRead() bool { return n.Kind == Read && n.IsRemote() }

// AtSelf reports whether the first index of the access is i.
func (n *Node) AtSelf() bool { return len(n.Index) > 0 && ast.Is[*ast.Self](n.Index[0]) }

// Operands lists the expressions that the node evaluates.
func (n *Node) Operands() []ast.Expr {
	if n.Value == nil {
		return n.Index
	}
	return append(slices.Clone(n.Index), n.Value)
}

// Frame is one inlined call, or a section.
type Frame struct {
	Body   *ast.Block
	Caller *Frame
	// Call is the statement of the caller that holds the call.
	Call    ast.Stmt
	Section ast.SectionKind
}

// SpotKind tells the places for new statements apart.
type SpotKind uint8

// The kinds of spot.
const (
	Gap   SpotKind = iota // in Block, before statement Index
	Else                  // the missing else of the If in Stmt
	Again                 // where the Await or Repeat in Stmt has found its condition false
)

// Spot is a place in the source. A spot inside a func has a Place node for each call.
type Spot struct {
	Kind  SpotKind
	Block *ast.Block
	Index int
	Stmt  ast.Stmt
}

// Pos is the line that a person would point at to name the spot.
func (s Spot) Pos() ast.Pos {
	switch {
	case s.Kind == Gap && s.Index > 0:
		return s.Block.Stmts[s.Index-1].Position()
	case s.Kind == Gap:
		return s.Block.Pos
	}
	if repeat, ok := s.Stmt.(*ast.Repeat); ok {
		return repeat.Cond.Position()
	}
	return s.Stmt.Position()
}

// Graph is one passage: acquire from Start, release from Critical to End.
type Graph struct {
	Spec                 *ast.Spec
	Start, Critical, End *Node
	// Nodes lists the reachable nodes in source order.
	Nodes []*Node
	// Loops lists every loop, inner ones before the loops around them.
	Loops []*Loop
	// Places lists the nodes of each spot.
	Places map[Spot][]*Node
	// MayWrap holds the arithmetic, in the nodes and in the spec's declarations, whose result may not fit in 64 bits.
	MayWrap map[ast.Expr]bool
}

// Filter lists the nodes that keep accepts, in source order.
func (g *Graph) Filter(keep func(*Node) bool) []*Node {
	g.Start.Charge(len(g.Nodes))
	var kept []*Node
	for _, node := range g.Nodes {
		if keep(node) {
			kept = append(kept, node)
		}
	}
	return kept
}
