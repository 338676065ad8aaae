package dsl_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

const peterson = `lock Peterson
require n == 2
shared flag[proc] bool
shared victim proc

acquire {
    flag[i] := true
    // note
    victim := i
    await not flag[1 - i] or
        victim != i
}

release {
    flag[i] := false
}
`

// edit replaces the first of each old text in turn.
func edit(t *testing.T, text string, oldNew ...string) string {
	t.Helper()
	for pair := range slices.Chunk(oldNew, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("no %q in\n%s", pair[0], text)
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return text
}

// readsAs checks that Parse and Format both take typed for clean.
func readsAs(t *testing.T, typed, clean string) *dsl.Spec {
	t.Helper()
	spec, err := dsl.Parse("a.mx", []byte(typed))
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, typed)
	}
	if formatted := format(t, typed); spec.String() != clean || formatted != clean {
		t.Errorf("%q\nis read as\n%s\nand formatted as\n%s\nwant\n%s", typed, spec, formatted, clean)
	}
	return spec
}

func TestSoftBreakEndsAComment(t *testing.T) {
	for _, r := range glyph.SoftBreaks {
		end := string(r)
		spec := readsAs(t, edit(t, peterson, "note\n    ", "note"+end), peterson)
		if failed := failures(t, spec, 2); failed != nil {
			t.Errorf("%U: fails %q", r, failed)
		}
		if warnings := spec.Warnings(); len(warnings) != 1 || !strings.HasPrefix(warnings[0], fmt.Sprintf("a.mx:8:13: %U", r)) {
			t.Errorf("%U: warns %q", r, warnings)
		}
		stmts := treeOf(spec).Section(ast.Acquire).Body.Stmts
		if at := stmts[1].Position(); at.Line != 8 || at.Text() != "victim := i" || stmts[2].Position().Line != 9 {
			t.Errorf("%U: the write is %q at %v, and the wait at %v", r, at.Text(), at, stmts[2].Position())
		}
		readsAs(t, strings.ReplaceAll("// Title\n"+peterson, "\n", end), "// Title\n"+peterson)
		readsAs(t, edit(t, peterson, "note\n", "note"+end+"\n"), peterson)
		readsAs(t, edit(t, peterson, "true\n    // note\n", "true"+end+"// note"+end), edit(t, peterson, "\n    // note", " // note"))
	}
}

func TestStoredSoftBreaksKeepTheirMeaning(t *testing.T) {
	for _, prose := range []string{
		"this is prose", "continued", "await confirmation", "x = y", "victim = true", "Note:", "see (a", "a { b", "}", "victim :=", "12", "it’s “so", "break",
	} {
		// Prose, then code, with a break as white space further on.
		typed := edit(t, peterson, "note\n    ", "note\u2028"+prose+"\u2028", "1 - i", "1\u2028- i", "flag[proc] bool", "flag[proc]\fbool")
		spec := readsAs(t, typed, edit(t, peterson, "note\n", "note\n    // "+prose+"\n"))
		if warnings := spec.Warnings(); len(warnings) != 2 || !strings.Contains(warnings[0], "read as a comment") {
			t.Errorf("%q: warns %q", prose, warnings)
		}
	}
	readsAs(t, edit(t, peterson, "note\n", "note\u2028if late {\u2028victim := 0\u2028}\n"),
		edit(t, peterson, "note\n", "note\n    // if late {\n    // victim := 0\n    // }\n"))
	readsAs(t, edit(t, peterson, "// note", strings.Repeat("// a\u2028b c\n", 4000)+"// note"),
		edit(t, peterson, "// note", strings.Repeat("// a\n    // b c\n    ", 4000)+"// note"))
}

func TestFaultsBesideSoftBreaks(t *testing.T) {
	for typed, want := range map[string]string{
		// With no other line ends, a slip is no prose.
		strings.ReplaceAll("// Title\n"+edit(t, peterson, "victim := i", "victm := i"), "\n", "\u2028"): "unknown name `victm`",
		edit(t, peterson, "note", "note\u2028and prose", ":= false", ":= flase"):                        "a.mx:15:16: unknown name `flase`",
		edit(t, peterson, "shared victim proc", "// a\u2028shared victim proc // b\u2028c d"):           "U+2028 (line separator) ends the comment",
	} {
		_, err := dsl.Parse("a.mx", []byte(typed))
		if faults := faultsOf(t, err); len(faults) != 1 || !strings.Contains(faults[0].Error(), want) {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
	const undecided = "lock L\nuse p = \"absent.mx\"\n\nacquire {\n    // note\u2028await confirmation\n}\n\nrelease {\n}\n"
	if got := format(t, undecided); got != undecided {
		t.Errorf("got\n%s", got)
	}
}

func TestReorderedCommentsDrawAWarning(t *testing.T) {
	for comment, want := range map[string]int{"\u202Ei =: x": 1, "\u2067x := i": 1, "\u202Eשלום": 1, "\u2067שלום\u2069": 0} {
		text := edit(t, peterson, "note", comment)
		if warnings := readsAs(t, text, text).Warnings(); len(warnings) != want {
			t.Errorf("%q: warns %q", comment, warnings)
		}
	}
}

func TestAPartWarnsOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("part.mx", []byte(edit(t, peterson, "note\n", "note\u2028")), 0o644); err != nil {
		t.Fatal(err)
	}
	const host = "lock L\nuse p = \"part.mx\"(n = 2)\nuse q = \"part.mx\"(n = 2)\nacquire {}\nrelease {}"
	spec, err := dsl.Parse("a.mx", []byte(host))
	if err != nil {
		t.Fatal(err)
	}
	if warnings := spec.Warnings(); len(warnings) != 1 || !strings.HasPrefix(warnings[0], "part.mx:8:13: ") {
		t.Errorf("warns %q", warnings)
	}
}

func TestPastedSpellings(t *testing.T) {
	for _, oldNew := range [][]string{
		{"flag", "ﬂag"},
		{"not flag", "not ﬂag", "flag[i]", "𝑓𝑙𝑎𝑔[𝑖]", "n ==", "𝑛 =="},
		{"await", "𝐚𝐰𝐚𝐢𝐭", "shared", "𝐬𝐡𝐚𝐫𝐞𝐝", "bool", "𝑏𝑜𝑜𝑙"},
		{"flag[i] := true", "ｆｌａｇ［ｉ］　：＝　ｔｒｕｅ", "2", "２", "//", "／／"},
		{"victim :=", "vic\u00ADtim\u2060 \u200E←", ":= true", "≔ true"},
		{"not ", "¬", " or", " ∨", "1 - i", "1 − i"},
		{"1 - i", "1–i"},
	} {
		readsAs(t, edit(t, peterson, oldNew...), peterson)
	}
	readsAs(t, edit(t, strings.ReplaceAll(peterson, "flag", "flag₁"), "flag₁", "flag1"), strings.ReplaceAll(peterson, "flag", "flag1"))
	for _, path := range []string{`“a’s.mx”`, `"a’s.mx”`, `„a’s.mx“`, `«a’s.mx»`} {
		if got := format(t, "use p = "+path); got != "use p = \"a’s.mx\"\n" {
			t.Errorf("%s: got %s", path, got)
		}
	}
}

func TestStoredSpellingsStayApart(t *testing.T) {
	for _, text := range []string{
		strings.ReplaceAll(peterson, "flag", "ﬂag"),
		strings.ReplaceAll(peterson, "victim", "ﬂag"),
		strings.ReplaceAll(peterson, "victim", "𝑖"),
		strings.ReplaceAll(peterson, "victim", "𝑙𝑜𝑐𝑘"),
		edit(t, peterson, "victim := i", "var ﬂag = i\n    victim := ﬂag"),
		edit(t, peterson, "victim := i", "var 𝑚𝑎𝑥 = i\n    victim := max(𝑚𝑎𝑥, 0)"),
	} {
		readsAs(t, text, text)
	}
}

func TestLineNumbers(t *testing.T) {
	for _, form := range []string{"%d: ", "%d. ", "(%d) ", "%d) ", "%d ", "%2d\t", "%02d:"} {
		var numbered strings.Builder
		for k, line := range slices.Collect(strings.Lines(peterson)) {
			fmt.Fprintf(&numbered, form+"%s", k+1, line)
		}
		readsAs(t, numbered.String(), peterson)
	}
	readsAs(t, edit(t, peterson, "    flag", "1: flag", "    victim :=", "2: victim :=", "1 - i", "\n1 - i"), peterson)
	readsAs(t,
		"lock L\nshared line1 bool\nacquire {\n1: if line1 {\n2: goto 1\n}\n}\nrelease {\n1: line1 := false\n}",
		"lock L\nshared line1 bool\n\nacquire {\nline1_:\n    if line1 {\n        goto line1_\n    }\n}\n\nrelease {\n    line1 := false\n}\n")
}

func TestPastedFaultsNameTheirCause(t *testing.T) {
	for want, oldNew := range map[string][]string{
		"9:5: unknown name `vi\u0441tim` | did you mean `victim`? This one is spelled with the Cyrillic `\u0441` (U+0441)": {"victim :=", "vi\u0441tim :="},
		"That one is spelled with the Greek `\u03BF`":                    {"shared victim", "const f\u03BFo = 1; const bar = foo; shared victim"},
		"did you mean `await`? This one is spelled with the Cyrillic":    {"await not", "\u0430wait not"},
		"9:8: an invisible U+200B (zero-width space) splits `victim`":    {"victim :=", "vic\u200Btim :="},
		"(U+202E), which changes the order":                              {"victim :=", "\u202Evictim :="},
		"9:10: no statement of this body has the line number 3":          {"victim := i", "goto 3"},
		"`3a:` cannot be a line number":                                  {"victim :=", "3a: victim :="},
		"11:9: `7` looks like a line number, but the line above goes on": {"victim !=", "7: victim !="},
		"9:5: unexpected `7`":                                            {"victim := i", "7"},
		"there are no powers":                                            {"n ==", "n² =="},
		"write `-` for `—`":                                              {"1 - i", "1 — i"},
		"unexpected `∧`":                                                 {"not flag", "∧ flag"},
		"unexpected `“` | a path stands between two quotes on one line":  {"shared", "use p = “a.mx\nshared"},
	} {
		_, err := dsl.Parse("a.mx", []byte(edit(t, peterson, oldNew...)))
		if !slices.ContainsFunc(faultsOf(t, err), func(e *dsl.Error) bool {
			return strings.Contains(fmt.Sprintf("%d:%d: %s | %s", e.Line, e.Col, e.Message, e.Fix), want)
		}) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
