// Package spectest gives tests their specs: the catalogue, the thesis's variants as printed
// and as repaired, and models of faults that people make.
package spectest

import (
	"cmp"
	"embed"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/specs"
)

//go:embed testdata
var files embed.FS

// inCatalogue maps the printed variants that the catalogue keeps for their faults to their names there.
var inCatalogue = map[string]string{"printed/k2": "k2_printed", "printed/em4": "em4_printed", "printed/ts": "tree_skip_printed"}

// Names lists the catalogue, then every other spec as folder/name.
func Names() []string {
	names := specs.Names()
	paths, _ := fs.Glob(files, "testdata/*/*.mx") // the pattern is well formed
	for _, file := range paths {
		names = append(names, strings.TrimSuffix(strings.TrimPrefix(file, "testdata/"), ".mx"))
	}
	return append(names, slices.Sorted(maps.Keys(inCatalogue))...)
}

// Source returns the text of a spec such as "bakery", "printed/k2" or "faults/busy_retry".
func Source(tb testing.TB, name string) []byte {
	tb.Helper()
	if text, ok := specs.Source(cmp.Or(inCatalogue[name], name)); ok {
		return text
	}
	text, err := files.ReadFile(path.Join("testdata", name+".mx"))
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

// Load returns the checked tree of the named spec.
func Load(tb testing.TB, name string) *ast.Spec {
	tb.Helper()
	return parse(tb, name+".mx", Source(tb, name))
}

// Parse returns the checked tree of a spec that a test spells out.
func Parse(tb testing.TB, text string) *ast.Spec {
	tb.Helper()
	return parse(tb, "test.mx", []byte(text))
}

// Compile returns the program of a spec for n processes.
func Compile(tb testing.TB, spec *ast.Spec, n int) *machine.Program {
	tb.Helper()
	prog, err := machine.Compile(spec, n)
	if err != nil {
		tb.Fatal(err)
	}
	return prog
}

func parse(tb testing.TB, file string, text []byte) *ast.Spec {
	tb.Helper()
	spec, err := dsl.Parse(file, text)
	if err != nil {
		tb.Fatal(err)
	}
	return ast.Unseal((*ast.Sealed)(spec))
}
