package transforms

import "github.com/mxgen/mxgen/internal/ast"

// Short names for the builders. What they make has no place until the edit that takes it gives it one.
var (
	build     ast.Builder
	number    = build.Int
	truth     = build.Bool
	self      = build.Self
	nobody    = build.None
	ref       = build.Ref
	binary    = build.Binary
	call      = build.Call
	block     = build.Block
	assign    = build.Assign
	declare   = build.Var
	when      = build.If
	parameter = build.Parameter
)

// join chains conditions with and or or.
func join(op ast.Op, conds ...ast.Expr) ast.Expr {
	joined := conds[0]
	for _, cond := range conds[1:] {
		joined = binary(joined, op, cond)
	}
	return joined
}

// differs is `cell != value`, or for a literal bool the cell or its negation.
func differs(cell, value ast.Expr) ast.Expr {
	literal, ok := value.(*ast.BoolLit)
	switch {
	case !ok:
		return binary(cell, ast.Ne, value)
	case literal.Value:
		return ast.Negate(cell)
	}
	return cell
}

func cloneAll(exprs []ast.Expr) []ast.Expr {
	var copies []ast.Expr
	for _, expr := range exprs {
		copies = append(copies, ast.Clone(expr))
	}
	return copies
}

func forEach(counter string, over ast.RangeKind, body ...ast.Stmt) *ast.For {
	return build.For(counter, &ast.Range{Kind: over}, body...)
}

func remark(stmt ast.Stmt, comment string) ast.Stmt {
	stmt.Comments().Side = "// " + comment
	return stmt
}

func procDim() *ast.Dim { return &ast.Dim{} }

var (
	boolType = ast.Type{Kind: ast.Bool}
	intType  = ast.Type{Kind: ast.Int}
)

// unranged is the type for a copy of a value: a proc would add a range check that the spec did not have.
func unranged(of ast.Type) ast.Type {
	if of.Kind == ast.Proc {
		return intType
	}
	return of
}
