package dsl_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// shape lists a tree's nodes with what tells each from others of its kind, and without places or layout.
func shape(root ast.Node) []string {
	var nodes []string
	for _, node := range ast.All[ast.Node](root) {
		detail := ""
		switch node := node.(type) {
		case *ast.Binary:
			detail = node.Op.String()
		case *ast.Unary:
			detail = node.Op.String()
		case *ast.TupleCompare:
			detail = node.Op.String()
		case *ast.Ref:
			detail = node.Name
		case *ast.Call:
			detail = node.Name
		case *ast.IntLit:
			detail = fmt.Sprint(node.Value)
		}
		nodes = append(nodes, fmt.Sprintf("%T %s/%d", node, detail, len(ast.Children(node))))
	}
	return nodes
}

func TestEverySpecPrintsAndParsesAgain(t *testing.T) {
	for _, name := range spectest.Names() {
		tree := spectest.Load(t, name)
		checkResolved(t, tree)
		text, _ := ast.Print(tree)
		if !slices.Equal(shape(tree), shape(spectest.Parse(t, text))) || format(t, text) != text {
			t.Errorf("%s changes when it is printed", name)
		}
		if src := string(spectest.Source(t, name)); !slices.Equal(comments(src), comments(format(t, src))) {
			t.Errorf("%s loses a comment", name)
		}
	}
}

// A release may add files to testdata/stored, and never changes one.
func TestStoredSpecsStillOpen(t *testing.T) {
	for _, file := range glob(t, "testdata/stored/*.mx") {
		checkResolved(t, treeOf(parseFile(t, file)))
	}
}
