package variants

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// proseWidth is where sentences are wrapped.
const proseWidth = 100

// Claims lists the claims of the source, as in "exclusion and deadlock_free".
func (t *Table) Claims() string { return english.WordSeries(t.claimNames(), "and") }

// Dropped lists the claims of its parent that a variant does not make, and is "" if there is none.
func (v *Variant) Dropped() string {
	if v.Spec == nil || v.Parent == nil {
		return ""
	}
	lost := slices.DeleteFunc(slices.Clone(v.Parent.Spec.Claims()), v.Spec.Tree().HasClaim)
	return english.WordSeries(check.Names(check.Claimed(lost)), "and")
}

func (t *Table) claimNames() []string {
	var names []string
	for _, claim := range t.Source().Spec.Claims() {
		names = append(names, claim.String())
	}
	return names
}

// WriteText writes the table, what became of each pass, and the advice.
func (t *Table) WriteText(w io.Writer, palette terminal.Palette) {
	fmt.Fprintf(w, "%s claims %s.\n\n", t.Source().Spec.Result.Name(), t.Claims())
	grid := t.Grid()
	t.writeGrid(w, grid, palette)
	fmt.Fprintln(w)
	for _, footnote := range grid.Footnotes {
		writeWrapped(w, "", footnote)
	}
	t.writeRemarks(w, palette)
	fmt.Fprintf(w, "\n%s\n", palette.Strong(t.Advice.Headline))
	for _, sentence := range slices.Concat(t.Advice.Reasons, t.Advice.Caveats) {
		writeWrapped(w, "  - ", sentence)
	}
	if t.Advice.Command != "" {
		fmt.Fprintf(w, "  To use it: %s\n", palette.Aside(t.Advice.Command))
	}
}

// writeGrid sets all rows as one table, so that the columns line up, and then puts the headings between them.
// It has only the rivals for the pick, and the remarks cover the rest.
func (t *Table) writeGrid(w io.Writer, grid Grid, palette terminal.Palette) {
	out := terminal.NewTable()
	labels := table.Row{"", "n"}
	var shown []int
	for k, v := range t.Variants {
		if v.HasColumn() && v.Pass.Name != givesUp {
			shown, labels = append(shown, k), append(labels, palette.Strong(v.Label))
		}
	}
	out.SetColumnConfigs([]table.ColumnConfig{{Number: 2, Align: text.AlignRight}})
	out.AppendRows([]table.Row{labels, append(table.Row{"", ""}, paint(grid.Outcomes, shown, palette)...)})
	headings := map[int]string{}
	for _, section := range grid.Sections {
		headings[out.Length()] = section.Heading
		for _, row := range section.Rows {
			if slices.ContainsFunc(shown, func(k int) bool { return row.Cells[k].Text != "" }) {
				out.AppendRow(append(table.Row{"  " + row.Subject, row.Size()}, paint(row.Cells, shown, palette)...))
			}
		}
	}
	for k, line := range strings.Split(out.Render(), "\n") {
		if heading, ok := headings[k]; ok {
			fmt.Fprintln(w, palette.Strong(heading))
		}
		fmt.Fprintln(w, line)
	}
}

func paint(cells []Cell, shown []int, palette terminal.Palette) table.Row {
	brushes := map[Tone]func(string) string{Good: palette.Good, Bad: palette.Bad, Unsure: palette.Unsure, Best: palette.Strong}
	var row table.Row
	for _, k := range shown {
		cell := cells[k]
		switch brush := brushes[cell.Tone]; {
		case cell.Text == "":
			row = append(row, "-")
		case brush == nil:
			row = append(row, cell.Text)
		default:
			row = append(row, brush(cell.Text))
		}
	}
	return row
}

// Remark says what became of a variant that did not pass, and is "" for one that did.
func (v *Variant) Remark() string {
	if v.Status == Passed {
		return ""
	}
	return fmt.Sprintf("%s: %s.", v.Status, v.Reason)
}

// writeRemarks says no note twice, and nothing of a pass that is undecided or has a broken source, which the advice explains.
func (t *Table) writeRemarks(w io.Writer, palette terminal.Palette) {
	var said []string
	for _, v := range t.Variants {
		var remarks []string
		if v.Status != Passed && v.Status != Undecided && (v.Status != Skipped || t.Source().Status != Broken) {
			remarks = append(remarks, v.Remark())
		}
		if v.Status == Passed && (v.Pass.Name == anyOrder || v.Pass.Name == givesUp) {
			remarks = append(remarks, "passed as "+v.Name)
		}
		for _, note := range v.Notes {
			if v.Status == Passed && !slices.Contains(said, note) {
				remarks, said = append(remarks, note), append(said, note)
			}
		}
		if len(remarks) > 0 {
			fmt.Fprintf(w, "\n%s\n", palette.Strong(v.Label))
		}
		for _, remark := range remarks {
			writeWrapped(w, "  - ", remark)
		}
		if v.Command != "" {
			fmt.Fprintf(w, "  To see it: %s\n", palette.Aside(v.Command))
		}
	}
}

// writeWrapped writes a sentence after a bullet, and indents the rest of it to match.
func writeWrapped(w io.Writer, bullet, sentence string) {
	for line := range strings.Lines(text.WrapSoft(sentence, proseWidth-len(bullet))) {
		fmt.Fprintln(w, bullet+strings.TrimSpace(line))
		bullet = strings.Repeat(" ", len(bullet))
	}
}
