package page_test

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func plain(markup string) string { return html.UnescapeString(tag.ReplaceAllString(markup, "")) }

func TestOnlyARecordedProofIsShownAsOne(t *testing.T) {
	peterson := string(spectest.Source(t, "peterson"))
	for name, c := range map[string]struct {
		spec    *load.Spec
		model   model.Model
		verdict string
	}{
		"on record":     {named(t, "peterson"), model.Sequential{}, "proved"},
		"only searched": {parse("peterson.mx", []byte(peterson+"shared spare int\n")), model.Sequential{}, "no proof"},
		"two enter":     {named(t, "hyman"), model.Sequential{}, ""},
		"tso":           {named(t, "peterson"), model.TSO{}, "no proof under tso"},
		"registers":     {named(t, "dekker"), model.Registers{Safe: true}, "no proof with safe registers"},
		"crashes":       {named(t, "peterson"), model.Crashes{Limit: 1}, "no proof when processes crash"},
	} {
		text, _ := checkPageIn(t, c.model, c.spec, check.Exclusion)
		proof := between(string(text), `<p id="proof">`, "</p>")
		if verdict := between(proof, ">", "<"); verdict != c.verdict || strings.Contains(proof, "tone good") != (verdict == "proved") {
			t.Errorf("%s: the page says %q, want %q", name, proof, c.verdict)
		}
		if c.verdict == "proved" {
			wantAll(t, plain(proof), "for every n", "sequentially consistent", "mxgen prove peterson")
		} else if c.verdict == "no proof" && strings.Contains(proof, "proved") {
			t.Errorf("%s: the page says %q", name, proof)
		}
	}
}

func TestTheLegendExplainsEachMarkOfARun(t *testing.T) {
	const lock = "lock L\nshared x, y int\nrelease {}\n"
	signPattern, stagePattern := regexp.MustCompile(`class="sign[^>]*>([^<]*)`), regexp.MustCompile(`<span class="(\w+)" style="flex-grow`)
	for _, c := range []struct {
		acquire string
		model   model.Model
		// signs are those on the steps in order, and words is in the legend.
		signs, words string
	}{
		{"x := 1; assert y == 1", model.Sequential{}, "", "line that fails\n  just read\n  just written"},
		{"if cancelled() { x := 1; abort() }; assert x == 0; await y == 1", model.Sequential{}, "!↶", "cancelled, still in acquire"},
		{"assert not dead(1 - i); await y == 1", model.Crashes{Limit: 1}, "✕", "crashed"},
		{"x := 1; assert x == 0", model.TSO{}, "○◎", "has a store under way"},
		{"x := 1; var v = y; fence(); assert y == 1", model.TSO{}, "○‖●", "fence"},
		{"x := 1; fence(); assert y == 1", model.TSO{}, "‖", "fence"},
		{"if i == 0 { x := 1; await y == 1 }; assert x <= x", model.Registers{}, "[≈", "flickers"},
	} {
		text, _ := checkPageIn(t, c.model, parse("l.mx", []byte(lock+"acquire { "+c.acquire+" }\n")), check.Exclusion)
		legend, signs := between(string(text), `<ul class="run-legend"`, "</ul>"), ""
		for _, sign := range signPattern.FindAllStringSubmatch(between(string(text), `class="pane run"`, "</ol>"), -1) {
			signs += sign[1]
		}
		if wantAll(t, plain(legend), c.words, "this step and its line"); signs != c.signs {
			t.Errorf("%s: the steps have the signs %q, want %q", c.acquire, signs, c.signs)
		}
		for _, sign := range signPattern.FindAllStringSubmatch(string(text), -1) {
			if !slices.Contains(strings.Split(signs, ""), sign[1]) || !strings.Contains(legend, ">"+sign[1]+"</b> ") {
				t.Errorf("%s: the steps and the legend differ on %s", c.acquire, sign[1])
			}
		}
		for _, stage := range stagePattern.FindAllStringSubmatch(string(text), -1) {
			wantAll(t, legend, `<i class="`+stage[1]+`">`)
		}
	}
}
