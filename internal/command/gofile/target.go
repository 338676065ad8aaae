package gofile

import (
	"cmp"
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// Target is the package around an output file. It need not compile.
type Target struct {
	path      string
	positions *token.FileSet
	// others holds the package's other files.
	others  []*ast.File
	imports imports
}

// FindTarget reads the Go files beside path.
func FindTarget(ctx context.Context, path string) (*Target, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	t := &Target{path: absolute, positions: token.NewFileSet()}
	for _, name := range goFiles(ctx, filepath.Dir(absolute), filepath.Base(absolute)) {
		// A file with errors still yields the declarations that could be read.
		file, _ := parser.ParseFile(t.positions, filepath.Join(filepath.Dir(path), name), nil, parser.SkipObjectResolution)
		if file != nil && file.Name.Name != "" {
			t.others = append(t.others, file)
		}
	}
	t.imports = loadImports(ctx, filepath.Dir(absolute), t.others)
	return t, context.Cause(ctx)
}

// goFiles names the Go files in dir, but for one, less those that the go command says a build leaves out.
// Without a go command or a module it can say nothing, and all of them count.
func goFiles(ctx context.Context, dir, except string) []string {
	entries, _ := os.ReadDir(dir) // a missing folder is reported when the file is written
	var names []string
	for _, entry := range entries {
		if name := entry.Name(); name != except && filepath.Ext(name) == ".go" && !strings.ContainsAny(name[:1], "._") {
			names = append(names, name)
		}
	}
	if names == nil {
		return nil
	}
	for _, pkg := range listPackages(ctx, dir, ".") {
		names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains(pkg.IgnoredGoFiles, name) })
	}
	return names
}

// PackageName is the package that `go generate` is running for, if the file goes in its folder;
// or else that of the files beside it; or else one named after the folder.
func (t *Target) PackageName() string {
	isTest := strings.HasSuffix(t.path, "_test.go")
	here, _ := os.Getwd()
	if name := os.Getenv("GOPACKAGE"); name != "" && here == filepath.Dir(t.path) && (isTest || !strings.HasSuffix(name, "_test")) {
		return name
	}
	for _, file := range t.others {
		if !strings.HasSuffix(file.Name.Name, "_test") {
			return file.Name.Name
		}
	}
	if len(t.others) > 0 {
		return strings.TrimSuffix(t.others[0].Name.Name, "_test")
	}
	name := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, filepath.Base(filepath.Dir(t.path)))
	if !token.IsIdentifier(name) {
		return "locks"
	}
	return name
}

// CheckFit returns an error if adding src to the package would break the build.
func (t *Target) CheckFit(src []byte) error {
	ours, err := parser.ParseFile(token.NewFileSet(), t.path, src, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	declared, needed := declarations(ours), freeNames(ours)
	for _, other := range t.others {
		if other.Name.Name != ours.Name.Name {
			if strings.TrimSuffix(other.Name.Name, "_test") == strings.TrimSuffix(ours.Name.Name, "_test") {
				continue
			}
			return fmt.Errorf("%s: this folder holds package %s, not %s", t.positions.Position(other.Name.Pos()), other.Name.Name, ours.Name.Name)
		}
		if err := cmp.Or(t.checkNames(other, declared, needed), t.checkImports(other, declared)); err != nil {
			return err
		}
	}
	return checkModule(filepath.Dir(t.path))
}

// checkImports applies Go's rule that no name is declared both in a package and, by an import, in one of its files.
func (t *Target) checkImports(other *ast.File, declared map[string]token.Pos) error {
	for _, spec := range other.Imports {
		for _, name := range t.imports.names(spec) {
			if _, clashes := declared[name]; clashes {
				return fmt.Errorf("%s: the import of %s takes the name %s, and the generated file would declare it too; name the lock differently with --type",
					t.positions.Position(spec.Pos()), spec.Path.Value, name)
			}
		}
	}
	return nil
}

func (t *Target) checkNames(other *ast.File, declared map[string]token.Pos, needed map[string]bool) error {
	theirs := declarations(other)
	for _, name := range slices.Sorted(maps.Keys(theirs)) {
		at := t.positions.Position(theirs[name])
		if _, clashes := declared[name]; clashes {
			return fmt.Errorf("%s: %s is declared here, and the generated file would declare it too; name the lock differently with --type", at, name)
		}
		if needed[name] {
			return fmt.Errorf("%s: %s is declared here, and would hide Go's own %s from the generated file; rename it, or generate into another package", at, name, name)
		}
	}
	return nil
}

// declarations finds the names that a file declares in its package.
func declarations(file *ast.File) map[string]token.Pos {
	names := map[string]token.Pos{}
	add := func(idents ...*ast.Ident) {
		for _, ident := range idents {
			if ident.Name != "_" && ident.Name != "init" {
				names[ident.Name] = ident.Pos()
			}
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Recv == nil {
				add(node.Name)
			}
		case *ast.TypeSpec:
			add(node.Name)
		case *ast.ValueSpec:
			add(node.Names...)
		case *ast.File, *ast.GenDecl:
			return true
		}
		return false
	})
	return names
}

// freeNames finds the imported packages and the predeclared names that a generated file uses.
func freeNames(file *ast.File) map[string]bool {
	names := map[string]bool{}
	for _, spec := range file.Imports {
		if spec.Name != nil {
			names[spec.Name.Name] = true
		} else {
			names[path.Base(strings.Trim(spec.Path.Value, `"`))] = true
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		if ident, ok := node.(*ast.Ident); ok && types.Universe.Lookup(ident.Name) != nil {
			names[ident.Name] = true
		}
		return true
	})
	return names
}
