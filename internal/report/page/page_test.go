package page_test

import (
	"html"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/page"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

const hostileName = `"'><img src=x onerror=alert(3)>{{.}}.mx`

func parse(name string, text []byte) *load.Spec {
	spec := must(dsl.Parse(name, text))
	return &load.Spec{Name: name, Base: name, Source: spec, Result: spec}
}

func named(t *testing.T, name string) *load.Spec { return parse(name+".mx", spectest.Source(t, name)) }

func inFile(path string) *load.Spec { return parse(path, must(os.ReadFile(path))) }

func hostile() *load.Spec { return parse(hostileName, must(os.ReadFile("testdata/hostile.mx"))) }

// checkPage checks a lock at n = 2, for its claims unless told otherwise.
func checkPage(t *testing.T, spec *load.Spec, properties ...check.Property) ([]byte, []check.Result) {
	return checkPageIn(t, model.Sequential{}, spec, properties...)
}

func checkPageIn(t *testing.T, m model.Model, spec *load.Spec, properties ...check.Property) ([]byte, []check.Result) {
	if len(properties) == 0 {
		properties = check.Supported(check.Claimed(spec.Claims()), m.Memory())
	}
	results := check.Check(t.Context(), must(machine.Compile(spec.Tree(), 2)), properties, check.Options{Model: m})
	return must(page.Check(spec, results)), results
}

var variantsPages = map[string][]byte{}

// variantsPage builds each page once, and with few sizes, to keep the tests quick.
func variantsPage(t *testing.T, spec *load.Spec, sizes ...int) []byte {
	if text, ok := variantsPages[spec.Name]; ok {
		return text
	}
	text := must(page.Variants(must(variants.Build(t.Context(), &load.Loader{}, spec, variants.Options{Sizes: sizes}))))
	variantsPages[spec.Name] = text
	return text
}

var tag = regexp.MustCompile(`<[^>]*>`)

// visible is the text of a page's body without its markup.
func visible(text []byte) string {
	_, body, _ := strings.Cut(string(text), "<body>")
	body, _, _ = strings.Cut(body, "<script>")
	return html.UnescapeString(tag.ReplaceAllString(body, ""))
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestHostileTextStaysText(t *testing.T) {
	checked, _ := checkPage(t, hostile(), check.StarvationFree)
	for _, text := range [][]byte{checked, variantsPage(t, hostile(), 2, 3)} {
		wantAll(t, visible(text), append(strings.Split(string(must(os.ReadFile("testdata/hostile.mx"))), "\n")[:2], hostileName)...)
		for markup, want := range map[string]int{"<script": 1, "</script": 1, "</style": 1, "</title": 1, "<svg on": 0, "<img": 0, "<iframe": 0, "<!--": 0, "ZgotmplZ": 0} {
			if got := strings.Count(string(text), markup); got != want {
				t.Errorf("%s stands %d times in the page, want %d", markup, got, want)
			}
		}
		for _, link := range regexp.MustCompile(`<[^>"]*(?:"[^"]*"[^>"]*)*? (?:src|href)="?([^"]*)`).FindAllStringSubmatch(string(text), -1) {
			checkLink(t, string(text), html.UnescapeString(link[1]))
		}
	}
}

// checkLink allows only a place in the page.
func checkLink(t *testing.T, text, link string) {
	if id, ok := strings.CutPrefix(link, "#"); !ok || strings.Count(text, ` id="`+id+`"`) != 1 {
		t.Errorf("the page refers to %q", link)
	}
}

func TestVariantsPage(t *testing.T) {
	spectest.Slow(t)
	text := variantsPage(t, named(t, "knuth"), 2, 4)
	wantAll(t, visible(text), "Pick knuth.mx+localspin+focused+fasttrack+strict.", "permitted2d: deadlock at n = 3", "at most 3", "func NewKnuthLocalSpin(")
	wantAll(t, string(text), `<ins>                <span class="keyword">await</span> permitted[`, `data-tip="source: 175.4 at n = 4"`)
	if strings.Contains(visible(text), "func NewKnuthPermitted2D") {
		t.Error("the page offers the Go of a lock that deadlocks")
	}
}

func TestCheckPageSaysHowFarTheCheckWent(t *testing.T) {
	for name, want := range map[string]string{
		"peterson": "Every property that was checked holds",
		"hyman":    "Hyman violates exclusion at n = 2",
	} {
		text, _ := checkPage(t, named(t, name))
		if wantAll(t, visible(text), want); strings.Contains(visible(text), "Counterexamples") != (name == "hyman") {
			t.Errorf("%s: counterexamples are shown wrongly", name)
		}
	}
	text, _ := checkPageIn(t, model.Registers{Safe: true}, named(t, "bakery"))
	wantAll(t, visible(text), "the ticket bound cut some runs")
	wantAll(t, visible(must(page.Check(named(t, "peterson"), []check.Result{{N: 2, Reason: "ran out of time"}}))), "could not settle", "ran out of time")
}

func TestCheckPageSaysWhatAWeakModelAssumes(t *testing.T) {
	for _, c := range []struct {
		lock   string
		model  model.Model
		wanted []string
	}{
		{"tas", model.TSO{}, []string{"holds under tso, at these sizes", "holds for buffers of any length"}},
		{"mcs", model.TSO{Buffer: 1}, []string{"so that is for K = 1 only", "fcfs is not defined under tso"}},
		{"peterson", model.TSO{}, []string{"violates exclusion at n = 2 under tso", "passes its buffered store", "store buffers, oldest first"}},
		{"ticket", model.Registers{Safe: true}, []string{"Domains: serving {0..4}", "touches them: next", "overlaps", "open stores"}},
		{"black_white_bakery", model.Registers{}, []string{"a counter left its range", "Cut: a run ends if held"}},
	} {
		text, _ := checkPageIn(t, c.model, named(t, c.lock))
		wantAll(t, visible(text), c.wanted...)
	}
}

func TestAnErrorWithoutARunIsShown(t *testing.T) {
	text, _ := checkPage(t, named(t, "peterson"), check.FCFS)
	wantAll(t, visible(text), "fcfs needs a doorway")
}
