package parts

import (
	"github.com/mxgen/mxgen/internal/ast"
)

// all lists the nodes of one kind inside root.
func all[N ast.Node](root ast.Node) []N {
	var found []N
	ast.Inspect(root, func(node ast.Node) bool {
		if match, ok := node.(N); ok {
			found = append(found, match)
		}
		return true
	})
	return found
}

// eachExpr replaces each outermost expression inside root.
func eachExpr(root ast.Node, replace func(ast.Expr) ast.Expr) {
	ast.Inspect(root, func(node ast.Node) bool {
		if _, isExpr := node.(ast.Expr); isExpr {
			return false
		}
		if assign, ok := node.(*ast.Assign); ok {
			assign.Target = replace(assign.Target).(*ast.Ref)
		}
		for _, place := range exprPlaces(node) {
			if *place != nil {
				*place = replace(*place)
			}
		}
		return true
	})
}

func exprPlaces(node ast.Node) []*ast.Expr {
	switch node := node.(type) {
	case *ast.RequireDecl:
		return []*ast.Expr{&node.Cond}
	case *ast.ConstDecl:
		return []*ast.Expr{&node.Value}
	case *ast.StateDecl:
		places := []*ast.Expr{&node.Init}
		for _, variable := range node.Variables {
			for _, dim := range variable.Dims {
				places = append(places, &dim.Lo, &dim.Hi)
			}
		}
		return places
	case *ast.UseDecl:
		return []*ast.Expr{&node.By}
	case *ast.Assign:
		return []*ast.Expr{&node.Value}
	case *ast.Var:
		return []*ast.Expr{&node.Value}
	case *ast.If:
		return []*ast.Expr{&node.Cond}
	case *ast.While:
		return []*ast.Expr{&node.Cond}
	case *ast.Repeat:
		return []*ast.Expr{&node.Cond}
	case *ast.For:
		return []*ast.Expr{&node.Range.From, &node.Range.To}
	case *ast.Await:
		return []*ast.Expr{&node.Cond}
	case *ast.Assert:
		return []*ast.Expr{&node.Cond}
	case *ast.Return:
		return []*ast.Expr{&node.Value}
	case *ast.Do:
		return []*ast.Expr{&node.Call}
	}
	return nil
}

func copyExpr(expr ast.Expr) ast.Expr {
	return ast.MapExpr(expr, func(expr ast.Expr) ast.Expr {
		if bad, ok := expr.(*ast.Bad); ok {
			return bad
		}
		return nil
	})
}

func copyDim(dim *ast.Dim) *ast.Dim {
	return &ast.Dim{Pos: dim.Pos, Lo: copyExpr(dim.Lo), Hi: copyExpr(dim.Hi)}
}

// namesIn is the set of the names that a spec declares or mentions, at any level.
func namesIn(spec *ast.Spec) map[string]bool {
	names := map[string]bool{}
	note := func(node ast.Node) bool {
		for _, name := range ast.Declared(node) {
			names[name.Name] = true
		}
		switch node := node.(type) {
		case *ast.Ref:
			names[node.Name] = true
		case *ast.Call:
			names[node.Name] = true
		}
		for _, typ := range ast.TypeNames(node) {
			names[typ.Name] = true
		}
		return true
	}
	for _, decl := range spec.Decls {
		ast.Inspect(decl, note)
	}
	return names
}
