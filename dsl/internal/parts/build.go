package parts

import "github.com/mxgen/mxgen/internal/ast"

var intType = ast.Type{Kind: ast.Int}

func refs(at ast.Builder, names []string) []ast.Expr {
	var list []ast.Expr
	for _, name := range names {
		list = append(list, at.Ref(name))
	}
	return list
}

// inLoops puts stmt inside a loop for each index, the first outermost.
func inLoops(at ast.Builder, counters []string, dims []*ast.Dim, stmt ast.Stmt) ast.Stmt {
	for k := len(dims) - 1; k >= 0; k-- {
		over := &ast.Range{Pos: ast.Pos(at), Kind: ast.Procs}
		if dim := dims[k]; !dim.IsProc() {
			over = at.Up(ast.Clone(dim.Lo), ast.Clone(dim.Hi))
		}
		stmt = at.For(counters[k], over, stmt)
	}
	return stmt
}
