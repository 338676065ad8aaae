package dsl_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func inAcquire(body string) string {
	return "lock L\nshared x int\nshared b bool\nrelease {}\nacquire {\n" + body + "\n}\n"
}

// series writes format for k = 1 to count, with k and k-1 as its arguments.
func series(format string, count int) string {
	var text strings.Builder
	for k := 1; k <= count; k++ {
		fmt.Fprintf(&text, format+"\n", k, k-1)
	}
	return text.String()
}

// filled repeats a line until the spec is just under the size limit.
func filled(line string) string { return strings.Repeat(line, (dsl.MaxSize-200)/len(line)) }

// unlike fills a spec with sums that differ in their signs.
func unlike() string {
	var text strings.Builder
	for k := 1 << 20; text.Len() < dsl.MaxSize-200; k++ {
		text.WriteString("y := x" + strings.NewReplacer("0", " + x", "1", " - x").Replace(fmt.Sprintf("%b\n", k)))
	}
	return text.String()
}

type sizedSpec struct {
	name, src string
	// refusal is part of the first error, or "" if the spec is sound.
	refusal string
}

func atTheLimits() []sizedSpec {
	r := strings.Repeat
	return []sizedSpec{
		{"15 MB", r("// padding\n", 1_400_000), "limit of 1 MiB"},
		{"parentheses", inAcquire("x := " + r("(", 300_000) + "1" + r(")", 300_000)), "limit of 200"},
		{"indices", inAcquire(r("x[", 100_000)), "limit of 200"},
		{"blocks", inAcquire(r("if b {", 100_000)), "limit of 200"},
		{"bare blocks", r("{", 500_000), "unexpected `{`"},
		{"nots", inAcquire("await " + r("not ", 100_000) + "b"), "limit of 200"},
		{"minuses", inAcquire("x := " + r("-", 500_000) + "1"), "limit of 200"},
		{"sum", inAcquire("x := 1" + r("+1", 5000)), "limit of 1000"},
		{"long list", inAcquire("x := max(" + filled("1,") + "1)"), "limit of 50000"},
		{"nots in a chain", inAcquire("await b" + r(" == "+r("not ", 150)+"b", 100)), "limit of 2000"},
		{"chains in chains", inAcquire("x := " + r("(", 3) + "1" + r(r(" + 1", 700)+")", 3)), "limit of 2000"},
		{"1001 ors", inAcquire("await x == 0" + r(" or x == 1", 1001)), "limit of 1000 operators"},
		{"1001 sums and differences", inAcquire("x := 1 + 1" + r(" + 1 - 1", 500)), "limit of 1000 operators"},
		{"1001 else ifs", inAcquire("if b {}" + r(" else if b {}", 1001)), "limit of 1000 `else if`s"},
		{"else ifs in else ifs", inAcquire(r("if b {"+r("} else if b {", 700), 3) + "}}}"), "limit of 2000"},
		{"201 nots", inAcquire("await " + r("not ", 201) + "b"), "limit of 200 `not`s"},
		{"200 parentheses in a block", inAcquire("x := " + r("(", 200) + "1" + r(")", 200)), "taken together"},
		{"else ifs", inAcquire("if b {}" + r(" else if b {}", 50_000)), "limit of 1000"},
		{"dimensions", inAcquire("") + "shared y" + r("[proc]", 300) + " int", "limit of 200"},
		{"doubling calls", inAcquire("f60()") + "func f0() { x := 1 }\n" + series("func f%d() { f%d(); f%[2]d() }", 60), "limit of 100000"},
		{"deep calls", inAcquire("") + "func f0() {}\n" + series("func f%d() { f%d() }", 300), "limit of 200"},
		{"const chain", inAcquire("") + "const c0 = 1\n" + series("const c%d = c%d", 2000), "limit of 1000"},
		{"const chain backward", inAcquire("") + series("const c%[2]d = c%[1]d", 2000) + "const c2000 = 1", "limit of 1000"},
		{"syntax errors", inAcquire(filled("x := )\n")), "unexpected `)`"},
		{"open brackets", inAcquire(filled("x := (1\n")), "limit of 200"},

		{"199 parentheses", inAcquire("x := " + r("(", 199) + "1" + r(")", 199)), ""},
		{"200 blocks", inAcquire(r("if b {", 199) + r("}", 199)), ""},
		{"200 nots", inAcquire("await " + r("not ", 200) + "b"), ""},
		{"1000 sums of products", inAcquire("x := 1" + r(" + x * 2", 1000)), ""},
		{"1000 ors in blocks", inAcquire(r("if b {", 150) + "await x == 0" + r(" or x == 1 and not b", 1000) + r("}", 150)), ""},
		{"1000 else ifs", inAcquire("if b {}" + r(" else if x == 1 {}", 1000) + " else { await b" + r(" or b", 1000) + "}"), ""},
		{"doubling consts", inAcquire("") + "const c0 = 1\n" + series("const c%d = c%d + c%[2]d", 500), ""},
	}
}

// fullSize has specs that must be read to their end.
func fullSize() []sizedSpec {
	return []sizedSpec{
		{"unknown names", inAcquire(filled("y:=z\n")), "unknown name"},
		{"typos among many names", inAcquire(series("x := nome%d + %d", 200)) + series("const name%d = %d", 40_000), "unknown name"},
		{"dense terms", inAcquire(filled("b:=1" + strings.Repeat("+1", 500) + "\n")), "expected a bool"},
		{"no two lines alike", inAcquire(unlike()), "unknown name"},
		{"long recursion", inAcquire("") + "func f0() { f35000() }\n" + series("func f%d() { f%d() }", 35_000), "recursion"},
		{"statements", inAcquire(filled("x := x + 1\n")), ""},
		{"labels", inAcquire(series("l%d: var v%d = x", 40_000)), ""},
	}
}

func (s sizedSpec) check(tb testing.TB) {
	tb.Helper()
	_, err := dsl.Parse("big.mx", []byte(s.src))
	switch faults := faultsOf(tb, err); {
	case err == nil && s.refusal == "":
	case err == nil:
		tb.Errorf("%s: accepted", s.name)
	case s.refusal == "" || !strings.Contains(faults[0].Message, s.refusal):
		tb.Errorf("%s: got %v, want %q", s.name, faults[0], s.refusal)
	case len(err.Error()) > 100_000:
		tb.Errorf("%s: the errors take %d bytes", s.name, len(err.Error()))
	}
}

func TestLimits(t *testing.T) {
	for _, spec := range atTheLimits() {
		spec.check(t)
	}
}

func TestFullSizeSpecs(t *testing.T) {
	spectest.Slow(t)
	for _, spec := range fullSize() {
		spec.check(t)
	}
}

func TestPartsCannotMultiplyWithoutEnd(t *testing.T) {
	const sections = "\nacquire {}\nrelease {}\n"
	nestedMax := strings.Repeat("max(j in others: ", 60) + "j" + strings.Repeat(")", 60)
	for refusal, text := range map[string]func(level int) string{
		"limit of 200 parts": func(level int) string {
			return fmt.Sprintf(`lock L; use a = "%d.mx"; use b = "%[1]d.mx"`, min(level-1, 10)) + sections
		},
		"deeper than the limit of 16": func(level int) string { return fmt.Sprintf(`lock L; use a = "%d.mx"`, level-1) + sections },
		"limit of 200000 expressions": func(int) string { return `lock L; use a = "0.mx"(n = 2)` + sections },
	} {
		dir := t.TempDir()
		for level := range 20 {
			src := "lock L; func f() int { return " + nestedMax + " }" + sections
			if level > 0 {
				src = text(level)
			}
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(level, ".mx")), []byte(src), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		_, err := dsl.Parse(filepath.Join(dir, "top.mx"), []byte(text(20)))
		if faults := faultsOf(t, err); len(faults) != 1 || !strings.Contains(faults[0].Message, refusal) {
			t.Errorf("got %v, want %q", err, refusal)
		}
	}
}

func BenchmarkLimits(b *testing.B) {
	for _, spec := range append(atTheLimits(), fullSize()...) {
		b.Run(spec.name, func(b *testing.B) {
			for b.Loop() {
				spec.check(b)
			}
		})
	}
}

func BenchmarkParse(b *testing.B) {
	for _, name := range []string{"bakery", "danek_golab"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				spectest.Load(b, name)
			}
		})
	}
}
