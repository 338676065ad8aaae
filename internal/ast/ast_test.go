package ast_test

import (
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestUnknownKindsPanic(t *testing.T) {
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { ast.All[ast.Node](spec) })
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { ast.MapExprs(spec, nil) })
	spectest.RejectsUnknownNodes(t, func(spec *ast.Spec) { ast.Print(spec) })
	spectest.RejectsUnknownExpr(t, func(expr ast.Expr) { _, _ = ast.ConstantsAt(2).Eval(expr) })
}

func TestRewritingLeavesTheOriginalAsItIs(t *testing.T) {
	for _, name := range spectest.Names() {
		spec := spectest.Load(t, name)
		for _, part := range spec.Parts {
			spec.Decls = append(spec.Decls, part.Use)
		}
		before, _ := ast.Print(spec)
		if copied, _ := ast.Print(ast.MapExprs(spec, nil)); copied != before {
			t.Errorf("the copy of %s differs:\n%s", name, copied)
		}
		blanked := ast.MapExprs(spec, func(ast.Expr) ast.Expr { return &ast.Ref{Name: "_"} })
		for _, expr := range ast.All[ast.Expr](blanked) {
			if text := ast.FormatExpr(expr); text != "_" {
				t.Errorf("%s: %s was not replaced", name, text)
			}
		}
		if after, _ := ast.Print(spec); after != before {
			t.Errorf("%s has changed:\n%s", name, after)
		}
	}
}
