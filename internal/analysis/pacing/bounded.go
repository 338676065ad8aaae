package pacing

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// countsToLimit reports whether a while or a repeat is sure to end, since each lap steps a variable
// towards a limit that stays put: `while k < limit and … { …; k := k + 1 }`.
func (p *Plan) countsToLimit(loop ast.Stmt) bool {
	var body *ast.Block
	var guards []ast.Expr
	rising := [2]ast.Op{ast.Lt, ast.Le}
	falling := [2]ast.Op{ast.Gt, ast.Ge}
	switch loop := loop.(type) {
	case *ast.While:
		body, guards = loop.Body, operands(loop.Cond, ast.And)
	case *ast.Repeat:
		body, guards = loop.Body, operands(loop.Cond, ast.Or)
		rising, falling = falling, rising
	default:
		return false
	}
	return !skipsAhead(body) && slices.ContainsFunc(guards, func(guard ast.Expr) bool {
		test, ok := guard.(*ast.Binary)
		if !ok || !p.StaysPut(test.Y, loop) {
			return false
		}
		counter, ok := test.X.(*ast.Ref)
		if !ok || counter.IsShared() || len(counter.Indices) > 0 || p.writesOf(loop, counter.Sym) != 1 {
			return false
		}
		return slices.Contains(rising[:], test.Op) && steps(body, counter.Sym, ast.Add) ||
			slices.Contains(falling[:], test.Op) && steps(body, counter.Sym, ast.Sub)
	})
}

// operands splits a chain of one operator.
func operands(expr ast.Expr, op ast.Op) []ast.Expr {
	if chain, ok := expr.(*ast.Binary); ok && chain.Op == op {
		return append(operands(chain.X, op), operands(chain.Y, op)...)
	}
	return []ast.Expr{expr}
}

func skipsAhead(body *ast.Block) bool {
	skips := false
	ast.Inspect(body, func(node ast.Node) bool {
		switch node.(type) {
		case *ast.Continue, *ast.Label:
			skips = true
		}
		return !skips
	})
	return skips
}

// steps reports whether one of the body's own statements is `counter := counter op k`, with k above 0.
func steps(body *ast.Block, counter *ast.Symbol, op ast.Op) bool {
	return slices.ContainsFunc(body.Stmts, func(stmt ast.Stmt) bool {
		assign, ok := stmt.(*ast.Assign)
		if !ok || assign.Target.Sym != counter {
			return false
		}
		step, ok := assign.Value.(*ast.Binary)
		if !ok || step.Op != op {
			return false
		}
		old, isRef := step.X.(*ast.Ref)
		size, isLiteral := step.Y.(*ast.IntLit)
		return isRef && old.Sym == counter && isLiteral && size.Value > 0
	})
}

// StaysPut reports whether expr has the same value all through a loop.
func (p *Plan) StaysPut(expr ast.Expr, loop ast.Node) bool {
	stays := true
	ast.Inspect(expr, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Ref:
			stays = stays && !node.IsShared() && p.writesOf(loop, node.Sym) == 0
		case *ast.Call, *ast.Cancelled, *ast.Dead:
			stays = false
		}
		return stays
	})
	return stays
}

// writesOf counts the places in node that may write a variable.
func (p *Plan) writesOf(node ast.Node, sym *ast.Symbol) int {
	count := 0
	ast.Inspect(node, func(node ast.Node) bool {
		writes := false
		switch node := node.(type) {
		case *ast.Assign:
			writes = node.Target.Sym == sym
		case *ast.Var:
			writes = node.Name.Sym == sym
		case *ast.Call:
			callee := p.summaries[node.Sym] // nil only where the call cannot be reached
			writes = callee != nil && callee.writes[sym]
		}
		if writes {
			count++
		}
		return true
	})
	return count
}
