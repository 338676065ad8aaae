package gofile

import (
	"fmt"
	"go/version"
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"
)

const (
	// neededGo is the oldest language version in which generated code compiles.
	neededGo = "1.22"
	// impliedGo is that of a go.mod with no go line.
	impliedGo = "1.16"
)

// checkModule returns an error if the module around dir is written in too old a Go.
func checkModule(dir string) error {
	root := moduleRoot(dir)
	path := filepath.Join(root, "go.mod")
	text, err := os.ReadFile(path)
	module, _ := modfile.ParseLax(path, text, nil)
	if root == "" || err != nil || module == nil {
		return nil // the go command will say what is wrong with a go.mod
	}
	const needs = "generated code needs go " + neededGo + " or later; run `go mod edit -go=" + neededGo + "` in that module"
	switch name, line := module.Syntax.Name, module.Go; {
	case line == nil:
		return fmt.Errorf("%s: there is no go line, which means go %s, and %s", name, impliedGo, needs)
	case version.Compare(version.Lang("go"+line.Version), "go"+neededGo) < 0:
		return fmt.Errorf("%s:%d: the module says go %s, and %s", name, line.Syntax.Start.Line, line.Version, needs)
	}
	return nil
}

// moduleRoot is the nearest folder, from dir upward, that holds a go.mod, or "".
func moduleRoot(dir string) string {
	for dir = physical(dir); ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			return ""
		}
	}
}
