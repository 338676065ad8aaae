package transforms

import "github.com/mxgen/mxgen/internal/ast"

// These build unchecked nodes. Each call gives a new one.

func ref(name string, indices ...ast.Expr) *ast.Ref { return &ast.Ref{Name: name, Indices: indices} }

func self() ast.Expr { return &ast.Self{} }

func nobody() ast.Expr { return &ast.None{} }

func truth(value bool) ast.Expr { return &ast.BoolLit{Value: value} }

func number(value int64) ast.Expr { return &ast.IntLit{Value: value} }

func call(name string, args ...ast.Expr) ast.Expr { return &ast.Call{Name: name, Args: args} }

func binary(x ast.Expr, op ast.Op, y ast.Expr) ast.Expr { return &ast.Binary{Op: op, X: x, Y: y} }

// join chains conditions with and or or.
func join(op ast.Op, conds ...ast.Expr) ast.Expr {
	joined := conds[0]
	for _, cond := range conds[1:] {
		joined = binary(joined, op, cond)
	}
	return joined
}

// negate gives the opposite condition, with the same reads in the same order.
func negate(cond ast.Expr) ast.Expr {
	at := ast.ExprBase{Pos: cond.Position()}
	switch cond := cond.(type) {
	case *ast.BoolLit:
		return truth(!cond.Value)
	case *ast.Unary:
		cond.X.Base().Parens = false
		return cond.X
	case *ast.Binary:
		if cond.Op.IsComparison() {
			return &ast.Binary{ExprBase: at, Op: cond.Op.Negated(), X: cond.X, Y: cond.Y}
		}
		return &ast.Binary{ExprBase: at, Op: cond.Op.Negated(), X: negate(cond.X), Y: negate(cond.Y)}
	case *ast.TupleCompare:
		return &ast.TupleCompare{ExprBase: at, Op: cond.Op.Negated(), X: cond.X, Y: cond.Y}
	case *ast.Scan:
		dual := map[ast.ScanKind]ast.ScanKind{ast.Forall: ast.Exists, ast.Exists: ast.Forall}[cond.Kind]
		return &ast.Scan{ExprBase: at, Kind: dual, Counter: cond.Counter, Range: cond.Range, Body: negate(cond.Body)}
	}
	return &ast.Unary{ExprBase: at, Op: ast.Not, X: cond}
}

// differs is `cell != value`, or for a literal bool the cell or its negation.
func differs(cell, value ast.Expr) ast.Expr {
	literal, ok := value.(*ast.BoolLit)
	switch {
	case !ok:
		return binary(cell, ast.Ne, value)
	case literal.Value:
		return negate(cell)
	}
	return cell
}

func clone(expr ast.Expr) ast.Expr { return ast.MapExpr(expr, nil) }

func cloneAll(exprs []ast.Expr) []ast.Expr {
	var copies []ast.Expr
	for _, expr := range exprs {
		copies = append(copies, clone(expr))
	}
	return copies
}

func block(stmts ...ast.Stmt) *ast.Block { return &ast.Block{Stmts: stmts} }

func assign(target *ast.Ref, value ast.Expr) ast.Stmt {
	return &ast.Assign{Target: target, Value: value}
}

func declare(name string, value ast.Expr) ast.Stmt {
	return &ast.Var{Name: &ast.Ident{Name: name}, Value: value}
}

func when(cond ast.Expr, then ...ast.Stmt) *ast.If { return &ast.If{Cond: cond, Then: block(then...)} }

func forEach(counter string, over ast.RangeKind, body ...ast.Stmt) ast.Stmt {
	return &ast.For{Counter: &ast.Ident{Name: counter}, Range: &ast.Range{Kind: over}, Body: block(body...)}
}

func remark(stmt ast.Stmt, comment string) ast.Stmt {
	stmt.Comments().Side = "// " + comment
	return stmt
}

func typeName(of ast.Type) ast.TypeName { return ast.TypeName{Name: of.String()} }

func parameter(name string, of ast.Type) *ast.Parameter {
	return &ast.Parameter{Ident: ast.Ident{Name: name}, Type: typeName(of)}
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
