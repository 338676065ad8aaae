package page_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// moment is what the first open player shows.
type moment struct {
	At         int
	File, Line string
	Cells      map[string]string
	// Flights has the stores in flight, as in "P0 turn := 1", by process and then by age.
	Flights []string
	// InSight says that the current line is within its pane.
	InSight bool
}

func (b *browser) moment() moment {
	return eval[moment](b, `const p = $(".exhibit[open] .player"), line = p.querySelector(".line.current");
		const box = line?.getBoundingClientRect(), pane = p.querySelector(".source").getBoundingClientRect();
		({
			At: [...p.querySelectorAll(".step")].findIndex(s => s.hasAttribute("aria-current")) + 1,
			File: line?.closest(".file").firstChild.firstChild.textContent.trim(),
			Line: line?.querySelector("code").textContent,
			Cells: Object.fromEntries([...p.querySelectorAll(".cell")].map(c => [c.firstChild.textContent, c.lastChild.textContent])),
			Flights: [...p.querySelectorAll(".flight")].filter(f => f.checkVisibility()).map(f => f.closest(".queue").firstChild.textContent + " " + f.textContent),
			InSight: !line || box.top >= pane.top && box.bottom <= pane.bottom,
		})`)
}

// wantMoment compares the page with the state that the checker recorded after some steps.
func (b *browser) wantMoment(trace *model.Trace, at int) {
	b.t.Helper()
	want := moment{At: at, Cells: map[string]string{}}
	for _, cell := range trace.Initial {
		want.Cells[cell.Cell] = cell.Value.String()
	}
	inFlight := make([][]string, trace.N)
	for _, step := range trace.Steps[:at] {
		switch own := &inFlight[step.Process]; step.Route {
		case model.Buffered, model.Begun:
			*own = append(*own, fmt.Sprintf("P%d %s := %s", step.Process, step.Cell, step.Written))
		case model.Drained, model.Ended:
			*own = (*own)[1:]
		}
		if want.File, want.Line = filepath.Base(step.Pos.Source.Name), step.Pos.Text(); step.Cell != "" {
			want.Cells[step.Cell] = step.After.String()
		}
	}
	want.Flights = slices.Concat(inFlight...)
	if got := b.moment(); !slices.Equal(got.Flights, want.Flights) || got.At != at || got.File != want.File || got.Line != want.Line || !maps.Equal(got.Cells, want.Cells) || !got.InSight {
		b.t.Fatalf("the page shows %+v, want %+v", got, want)
	}
}

func (b *browser) want(script string, want string) {
	b.t.Helper()
	if got := eval[string](b, "String("+script+")"); got != want {
		b.t.Errorf("%s is %q, want %q", script, got, want)
	}
}

func TestInChromium(t *testing.T) {
	b := newBrowser(t)
	for name, spec := range map[string]*load.Spec{
		"two enter": named(t, "hyman"), "a loop": named(t, "printed/k2"), "parts": inFile("testdata/gated.mx"),
		"a fault": named(t, "faults/filter_runaway_scan"),
	} {
		html, results := checkPage(t, spec)
		trace := results[slices.IndexFunc(results, func(r check.Result) bool { return r.Failed() })].Trace
		b.run(name, html, func(*testing.T) {
			b.testKeys(trace)
			b.testMouse(trace)
		})
	}
	testWeakMemory(t, b)
	testPresenting(t, b)
	testMarks(t, b)
	early, _ := checkPage(t, parse("early.mx", []byte("lock Early\ninit { assert n > 2 }\nacquire {}\nrelease {}\n")))
	b.run("a fault before any step", early, func(*testing.T) { b.want(`$(".line.fault").textContent`, "init { assert n > 2 }") })
	sound, _ := checkPage(t, named(t, "peterson"))
	b.run("all holds", sound, func(*testing.T) { b.want(`$$(".player").length + " " + $$("td .good").length`, "0 3") })
	b.run("hostile", variantsPage(t, hostile(), 2, 3), func(*testing.T) {
		b.click("[data-move=last]")
		b.want(`$$("script, iframe, svg:not(figure svg), [onerror], [onload], img").length`, "1")
		b.want(`$("header code").textContent`, hostileName)
	})
	b.run("variants", variantsPage(t, named(t, "knuth"), 2, 4), func(*testing.T) {
		b.testLinksAndTabs()
		b.testKeysAmongTabs()
		b.testLooks("variants")
	})
	testVariantsPage(t, b)
}

func testWeakMemory(t *testing.T, b *browser) {
	for _, c := range []struct {
		name  string
		model model.Model
		spec  *load.Spec
	}{
		{"tso", model.TSO{}, inFile("testdata/victim_first.mx")},
		{"regular", model.Registers{}, named(t, "peterson")},
		{"safe", model.Registers{Safe: true}, named(t, "ticket")},
	} {
		html, results := checkPageIn(t, c.model, c.spec, check.Exclusion)
		b.run(c.name, html, func(*testing.T) {
			b.testKeys(results[0].Trace)
			b.testLooks(c.name)
		})
	}
	// A drain shows the line of its store, and leaves its process where it was.
	html, results := checkPageIn(t, model.TSO{}, inFile("testdata/wake_passes_store.mx"), check.DeadlockFree)
	b.run("a drain", html, func(*testing.T) {
		steps := results[0].Trace.Steps
		b.click(fmt.Sprintf(".step:nth-child(%d)", 1+slices.IndexFunc(steps, func(s model.Step) bool { return s.Route == model.Drained && s.To.Phase.InPassage() })))
		b.want(`$(".line.current code").textContent.trim() + "; " + $(".line:has(.marks) code").textContent.trim()`, "asleep[i] := true; if held {")
		b.want(`$(".cell.written dt").textContent.startsWith("asleep")`, "true")
	})
}

func (b *browser) testKeys(trace *model.Trace) {
	last := len(trace.Steps)
	for at := range last {
		b.wantMoment(trace, at)
		b.press("ArrowRight")
	}
	b.wantMoment(trace, last)
	b.want(`$$(".exhibit[open] .line.fault").length > 0`, fmt.Sprint(trace.Fault != nil))
	b.press("ArrowRight")
	b.wantMoment(trace, min(trace.LoopStart+1, last))
	b.press("End")
	b.press("ArrowLeft")
	b.wantMoment(trace, last-1)
	b.press("Home")
	b.press("ArrowLeft")
	b.wantMoment(trace, 0)
}

func (b *browser) testMouse(trace *model.Trace) {
	b.click("[data-move=next]")
	b.wantMoment(trace, 1)
	b.click(".step:nth-child(3)")
	b.wantMoment(trace, 3)
	b.want(`$(".narration").textContent.includes("Process `+fmt.Sprint(trace.Steps[2].Process)+`")`, "true")
	b.click("[data-move=back]")
	b.wantMoment(trace, 2)
	b.click(".tracks")
	if at := b.moment().At; at != len(trace.Steps)/2 && at != (len(trace.Steps)+1)/2 {
		b.t.Errorf("a click on the middle of %d steps leads to step %d", len(trace.Steps), at)
	}
	b.click("[data-move=first]")
	b.click(".play")
	b.await(`$("[aria-current]")`)
	b.click("[data-move=last]")
	b.wantMoment(trace, len(trace.Steps))
	b.want(`$(".play").textContent`, "Play")
}

func (b *browser) testLinksAndTabs() {
	const shown = `$$(".variant").filter(v => v.checkVisibility()).map(v => v.id)`
	b.want(shown, "code-6")
	b.click(`thead a[href="#code-1"]`)
	b.press("ArrowRight")
	b.want(shown, "code-2")
	b.want(`$$("#code-2 .added").some(line => line.textContent.trim() == "await permitted[i]")`, "true")
	b.want(`$("#code-2 .go .listing").checkVisibility()`, "false")
	b.click("#code-2 .go summary")
	b.want(`$("#code-2 .go .listing").checkVisibility()`, "true")

	b.click(`tbody a[href="#run-2"]`)
	b.press("ArrowRight")
	b.want(`$("#run-2 [aria-current] .number").textContent`, "1")
	b.want(`$("#run-1 [aria-current]")`, "null")
}

// faintText lists text whose contrast with its background is under 4.5, the least that WCAG allows.
const faintText = `
	const pen = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true}), known = new Map();
	const luminance = colour => {
		if (!known.has(colour)) {
			pen.fillStyle = colour;
			pen.fillRect(0, 0, 1, 1);
			const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map(v => ((v / 255 + 0.055) / 1.055) ** 2.4);
			known.set(colour, 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05);
		}
		return known.get(colour);
	};
	const paper = e => { const c = getComputedStyle(e).backgroundColor; return c == "rgba(0, 0, 0, 0)" ? paper(e.parentElement) : c };
	$$("body *").filter(e => e.checkVisibility() && e.childElementCount == 0 && e.textContent.trim()).filter(e => {
		const ratio = luminance(getComputedStyle(e).color) / luminance(paper(e));
		return Math.max(ratio, 1 / ratio) < 4.5;
	}).map(e => e.outerHTML)`

// testLooks also saves screenshots in the folder that MXGEN_SCREENSHOTS names.
func (b *browser) testLooks(name string) {
	b.click("#run-1 [data-move=last]")
	backgrounds := map[string]bool{}
	for _, screen := range []struct {
		name, scheme string
		width        int
	}{{"light", "light", 1280}, {"dark", "dark", 1280}, {"narrow", "light", 360}} {
		b.screen(screen.width, screen.scheme)
		b.press("End")
		b.want(`document.documentElement.scrollWidth <= innerWidth`, "true")
		backgrounds[eval[string](b, `getComputedStyle(document.body).backgroundColor`)] = true
		if faint := eval[[]string](b, faintText); len(faint) > 0 {
			b.t.Errorf("%s: text is too faint:\n%s", screen.name, strings.Join(faint, "\n"))
		}
		if folder := os.Getenv("MXGEN_SCREENSHOTS"); folder != "" {
			if err := os.WriteFile(filepath.Join(folder, name+"-"+screen.name+".png"), b.screenshot(), 0o644); err != nil {
				b.t.Error(err)
			}
		}
	}
	if len(backgrounds) != 2 {
		b.t.Errorf("light and dark have the backgrounds %v", backgrounds)
	}
}
