package gen_test

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
)

func TestAFileCarriesNothingThatItDoesNotUse(t *testing.T) {
	positions := token.NewFileSet()
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", nil)}
	unusedIn := func(src string) (names []string) {
		file, err := parser.ParseFile(positions, "lock.go", src, parser.SkipObjectResolution)
		info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
		if err == nil {
			_, err = config.Check("p", positions, []*ast.File{file}, info)
		}
		if err != nil {
			t.Fatal(err)
		}
		used, usedThroughInterface := map[token.Pos]bool{}, map[string]bool{}
		for _, object := range info.Uses {
			used[object.Pos()] = true
			if fn, ok := object.(*types.Func); ok && fn.Signature().Recv() != nil && types.IsInterface(fn.Signature().Recv().Type()) {
				usedThroughInterface[fn.Name()] = true
			}
		}
		for _, object := range info.Defs {
			if object != nil && object.Name() != "_" && !used[object.Pos()] && !usedThroughInterface[object.Name()] && isInner(object) {
				names = append(names, object.Name())
			}
		}
		return names
	}
	if got := unusedIn("package p\ntype t struct{ f int }\nfunc (t) Idle() {}"); len(got) != 2 {
		t.Fatalf("the test finds only %v", got)
	}
	for k, name := range specs.Names() {
		if k%spectest.ByLevel(7, 1, 1) != 0 && name != "robust" && name != "fair" {
			continue
		}
		ways := []gen.Options{{}, {Count: k%2 == 0, SharedMemory: k%3 > 0, TSO: k%5 < 2}}
		if name == "robust" {
			ways = append(ways, gen.Options{File: true})
		}
		for _, opts := range ways {
			if names := unusedIn(generate(t, named(t, name), opts)); names != nil {
				t.Errorf("%s with %+v never uses %v", name, opts, names)
			}
		}
	}
}

// isInner reports whether an object is a field, a func or a top-level name that only the file itself can use.
func isInner(object types.Object) bool {
	if field, ok := object.(*types.Var); ok && field.IsField() {
		return !field.Exported() && !field.Embedded()
	}
	if fn, ok := object.(*types.Func); ok && fn.Signature().Recv() != nil {
		receiver := fn.Signature().Recv().Type()
		if pointer, ok := receiver.(*types.Pointer); ok {
			receiver = pointer.Elem()
		}
		named, ok := receiver.(*types.Named)
		return ok && (!named.Obj().Exported() || !fn.Exported()) && !slices.Contains([]string{"Lock", "Unlock"}, fn.Name())
	}
	return object.Parent() == object.Pkg().Scope() && !object.Exported()
}
