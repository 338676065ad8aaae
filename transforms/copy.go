package transforms

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// block copies a block with the edit's changes.
func (e *edit) block(original *ast.Block) *ast.Block {
	copied := *original
	copied.Stmts = nil
	for index, stmt := range original.Stmts {
		copied.Stmts = append(copied.Stmts, e.added[ir.Spot{Block: original, Index: index}]...)
		changed := e.stmt(stmt)
		if replace := e.stmtReplaced[stmt]; replace != nil {
			changed = replace(changed)
			ast.Locate(changed, stmt.Position())
		}
		copied.Stmts = append(copied.Stmts, changed)
	}
	copied.Stmts = append(copied.Stmts, e.added[ir.Spot{Block: original, Index: len(original.Stmts)}]...)
	return &copied
}

func (e *edit) stmt(original ast.Stmt) ast.Stmt {
	switch s := original.(type) {
	case *ast.Assign:
		return &ast.Assign{StmtBase: s.StmtBase, Target: e.expr(s.Target).(*ast.Ref), Value: e.expr(s.Value)}
	case *ast.Var:
		return &ast.Var{StmtBase: s.StmtBase, Name: s.Name, Value: e.expr(s.Value)}
	case *ast.If:
		return e.ifStmt(s)
	case *ast.While:
		return &ast.While{StmtBase: s.StmtBase, Cond: e.expr(s.Cond), Body: e.block(s.Body)}
	case *ast.Repeat:
		return e.repeat(s)
	case *ast.For:
		over := &ast.Range{Pos: s.Range.Pos, Kind: s.Range.Kind, From: e.expr(s.Range.From), To: e.expr(s.Range.To)}
		return &ast.For{StmtBase: s.StmtBase, Counter: s.Counter, Range: over, Body: e.block(s.Body)}
	case *ast.Await:
		if again := e.added[ir.Spot{Kind: ir.Again, Stmt: s}]; again != nil {
			return &ast.While{StmtBase: s.StmtBase, Cond: negate(e.expr(s.Cond)), Body: block(again...)}
		}
		return &ast.Await{StmtBase: s.StmtBase, Cond: e.expr(s.Cond)}
	case *ast.Assert:
		return &ast.Assert{StmtBase: s.StmtBase, Cond: e.expr(s.Cond)}
	case *ast.Return:
		return &ast.Return{StmtBase: s.StmtBase, Value: e.expr(s.Value)}
	case *ast.Do:
		return &ast.Do{StmtBase: s.StmtBase, Call: e.expr(s.Call)}
	case *ast.Doorway:
		return &ast.Doorway{StmtBase: s.StmtBase, Body: e.block(s.Body)}
	}
	return original
}

func (e *edit) ifStmt(s *ast.If) ast.Stmt {
	copied := *s
	copied.Cond, copied.Then = e.expr(s.Cond), e.block(s.Then)
	if s.Else != nil {
		copied.Else = e.block(s.Else)
		copied.Chained = s.Chained && len(copied.Else.Stmts) == 1
	} else if otherwise := e.added[ir.Spot{Kind: ir.Else, Stmt: s}]; otherwise != nil {
		copied.Else = block(otherwise...)
	}
	return &copied
}

// repeat opens up the edge from a false until back to the top, if anything is to go there.
func (e *edit) repeat(s *ast.Repeat) ast.Stmt {
	body, cond := e.block(s.Body), e.expr(s.Cond)
	again := e.added[ir.Spot{Kind: ir.Again, Stmt: s}]
	switch {
	case again == nil:
		return &ast.Repeat{StmtBase: s.StmtBase, Body: body, Cond: cond}
	case ir.Continues(s.Body):
		// A continue has to come to the until, so the loop keeps its shape.
		name := e.addFunc("go_round", s.Cond.Position(), nil, boolType, "Runs when the loop has to go round again, and never ends it.",
			append(again, &ast.Return{Value: truth(false)})...)
		return &ast.Repeat{StmtBase: s.StmtBase, Body: body, Cond: binary(cond, ast.Or, call(name))}
	}
	leave := when(cond, &ast.Break{})
	ast.Locate(leave, s.Cond.Position())
	body.Stmts = append(append(body.Stmts, leave), again...)
	return &ast.While{StmtBase: s.StmtBase, Cond: truth(true), Body: body}
}

func (e *edit) expr(root ast.Expr) ast.Expr {
	var inside func(whole ast.Expr) ast.Expr
	inside = func(whole ast.Expr) ast.Expr {
		return ast.MapExpr(whole, func(part ast.Expr) ast.Expr {
			if replace := e.exprReplaced[part]; replace != nil && part != whole {
				return replace(inside(part))
			}
			return nil
		})
	}
	if replace := e.exprReplaced[root]; replace != nil {
		return replace(inside(root))
	}
	return inside(root)
}
