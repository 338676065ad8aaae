package specgen

import (
	"math/rand/v2"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// FenceStores gives the text of a spec with a fence after every plain store to a shared cell.
func FenceStores(spec *ast.Spec) string { return withFences(spec, isStore) }

// FenceAtRandom gives the text of a spec with a fence after about half of its stores, and after a few other statements.
func FenceAtRandom(spec *ast.Spec, seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 0x66656e))
	return withFences(spec, func(stmt ast.Stmt) bool {
		switch stmt.(type) {
		case *ast.Assign, *ast.Var, *ast.Do, *ast.Await, *ast.For, *ast.Label:
			return isStore(stmt) && random.IntN(2) == 0 || random.IntN(8) == 0
		}
		return false
	})
}

func isStore(stmt ast.Stmt) bool {
	assign, ok := stmt.(*ast.Assign)
	return ok && assign.Target.IsShared()
}

func withFences(spec *ast.Spec, picks func(ast.Stmt) bool) string {
	fence := func(original, copied ast.Stmt) []ast.Stmt {
		if picks(original) {
			return []ast.Stmt{copied, &ast.Fence{}}
		}
		return []ast.Stmt{copied}
	}
	text, _ := ast.Print(ast.MapChildren(spec, func(decl ast.Node) ast.Node {
		if fn, ok := decl.(*ast.FuncDecl); ok && isInInvariant(spec, fn) {
			return decl
		}
		return ast.MapStmts(decl, fence)
	}))
	return text
}

func isInInvariant(spec *ast.Spec, fn *ast.FuncDecl) bool {
	return slices.ContainsFunc(spec.Invariants(), func(invariant *ast.InvariantDecl) bool {
		return ast.Runs(invariant, func(node ast.Node) bool { return node == fn.Body })
	})
}
