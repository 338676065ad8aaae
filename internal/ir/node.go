package ir

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Kind says what a node does.
type Kind uint8

// The kinds of node. A simplified graph has only those up to Branch.
const (
	Mark   Kind = iota // nothing: a join, a label or the head of a loop
	Place              // nothing: a Spot at which a pass can add statements
	Assign             // Var[Index] := Value; without Index, every cell of an array
	Read               // Var := Cell[Index]
	Write              // Cell[Index] := Value
	Branch             // to Next[0] if Value holds, else to Next[1]

	Update       // the read-modify-write Atomic of Cell[Index], in one access; a cas goes to Next[1] if it does not store
	Count        // the start of a Range: to Next[1] if it is empty
	Step         // the end of a trip of a Range: to Next[1] if the counter is at its last, else it moves on by one
	Latch        // nothing: the edge back to the head of the while, repeat, await or goto in Stmt
	Call         // nothing: the inlined code of Callee follows, whose arguments are Index
	CheckIndex   // faults unless Value fits index number Dim of Ref
	CheckProc    // faults unless Value, which Holder is to hold, is a process or none
	Poll         // Var := cancelled()
	Probe        // Var := dead(Value), in a step of its own; it faults unless Value is from 0 to n-1
	Abort        // to End; it faults unless a Poll of this passage gave true
	Fence        // the process waits until its store buffer is empty
	Fail         // an assert has failed
	EnterDoorway // a doorway begins
	EndDoorway   // it ends, by any way out
	Remainder    // the process rests before acquire
	Critical     // the process rests before release
	Crashed      // the process rests before recover, dead until it restarts
	Halt         // the end of init
)

// Role says why an Assign is there.
type Role uint8

// The roles. The last three give a temporary its only value.
const (
	Store   Role = iota // an assignment, or a result on its way
	Declare             // the first value of a var, a parameter or a counter
	Operand             // a value that is worked out before the accesses and calls that follow it in its statement
	Early               // a value that is worked out just before the nodes that test it
	Limit               // the end of a range, which is worked out once
)

// Node is one elementary action. Its expressions read no shared cell and call nothing, and
// they name the variables of one inlined call, each of which has a Symbol of its own.
type Node struct {
	ID         int
	Kind       Kind
	Role       Role
	Next, Prev []*Node
	// Stmt is the statement that the node belongs to, and Frame the call that it was inlined for.
	Stmt  ast.Stmt
	Frame *Frame
	// Loop is the innermost loop around the node, in a simplified graph.
	Loop *Loop

	// Var is the variable that the node gives a value. An Update leaves in it the value found, or whether a cas stored.
	Var *ast.Symbol
	// Expected is what a cas or a cmpxchg compares with.
	Value, Expected ast.Expr
	// Ref is the mention of the cell or the element in the source.
	Ref   *ast.Ref
	Index []ast.Expr
	// Atomic is set on an Update, and on the Read and the Write that it is simplified to.
	Atomic *ast.Atomic

	Spot   Spot
	Range  *Range
	Callee *Frame
	// Pos is the place of a Poll or a Probe, the one to report for a CheckProc, and the section that a resting process is about to start.
	Pos    ast.Pos
	Holder *ast.Symbol
	Dim    int
	// Inside makes a Probe ask inside(Value). Only the graph of an invariant has one.
	Inside bool

	scope *scope
	graph *Graph
}

// Range is what the counter of a for, a forall, an exists or a max runs over.
type Range struct {
	Counter *ast.Symbol
	Last    ast.Expr
	// Stride is 1 or -1.
	Stride int64
	// MayBeEmpty is false for a range of processes.
	MayBeEmpty bool
	Head       *Node
}

// Within is the condition that the counter has not passed its last value.
func (r *Range) Within() ast.Expr {
	if r.Stride < 0 {
		return binary(ast.Ge, Use(r.Counter), r.Last)
	}
	return binary(ast.Le, Use(r.Counter), r.Last)
}

// Frame is one inlined call, or a section.
type Frame struct {
	Body    *ast.Block
	Section ast.SectionKind
	Caller  *Frame
	// Expr is the call, and Call the statement of the caller that holds it.
	Expr *ast.Call
	Call ast.Stmt
	// Returns lists where the caller goes on: one node, or for a call that is a condition, one for true and one for false.
	Returns []*Node
}

// Cell is the shared variable that an access is to.
func (n *Node) Cell() *ast.Symbol { return n.Ref.Sym }

// IsAccess reports whether the node is a Read, a Write or an Update.
func (n *Node) IsAccess() bool { return n.Kind == Read || n.Kind == Write || n.Kind == Update }

// Position is the best place in the source to cite for the node.
func (n *Node) Position() ast.Pos {
	switch {
	case n.IsAccess():
		return n.Ref.Pos
	case n.Pos.IsValid():
		return n.Pos
	case n.Stmt != nil:
		return n.Stmt.Position()
	default:
		return n.Frame.Body.Pos
	}
}

// Polls reports whether the node asks cancelled(), in either kind of graph.
func (n *Node) Polls() bool { return n.Kind == Poll || ast.Is[*ast.Cancelled](n.Value) }

// Probes reports whether the node asks dead(), in either kind of graph.
func (n *Node) Probes() bool { return n.Kind == Probe || ast.Is[*ast.Dead](n.Value) }

// IsRemote reports whether the node may access a cell outside the process's own memory.
func (n *Node) IsRemote() bool { return n.IsAccess() && (!n.Cell().IsHomed() || !n.AtSelf()) }

// IsRemoteRead reports whether the node may read a cell outside the process's own memory.
func (n *Node) IsRemoteRead() bool { return n.Kind != Write && n.IsRemote() }

// AtSelf reports whether the first index of the access is i.
func (n *Node) AtSelf() bool { return len(n.Index) > 0 && ast.Is[*ast.Self](n.Index[0]) }

// Operands lists the expressions that the node evaluates, in order.
func (n *Node) Operands() []ast.Expr {
	if n.Kind == Count || n.Kind == Step {
		return []ast.Expr{n.Range.Within()}
	}
	operands := slices.Clip(n.Index)
	for _, operand := range []ast.Expr{n.Expected, n.Value} {
		if operand != nil {
			operands = append(operands, operand)
		}
	}
	return operands
}
