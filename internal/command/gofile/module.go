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
	module := findModule(dir)
	if module == nil {
		return nil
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

// findModule reads the nearest go.mod. It gives nil if there is none, or if that is malformed, which the go command will say.
func findModule(dir string) *modfile.File {
	if physical, err := filepath.EvalSymlinks(dir); err == nil {
		dir = physical
	}
	for {
		name := filepath.Join(dir, "go.mod")
		if text, err := os.ReadFile(name); err == nil {
			module, _ := modfile.ParseLax(name, text, nil)
			return module
		}
		if dir == filepath.Dir(dir) {
			return nil
		}
		dir = filepath.Dir(dir)
	}
}
