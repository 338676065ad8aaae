package study

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
)

var lineFields = []column[Line]{
	words("file", func(l Line) string { return l.File }),
	field("line", func(l Line) float64 { return float64(l.Number) }),
	field("rmr", func(l Line) float64 { return l.Remote }),
	field("accesses", func(l Line) float64 { return l.Accesses }),
	words("text", func(l Line) string { return l.Text }),
}

var groupFields = []column[Group]{
	field("first", func(g Group) float64 { return float64(g.First) }),
	field("last", func(g Group) float64 { return float64(g.Last) }),
	field("passages", func(g Group) float64 { return float64(g.Passages) }),
	field("rmr_mean", Group.mean),
	field("overtaken", Group.overtaken),
	field("wait_mean", Group.wait),
	field("wait_max", Group.longestWait),
}

// WriteCSV writes a record for each row, under a header of JSON's keys.
// With lines or groups, it writes a record for each of those instead.
func (r *Report) WriteCSV(w io.Writer) error {
	columns := []column[*Row]{
		words("spec", func(r *Row) string { return r.Spec }),
		words("lock", func(r *Row) string { return r.Lock }),
		words("model", func(r *Row) string { return r.Model }),
		words("load", func(r *Row) string { return r.Load }),
	}
	for _, d := range r.dimensions() {
		columns = append(columns, words(d.key, d.text))
	}
	switch s := r.study; {
	case s.Base.ByLine:
		return writeRecords(w, r.Rows, columns, lineFields, func(r *Row) []Line { return r.Lines })
	case s.ByProcess || len(s.Groups) > 0:
		return writeRecords(w, r.Rows, columns, groupFields, func(r *Row) []Group { return r.Groups })
	}
	return writeRecords(w, r.Rows, columns, r.figureFields(), func(r *Row) []*Row { return []*Row{r} })
}

func (r *Report) figureFields() []column[*Row] {
	var fields []column[*Row]
	for _, f := range figures {
		if slices.ContainsFunc(r.Rows, func(row *Row) bool { return !math.IsNaN(f.of(row)) }) {
			fields = append(fields, field(f.key, f.of))
		}
	}
	if r.study.Worst {
		fields = append(fields, words("cut", func(r *Row) string { return fmt.Sprint(r.Worst != nil && r.Cut) }))
	}
	if r.study.HotSpots {
		fields = append(fields, words("hot_spots_basis", basis))
	}
	return append(fields, words("verdict", func(r *Row) string { return r.Verdict }))
}

func field[T any](key string, of func(T) float64) column[T] {
	return words(key, func(item T) string { return plain(of(item)) })
}

// writeRecords writes each item of each row, after the setting of the row.
func writeRecords[T any](w io.Writer, rows []*Row, setting []column[*Row], fields []column[T], items func(*Row) []T) error {
	records := [][]string{append(headers(setting), headers(fields)...)}
	for _, row := range rows {
		for _, item := range items(row) {
			records = append(records, append(texts(setting, row), texts(fields, item)...))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func headers[T any](columns []column[T]) []string {
	var list []string
	for _, c := range columns {
		list = append(list, c.header)
	}
	return list
}

func texts[T any](columns []column[T], item T) []string {
	var list []string
	for _, c := range columns {
		list = append(list, c.text(item))
	}
	return list
}
