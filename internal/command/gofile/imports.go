package gofile

import (
	"bytes"
	"context"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// listedPackage is what `go list -json` says of a package. The names of files are relative to Dir.
type listedPackage struct {
	ImportPath, Name, Dir             string
	GoFiles, CgoFiles, IgnoredGoFiles []string
}

// listPackages asks the go command, without the network, and returns what it could find, by import path.
func listPackages(ctx context.Context, dir string, paths ...string) imports {
	args := []string{"list", "-e", "-find", "-buildvcs=false", "-json=ImportPath,Name,Dir,GoFiles,CgoFiles,IgnoredGoFiles", "--"}
	cmd := exec.CommandContext(ctx, "go", append(args, paths...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "PWD="+dir)
	output, _ := cmd.Output() // the callers do without what is missing
	found := imports{}
	for decoder := json.NewDecoder(bytes.NewReader(output)); ; {
		pkg := new(listedPackage)
		if decoder.Decode(pkg) != nil {
			return found
		}
		found[pkg.ImportPath] = pkg
	}
}

// imports holds what the go command knows of the packages that some files import, by path.
type imports map[string]*listedPackage

func loadImports(ctx context.Context, dir string, files []*ast.File) imports {
	paths := map[string]bool{}
	for _, file := range files {
		for _, spec := range file.Imports {
			if spec.Name == nil || spec.Name.Name == "." {
				paths[importPath(spec)] = true
			}
		}
	}
	if len(paths) == 0 {
		return nil
	}
	return listPackages(ctx, dir, slices.Sorted(maps.Keys(paths))...)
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

func exported(pkg *listedPackage) []string {
	if pkg == nil {
		return nil
	}
	var names []string
	for _, name := range slices.Concat(pkg.GoFiles, pkg.CgoFiles) {
		if file, _ := parser.ParseFile(token.NewFileSet(), filepath.Join(pkg.Dir, name), nil, parser.SkipObjectResolution); file != nil {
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
