package study

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/report/checkreport"
)

// writeLoop shows why a passage has no worst case. Like the trace, it numbers lines as the author's source does.
func (r *Row) writeLoop(w io.Writer) {
	victim, trace := r.bound.Process, r.bound.Trace
	fmt.Fprintf(w, "\n%s, n = %d, %s: unbounded. Process %d makes remote references each time round the loop, within one passage.\n", r.name(), r.N, r.Model, victim)
	var shown []ast.Pos
	for _, step := range trace.Loop() {
		mayBeRemote := step.Op.IsAccess() && (r.config.Model == cost.CC || step.Found.Var.Home(step.Address) != victim)
		line := ast.Pos{Source: step.Pos.Source, Line: step.Pos.Line}
		if step.Process == victim && mayBeRemote && !slices.Contains(shown, line) {
			shown = append(shown, line)
			fmt.Fprintf(w, "  %s: %s\n", step.Pos.Origin(), checkreport.SourceText(step.Pos))
		}
	}
	fmt.Fprintln(w)
	checkreport.WriteTrace(w, trace)
	for _, sentence := range r.bound.Standstill() {
		fmt.Fprintln(w, sentence)
	}
}

// sortLines puts the spec's own lines first, and then those of its parts.
func (r *Row) sortLines() {
	isPart := func(l Line) int64 { return ast.Truth(l.source != r.tree.Source) }
	slices.SortFunc(r.Lines, func(a, b Line) int {
		return cmp.Or(cmp.Compare(isPart(a), isPart(b)), cmp.Compare(a.File, b.File), a.Number-b.Number, cmp.Compare(a.Remote, b.Remote))
	})
}

// writeLines prints the spec, and each part that has a cost, with the share of each line.
func (r *Report) writeLines(w io.Writer, row *Row) {
	if row.Means == nil || !r.study.Base.ByLine {
		return
	}
	sources := []*ast.Source{row.tree.Source}
	for _, line := range row.Lines {
		if !slices.Contains(sources, line.source) {
			sources = append(sources, line.source)
		}
	}
	fmt.Fprintf(w, "\n%s: remote references per passage, by line\n", r.heading(row))
	for _, source := range sources {
		fmt.Fprintln(w)
		row.writeSource(w, source)
	}
}

func (r *Row) writeSource(w io.Writer, source *ast.Source) {
	listing := make([]Line, len(source.Lines()))
	for _, line := range r.Lines {
		if line.source == source {
			listing[line.Number-1] = line
		}
	}
	for k, code := range source.Lines() {
		listing[k].Number, listing[k].Text = k+1, code
	}
	ifAccess := func(header string, show func(Line) string) column[Line] {
		return column[Line]{header, text.AlignRight, func(l Line) string {
			if l.source == nil {
				return ""
			}
			return show(l)
		}}
	}
	writeTable(w, []column[Line]{
		ifAccess("remote", func(l Line) string { return fmt.Sprintf("%.2f", l.Remote) }),
		ifAccess("share", func(l Line) string { return fmt.Sprintf("%.0f%%", 100*l.Remote/cmp.Or(r.Mean, 1)) }),
		ifAccess("accesses", func(l Line) string { return fmt.Sprintf("%.2f", l.Accesses) }),
		{"line", text.AlignRight, func(l Line) string { return strconv.Itoa(l.Number) }},
		words(source.Name, func(l Line) string { return l.Text }),
	}, listing)
}

// measured gives a figure of a group, or NaN if the group finished no passage.
func (g Group) measured(value float64) float64 {
	if g.Passages == 0 {
		return math.NaN()
	}
	return value
}

func (g Group) mean() float64        { return g.measured(g.Mean) }
func (g Group) overtaken() float64   { return g.measured(g.Overtaken) }
func (g Group) wait() float64        { return g.measured(g.Wait) }
func (g Group) longestWait() float64 { return g.measured(g.LongestWait) }

func (g Group) members() string {
	if g.First == g.Last {
		return strconv.Itoa(g.First)
	}
	return fmt.Sprintf("%d..%d", g.First, g.Last)
}

func (r *Report) writeGroups(w io.Writer, row *Row) {
	if len(row.Groups) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s:\n", r.heading(row))
	writeTable(w, []column[Group]{
		words("process", Group.members),
		numbers("passages", func(g Group) float64 { return float64(g.Passages) }),
		numbers("mean", Group.mean),
		numbers("wait", Group.wait),
		numbers("longest wait", Group.longestWait),
		numbers("overtaken", Group.overtaken),
	}, row.Groups)
}
