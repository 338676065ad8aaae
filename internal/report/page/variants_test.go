package page_test

import (
	"fmt"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/report/page"
	"github.com/mxgen/mxgen/internal/text/stamp"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/transforms"
)

func tableOf(t *testing.T, name string, opts variants.Options) (*variants.Table, []byte) {
	table := must(variants.Build(t.Context(), &load.Loader{}, named(t, name), opts))
	return table, must(page.Variants(table))
}

func TestEveryPropertyPassAndSettingIsExplained(t *testing.T) {
	text := string(variantsPage(t, hostile(), 2, 3))
	terms := slices.Concat(check.Names(check.Properties()), []string{"passage", "tso", "n"})
	for _, pass := range transforms.Passes() {
		terms = append(terms, pass.Name)
	}
	for _, setting := range variants.Settings() {
		terms = append(terms, setting.Model.String(), setting.Load.String())
	}
	for _, term := range terms {
		if got := strings.Count(text, ">"+term+"</dt><dd>"); got != 1 {
			t.Errorf("%s is explained %d times", term, got)
		}
	}
}

func TestAFenceIsCitedByTheLineOfItsTab(t *testing.T) {
	_, text := tableOf(t, "peterson", variants.Options{Fences: true})
	cited := 0
	for _, tab := range strings.Split(string(text), `role="tabpanel"`)[1:] {
		for _, fence := range regexp.MustCompile(`After line (\d+), <code>(.*?)</code>`).FindAllStringSubmatch(tab, -1) {
			line := regexp.MustCompile(`data-number="` + fence[1] + `">.*`).FindString(tab)
			if cited++; !strings.Contains(tag.ReplaceAllString(line, ""), fence[2]) {
				t.Errorf("%s, but that line is %s", fence[0], line)
			}
		}
	}
	if cited < 5 {
		t.Errorf("only %d fences are cited", cited)
	}
}

func testVariantsPage(t *testing.T, b *browser) {
	b.do("Emulation.setFocusEmulationEnabled", object{"enabled": true})
	ticket, html := tableOf(t, "ticket", variants.Options{Sizes: []int{2, 4, 16}})
	b.run("plots", html, func(*testing.T) {
		b.testValues(ticket)
		b.testLegend()
	})
	peterson, html := tableOf(t, "peterson", variants.Options{})
	b.run("copying", html, func(*testing.T) { b.testCopying(peterson) })
	b.run("reading", variantsPage(t, named(t, "knuth"), 2, 4), func(*testing.T) {
		b.testTerms()
		b.testSwipedTables()
		b.testReloadKeepsTheTab()
	})
	checked, _ := checkPage(t, named(t, "peterson"))
	b.run("reading a check", checked, func(*testing.T) {
		b.testSwipedTables()
		b.tapOn(`$("tbody .term")`)
		b.want(shownTip, "exclusion: No two processes are in the critical section at once.")
		b.click(".copy")
		if _, err := dsl.Parse("copy.mx", []byte(b.pasted())); err != nil {
			b.t.Error(err)
		}
	})
}

const shownTip = `$("#tip").checkVisibility() ? $("#tip").textContent : ""`

// middleOf scrolls to the element that a script gives.
func (b *browser) middleOf(script string) object {
	return eval[object](b, `const e = `+script+`; e.scrollIntoView({block: "center", inline: "center"});
		const r = e.getBoundingClientRect(); ({x: r.x + r.width / 2, y: r.y + r.height / 2})`)
}

func (b *browser) pointAt(script string) {
	at := b.middleOf(script)
	at["type"] = "mouseMoved"
	b.do("Input.dispatchMouseEvent", at)
}

func (b *browser) tapOn(script string) {
	b.do("Input.dispatchTouchEvent", object{"type": "touchStart", "touchPoints": []object{b.middleOf(script)}})
	b.do("Input.dispatchTouchEvent", object{"type": "touchEnd", "touchPoints": []object{}})
	b.settle()
}

// testValues reads the first plot in every way, and compares it with the table that it was made from.
func (b *browser) testValues(table *variants.Table) {
	var tips, rows []string
	for _, v := range table.Variants {
		row := v.Label
		for _, n := range table.Sizes {
			if mean, known := v.References(variants.Settings()[0], n); known {
				tips, row = append(tips, fmt.Sprintf("%s: %s at n = %d", v.Label, study.Number(mean), n)), row+" "+study.Number(mean)
			}
		}
		if row != v.Label {
			rows = append(rows, row)
		}
	}
	b.want(`[...$(".values").rows].map(r => [...r.cells].map(c => c.textContent.trim()).join(" "))`, "n 2 4 16,"+strings.Join(rows, ","))
	b.want(`[...$("figure").querySelectorAll(".axis")].map(a => a.textContent.includes("log scale"))`, "true,true")
	b.want(`$(".plot").offsetWidth > 500`, "true")

	eval[bool](b, `$("figure .axis").tabIndex = -1; $("figure .axis").replaceChildren(); $("figure .axis").focus(); true`)
	b.press("Tab")
	for k, tip := range tips {
		b.want(shownTip, tip)
		if b.press("ArrowRight"); (k+1)%len(table.Sizes) == 0 {
			b.press("ArrowDown")
			b.press("ArrowLeft")
			b.press("ArrowLeft")
		}
	}
	b.press("Escape")
	b.want(shownTip, "")
	for k, tip := range tips {
		b.pointAt(fmt.Sprintf(`$$(".plot polygon")[%d]`, k))
		b.want(shownTip, tip)
	}
	b.screen(390, "dark")
	for _, k := range []int{0, len(tips) - 1} {
		b.tapOn(fmt.Sprintf(`$$(".plot polygon")[%d]`, k))
		b.want(shownTip, tips[k])
		b.want(`$("#tip").getBoundingClientRect().left >= 0 && $("#tip").getBoundingClientRect().right <= innerWidth`, "true")
	}
	b.tapOn(`$("h1")`)
	b.want(shownTip, "")
}

func (b *browser) testLegend() {
	const strokes = `[...$(".plot").querySelectorAll(".strokes")].map(getComputedStyle)`
	colours := map[string]bool{}
	for _, scheme := range []string{"dark", "light"} {
		b.screen(1280, scheme)
		for _, colour := range eval[[]string](b, strokes+`.map(s => s.stroke)`) {
			colours[colour] = true
		}
	}
	if len(colours) != 6 {
		b.t.Errorf("three lines have the colours %v in two themes", colours)
	}
	b.want(`new Set(`+strokes+`.map(s => s.strokeDasharray)).size`, "3")
	for _, want := range []string{"false,true,false", "true,true,true"} {
		b.click(`.values [data-curve="1"] button`)
		b.pointAt(`$("h1")`)
		b.want(strokes+`.map(s => s.opacity == 1)`, want)
	}
}

func (b *browser) edit(command string) {
	b.do("Input.dispatchKeyEvent", object{"type": "keyDown", "commands": []string{command}})
}

// pasted gives what is on the clipboard, and spoils it for the next copy.
func (b *browser) pasted() string {
	eval[bool](b, `document.body.appendChild(document.createElement("textarea")).focus(); true`)
	b.edit("paste")
	text := eval[string](b, `const text = $("textarea").value; $("textarea").value = "spoilt"; $("textarea").select(); text`)
	b.edit("copy")
	eval[bool](b, `$("textarea").remove(); true`)
	return text
}

func (b *browser) testCopying(table *variants.Table) {
	b.want(`$$("#code-2 .removed").length > 1`, "true")
	for k, v := range table.Variants {
		if v.Spec == nil {
			continue
		}
		tab := "#code-" + strconv.Itoa(k)
		b.click("#tab-code-" + strconv.Itoa(k))
		b.click(tab + " .copy")
		byButton := b.pasted()
		eval[bool](b, `getSelection().selectAllChildren($("`+tab+` .listing")); true`)
		b.edit("copy")
		for _, text := range []string{byButton, b.pasted()} {
			if spec, err := dsl.Parse("copy.mx", []byte(text)); err != nil || spec.String() != stamp.Remove(v.Spec.Result.String()) {
				b.t.Fatalf("the copy of %s is not that lock: %v\n%s", v.Name, err, text)
			}
		}
	}
	b.click("#tab-code-2")
	eval[bool](b, `const [from, to] = $$("#code-2 .line:not(.removed) .keyword").map(word => word.firstChild);
		getSelection().setBaseAndExtent(from, 1, to, 2); true`)
	b.edit("copy")
	if got, want := b.pasted(), "ock PetersonLocalSpin\nre"; got != want {
		b.t.Errorf("part of two lines is copied as %q, want %q", got, want)
	}

	eval[bool](b, `Object.defineProperty(navigator, "clipboard", {value: undefined}); true`)
	b.click("#code-2 .go summary")
	b.click("#code-2 .go .copy")
	if file, err := parser.ParseFile(token.NewFileSet(), "", b.pasted(), 0); err != nil || len(file.Decls) < 5 {
		b.t.Errorf("without the clipboard's API, the copy of the Go does not parse: %v", err)
	}
}

func (b *browser) testTerms() {
	for element, want := range map[string]string{
		`$$("#advice .term").find(term => term.textContent == "dsm")`:       "Distributed shared memory",
		`$$("#table th .term").find(term => term.textContent == "passage")`: "One use of the lock",
		`$("#table .none")`:       "ended at its fault",
		`$("#table thead .best")`: "The cheapest lock",
	} {
		for _, reach := range []func(string){b.tapOn, b.pointAt} {
			b.press("Escape")
			if reach(element); !strings.Contains(eval[string](b, shownTip), want) {
				b.t.Errorf("%s has the tip %q, want %q", element, eval[string](b, shownTip), want)
			}
		}
	}
}

func (b *browser) testSwipedTables() {
	b.screen(390, "light")
	b.want(`$$(".scrolls:has(table)").map(pane => (pane.scrollLeft = 1e4, pane.scrollLeft))[0] > 50`, "true")
	b.want(`$$("tbody tr:not(.heading) > :first-child, .card > table tr:not(.heading) > :nth-child(2)").filter(cell => {
		cell.scrollIntoView({block: "center"});
		const box = cell.getBoundingClientRect();
		return ![box.left + 2, box.right - 2].every(x => cell.contains(document.elementFromPoint(x, box.top + box.height / 2)));
	}).map(cell => cell.textContent)`, "")
	b.want(`$(".scrolls").scrollLeft > 50`, "true")
	b.screen(1280, "light")
}

func (b *browser) testReloadKeepsTheTab() {
	for link, want := range map[string]string{"#tab-code-3": "code-3", `thead a[href="#code-1"]`: "code-1"} {
		b.click(link)
		b.load("Page.reload", object{})
		b.want(`$$(".variant").filter(v => v.checkVisibility()).map(v => v.id)`, want)
	}
}
