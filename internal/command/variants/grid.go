package variants

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Tone is how a cell should strike the reader.
type Tone string

// The tones. Best marks the least cost of a row.
const (
	Plain  Tone = "plain"
	Good   Tone = "good"
	Bad    Tone = "bad"
	Unsure Tone = "unsure"
	Best   Tone = "best"
)

// Cell is one fact about one variant. An empty one has no Text, and its Detail says why.
type Cell struct {
	Text string
	Tone Tone
	// Detail says more, Command repeats or extends the work, and Trace is the run that shows it.
	Detail, Command string
	Trace           *model.Trace

	footnote string
}

// Row has a cell for each variant.
type Row struct {
	// Subject is "" if it is that of the row above.
	Subject string
	// N is everyN in the row of the proofs, and noN in one that no search is behind.
	N     int
	Cells []Cell
}

const everyN, noN = 0, -1

// Size is N as a heading.
func (r Row) Size() string {
	switch r.N {
	case everyN:
		return "all"
	case noN:
		return ""
	}
	return strconv.Itoa(r.N)
}

// Section is some rows under a heading.
type Section struct {
	Heading string
	Rows    []Row
}

// Grid is the table as every view shows it, with a column for each variant.
type Grid struct {
	Outcomes  []Cell
	Sections  []Section
	Footnotes []string
}

const (
	sizesFootnote     = "A verdict is for its n alone, and is no proof for any other."
	proofFootnote     = "proved: the tests of mxgen repeat a proof of just this code."
	untriedFootnote   = "not tried: no proof of this code is on record, and none was tried here. The command prove tries one."
	dashFootnote      = "A dash: not checked or measured, since it does not apply, or the work on that lock ended early."
	cutFootnote       = "(cut): the ticket bound ended some runs, and the result covers only the others."
	undecidedFootnote = "undecided: a limit ended the search or the run before it had an answer."
	starvedFootnote   = "†: some processes finished no passage, and their references are counted in."
)

// HasColumn is false for a pass that made no lock. The views leave such a column out, to stay narrow.
func (v *Variant) HasColumn() bool { return v.Spec != nil || v.Status == Undecided }

// Grid lays the table out.
func (t *Table) Grid() Grid {
	g := Grid{Footnotes: []string{sizesFootnote}}
	for _, v := range t.Variants {
		g.Outcomes = append(g.Outcomes, t.outcome(v))
	}
	searched := t.checkedSizes()
	var verdicts, costs []Row
	for _, property := range check.Properties() {
		verdicts = append(verdicts, t.rows(t.subject(property), searched, func(v *Variant, n int) Cell { return VerdictCell(v.result(property, n)) })...)
	}
	for _, setting := range Settings() {
		costs = append(costs, t.rows(setting.String(), t.Sizes, func(v *Variant, n int) Cell { return t.CostCell(v, setting, n) })...)
	}
	g.add("Verdicts", verdicts)
	g.add("Proved for every n", t.rows(check.Exclusion.String(), []int{everyN}, func(v *Variant, _ int) Cell { return t.ProofCell(v) }))
	g.add("Cancelling a wait", t.rows("a waiter can give up", []int{noN}, func(v *Variant, _ int) Cell { return CancelCell(v) }))
	g.add("Fences on x86", t.rows("fewest under tso", searched, fencesCell))
	g.add("Remote references for a passage", costs)
	g.add("Local spin: the worst passage of any schedule", t.rows("dsm, worst", searched, worstCell))
	return g
}

// checkedSizes lists each n at which some variant has a verdict.
func (t *Table) checkedSizes() []int {
	var sizes []int
	for _, v := range t.Variants {
		for _, r := range v.Results {
			sizes = append(sizes, r.N)
		}
	}
	return ascending(sizes)
}

func (g *Grid) add(heading string, rows []Row) {
	if len(rows) > 0 {
		g.Sections = append(g.Sections, Section{heading, rows})
	}
	for _, row := range rows {
		for _, cell := range row.Cells {
			if cell.footnote != "" && !slices.Contains(g.Footnotes, cell.footnote) {
				g.Footnotes = append(g.Footnotes, cell.footnote)
			}
		}
	}
}

// rows leaves out a size at which nothing is known.
func (t *Table) rows(subject string, sizes []int, cell func(*Variant, int) Cell) []Row {
	var rows []Row
	for _, n := range sizes {
		row := Row{Subject: subject, N: n}
		for _, v := range t.Variants {
			c := cell(v, n)
			if c.Text == "" {
				c = v.emptyCell()
			}
			row.Cells = append(row.Cells, c)
		}
		if slices.ContainsFunc(row.Cells, func(c Cell) bool { return c.Text != "" }) {
			rows, subject = append(rows, row), ""
		}
	}
	return rows
}

func (v *Variant) emptyCell() Cell {
	switch {
	case !v.HasColumn():
		return Cell{}
	case v.Status == Undecided:
		return Cell{Detail: "Not known: a limit ended the work first.", footnote: dashFootnote}
	case v.Status != Passed || !v.isLock():
		return Cell{Detail: "Not checked or measured: the work on this lock ended at its fault.", footnote: dashFootnote}
	}
	return Cell{Detail: "Not checked: it does not apply to this lock, or only another lock was searched at this n.", footnote: dashFootnote}
}

func (t *Table) subject(property check.Property) string {
	if property.IsBound() || slices.ContainsFunc(t.Variants, func(v *Variant) bool {
		return v.Spec != nil && slices.Contains(check.Claimed(v.Spec.Claims()), property)
	}) {
		return property.String()
	}
	return property.String() + " (unclaimed)"
}

func (t *Table) outcome(v *Variant) Cell {
	cell := Cell{Text: string(v.Status), Tone: Plain, Detail: v.Reason}
	switch {
	case v == t.Advice.Pick:
		cell.Text, cell.Tone = "the pick", Best
	case v.Status == Broken || v.Status == Refused:
		cell.Tone = Bad
	case v.Status == Undecided:
		cell.Tone = Unsure
	}
	if v.Failure != nil {
		cell.Trace = v.Failure.Trace
	}
	return cell
}

// VerdictCell gives a result, which may be nil, in a word or two. A search that was cut never gets a plain "holds".
func VerdictCell(r *check.Result) Cell {
	if r == nil {
		return Cell{}
	}
	cell := Cell{Text: checkreport.Status(*r), Tone: Bad, Detail: checkreport.Headline(*r), Trace: r.Trace}
	switch r.Verdict {
	case check.Undecided:
		cell.Tone, cell.footnote = Unsure, undecidedFootnote
	case check.Holds:
		uncut := *r
		uncut.Cut = false
		cell.Text, cell.Tone = checkreport.Status(uncut), Good
		cell = cell.cutIf(r.Cut)
	}
	return cell
}

// ProofCell rests on the record alone. No number of searches makes a proof, though one can refute it.
func (t *Table) ProofCell(v *Variant) Cell {
	if v.Spec == nil {
		return Cell{}
	}
	if failure := v.failure(check.Exclusion); failure != nil {
		cell := VerdictCell(failure)
		if failure.Verdict == check.Violated {
			cell.Text = "refuted"
		}
		return cell
	}
	if proof := v.Proof(); proof != nil {
		return Cell{Text: "proved", Tone: Good, Detail: "Exclusion is proved for every n that the lock allows.", Command: proof.Command(), footnote: proofFootnote}
	}
	return Cell{Text: "not tried", Tone: Plain, Detail: "No proof is on record, and none was tried here.", Command: t.commands.prove(v), footnote: untriedFootnote}
}

// CancelCell says what the Go of a lock offers. The verdicts on abortable have their own rows.
func CancelCell(v *Variant) Cell {
	switch {
	case v.Status != Passed || !v.isLock():
		return Cell{}
	case !v.Spec.Tree().HasClaim(ast.Abortable):
		return Cell{Text: "no", Tone: Plain, Detail: "It does not claim abortable, so its Go has no TryLock or LockContext."}
	}
	return Cell{Text: "yes", Tone: Plain, Detail: "It claims abortable, so its Go has TryLock and LockContext. The verdicts say how far that claim was checked."}
}

func (c Cell) cutIf(cut bool) Cell {
	if cut {
		c.Text, c.Tone, c.footnote = c.Text+" (cut)", Unsure, cutFootnote
	}
	return c
}

func undecidedCell(why string) Cell {
	return Cell{Text: check.Undecided.String(), Tone: Unsure, Detail: why, footnote: undecidedFootnote}
}

// CostCell gives the remote references of a variant for a passage.
func (t *Table) CostCell(v *Variant, setting Setting, n int) Cell {
	run := v.run(setting, n)
	mean, known := v.References(setting, n)
	switch {
	case run == nil:
		return v.emptyCell()
	case !known:
		return undecidedCell(run.Reason)
	}
	cell := Cell{Text: study.Number(mean), Tone: Plain}
	cell.Detail = fmt.Sprintf("%s: a mean of %s remote references for a passage at n = %d (%s).", v.Label, cell.Text, n, setting)
	if len(run.Starved) > 0 {
		cell.Text, cell.footnote = cell.Text+"†", starvedFootnote
	}
	beats, beaten := false, false
	for _, other := range t.Variants {
		if theirs, known := other.References(setting, n); known && study.Number(theirs) != study.Number(mean) {
			beats, beaten = beats || mean < theirs, beaten || theirs < mean
		}
	}
	if beats && !beaten {
		cell.Tone = Best
	}
	return cell
}

func worstCell(v *Variant, n int) Cell {
	switch worst := first(v.Worst, func(w *Worst) bool { return w.N == n }); {
	case worst == nil:
		return Cell{}
	case worst.Undecided != "":
		return undecidedCell(worst.Undecided)
	case worst.Unbounded:
		return Cell{Text: "unbounded", Tone: Plain, Detail: worst.Sentence(), Trace: worst.Trace}
	default:
		return Cell{Text: fmt.Sprintf("at most %d", worst.Most), Tone: Good}.cutIf(worst.Cut)
	}
}

// Sentence says what the trace of an unbounded worst case shows.
func (w *Worst) Sentence() string {
	loop := fmt.Sprintf("Process %d makes remote references each time round the loop, all in one passage.", w.Process)
	return strings.Join(append([]string{loop}, w.Standstill()...), " ")
}
