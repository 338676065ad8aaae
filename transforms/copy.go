package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// copy returns a deep copy of a node, with the edit's changes.
func (e *edit) copy(original ast.Node) ast.Node {
	switch node := ast.MapChildren(original, e.copy).(type) {
	case *ast.Block:
		e.fillGaps(original.(*ast.Block), node)
		return node
	case ast.Stmt:
		stmt := e.fillEdges(original.(ast.Stmt), node)
		if replace := e.stmtReplaced[original.(ast.Stmt)]; replace != nil {
			stmt = replace(stmt)
			ast.Locate(stmt, original.Position())
		}
		return stmt
	case ast.Expr:
		if replace := e.exprReplaced[original.(ast.Expr)]; replace != nil {
			return replace(node)
		}
		return node
	default:
		return node
	}
}

// fillGaps puts into the copy of a block what was added between the statements of the original.
func (e *edit) fillGaps(original, copied *ast.Block) {
	var stmts []ast.Stmt
	for index, stmt := range copied.Stmts {
		stmts = append(append(stmts, e.added[ir.Spot{Block: original, Index: index}]...), stmt)
	}
	copied.Stmts = slices.Concat(stmts, e.added[ir.Spot{Block: original, Index: len(original.Stmts)}])
}

// withItsFences gives a statement of a block, and the fences straight after it, which go wherever it goes.
func withItsFences(block *ast.Block, stmt ast.Stmt) []ast.Stmt {
	at := slices.Index(block.Stmts, stmt)
	return block.Stmts[at:ir.GapAt(block, at+1).Index]
}

// fillEdges makes room for what was added on an edge that has no text: a missing else, or the way back to the top of a loop.
func (e *edit) fillEdges(original, copied ast.Stmt) ast.Stmt {
	if otherwise := e.added[ir.Spot{Kind: ir.Else, Stmt: original}]; otherwise != nil {
		copied.(*ast.If).Else = block(otherwise...)
	}
	again := e.added[ir.Spot{Kind: ir.Again, Stmt: original}]
	if again == nil {
		return copied
	}
	switch loop := copied.(type) {
	case *ast.Await:
		return &ast.While{StmtBase: loop.StmtBase, Cond: ast.Negate(loop.Cond), Body: block(again...)}
	case *ast.Repeat:
		return e.beforeRepeating(original.(*ast.Repeat), loop, again)
	}
	panic(ast.Unknown(copied))
}

// beforeRepeating makes the copy of a repeat run again whenever its until is false.
func (e *edit) beforeRepeating(original, loop *ast.Repeat, again []ast.Stmt) ast.Stmt {
	until := original.Cond.Position()
	if ir.Continues(original.Body) {
		// A continue jumps to the until, so the loop must stay a repeat, and the new code runs inside its condition.
		name := e.addFunc("go_round", until, nil, boolType, "Runs when the loop has to go round again, and never ends it.",
			append(again, &ast.Return{Value: truth(false)})...)
		loop.Cond = binary(loop.Cond, ast.Or, call(name))
		return loop
	}
	leave := when(loop.Cond, &ast.Break{})
	ast.Locate(leave, until)
	loop.Body.Stmts = append(append(loop.Body.Stmts, leave), again...)
	return &ast.While{StmtBase: loop.StmtBase, Cond: truth(true), Body: loop.Body}
}
