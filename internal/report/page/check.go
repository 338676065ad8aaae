package page

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/proved"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

type checkView struct {
	Lock, Spec string
	// Summary is the answer in a sentence. Ideal names the parts that an ideal lock stood in for.
	Summary variants.Cell
	Ideal   string
	// Setting names a weak memory, and Assumptions says what the verdicts in it rest on and leave out.
	Setting     string
	Assumptions []string
	Results     []resultView
	Proof       proofView
	Exhibits    exhibits
	// Files has the text of the lock, and then those of its parts.
	Files []listing
}

type resultView struct {
	Property check.Property
	N        int
	Verdict  cell
	// Effort says how much was searched, and Reason why that settled nothing.
	Effort, Reason string
}

// proofView says what is known of exclusion for every n. Its Command repeats the proof, or looks for one.
type proofView struct {
	Verdict       variants.Cell
	Text, Command string
}

// Check gives the page for the results of checking one lock.
func Check(spec *load.Spec, results []check.Result) ([]byte, error) {
	results = resultsInOwnLines(results)
	view := checkView{Lock: spec.Result.Name(), Spec: spec.Name, Summary: summarize(results), Files: listFiles(spec.Tree())}
	view.Proof = proofOf(spec.Tree(), results)
	for k := range results {
		r := &results[k]
		if r.Failed() {
			view.Exhibits.addFailure("", r)
			view.Exhibits[0].Open = true
		}
		row := resultView{Property: r.Property, N: r.N, Verdict: view.Exhibits.link(variants.VerdictCell(r)), Effort: checkreport.Effort(*r)}
		if row.Verdict.Text = checkreport.Status(*r); r.Verdict == check.Undecided {
			row.Reason = r.Reason
		} else if r.Verdict == check.Holds && r.BufferFilled {
			row.Verdict.Tone = variants.Unsure
		}
		view.Results, view.Ideal = append(view.Results, row), english.WordSeries(r.Ideal, "and")
	}
	if len(results) > 0 {
		view.Setting, view.Assumptions = checkreport.Setting(results[0]), assumptions(spec, results)
	}
	return render("check.html", view, "player.js", "copy.js", "terms.js", "tips.js")
}

// proofOf goes by the record alone, since no search is a proof. It says nothing of a lock that lets two in.
func proofOf(spec *ast.Spec, results []check.Result) proofView {
	row := proved.Find(spec)
	if row == nil {
		if slices.ContainsFunc(results, func(r check.Result) bool { return r.Property == check.Exclusion && r.Failed() }) {
			return proofView{}
		}
		return proofView{variants.Cell{Text: "no proof", Tone: variants.Unsure}, "Nothing on record shows that this code has exclusion for every n. The command that looks for a proof is", "mxgen prove"}
	}
	verdict, beyond := variants.Cell{Text: "proved", Tone: variants.Good}, "It covers no other property."
	if k := slices.IndexFunc(results, func(r check.Result) bool { return r.Memory != model.SCMemory || r.Crashes > 0 }); k >= 0 {
		setting := checkreport.InMemory(results[k].Memory)
		if results[k].Crashes > 0 {
			setting += " when processes crash"
		}
		verdict, beyond = variants.Cell{Text: "no proof" + setting, Tone: variants.Unsure}, "That says nothing of the setting checked here."
	}
	return proofView{verdict, "Exclusion is proved for every n that the lock allows, if memory is sequentially consistent, no process crashes and no counter wraps round 64 bits. " +
		beyond + " To repeat the proof:", row.Command()}
}

func listFiles(spec *ast.Spec) []listing {
	files := sources{spec.Source}
	for _, part := range spec.Parts {
		if !part.IsIdeal {
			files.add(part.Lock.Source)
		}
	}
	listings := files.list()
	listings[0].Notes = setParams(spec)
	return listings
}

func assumptions(spec *load.Spec, results []check.Result) (sentences []string) {
	for _, clause := range checkreport.LeftOut(check.Claimed(spec.Claims()), results[0].Memory) {
		sentences = append(sentences, "Note: "+clause+".")
	}
	for len(results) > 0 {
		n, count := results[0].N, 1
		for count < len(results) && results[count].N == n {
			count++
		}
		if atSize := checkreport.Assumptions(results[:count]); atSize != nil {
			sentences = append(sentences, fmt.Sprintf("n = %d. %s", n, strings.Join(atSize, " ")))
		}
		results = results[count:]
	}
	return sentences
}

func summarize(results []check.Result) variants.Cell {
	memory, crashes := "", ""
	if len(results) > 0 {
		if memory = checkreport.InMemory(results[0].Memory); results[0].CrashesMatter {
			crashes = " and " + checkreport.WithCrashes(results[0].Crashes)
		}
	}
	summary := variants.Cell{Text: "Every property that was checked holds" + memory + ", at these sizes" + crashes + ".", Tone: variants.Good}
	for _, r := range results {
		switch {
		case r.Failed():
			return variants.Cell{Text: checkreport.Headline(r), Tone: variants.Bad}
		case r.Verdict == check.Undecided:
			summary = variants.Cell{Text: "No fault was found, but the check could not settle everything.", Tone: variants.Unsure}
		case summary.Tone != variants.Good:
		case r.CutByTickets:
			summary = variants.Cell{Text: "No fault was found, but the ticket bound cut some runs short.", Tone: variants.Unsure}
		case r.Cut:
			summary = variants.Cell{Text: "No fault was found, but some runs were cut short, as a counter left its range.", Tone: variants.Unsure}
		case r.BufferFilled:
			summary = variants.Cell{Text: fmt.Sprintf("No fault was found, but a buffer filled, so that is for K = %d only.", r.Buffer), Tone: variants.Unsure}
		}
	}
	return summary
}
