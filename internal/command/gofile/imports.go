package gofile

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// imports holds what the go command knows of the packages that some files import, by path.
type imports map[string]*packages.Package

func loadImports(ctx context.Context, dir string, files []*ast.File) imports {
	paths := map[string]bool{}
	for _, file := range files {
		for _, spec := range file.Imports {
			if spec.Name == nil || spec.Name.Name == "." {
				paths[importPath(spec)] = true
			}
		}
	}
	found := imports{}
	if len(paths) > 0 {
		for _, pkg := range loadPackages(ctx, dir, slices.Sorted(maps.Keys(paths))...) {
			found[pkg.PkgPath] = pkg
		}
	}
	return found
}

func importPath(spec *ast.ImportSpec) string {
	unquoted, _ := strconv.Unquote(spec.Path.Value) // a malformed one names nothing
	return unquoted
}

// names lists the names that an import brings into its file.
func (known imports) names(spec *ast.ImportSpec) []string {
	pkg := known[importPath(spec)]
	switch {
	case spec.Name != nil && spec.Name.Name != ".":
		return []string{spec.Name.Name}
	case spec.Name != nil:
		return exported(pkg)
	case pkg != nil && pkg.Name != "":
		return []string{pkg.Name}
	default:
		return []string{likelyName(importPath(spec))}
	}
}

func exported(pkg *packages.Package) []string {
	if pkg == nil {
		return nil
	}
	var names []string
	for _, name := range pkg.GoFiles {
		if file, _ := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution); file != nil {
			names = slices.AppendSeq(names, maps.Keys(declarations(file)))
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(names, func(name string) bool { return !token.IsExported(name) })
}

var majorVersion = regexp.MustCompile(`[/.]v\d+$`)

// likelyName goes by convention, for a package that the go command cannot find.
func likelyName(importPath string) string {
	return strings.TrimPrefix(path.Base(majorVersion.ReplaceAllString(importPath, "")), "go-")
}
