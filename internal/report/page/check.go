package page

import (
	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/command/diff"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

type checkView struct {
	Lock, Spec string
	// Summary is the answer in a sentence. Ideal names the parts that an ideal lock stood in for.
	Summary  variants.Cell
	Ideal    string
	Results  []resultView
	Exhibits exhibits
	Source   listing
}

type resultView struct {
	Property check.Property
	N        int
	Verdict  cell
	// Effort says how much was searched, and Reason why that settled nothing.
	Effort, Reason string
}

// Check gives the page for the results of checking one lock.
func Check(spec *load.Spec, results []check.Result) ([]byte, error) {
	view := checkView{
		Lock: spec.Result.Name(), Spec: spec.Name, Summary: summarize(results),
		Source: listText(spec.Name, diff.AsWritten(spec), classOfMX),
	}
	for k := range results {
		r := &results[k]
		if r.Failed() {
			view.Exhibits.addFailure("", r, spec.Tree().Source)
			view.Exhibits[0].Open = true
		}
		row := resultView{Property: r.Property, N: r.N, Verdict: view.Exhibits.link(variants.VerdictCell(r)), Effort: checkreport.Effort(*r)}
		if row.Verdict.Text = checkreport.Status(*r); r.Verdict == check.Undecided {
			row.Reason = r.Reason
		}
		view.Results, view.Ideal = append(view.Results, row), english.WordSeries(r.Ideal, "and")
	}
	return render("check.html", view)
}

func summarize(results []check.Result) variants.Cell {
	summary := variants.Cell{Text: "Every property that was checked holds, at these sizes.", Tone: variants.Good}
	if len(results) > 0 && results[0].CrashesMatter {
		summary.Text = "Every property that was checked holds, at these sizes and " + checkreport.WithCrashes(results[0].Crashes) + "."
	}
	for _, r := range results {
		switch {
		case r.Failed():
			return variants.Cell{Text: checkreport.Headline(r), Tone: variants.Bad}
		case r.Verdict == check.Undecided:
			summary = variants.Cell{Text: "No fault was found, but the check could not settle everything.", Tone: variants.Unsure}
		case r.Cut && summary.Tone == variants.Good:
			summary = variants.Cell{Text: "No fault was found, but the ticket bound cut some runs short.", Tone: variants.Unsure}
		}
	}
	return summary
}
