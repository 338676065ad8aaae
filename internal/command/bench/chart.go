package bench

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/report/plot"
)

// Chart plots the medians of a figure against the goroutines or, if more of those were tried, the critical sections.
func (r *Report) Chart(figure Figure) plot.Chart {
	byHold := len(r.Config.Holds) > len(r.Config.Goroutines)
	chart := plot.Chart{Title: fmt.Sprintf("%s, GOMAXPROCS=%d", r.GoVersion, r.GOMAXPROCS), XLabel: "goroutines", YLabel: figure.axis}
	if byHold {
		chart.XLabel = "critical section (ns)"
	}
	for _, row := range r.Rows {
		if len(row.Samples) == 0 {
			continue
		}
		name, point := row.Name, plot.Point{X: float64(row.Goroutines), Y: row.spread(figure).Median}
		if byHold {
			point.X = float64(row.Hold)
		}
		switch {
		case byHold && len(r.Config.Goroutines) > 1:
			name += fmt.Sprintf(", %d goroutines", row.Goroutines)
		case !byHold && len(r.Config.Holds) > 1:
			name += fmt.Sprintf(", cs %v", row.Hold)
		}
		k := slices.IndexFunc(chart.Series, func(s plot.Series) bool { return s.Name == name })
		if k < 0 {
			k, chart.Series = len(chart.Series), append(chart.Series, plot.Series{Name: name})
		}
		chart.Series[k].Points = append(chart.Series[k].Points, point)
	}
	return chart
}
