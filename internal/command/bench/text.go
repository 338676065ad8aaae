package bench

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/command/bench/racer"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

// WriteTable writes the medians, with a blank line between settings.
func (r *Report) WriteTable(w io.Writer) {
	out := terminal.NewTable()
	header := table.Row{"lock", "goroutines", "cs", "slots", passage.heading, "±", "× Mutex"}
	for _, figure := range figures[1:] {
		header = append(header, figure.heading)
		if figure.isTime {
			header = append(header, "±")
		}
	}
	out.AppendHeader(header)
	var configs []table.ColumnConfig
	for column := 2; column <= len(header); column++ {
		configs = append(configs, table.ColumnConfig{Number: column, Align: text.AlignRight, AlignHeader: text.AlignRight})
	}
	out.SetColumnConfigs(configs)
	runs := 0 // fewer than were asked for, if the race was interrupted
	for k, row := range r.Rows {
		runs = max(runs, len(row.Samples))
		if k > 0 && row.Contender == 0 {
			out.AppendRow(table.Row{""})
		}
		out.AppendRow(r.cells(row))
	}
	fmt.Fprintf(w, "%s %s/%s, GOMAXPROCS=%d. Medians of %d × %v; ± is half the range.\n\n%s\n",
		r.GoVersion, r.OS, r.Arch, r.GOMAXPROCS, runs, r.Config.Length, out.Render())
	if notes := r.notes(); len(notes) > 0 {
		fmt.Fprintf(w, "\n%s\n", strings.Join(notes, "\n"))
	}
}

func (r *Report) cells(row *Row) table.Row {
	cells := table.Row{row.Name, row.Goroutines, row.Hold.String(), row.slots()}
	if len(row.Samples) == 0 {
		outcomes := map[racer.Failure]string{"": "not run", racer.TwoInside: "TWO INSIDE", racer.Hang: "HUNG", racer.Crash: "CRASHED"}
		return append(cells, outcomes[row.Failure])
	}
	for k, figure := range figures {
		if spread := row.spread(figure); figure.isTime {
			cells = append(cells, duration(spread.Median), fmt.Sprintf("%.0f%%", 100*spread.relative()))
		} else {
			cells = append(cells, fmt.Sprintf("%.2f", spread.Median))
		}
		if k == 0 {
			cells = append(cells, r.againstMutex(row))
		}
	}
	return cells
}

func (row *Row) slots() string {
	switch {
	case row.Form == Slotless:
		return "none"
	case row.Slots == 0:
		return ""
	case row.Borrow:
		return fmt.Sprint(row.Slots, " shared")
	default:
		return strconv.Itoa(row.Slots)
	}
}

func (r *Report) againstMutex(row *Row) string {
	peer := r.peer(row, racer.SyncMutex)
	if peer == nil {
		return ""
	}
	return threeDigits(row.spread(passage).Median / peer.spread(passage).Median)
}

func threeDigits(value float64) string {
	decimals := 2 - int(math.Log10(max(value*1.0005, 1)))
	return strconv.FormatFloat(value, 'f', max(decimals, 0), 64)
}

func duration(nanoseconds float64) string {
	units := []string{"ns", "µs", "ms", "s"}
	for ; nanoseconds >= 999.5 && len(units) > 1; units = units[1:] {
		nanoseconds /= 1000
	}
	return threeDigits(nanoseconds) + " " + units[0]
}
