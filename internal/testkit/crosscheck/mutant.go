package crosscheck

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// mutation is one slip that could be made in a tree.
type mutation struct {
	what  string
	apply func()
}

// Mutant returns a spec with one seeded slip, and says what that is.
func Mutant(tb testing.TB, source Subject, seed uint64) (spec *ast.Spec, what string) {
	tb.Helper()
	random := rand.New(rand.NewPCG(seed, uint64(len(source.Name))))
	for range 100 {
		tree := spectest.Parse(tb, source.Text)
		kinds := [][]mutation{droppedWrites(tree), swappedStatements(tree), flippedComparisons(tree)}
		if tree.Polls() {
			kinds = append(kinds, droppedPolls(tree))
		}
		candidates := kinds[random.IntN(len(kinds))]
		if len(candidates) == 0 {
			continue
		}
		chosen := candidates[random.IntN(len(candidates))]
		chosen.apply()
		text, _ := ast.Print(tree)
		// A swap may put a use before its declaration.
		if parsed, err := dsl.Parse("mutant.mx", []byte(text)); err == nil {
			return ast.Unseal((*ast.Sealed)(parsed)), chosen.what
		}
	}
	tb.Fatalf("%s has no valid mutant", source.Name)
	return nil, ""
}

func each[N ast.Node](spec *ast.Spec, visit func(N)) {
	for _, decl := range spec.Decls {
		if _, isRequire := decl.(*ast.RequireDecl); isRequire {
			continue
		}
		ast.Inspect(decl, func(node ast.Node) bool {
			if match, ok := node.(N); ok {
				visit(match)
			}
			return true
		})
	}
}

func droppedWrites(spec *ast.Spec) []mutation {
	return dropped(spec, func(assign *ast.Assign) bool { return assign.Target.IsShared() })
}

func droppedPolls(spec *ast.Spec) []mutation {
	return dropped(spec, func(test *ast.If) bool { return ast.Contains(test.Cond, ast.Is[*ast.Cancelled]) })
}

func dropped[S ast.Stmt](spec *ast.Spec, picks func(S) bool) (found []mutation) {
	each(spec, func(block *ast.Block) {
		for k, stmt := range block.Stmts {
			if match, ok := stmt.(S); ok && picks(match) {
				found = append(found, mutation{fmt.Sprintf("drop_%d", stmt.Position().Line), func() {
					block.Stmts = slices.Delete(block.Stmts, k, k+1)
				}})
			}
		}
	})
	return found
}

func swappedStatements(spec *ast.Spec) (found []mutation) {
	each(spec, func(block *ast.Block) {
		for k := 1; k < len(block.Stmts); k++ {
			found = append(found, mutation{fmt.Sprintf("swap_%d", block.Stmts[k].Position().Line), func() {
				block.Stmts[k-1], block.Stmts[k] = block.Stmts[k], block.Stmts[k-1]
			}})
		}
	})
	return found
}

var flips = map[ast.Op][]ast.Op{
	ast.Eq: {ast.Ne}, ast.Ne: {ast.Eq},
	ast.Lt: {ast.Le, ast.Gt}, ast.Le: {ast.Lt, ast.Ge}, ast.Gt: {ast.Ge, ast.Lt}, ast.Ge: {ast.Gt, ast.Le},
}

func flippedComparisons(spec *ast.Spec) (found []mutation) {
	flip := func(op *ast.Op, at ast.Pos) {
		for k, other := range flips[*op] {
			found = append(found, mutation{fmt.Sprintf("flip_%d_%d_%d", at.Line, at.Col, k), func() { *op = other }})
		}
	}
	each(spec, func(expr *ast.Binary) { flip(&expr.Op, expr.Pos) })
	each(spec, func(expr *ast.TupleCompare) { flip(&expr.Op, expr.Pos) })
	return found
}
