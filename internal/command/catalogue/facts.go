package catalogue

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/proved"
)

// Operations lists what the lock does to shared cells: read and write, then any read-modify-write builtins.
func (l Lock) Operations() []string {
	var reads, writes bool
	var atomics []ast.AtomicKind
	notRead := map[*ast.Ref]bool{}
	visit := func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Assign:
			notRead[node.Target] = true
			writes = writes || node.Target.IsShared()
		case *ast.Atomic:
			notRead[node.Cell] = true
			atomics = append(atomics, node.Kind)
		case *ast.Ref:
			reads = reads || node.IsShared() && !notRead[node]
		}
		return true
	}
	for _, decl := range l.Tree.Decls {
		ast.Inspect(decl, visit)
	}
	var operations []string
	if reads {
		operations = append(operations, "read")
	}
	if writes {
		operations = append(operations, "write")
	}
	slices.Sort(atomics)
	return append(operations, texts(slices.Compact(atomics))...)
}

// Proof is the record of the proof of exclusion for every n, or nil.
func (l Lock) Proof() *proved.Row { return proved.Find(l.Tree) }

// Requires lists the lock's own conditions on n and the params. Those of its parts are in terms that a user cannot set.
func (l Lock) Requires() []string {
	conditions := []string{}
	for _, decl := range ast.DeclsOf[*ast.RequireDecl](l.Tree) {
		if decl.Source == l.Tree.Source {
			conditions = append(conditions, ast.FormatExpr(decl.Cond))
		}
	}
	return conditions
}

// Param is a param of a lock, with its default as an expression.
type Param struct {
	Name    string `json:"name"`
	Default string `json:"default"`
}

func (p Param) String() string { return p.Name + " = " + p.Default }

// Params lists what -D can set.
func (l Lock) Params() []Param {
	params := []Param{}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](l.Tree) {
		if decl.Kind == ast.Param {
			params = append(params, Param{decl.Name.Name, ast.FormatExpr(decl.Value)})
		}
	}
	return params
}

func texts[T interface{ String() string }](values []T) []string {
	list := make([]string, len(values))
	for k, value := range values {
		list[k] = value.String()
	}
	return list
}
