package dsl_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

func seeds(tb testing.TB) []string {
	var texts []string
	for _, name := range []string{"peterson", "bakery", "knuth", "mcs"} {
		texts = append(texts, string(spectest.Source(tb, name)))
	}
	for _, file := range glob(tb, "testdata/*/*.mx") {
		if text := readFile(tb, file); strings.Contains(text, "\n---\n") {
			texts = append(texts, chunks(text)...)
		} else {
			texts = append(texts, text)
		}
	}
	return texts
}

func fuzz(f *testing.F, property func(*testing.T, string)) {
	for _, seed := range seeds(f) {
		f.Add(seed)
	}
	f.Fuzz(property)
}

func FuzzParse(f *testing.F)  { fuzz(f, checkParse) }
func FuzzFormat(f *testing.F) { fuzz(f, checkFormat) }

// The fuzzer changes bytes, and seldom gets past the syntax. This changes words, comments and line ends.
func TestMutatedSpecs(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	word := regexp.MustCompile(`//.*\n|"[^"]*"|\w+ *|[:=!<>]= *|\.\.|\S *|\n\s*`)
	for _, seed := range seeds(t) {
		original := word.FindAllString(seed, -1)
		for range spectest.ByLevel(15, 60, 60) {
			words := slices.Clone(original)
			for range 1 + rng.IntN(3) {
				at, other := rng.IntN(len(words)), words[rng.IntN(len(words))]
				words[at] = []string{"", other, words[at] + other, words[at] + "\n\n", words[at] + ";", words[at] + "// note\n"}[rng.IntN(6)]
			}
			checkParse(t, strings.Join(words, ""))
			checkFormat(t, strings.Join(words, ""))
		}
	}
}

// fuzzName lets the seeds find their parts.
const fuzzName = "testdata/parts/fuzz.mx"

// namesOtherFiles keeps the fuzzer from reading anything but the parts of the seeds.
func namesOtherFiles(src string) bool {
	src = strings.Map(func(r rune) rune {
		if glyph.Closers(r) != "" {
			return '"'
		}
		return r
	}, src)
	return strings.Contains(src, `"`) && (strings.Contains(src, `"/`) || strings.Contains(src, "../") || strings.Contains(src, "\x00"))
}

// Any text is refused with a place, or gives a tree that is complete and that prints as core text.
func checkParse(t *testing.T, src string) {
	if namesOtherFiles(src) {
		return
	}
	spec, err := dsl.Parse(fuzzName, []byte(src))
	for _, fault := range faultsOf(t, err) {
		if fault.Line < 1 || fault.Col < 1 || fault.Message == "" || fault.Error() == "" {
			t.Errorf("an error lacks its place or its message: %#v", fault)
		}
	}
	if err != nil {
		return
	}
	checkResolved(t, treeOf(spec))
	again, err := dsl.Parse(fuzzName, []byte(spec.String()))
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, spec)
	}
	if before, after := shape(treeOf(spec)), shape(treeOf(again)); !slices.Equal(before, after) {
		t.Errorf("printing changed the tree from\n%q\nto\n%q", before, after)
	}
}

// Formatting is idempotent, and keeps every comment and the meaning.
func checkFormat(t *testing.T, src string) {
	text, err := dsl.Format(fuzzName, []byte(src))
	if err != nil {
		return
	}
	once := string(text)
	if twice := format(t, once); twice != once {
		t.Errorf("formatting again changed\n%s\nto\n%s", once, twice)
	}
	isPlain := !strings.ContainsAny(src, "\x00\r\"“”„«»＂‘’‚／"+glyph.SoftBreaks) && !strings.HasPrefix(src, "\xff") && !strings.HasPrefix(src, "\xfe")
	if before, after := comments(src), comments(once); isPlain && !slices.Equal(before, after) {
		t.Errorf("the comments %q became %q", before, after)
	}
	if namesOtherFiles(src) {
		return
	}
	before, errBefore := dsl.Parse(fuzzName, []byte(src))
	after, errAfter := dsl.Parse(fuzzName, text)
	if (errBefore == nil) != (errAfter == nil) || errBefore == nil && !slices.Equal(shape(treeOf(before)), shape(treeOf(after))) {
		t.Errorf("formatting changed the meaning (%v; %v):\n%s", errBefore, errAfter, once)
	}
}

func comments(src string) []string {
	var found []string
	for line := range strings.Lines(src) {
		if _, comment, ok := strings.Cut(line, "//"); ok {
			found = append(found, strings.TrimSpace(strings.NewReplacer("\u200B", "", "\uFEFF", "").Replace(comment)))
		}
	}
	slices.Sort(found)
	return found
}

func checkResolved(t *testing.T, tree *ast.Spec) {
	t.Helper()
	for _, node := range ast.All[ast.Node](tree) {
		isWhole := !slices.ContainsFunc(ast.Declared(node), func(name *ast.Ident) bool { return name.Sym == nil })
		switch node := node.(type) {
		case *ast.Ref:
			isWhole = node.Sym != nil && node.Sym.Name == node.Name && node.Type == node.Sym.Type && node.Type.Kind != ast.Void
		case *ast.Call:
			isWhole = node.Sym != nil && node.Type == node.Sym.Type
		case *ast.Goto:
			isWhole = node.Target != nil
		case *ast.UseDecl, *ast.PartCall:
			isWhole = false
		case ast.Expr:
			isWhole = isWhole && node.Base().Type.Kind != ast.Void
		}
		if !isWhole {
			t.Errorf("%s: the %T is not resolved", node.Position(), node)
		}
	}
}
