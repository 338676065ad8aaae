package syntax

import "github.com/mxgen/mxgen/internal/ast"

// withinLimits halts at the first chain of operators in expr that is too long, or if they lie too deep.
func (p *parser) withinLimits(expr ast.Expr) bool {
	var visit func(node ast.Node, chain, depth int)
	visit = func(node ast.Node, chain, depth int) {
		switch node.(type) {
		case *ast.Binary:
			chain, depth = chain+1, depth+1
		case *ast.Unary, *ast.TupleCompare:
			depth++
		}
		switch {
		case chain > MaxChain:
			p.halt(node.Position(), "this chain has more than the limit of %d operators", MaxChain)
		case depth > maxDepth:
			p.halt(expr.Position(), "the operators of this expression lie one inside another deeper than the limit of %d", maxDepth)
		}
		for _, child := range ast.Children(node) {
			switch {
			case p.halted:
			case isChained(node, child):
				visit(child, chain, depth)
			default:
				visit(child, 0, depth)
			}
		}
	}
	visit(expr, 0, 0)
	return !p.halted
}

// isChained reports whether two operators stand in a row and bind alike, as in `a + b - c`.
func isChained(parent, child ast.Node) bool {
	outer, isBinary := parent.(*ast.Binary)
	inner, isBinaryToo := child.(*ast.Binary)
	return isBinary && isBinaryToo && !inner.Parens && inner.Op.Precedence() == outer.Op.Precedence()
}
