// Package proofreport puts the results of a proof into text and JSON.
package proofreport

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/tree"
	"github.com/mxgen/mxgen/internal/verify/prove/wording"
)

// width is where sentences are wrapped.
const width = 110

// Write writes the verdicts, then the proof, then the counterexamples. Paint may colour a verdict.
func Write(w io.Writer, report *prove.Report, paint func(check.Verdict, string) string) {
	fmt.Fprintln(w, report.Spec.Name())
	widest := 16
	for _, r := range report.Results {
		widest = max(widest, len(subject(report, r))+1)
	}
	for _, r := range report.Results {
		fmt.Fprintf(w, "  %-*s %s\n", widest, subject(report, r), paint(r.Verdict, status(report, r)))
		if r.Verdict == check.Undecided {
			writeWrapped(w, "    ", "No proof: "+r.Reason+". "+searched(r.Searched))
		}
	}
	if report.Proof != nil {
		writeProof(w, report)
	}
	var shown []*check.Result
	for _, r := range report.Results {
		if r.Failure != nil && !slices.ContainsFunc(shown, func(earlier *check.Result) bool { return earlier.Reason == r.Failure.Reason }) {
			shown = append(shown, r.Failure)
			fmt.Fprintf(w, "\n%s", checkreport.Explain(*r.Failure))
		}
	}
}

func subject(report *prove.Report, r *prove.Result) string {
	if r.Invariant == nil {
		return r.Property().String()
	}
	return "invariant, line " + model.LineLabel(r.Invariant.Origin(), homeOf(report.Spec))
}

// homeOf is the file whose lines go by their numbers alone.
func homeOf(spec *ast.Spec) *ast.Source { return spec.Decls[0].Position().Origin().Source }

func status(report *prove.Report, r *prove.Result) string {
	switch {
	case r.Failure != nil:
		return fmt.Sprintf("%s at n = %d", r.Verdict, r.Failure.N)
	case r.Verdict != check.Holds:
		return r.Verdict.String()
	case Requirement(report.Spec) != "":
		return "proved for every n that it allows: " + Requirement(report.Spec)
	default:
		return "proved for every n"
	}
}

// Requirement is what a spec requires of n, or empty.
func Requirement(spec *ast.Spec) string {
	var conds []string
	sized := ast.SizeDependence{}
	for _, require := range ast.DeclsOf[*ast.RequireDecl](spec) {
		if cond := ast.FormatExpr(require.Cond); sized.Of(require.Cond) && !slices.Contains(conds, cond) {
			conds = append(conds, cond)
		}
	}
	return strings.Join(conds, ", ")
}

func searched(s prove.Searched) string {
	var ways []string
	if s.Exhaustive > 0 {
		ways = append(ways, fmt.Sprintf("in any state up to n = %d", s.Exhaustive))
	}
	if s.Random > 0 {
		ways = append(ways, fmt.Sprintf("in random runs at sizes up to %d", s.Random))
	}
	if ways == nil {
		return ""
	}
	return fmt.Sprintf("No counterexample was found %s.", strings.Join(ways, ", or "))
}

// assumptions lists what a proof takes for granted.
func assumptions(report *prove.Report) []string {
	all := []string{"sequential consistency", "no crashes"}
	if report.Proof.Tree != nil {
		all = append(all, fmt.Sprintf("n of at most 2^%d, since the numbers of the nodes have 64 bits", tree.SizeBits))
	}
	if wrap := report.Proof.Assumption; wrap != "" {
		all = append(all, wrap)
	}
	return all
}

// settings gives the values of the params, for which alone a proof holds.
func settings(spec *ast.Spec) (all []string) {
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](spec) {
		if decl.Kind == ast.Param {
			all = append(all, decl.Name.Name+" = "+ast.FormatExpr(decl.Name.Sym.Value))
		}
	}
	return all
}

func writeProof(w io.Writer, report *prove.Report) {
	proof := report.Proof
	scope := "The proof assumes " + english.OxfordWordSeries(assumptions(report), "and") + "."
	if params := settings(report.Spec); params != nil {
		scope += " It is for " + english.WordSeries(params, "and") + "."
	}
	fmt.Fprintln(w)
	writeWrapped(w, "", scope+" It says nothing of deadlock, starvation or the order of entry: `mxgen check` decides those for one n at a time.")
	fmt.Fprintln(w)
	heading := "These %d lemmas hold at the start, and each step keeps them all. p, q, … are any different processes."
	home := homeOf(report.Spec)
	if proof.Tree != nil {
		writeWrapped(w, "", fmt.Sprintf("The lock is a tree. Each side of a node has one user at a time, and so each node runs as a lock for %d, since for every n:", proof.Tree.Sides))
		for _, condition := range proof.Tree.Conditions {
			writeWrapped(w, "  - ", condition.Claim)
		}
		fmt.Fprintln(w)
		heading = "In a node these %d lemmas hold at the start, and each step keeps them all. p, q, … are any different sides."
		home = homeOf(proof.Tree.Node)
	}
	writeWrapped(w, "", fmt.Sprintf(heading, len(proof.Lemmas)))
	for k, lemma := range proof.Lemmas {
		writeWrapped(w, fmt.Sprintf("  %*d. ", len(strconv.Itoa(len(proof.Lemmas))), k+1), lemma)
	}
	for _, definition := range proof.Definitions {
		writeWrapped(w, "  ", definition+".")
	}
	writePlaces(w, proof.Places, home)
}

func writePlaces(w io.Writer, places []wording.Place, home *ast.Source) {
	if len(places) > 0 {
		fmt.Fprintf(w, "\nA process is at a line of %s if its next step is there:\n", filepath.Base(home.Name))
	}
	labels, steps := 0, 0
	for _, place := range places {
		labels, steps = max(labels, len(place.Label())), max(steps, text.StringWidth(step(place)))
	}
	for _, place := range places {
		fmt.Fprintf(w, "  %-*s  %s  %s\n", labels, place.Label(), text.Pad(step(place), steps, ' '), checkreport.SourceText(place.Pos))
	}
}

// step says in a word or two what a process does at a place.
func step(place wording.Place) string {
	switch place.Kind {
	case system.Access:
		return place.Op.String() + " " + place.Cell.Name
	case system.Poll:
		return "cancelled()"
	default:
		return "private code"
	}
}

// writeWrapped writes a sentence after a bullet, and indents the rest of it to match.
func writeWrapped(w io.Writer, bullet, sentence string) {
	for line := range strings.Lines(text.WrapSoft(strings.TrimSpace(sentence), width-len(bullet))) {
		fmt.Fprintln(w, bullet+strings.TrimSpace(line))
		bullet = strings.Repeat(" ", len(bullet))
	}
}
