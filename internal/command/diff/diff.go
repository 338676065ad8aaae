// Package diff compares two locks: their text, their Go and their cost.
package diff

import (
	"strings"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/text/stamp"
)

// File is a text, in whole lines, and the name that it goes by.
type File struct{ Name, Text string }

// Pair is two files to compare.
type Pair struct{ Old, New File }

// Differs reports whether there is a difference to show.
func (p Pair) Differs() bool { return p.Old.Text != p.New.Text }

// Specs pairs the formatted texts of two locks. Their parts are expanded if a pass has expanded those
// of either, or if the difference lies only there.
func Specs(a, b *load.Spec) Pair {
	expanded := pairSpecs(a, b, a.Result.String(), b.Result.String())
	if !expanded.Differs() || a.Result != a.Source || b.Result != b.Source {
		return expanded
	}
	if written := pairSpecs(a, b, AsWritten(a), AsWritten(b)); written.Differs() {
		return written
	}
	return expanded
}

// pairSpecs gives both texts the stamp of the first, which is then no difference, yet keeps the lines
// where patch will find them.
func pairSpecs(a, b *load.Spec, textA, textB string) Pair {
	stampA := strings.TrimSuffix(textA, stamp.Remove(textA))
	return Pair{File{a.Name, textA}, File{b.Name, stampA + stamp.Remove(textB)}}
}

// AsWritten is the formatted text of a lock, in which parts stand as the author wrote them.
func AsWritten(spec *load.Spec) string {
	if tree := spec.Tree(); len(tree.Parts) > 0 {
		if text, err := dsl.Format(tree.Source.Name, []byte(strings.Join(tree.Source.Lines(), "\n"))); err == nil {
			return string(text)
		}
	}
	return spec.Result.String()
}

// Go pairs the code that two locks generate.
func Go(a, b *load.Spec, opts gen.Options) (Pair, error) {
	codeA, err := gen.Generate(a.Result, opts)
	if err != nil {
		return Pair{}, err
	}
	codeB, err := gen.Generate(b.Result, opts)
	return Pair{File{a.Name + ".go", string(codeA)}, File{b.Name + ".go", string(codeB)}}, err
}
