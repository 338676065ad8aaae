package page_test

import (
	"errors"
	"fmt"
	"html"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/page"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/transforms"
)

var (
	listingPattern = regexp.MustCompile(`(?s)(?:class="file-name">([^<]*?)(?: <small>[^<]*</small>)?</p>|aria-label="([^"]*)"[^>]*>)<div class="lines">(.*?)\n</div>`)
	linePattern    = regexp.MustCompile(`data-number="(\d+)"[^>]*><code>(.*)</code>`)
	stepPattern    = regexp.MustCompile(`<li class="step.*? data-line="(\d+)" title="([^"]*)"`)
	// citation also takes the words that say what the line should hold.
	citation = regexp.MustCompile(`(?:\(step (\d+), |rocess (\d+) (?:waits|keeps trying) in \w+ at |(invariant) at |as to (\S+) at )?(line \d+(?: of [\w/]+\.mx)?)`)
)

// listed has the text of each line by the words that cite it, such as "line 6 of gate.mx", and those words in order.
type listed struct {
	text  map[string]string
	order []string
}

// readListings reads the listing of a lock, and those of its parts after it.
func readListings(t *testing.T, markup string) listed {
	l := listed{text: map[string]string{}}
	for k, listing := range listingPattern.FindAllStringSubmatch(markup, -1) {
		file, last := "", 0
		if k > 0 {
			file = " of " + listing[1] + listing[2]
		}
		for _, line := range linePattern.FindAllStringSubmatch(listing[3], -1) {
			number := must(strconv.Atoi(line[1]))
			place := fmt.Sprint("line ", number, file)
			if _, twice := l.text[place]; twice || last > 0 && number != last+1 {
				t.Fatalf("%s follows line %d", place, last)
			}
			last, l.text[place], l.order = number, plain(line[2]), append(l.order, place)
		}
	}
	return l
}

func between(text, from, to string) string {
	_, text, _ = strings.Cut(text, from)
	text, _, _ = strings.Cut(text, to)
	return text
}

// wantCitations holds each line that a text cites to the place in the trace that it speaks of. It counts them by kind.
func wantCitations(t *testing.T, text string, lines listed, trace *model.Trace, kinds map[string]int) {
	for _, c := range citation.FindAllStringSubmatch(text, -1) {
		var kind string
		var pos ast.Pos
		switch {
		case c[1] != "":
			kind, pos = "step", trace.Steps[must(strconv.Atoi(c[1]))-1].Pos
		case c[2] != "":
			kind, pos = "stuck", trace.Stuck[slices.IndexFunc(trace.Stuck, func(p model.StuckProcess) bool { return fmt.Sprint(p.Process) == c[2] })].Pos
		case c[3] != "":
			kind, pos = "invariant", trace.Breach.Invariant.Pos
		case c[4] != "":
			kind, pos = "remote", trace.Loop()[slices.IndexFunc(trace.Loop(), func(s model.Step) bool { return s.Remote })].Pos
		default:
			kind, pos = "fault", trace.Fault.Pos
		}
		if lines.text[c[5]] != pos.WholeLine() || !strings.HasPrefix(c[5]+" ", fmt.Sprint("line ", pos.Line, " ")) {
			t.Errorf("%q points at %q, and not at %q", c[0], lines.text[c[5]], pos.WholeLine())
		}
		if pos.Source.Origins != nil {
			kind += " in a variant"
		} else if pos.Source != trace.Source {
			kind += " in a part"
		}
		kinds[kind]++
	}
}

// wantLines checks an exhibit against its trace, and against the code that stands elsewhere on the page.
func wantLines(t *testing.T, exhibit string, code listed, trace *model.Trace, kinds map[string]int) {
	lines := readListings(t, exhibit)
	for place, text := range lines.text {
		if elsewhere, ok := code.text[place]; text != elsewhere && (ok || !strings.Contains(place, " of ")) {
			t.Fatalf("%s is %q in the trace, and %q in the code", place, text, elsewhere)
		}
	}
	steps := stepPattern.FindAllStringSubmatch(exhibit, -1)
	if len(steps) != len(trace.Steps) {
		t.Fatalf("the page has %d steps, want %d", len(steps), len(trace.Steps))
	}
	for k, step := range steps {
		if marked, want := lines.order[must(strconv.Atoi(step[1]))], trace.Steps[k].Pos.WholeLine(); marked != step[2] || lines.text[marked] != want {
			t.Fatalf("step %d says %s and marks %s, %q; want %q", k+1, step[2], marked, lines.text[marked], want)
		}
	}
	sentences := between(exhibit, "</summary>", `<div class="player"`) + between(exhibit, `<ul class="ending"`, "</ul>")
	wantCitations(t, html.UnescapeString(sentences), lines, trace, kinds)
}

// untidy gives a text a stamp, comments and blank lines that the printer would not keep as they are.
func untidy(text string, random *rand.Rand) []byte {
	lines := []string{"// mxgen: checked at n = 2\n\n"}
	for line := range strings.Lines(text) {
		lines = append(lines, []string{"", "", "", "\n\n\n", "  // a remark\n"}[random.IntN(5)], line)
	}
	return []byte(strings.Join(lines, ""))
}

const spinner = `lock Spinner
shared held bool
shared visits[0..1] int
invariant visits[0] == 0
acquire { while swap(held, true) { await not held }; visits[i] := 1 }
release { assert i == 0; held := false }
`

func TestEachCitedLineHoldsItsStatement(t *testing.T) {
	random, kinds := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	texts := map[string]string{
		"spinner.mx":          spinner,
		"testdata/nested.mx":  "lock Nested\nuse a = tas\nuse b = tas\nuse c = \"gate.mx\"\nacquire { a.acquire(); b.acquire(); c.acquire() }\nrelease { c.release(); b.release(); a.release() }\n",
		"testdata/wrapped.mx": "lock Wrapped\nuse inner = dekker\nrequire n == 2\nacquire { inner.acquire() }\nrelease { inner.release() }\n",
	}
	few := []string{"ttas", "peterson", "burns"}
	for _, name := range spectest.ByLevel(few, append(few, "dekker", "hyman", "printed/k2", "peterson_tournament", "faults/filter_runaway_scan"), spectest.Names()) {
		texts[name+".mx"] = string(spectest.Source(t, name))
	}
	morePasses := map[string][][]string{"ttas.mx": {{"abortable"}, {"abortable", "localspin"}}, "burns.mx": {{"localspin", "strict"}}}
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		source := parse(name, untidy(texts[name], random))
		for _, passes := range append([][]string{nil, {"localspin"}}, morePasses[name]...) {
			spec, err := (&load.Loader{Note: func(string) {}}).Apply(t.Context(), source, passes...)
			if errors.As(err, new(*transforms.Refusal)) {
				continue
			}
			t.Run(must(spec, err).Name, func(t *testing.T) {
				prog := must(machine.Compile(spec.Tree(), must(check.GateSizes(spec.Tree()))[0]))
				for _, m := range []model.Model{spectest.ByLevel[model.Model](model.Sequential{}, model.Sequential{}, model.Crashes{Limit: 1}), model.TSO{}, model.Registers{}} {
					properties := slices.DeleteFunc(check.Supported(check.Properties(), m.Memory()), func(p check.Property) bool { return !p.Concerns(prog) })
					for _, r := range check.Check(t.Context(), prog, properties, check.Options{Model: m, MaxStates: 3000}) {
						if r.Trace != nil {
							text := string(must(page.Check(spec, []check.Result{r})))
							code := readListings(t, between(text, `<section id="code">`, "</section>"))
							wantLines(t, between(text, `id="run-1"`, "</details>"), code, r.Trace, kinds)
							wantCitations(t, html.UnescapeString(between(text, "<main>", `id="run-1"`)), code, r.Trace, kinds)
						}
					}
				}
			})
		}
	}
	for _, kind := range []string{"step", "stuck", "remote", "fault", "invariant"} {
		if kinds[kind] == 0 || kinds[kind+" in a variant"] == 0 {
			t.Errorf("no %s is cited both in a source and in a variant: %v", kind, kinds)
		}
	}
	if kinds["step in a part"] == 0 || kinds["stuck in a part"] == 0 {
		t.Errorf("too little is cited in parts: %v", kinds)
	}
}

func TestAVariantsTabAndItsTracesAgreeOnLines(t *testing.T) {
	spectest.Slow(t)
	spec := parse("dekker.mx", untidy(string(spectest.Source(t, "dekker")), rand.New(rand.NewPCG(3, 4))))
	table := must(variants.Build(t.Context(), &load.Loader{}, spec, variants.Options{Sizes: []int{2}}))
	// No pass breaks this lock, so one is refused here with a fault whose sentence cites a line.
	refused := table.Variants[1]
	failure := check.Check(t.Context(), must(machine.Compile(refused.Spec.Tree(), 2)), []check.Property{check.Exclusion}, check.Options{Model: model.TSO{}})[0]
	refused.Status, refused.Reason, refused.Failure = variants.Refused, failure.Reason, &failure

	text, kinds := string(must(page.Variants(table))), map[string]int{}
	tab := func(k int) string { return between(text, fmt.Sprintf(` id="code-%d"`, k), "<details") }
	wantLines(t, between(text, `id="run-1"`, "</details>"), readListings(t, tab(1)), failure.Trace, kinds)
	inTrace := kinds["step in a variant"]
	wantCitations(t, html.UnescapeString(tab(1)), readListings(t, tab(1)), failure.Trace, kinds)
	if inTrace == 0 || kinds["step in a variant"] == inTrace {
		t.Errorf("the trace and the tab should both cite lines: %v", kinds)
	}
	for k, v := range table.Variants {
		if v.Spec == nil {
			continue
		}
		lines := readListings(t, tab(k))
		for number, line := range v.Spec.Tree().Source.Lines() {
			if got := lines.text[fmt.Sprint("line ", number+1)]; got != line && !strings.HasPrefix(line, "// mxgen:") {
				t.Fatalf("%s: line %d is %q, want %q", v.Name, number+1, got, line)
			}
		}
	}
	if !strings.Contains(refused.Reason, " of dekker.mx") || refused.Failure.Reason != refused.Reason {
		t.Errorf("the terminal should still cite the author's lines, and has %q", refused.Reason)
	}
}

func TestAListingSaysWhichParamsWereSet(t *testing.T) {
	tree := must(dsl.Parse("two.mx", []byte("lock Two\nparam a=20\nparam b=3 // kept\nacquire {}\nrelease {}\n"), dsl.WithParam("a", 2)))
	text := visible(must(page.Check(&load.Spec{Source: tree, Result: tree}, nil)))
	if wantAll(t, text, "param a=20", "line 2 is set to “param a = 2”"); strings.Contains(text, "line 3") {
		t.Error("the page remarks on a param that is as written")
	}
}
