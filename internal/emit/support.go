package emit

import (
	goast "go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/mxgen/mxgen/internal/support"
)

// supportName is a top-level name in package support, or a method of the type with that name.
type supportName struct{ top, method string }

// supportDecl is one declaration in package support.
type supportDecl struct {
	declares, uses []supportName
	pieces         []piece
}

// piece is a stretch of source text, or a name from the package that it imports from path.
type piece struct{ path, text string }

var supportDecls = sync.OnceValue(func() []*supportDecl {
	positions := token.NewFileSet()
	var sources []string
	var files []*goast.File
	names, _ := fs.Glob(support.Sources, "*.go") // the pattern is well formed
	for _, name := range names {
		src, _ := support.Sources.ReadFile(name) // it was just listed
		file, err := parser.ParseFile(positions, name, src, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			panic(err) // the compiler has accepted this very text
		}
		sources, files = append(sources, string(src)), append(files, file)
	}
	// The type checker tells which type's method each call means. It runs without the imported
	// packages, which may not be on this machine, so it reports errors but resolves all else.
	info := &types.Info{Uses: map[*goast.Ident]types.Object{}}
	_, _ = (&types.Config{Error: func(error) {}}).Check("support", positions, files, info)
	var decls []*supportDecl
	for k, file := range files {
		decls = append(decls, splitSupport(sources[k], file, info)...)
	}
	return decls
})

func splitSupport(src string, parsed *goast.File, info *types.Info) []*supportDecl {
	imports := map[string]string{}
	for _, spec := range parsed.Imports {
		from := strings.Trim(spec.Path.Value, `"`)
		imports[path.Base(from)] = from
	}
	between := func(from, to token.Pos) string { return src[from-parsed.FileStart : to-parsed.FileStart] }
	var decls []*supportDecl
	for _, decl := range parsed.Decls {
		d, at := describe(decl)
		var visit func(goast.Node) bool
		visit = func(node goast.Node) bool {
			switch node := node.(type) {
			case *goast.Ident:
				d.uses = append(d.uses, supportName{top: node.Name})
			case *goast.SelectorExpr:
				if x, ok := node.X.(*goast.Ident); ok && imports[x.Name] != "" {
					d.pieces = append(d.pieces, piece{text: between(at, x.Pos())}, piece{imports[x.Name], node.Sel.Name})
					at = node.End()
					return false
				}
				if method, ok := info.Uses[node.Sel].(*types.Func); ok {
					receiver := method.Signature().Recv().Type().String()
					d.uses = append(d.uses, supportName{receiver[strings.LastIndex(receiver, ".")+1:], method.Name()})
				}
				goast.Inspect(node.X, visit)
				return false
			}
			return true
		}
		goast.Inspect(decl, visit)
		d.pieces = append(d.pieces, piece{text: between(at, decl.End())})
		decls = append(decls, d)
	}
	return decls
}

// describe finds what a declaration declares, and where its doc comment starts.
func describe(decl goast.Decl) (*supportDecl, token.Pos) {
	d := &supportDecl{}
	var doc *goast.CommentGroup
	switch decl := decl.(type) {
	case *goast.FuncDecl:
		name := supportName{top: decl.Name.Name}
		if decl.Recv != nil {
			name = supportName{strings.TrimPrefix(types.ExprString(decl.Recv.List[0].Type), "*"), decl.Name.Name}
		}
		d.declares, doc = []supportName{name}, decl.Doc
	case *goast.GenDecl:
		doc = decl.Doc
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *goast.TypeSpec:
				d.declares = append(d.declares, supportName{top: spec.Name.Name})
			case *goast.ValueSpec:
				d.declares = append(d.declares, supportName{top: spec.Names[0].Name})
			}
		}
	}
	if doc != nil {
		return d, doc.Pos()
	}
	return d, decl.Pos()
}
