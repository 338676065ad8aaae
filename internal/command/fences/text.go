package fences

import (
	"fmt"
	"io"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	infer "github.com/mxgen/mxgen/internal/verify/fences"
)

// WriteAnswer writes what was found at one size, or at several together. Paint may colour a status.
func (j *Job) WriteAnswer(w io.Writer, a Answer, paint func(check.Verdict, string) string) {
	setting := checkreport.Setting(check.Result{Memory: model.TSOMemory, Buffer: j.opts.Buffer})
	fmt.Fprintf(w, "%s, n = %s%s\n", j.spec.Tree().Name(), check.ListNumbers(a.Sizes), setting)
	switch a.Outcome {
	case infer.Found:
		j.writeSet(w, a, paint)
	case infer.Broken:
		fmt.Fprintf(w, "  %s: the lock is broken under sequential consistency.\n", paint(check.Violated, "No set of fences is enough"))
	case infer.Undecided:
		fmt.Fprintf(w, "  %s: %s.\n", paint(check.Undecided, "Undecided"), a.Reason())
		if a.AtLeast > 0 {
			fmt.Fprintf(w, "  It needs at least %s.\n", j.count(a.AtLeast))
		}
		if len(a.Candidate) > 0 {
			fmt.Fprintln(w, "  No failure was found with this set, but it is not shown to be enough:")
		}
		for _, site := range a.Candidate {
			fmt.Fprintf(w, "    %s: %s\n", j.label(site), site.Code())
		}
		if slices.ContainsFunc(a.Checks, func(r check.Result) bool { return r.Verdict == check.Holds }) {
			writeVerdicts(w, "    ", a.Checks, paint)
		}
	default:
		panic(ast.Unknown(a.Outcome))
	}
}

func (j *Job) writeSet(w io.Writer, a Answer, paint func(check.Verdict, string) string) {
	headline := "It needs " + j.count(len(a.Fences))
	if len(a.Fences) > 0 {
		headline += ", and no fewer will do"
	}
	fmt.Fprintf(w, "  %s.\n", paint(check.Holds, headline))
	for _, fence := range j.inOwnOrder(a.Fences) {
		fmt.Fprintf(w, "  After %s: %s\n", j.label(fence), fence.Code())
		fmt.Fprintf(w, "    Without it, %s: %s.\n", describeFailure(fence.Without, len(a.Sizes) > 1), fence.Without.Reason)
	}
	if given := j.given(); len(given) > 0 {
		fmt.Fprintf(w, "  The spec has %s already, which %s.\n", english.Plural(len(given), "fence() call", ""), english.PluralWord(len(given), "stays", "stay"))
	}
	for _, spare := range a.Spare {
		fmt.Fprintf(w, "  At this n the fence() at %s could go, if all the others stay.\n", j.label(spare))
	}
	if len(a.Sizes) == 1 {
		writeVerdicts(w, "  ", a.Checks, paint)
	}
}

func writeVerdicts(w io.Writer, indent string, results []check.Result, paint func(check.Verdict, string) string) {
	for _, r := range results {
		fmt.Fprintf(w, "%s%-16s %s\n", indent, r.Property, paint(r.Verdict, checkreport.Status(r)))
	}
}

// count gives a number of new fences, as in "2 fences" or "no more fences".
func (j *Job) count(fences int) string {
	noun := "fence"
	if len(j.given()) > 0 {
		noun = "more fence"
	}
	if fences == 0 {
		return "no " + noun + "s"
	}
	return english.Plural(fences, noun, noun+"s")
}

func describeFailure(r check.Result, namesSize bool) string {
	failure := r.Property.String() + " is violated"
	if r.Verdict == check.Error {
		failure = "a run has an error"
	}
	if namesSize {
		failure += fmt.Sprintf(" at n = %d", r.N)
	}
	return failure
}

// label names a line, as in "line 11" or "peterson.mx:11, in the part summit from line 9".
func (j *Job) label(node ast.Node) string {
	at := j.placeOf(node)
	if at.part == "" {
		return fmt.Sprintf("line %d", at.ownLine)
	}
	return fmt.Sprintf("%s, in the part %s from line %d", model.LineLabel(at.Pos, nil), at.part, at.ownLine)
}

// WriteRuns ends a report with the failures of a broken lock, and with the run that each fence prevents if traces are wanted.
func (j *Job) WriteRuns(w io.Writer, answers []Answer, traces bool) {
	var broken []check.Result
	var shown []*infer.Site
	for _, a := range answers {
		if a.Outcome == infer.Broken {
			broken = append(broken, a.Checks...)
		}
		for _, fence := range j.inOwnOrder(a.Fences) {
			if slices.Contains(shown, fence.Site) {
				continue
			}
			if shown = append(shown, fence.Site); traces {
				fmt.Fprintf(w, "\nWithout the fence after %s:\n%s", j.label(fence), checkreport.Explain(fence.Without))
			}
		}
	}
	checkreport.WriteFailures(w, broken)
	if slices.ContainsFunc(answers, func(a Answer) bool { return a.Outcome == infer.Found }) {
		fmt.Fprint(w, "\nA set is shown to be enough for its own n only.")
		if len(shown) > 0 && !traces {
			fmt.Fprint(w, " --trace prints the run that each fence prevents.")
		}
		fmt.Fprintln(w)
	}
}

// Stamp says how far the text was checked, for the top of its file.
func (f *Fenced) Stamp() []string {
	lines := []string{"Checked for these sizes only, under tso, by `mxgen fences`:"}
	for _, results := range f.Checks {
		for _, r := range results {
			lines = append(lines, fmt.Sprintf("  n = %d: %s %s", r.N, r.Property, checkreport.Status(r)))
		}
	}
	return lines
}
