package diff

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Costs is what two locks cost under the same settings.
type Costs struct {
	before, after []*study.Row
	// Notes says which figures are missing, and which to take with care.
	Notes []string
}

// MeasureCosts runs both locks at the given sizes, or else at some that both allow.
func MeasureCosts(ctx context.Context, a, b *load.Spec, sizes []int, progress func(what string, done, total int64)) (*Costs, error) {
	if len(sizes) == 0 {
		if sizes = commonSizes(a, b); len(sizes) == 0 {
			return nil, fmt.Errorf("found no n that both %s and %s allow, so their costs cannot be compared", a.Name, b.Name)
		}
	}
	for _, n := range sizes {
		if err := errors.Join(a.Tree().Allows(n), b.Tree().Allows(n)); err != nil {
			return nil, err
		}
	}
	s := study.Study{
		Subjects: []study.Subject{{Name: a.Name, Tree: a.Tree()}, {Name: b.Name, Tree: b.Tree()}},
		Sizes:    sizes, Progress: progress,
	}
	report, err := s.Run(ctx)
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	half := len(report.Rows) / 2
	costs := &Costs{report.Rows[:half], report.Rows[half:], report.Notes}
	if !slices.EqualFunc(costs.before, costs.after, func(x, y *study.Row) bool { return x.N == y.N }) {
		return nil, fmt.Errorf("%s; choose other sizes with -n", report.Notes[0])
	}
	for _, row := range report.Rows {
		if row.Reason != "" {
			costs.Notes = append(costs.Notes, fmt.Sprintf("%s, n = %d, %s, %s: %s", row.Spec, row.N, row.Model, row.Load, row.Reason))
		}
	}
	return costs, nil
}

func commonSizes(a, b *load.Spec) []int {
	const many = 1 << 12
	for _, sizes := range [][]int{{4, 16}, check.Sizes(a.Tree(), 2, many), {1}} {
		sizes = slices.DeleteFunc(sizes, func(n int) bool { return a.Tree().Allows(n) != nil || b.Tree().Allows(n) != nil })
		if len(sizes) > 0 {
			return sizes[:min(len(sizes), 2)]
		}
	}
	return nil
}

// Write writes a table with a row for each setting. Patch passes over it.
func (c *Costs) Write(w io.Writer, palette terminal.Palette) {
	fmt.Fprintln(w, palette.Strong("Mean remote references for a passage"))
	out := terminal.NewTable()
	out.AppendHeader(table.Row{"model", "load", "n", c.before[0].Spec, c.after[0].Spec, "change"})
	var right []table.ColumnConfig
	for number := 3; number <= 6; number++ {
		right = append(right, table.ColumnConfig{Number: number, Align: text.AlignRight, AlignHeader: text.AlignRight})
	}
	out.SetColumnConfigs(right)
	for k, before := range c.before {
		after := c.after[k]
		out.AppendRow(table.Row{before.Model, before.Load, before.N, mean(before), mean(after), change(before, after, palette)})
	}
	fmt.Fprintln(w, out.Render())
}

func mean(row *study.Row) string {
	if row.Means == nil {
		return row.Verdict
	}
	return study.Number(row.Mean)
}

func change(before, after *study.Row, palette terminal.Palette) string {
	switch {
	case before.Means == nil || after.Means == nil:
		return ""
	case mean(before) == mean(after):
		return "same"
	case before.Mean == 0:
		return palette.Bad("more")
	}
	paint := palette.Bad
	if after.Mean < before.Mean {
		paint = palette.Good
	}
	return paint(fmt.Sprintf("%+.1f%%", 100*(after.Mean/before.Mean-1)))
}
