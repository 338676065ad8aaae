package study

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/report/terminal"
)

// maxHottestShown is how many cells the table names.
const maxHottestShown = 3

// column is one column of a table of T.
type column[T any] struct {
	header string
	align  text.Align
	text   func(T) string
}

func words[T any](header string, of func(T) string) column[T] {
	return column[T]{header, text.AlignLeft, of}
}

func numbers[T any](header string, of func(T) float64) column[T] {
	return column[T]{header, text.AlignRight, func(item T) string { return Number(of(item)) }}
}

func writeTable[T any](w io.Writer, columns []column[T], items []T) {
	out := terminal.NewTable()
	var header table.Row
	var configs []table.ColumnConfig
	for k, c := range columns {
		header = append(header, c.header)
		configs = append(configs, table.ColumnConfig{Number: k + 1, Align: c.align, AlignHeader: c.align})
	}
	out.AppendHeader(header)
	out.SetColumnConfigs(configs)
	for _, item := range items {
		var row table.Row
		for _, c := range columns {
			row = append(row, c.text(item))
		}
		out.AppendRow(row)
	}
	fmt.Fprintln(w, out.Render())
}

// WriteText writes the table, and under it whatever belongs to single rows.
func (r *Report) WriteText(w io.Writer) {
	writeTable(w, r.columns(), r.Rows)
	// One loop for each lock and model is enough.
	explained := map[[2]string]bool{}
	for _, row := range r.Rows {
		if row.Reason != "" {
			fmt.Fprintf(w, "\n%s: %s\n", r.heading(row), row.Reason)
		}
		if key := [2]string{row.name(), row.Model}; row.Worst != nil && row.Unbounded && !explained[key] {
			explained[key] = true
			row.writeLoop(w)
		}
		r.writeLines(w, row)
		r.writeGroups(w, row)
		r.writeWaits(w, row)
	}
}

// heading tells a row from all others.
func (r *Report) heading(row *Row) string {
	heading := row.setting()
	if len(r.study.CS) > 1 {
		heading += fmt.Sprintf(", cs = %d", row.CS)
	}
	if row.Bandwidth > 0 {
		heading += fmt.Sprintf(", bandwidth = %d", row.Bandwidth)
	}
	return heading
}

func (r *Report) columns() []column[*Row] {
	s := r.study
	columns := []column[*Row]{
		words("spec", (*Row).name),
		numbers("n", func(r *Row) float64 { return float64(r.N) }),
		words("model", func(r *Row) string { return r.Model }),
		words("load", func(r *Row) string { return r.Load }),
	}
	if len(s.CS) > 0 {
		columns = append(columns, numbers("cs", func(r *Row) float64 { return float64(r.CS) }))
	}
	if len(s.Bandwidths) > 0 {
		columns = append(columns, numbers("bandwidth", func(r *Row) float64 { return positive(float64(r.Bandwidth)) }))
	}
	shown := s.shownFigures()
	for _, f := range figures {
		if slices.Contains(shown, f.key) {
			columns = append(columns, f.column())
		}
	}
	if s.HotSpots {
		columns = append(columns, words("basis", basis), words("hottest cells", hottestCells))
	}
	return columns
}

// shownFigures picks what fits across a terminal, and whatever is plotted. JSON and CSV have everything.
func (s *Study) shownFigures() []string {
	var keys []string
	if s.Worst {
		keys = append(keys, "rmr_max", "rmr_worst", "states")
	}
	if s.Base.Nodes != "" {
		keys = append(keys, "nodes", "nodes_estimate")
	} else if s.Base.Timing != nil {
		keys = append(keys, "throughput", "wait_mean", "wait_max", "handover_release", "handover_path", "handover_all", "handover_time")
	}
	if s.HotSpots {
		keys = append(keys, "contention", "critical_path", "product")
	}
	keys = orElse(keys, []string{"rmr_acquire", "rmr_release", "rmr_p50", "rmr_p99", "rmr_max", "cells", "bytes"})
	if s.Plotted {
		keys = append(keys, s.plottedFigures()...)
	}
	return append(keys, "rmr_mean")
}

// column never lets a worst case that the ticket bound cut pass for a plain one.
func (f figure) column() column[*Row] {
	return column[*Row]{f.header, text.AlignRight, func(r *Row) string {
		switch {
		case f.key != "rmr_worst":
		case r.Worst == nil:
			return r.Verdict
		case r.Cut:
			return Number(f.of(r)) + " (tickets cut)"
		}
		return Number(f.of(r))
	}}
}

func basis(r *Row) string {
	if r.HotSpots == nil {
		return ""
	}
	return r.Basis
}

func hottestCells(r *Row) string {
	if r.HotSpots == nil {
		return ""
	}
	var cells []string
	for _, spot := range r.Hottest[:min(len(r.Hottest), maxHottestShown)] {
		cells = append(cells, fmt.Sprintf("%s (%d)", spot.Cell, spot.Pending))
	}
	return strings.Join(cells, ", ")
}
