package machine

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// destination is the first node with code on the way from node. If that way goes back, loop is the statement that sends it.
func (c *compiler) destination(node *ir.Node) (to *ir.Node, loop ast.Stmt) {
	for c.passesOn(node) {
		node = node.Next[0]
	}
	if node.Kind == ir.Latch {
		return node.Next[0], node.Stmt
	}
	return node, c.node.Stmt
}

func (c *compiler) fallsThroughTo(node *ir.Node) bool {
	to, _ := c.destination(node)
	return to == c.following
}

func (c *compiler) jump(in instruction, node *ir.Node) {
	to, loop := c.destination(node)
	if in.target, in.detail = int32(to.ID), (&detail{}); loop != nil {
		in.pos = loop.Position()
	}
	c.emit(in)
}

func (c *compiler) goTo(node *ir.Node) {
	if !c.fallsThroughTo(node) {
		c.jump(instruction{op: opJump}, node)
	}
}

// test goes to the first of next if cond holds, and else to the second.
func (c *compiler) test(cond ast.Expr, next []*ir.Node) {
	if compare, ok := cond.(*ast.Binary); ok && compare.Op.IsComparison() {
		x := c.value(compare.X)
		c.branch(x, compare.Op, c.value(compare.Y), next)
	} else {
		c.branch(c.value(cond), ast.Ne, constant(0), next)
	}
}

var jumpOpcodes = [...]opcode{ast.Eq: opJumpEq, ast.Ne: opJumpNe, ast.Lt: opJumpLt, ast.Le: opJumpLe, ast.Gt: opJumpLt, ast.Ge: opJumpLe}

// branch goes to the first of next if x op y, and else to the second.
func (c *compiler) branch(x operand, op ast.Op, y operand, next []*ir.Node) {
	if x.isConstant() && y.isConstant() {
		c.goTo(next[1-ast.Truth(op.Compare(x.add, y.add))])
		return
	}
	taken, otherwise := next[0], next[1]
	if c.fallsThroughTo(taken) {
		op, taken, otherwise = op.Negated(), otherwise, taken
	}
	if op == ast.Gt || op == ast.Ge {
		x, y = y, x
	}
	c.jump(instruction{op: jumpOpcodes[op], x: x, y: y}, taken)
	c.goTo(otherwise)
}
