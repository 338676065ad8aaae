package gen_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/specs"
)

var goComment = regexp.MustCompile(`(?m)//.*$`)

// expectSameMeaning fails unless a spec and its fenced text give the same Go, and the same search under sequential consistency.
func expectSameMeaning(t *testing.T, plain *ast.Spec, fenced string) {
	t.Helper()
	text, _ := ast.Print(plain)
	var code [2][]string
	var results [2]check.Result
	for k, source := range []string{text, fenced} {
		spec := spectest.Parse(t, source)
		generated, err := gen.Generate((*dsl.Spec)(ast.Seal(spec)), gen.Options{})
		if err != nil {
			t.Fatal(err)
		}
		code[k] = strings.Fields(goComment.ReplaceAllString(string(generated), ""))
		results[k] = check.Check(t.Context(), spectest.Compile(t, spec, 2), check.Claimed([]ast.Property{ast.Exclusion}), check.Options{MaxStates: 20_000})[0]
	}
	if !slices.Equal(code[0], code[1]) {
		t.Errorf("fences change the Go of\n%s", fenced)
	}
	if want, got := results[0], results[1]; got.Verdict != want.Verdict || want.Verdict == check.Holds && got.States != want.States {
		t.Errorf("%s in %d states with fences, and %s in %d without\n%s", got.Verdict, got.States, want.Verdict, want.States, fenced)
	}
}

func TestFencesDoNothingUnderSequentialConsistency(t *testing.T) {
	for _, name := range specs.Names() {
		t.Run(name, func(t *testing.T) {
			if name != "bakery" && name != "mcs" {
				spectest.Slow(t)
			}
			spec := spectest.Load(t, name)
			expectSameMeaning(t, spec, specgen.FenceStores(spec))
		})
	}
	for seed := range uint64(10) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			spec := spectest.Parse(t, specgen.Lock("Random", seed))
			expectSameMeaning(t, spec, specgen.FenceAtRandom(spec, seed))
		})
	}
}
