package page_test

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/page"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// wantSeen checks that all of the first element of each selector is in the window, with nothing over it and no pane cutting it off.
func (b *browser) wantSeen(when string, selectors ...string) {
	b.t.Helper()
	hidden := eval[[]string](b, string(must(json.Marshal(selectors)))+`.flatMap(selector => {
		const e = $(selector), r = e.getBoundingClientRect();
		const corners = [document.elementFromPoint(r.left + 4, r.top + 4), document.elementFromPoint(r.right - 4, r.bottom - 4)];
		return corners.filter(found => !e.contains(found)).map(found => selector + " is behind " + (found?.cloneNode().outerHTML ?? "the window's edge"));
	})`)
	if len(hidden) > 0 {
		b.t.Errorf("%s: %s", when, strings.Join(hidden, "; "))
	}
}

func (b *browser) goTo(fragment string) {
	eval[bool](b, `new Promise(done => { addEventListener("hashchange", () => done(true), {once: true}); location.hash = "`+fragment+`" })`)
	b.settle()
	b.settle()
}

const currentStep = `$$("[aria-current]").map(s => s.closest(".exhibit").id + " " + s.querySelector(".number").textContent)`

func testPresenting(t *testing.T, b *browser) {
	crowd := parse("crowd.mx", append([]byte(strings.Repeat("// A long listing.\n", 80)), must(os.ReadFile("testdata/crowd.mx"))...))
	results := check.Random(t.Context(), must(machine.Compile(crowd.Tree(), 12)), []check.Property{check.DeadlockFree}, check.RandomOptions{Seed: 1})
	b.run("a large run fits the window", must(page.Check(crowd, results)), func(*testing.T) { b.testFit(results[0].Trace) })

	twoRuns, results := checkPage(t, named(t, "hyman"), check.Exclusion, check.StarvationFree)
	b.run("a clicker", twoRuns, func(*testing.T) { b.testClicker(results[0].Trace, results[1].Trace) })
	b.run("the address", twoRuns, func(*testing.T) { b.testAddress(len(results[1].Trace.Steps)) })
}

func (b *browser) testFit(trace *model.Trace) {
	for _, size := range [][2]int{{1280, 720}, {1920, 1080}, {390, 700}} {
		b.resize(size[0], size[1])
		b.click(".banner a")
		b.settle()
		b.wantSeen(fmt.Sprint(size), ".controls", ".overview", ".narration", ".run", ".source", ".memory", ".ending")
		for _, at := range []int{len(trace.Steps) / 2, trace.LoopStart - 1, len(trace.Steps)} {
			b.goTo(fmt.Sprint("run=1&step=", at))
			lane := fmt.Sprintf(`.processes [data-process="%d"] .badge`, trace.Steps[at-1].Process)
			b.wantSeen(fmt.Sprint(size, " at step ", at), ".ending", lane, "[aria-current] .deed", "[aria-current] .number", ".line.current", ".cell:is(.read, .written)")
		}
		// All twelve wait at one line, whose number must stay free.
		b.want(`$(".line.current .marks").textContent`, fmt.Sprintf("P%d+11", trace.Steps[len(trace.Steps)-1].Process))
		b.goTo(fmt.Sprint("run=1&step=", trace.LoopStart+1))
		eval[int](b, `$(".run").scrollLeft = 1e4`)
		b.wantSeen(fmt.Sprint(size, " at the last lane"), ".loop-label span", ".loop-start .number", ".lane-heads span:last-child")
	}
}

func (b *browser) testClicker(first, loop *model.Trace) {
	b.resize(1280, 720)
	b.press("PageDown")
	b.await(`scrollY > 300`)
	b.want(currentStep, "")
	for at := range first.Steps {
		b.press("PageDown")
		b.wantMoment(first, at+1)
	}
	b.wantSeen("after the page keys", ".controls", ".ending")
	b.press("PageUp")
	b.wantMoment(first, len(first.Steps)-1)

	// The keys go to the run in view, wherever the focus is, and the page keys leave even a loop at its end.
	b.click("#run-2 summary")
	b.settle()
	b.press("End")
	eval[bool](b, `$("#run-1").scrollIntoView(); true`)
	b.press("ArrowLeft")
	want := fmt.Sprintf("run-1 %d,run-2 %d", len(first.Steps)-2, len(loop.Steps))
	b.want(currentStep, want)
	for _, c := range []struct{ run, start, key, moved string }{{"2", "End", "PageDown", ">"}, {"1", "Home", "PageUp", "<"}} {
		b.goTo("run-" + c.run)
		b.press(c.start)
		before, y := eval[string](b, "String("+currentStep+")"), eval[float64](b, "scrollY")
		b.press(c.key)
		b.await(fmt.Sprint("scrollY ", c.moved, y))
		b.want(currentStep, before)
	}
	eval[bool](b, `$("#terms").scrollIntoView(); true`)
	b.press("ArrowRight")
	b.want(currentStep, fmt.Sprint("run-2 ", len(loop.Steps)))
}

// testKeysAmongTabs needs the first exhibit open.
func (b *browser) testKeysAmongTabs() {
	const tab = `$("[role=tab][aria-selected=true]").id`
	b.resize(1280, 4000)
	b.goTo("run=1&step=1")
	b.click("#tab-code-1")
	b.wantSeen("in a tall window", "#run-1 .controls")
	b.press("ArrowRight")
	b.want(tab+`+ " " + `+currentStep+`[0]`, "tab-code-2 run-1 1")
	b.resize(1280, 720)
	eval[bool](b, `$("#run-1").scrollIntoView(); true`)
	b.press("ArrowRight")
	b.want(tab+`+ " " + `+currentStep+`[0]`, "tab-code-2 run-1 2")
}

func (b *browser) testAddress(steps int) {
	b.click("#run-2 summary")
	b.settle()
	b.press("ArrowRight")
	b.press("ArrowRight")
	b.await(`location.hash == "#run=2&step=2"`)
	b.load("Page.reload", object{})
	b.want(currentStep, "run-2 2")
	b.wantSeen("after a reload", "#run-2 .controls", "#run-2 .ending")
	for _, bad := range []string{"run=9&step=1", fmt.Sprint("run=2&step=", steps+1), "run=1&step=-1", "run=1&step=1.5", "run=1&step=", "step=1", "run=%&step=%zz", "run=']<img>", "%"} {
		b.goTo(bad)
		b.want(currentStep, "run-2 2")
	}
	b.load("Page.reload", object{})
	b.want(currentStep+`+ " " + $("#run-2").open`, " false")
	b.goTo("run=2&step=1")
	b.click("#run-2 summary")
	b.await(`location.hash == ""`)
}

// testMarks steps to what only a weak memory or a cancellation shows.
func testMarks(t *testing.T, b *browser) {
	const own = "lock Own\nshared x int\nacquire { x := 1; x := 2; assert x == 1 }\nrelease {}\n"
	html, results := checkPageIn(t, model.TSO{}, parse("own.mx", []byte(own)), check.Exclusion)
	b.run("a read from a buffer", html, func(*testing.T) {
		b.goTo(fmt.Sprint("run=1&step=", len(results[0].Trace.Steps)))
		b.want(`$$(".flight.read").map(f => f.textContent) + "; " + $(".cell").className + " " + $(".cell dd").textContent`, "x := 2; cell pending 0")
	})
	html, results = checkPageIn(t, model.Registers{Safe: true}, named(t, "burns"), check.DeadlockFree)
	b.run("a flicker", html, func(*testing.T) {
		steps := results[0].Trace.Steps
		k := slices.IndexFunc(steps, func(s model.Step) bool { return s.Route == model.Overlapping && s.Found != s.After })
		b.goTo(fmt.Sprint("run=1&step=", k+1))
		b.want(`$(".cell.flickered dd").textContent + getComputedStyle($(".cell.flickered dd"), "::after").content`, fmt.Sprintf(`%s" ≈ read as %s"`, steps[k].After, steps[k].Found))
		b.press("Home")
		b.await(`!$("[aria-current]")`)
		b.goTo(fmt.Sprint("run=1&step=", 1+slices.IndexFunc(steps, func(s model.Step) bool { return s.Route == model.Ended && s.Found != s.After })))
		b.want(`getComputedStyle($(".cell.written dd"), "::before").content + $(".cell.written dd").textContent`, `"false → "true`)
		// A mark looks in the legend as it does on a cell.
		b.want(`[".cell.written", "i.written"].map(s => getComputedStyle($(s)).outline).reduce((a, b) => a == b && a.includes("solid"))`, "true")
	})
}
