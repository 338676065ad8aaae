package spectest

import (
	"iter"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
)

var replacements = [][2]string{
	{"==", "!="}, {"!=", "=="}, {" < ", " <= "}, {" >= ", " > "}, {"true", "false"}, {"false", "true"},
	{" and ", " or "}, {" or ", " and "}, {"not ", ""}, {"+ 1", "+ 2"}, {"+ 1", "- 1"}, {"others", "procs"}, {"[i]", "[0]"}, {"[j]", "[i]"},
}

// Mutate drops a line, swaps two, or changes a word. The result may not parse.
func Mutate(text string, random *rand.Rand) string {
	lines := strings.Split(text, "\n")
	k := random.IntN(len(lines) - 1)
	switch random.IntN(4) {
	case 0:
		lines = slices.Delete(lines, k, k+1)
	case 1:
		lines[k], lines[k+1] = lines[k+1], lines[k]
	default:
		for _, choice := range random.Perm(len(replacements)) {
			if from, to := replacements[choice][0], replacements[choice][1]; strings.Contains(lines[k], from) {
				lines[k] = strings.Replace(lines[k], from, to, 1)
				break
			}
		}
	}
	return strings.Join(lines, "\n")
}

// Mutants yields the text and the tree of each spec that so many tries make, of up to so many changes each.
// No two have the same code, and none has that of the original.
func Mutants(original string, random *rand.Rand, tries, changes int) iter.Seq2[string, *ast.Spec] {
	return func(yield func(string, *ast.Spec) bool) {
		seen := map[string]bool{Code(original): true}
		for try := range tries {
			text := original
			for range 1 + try%changes {
				text = Mutate(text, random)
			}
			code := Code(text)
			if seen[code] {
				continue
			}
			seen[code] = true
			if spec, err := dsl.Parse("mutant.mx", []byte(text)); err == nil && !yield(text, ast.Unseal((*ast.Sealed)(spec))) {
				return
			}
		}
	}
}

// Code is the text of a spec without its comments and its layout.
func Code(text string) string {
	var words []string
	for line := range strings.Lines(text) {
		code, _, _ := strings.Cut(line, "//")
		words = append(words, strings.Fields(code)...)
	}
	return strings.Join(words, " ")
}
