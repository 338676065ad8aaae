package spectest

import (
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
)

type (
	unknownStmt struct{ ast.StmtBase }
	unknownExpr struct{ ast.ExprBase }
)

// RejectsUnknownStmt checks that read panics with [ast.Unknown] on a statement of a kind that the language does not have.
func RejectsUnknownStmt(tb testing.TB, read func(ast.Stmt)) {
	tb.Helper()
	rejects(tb, ast.Stmt(&unknownStmt{}), read)
}

// RejectsUnknownExpr is [RejectsUnknownStmt] for an expression.
func RejectsUnknownExpr(tb testing.TB, read func(ast.Expr)) {
	tb.Helper()
	rejects(tb, ast.Expr(&unknownExpr{}), read)
}

// RejectsUnknownNodes checks both for a reader of whole specs. It puts each node into the acquire of a checked lock.
func RejectsUnknownNodes(tb testing.TB, read func(*ast.Spec)) {
	tb.Helper()
	inLock := func(stmt ast.Stmt) {
		spec := Parse(tb, "lock L; acquire {} release {}")
		spec.Section(ast.Acquire).Body.Stmts = []ast.Stmt{stmt}
		read(spec)
	}
	RejectsUnknownStmt(tb, inLock)
	RejectsUnknownExpr(tb, func(expr ast.Expr) { inLock(&ast.Await{Cond: expr}) })
}

func rejects[N ast.Node](tb testing.TB, node N, read func(N)) {
	tb.Helper()
	defer func() {
		tb.Helper()
		if got, want := recover(), ast.Unknown(node); got != want {
			tb.Errorf("panic = %v, want %s", got, want)
		}
	}()
	read(node)
}
