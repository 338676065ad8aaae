package machine

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// branch jumps to a label if cond has the value when, and otherwise falls through.
func (c *compiler) branch(cond ast.Expr, when bool, to *label) {
	defer c.mark()()
	switch cond := cond.(type) {
	case *ast.Unary:
		c.branch(cond.X, !when, to)
	case *ast.Binary:
		if cond.Op.IsComparison() {
			both := c.values(cond.X, cond.Y)
			c.jumpIf(both[0], comparison(cond.Op, when), both[1], to)
			return
		}
		c.shortCircuit(cond.Op == ast.Or, when, to, func(decides bool, decided *label) {
			c.branch(cond.X, decides, decided)
			c.branch(cond.Y, decides, decided)
		})
	case *ast.TupleCompare:
		c.compareTuples(cond, comparison(cond.Op, when), to)
	case *ast.Scan:
		c.shortCircuit(cond.Kind == ast.Exists, when, to, func(decides bool, decided *label) {
			c.count(cond.Counter.Sym, cond.Range, func(_, _ *label) { c.branch(cond.Body, decides, decided) })
		})
	default:
		c.jumpIf(c.value(cond), comparison(ast.Ne, when), constant(0), to)
	}
}

// shortCircuit branches on a series of terms, of which the first with the value decides gives the whole that value.
func (c *compiler) shortCircuit(decides, when bool, to *label, terms func(decides bool, decided *label)) {
	if decides == when {
		terms(decides, to)
		return
	}
	skip := c.newLabel()
	terms(decides, skip)
	c.jump(to)
	c.place(skip)
}

func (c *compiler) compareTuples(cond *ast.TupleCompare, op ast.Op, to *label) {
	all := c.values(slices.Concat(cond.X, cond.Y)...)
	xs, ys := all[:len(cond.X)], all[len(cond.X):]
	end := c.newLabel()
	for k := range len(xs) - 1 {
		tied := c.newLabel()
		c.jumpIf(xs[k], ast.Eq, ys[k], tied)
		c.jumpIf(xs[k], op, ys[k], to)
		c.jump(end)
		c.place(tied)
	}
	c.jumpIf(xs[len(xs)-1], op, ys[len(ys)-1], to)
	c.place(end)
}

// comparison is the test that passes when op gives the value when.
func comparison(op ast.Op, when bool) ast.Op {
	if when {
		return op
	}
	return op.Negated()
}
