package study

import (
	"math"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/report/plot"
)

// trait is something in the setting of a row that may tell one line of a chart from another.
type trait func(*Row) string

// Picture gives the file of who waits for whom, if the study asked for that, and else of a chart.
func (r *Report) Picture(format plot.Format) ([]byte, error) {
	switch s := r.study; {
	case s.Waits:
		return r.Rows[0].forest().Render(format)
	case s.ByProcess || len(s.Groups) > 0:
		return r.waitChart().Render(format)
	}
	chart, err := r.chart()
	if err != nil {
		return nil, err
	}
	return chart.Render(format)
}

// chart plots the figures that were asked for, or else those that the study is about, against the dimension
// that takes most values. Whatever else varies gets a line of its own, and what does not goes in the title.
func (r *Report) chart() (plot.Chart, error) {
	ys, err := figuresByKey(r.study.plottedFigures()...)
	if err != nil {
		return plot.Chart{}, err
	}
	x := r.sweptDimension()
	title, name := r.naming(x)
	chart := plot.Chart{Title: title, XLabel: x.label}
	if len(ys) == 1 {
		chart.YLabel = ys[0].label
	}
	for _, y := range ys {
		for _, row := range r.Rows {
			series := name(row)
			if len(ys) > 1 {
				series = join(series, y.label)
			}
			for _, at := range r.places(x, row) {
				add(&chart, series, plot.Point{X: at, Y: y.of(row)})
			}
		}
	}
	return chart, nil
}

func (s *Study) plottedFigures() []string {
	switch {
	case len(s.Figures) > 0:
		return s.Figures
	case s.HotSpots:
		return []string{"contention", "critical_path", "product"}
	case s.Worst:
		return []string{"rmr_worst"}
	case s.Base.Nodes != "":
		return []string{"nodes", "nodes_estimate"}
	case len(s.Bandwidths) > 1:
		return []string{"passage_time"}
	default:
		return []string{"rmr_mean"}
	}
}

// sweptDimension takes the first in a tie, which is n.
func (r *Report) sweptDimension() dimension {
	return slices.MaxFunc(r.dimensions(), func(a, b dimension) int { return r.variety(a.asked) - r.variety(b.asked) })
}

// places gives the x of a row. A lock without the swept param is a level line.
func (r *Report) places(x dimension, row *Row) []float64 {
	if at := x.of(row); !math.IsNaN(at) || x.kind != param {
		return []float64{at}
	}
	var all []float64
	for _, other := range r.Rows {
		all = append(all, x.of(other))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// naming gives what all rows have in common, and a function that names what sets a row apart, other than x.
func (r *Report) naming(x dimension) (title string, name trait) {
	traits := []trait{func(r *Row) string { return r.Spec }, func(r *Row) string { return r.Model }}
	if !x.kind.isLoad() {
		traits = append(traits, func(r *Row) string { return loadInWords(r.config.Load) })
	}
	for _, d := range r.dimensions() {
		if d.label != x.label && (x.kind.isLoad() || !d.kind.isLoad()) {
			traits = append(traits, d.equation)
		}
	}
	var varying []trait
	for _, t := range traits {
		if r.variety(t) > 1 {
			varying = append(varying, t)
		} else {
			title = join(title, t(r.Rows[0]))
		}
	}
	return title, func(row *Row) (name string) {
		for _, t := range varying {
			name = join(name, t(row))
		}
		return name
	}
}

func loadInWords(load cost.Load) string {
	if load == cost.Heavy {
		return "heavy load"
	}
	return load.String()
}

// waitChart plots the mean wait against the process, with a level stretch for a group.
func (r *Report) waitChart() plot.Chart {
	title, name := r.naming(dimension{})
	chart := plot.Chart{Title: title, XLabel: "process", YLabel: "mean wait"}
	for _, row := range r.Rows {
		series := name(row)
		for _, g := range row.Groups {
			for _, process := range slices.Compact([]int{g.First, g.Last}) {
				add(&chart, series, plot.Point{X: float64(process), Y: g.wait()})
			}
		}
	}
	return chart
}

func add(chart *plot.Chart, series string, point plot.Point) {
	k := slices.IndexFunc(chart.Series, func(s plot.Series) bool { return s.Name == series })
	if k < 0 {
		k, chart.Series = len(chart.Series), append(chart.Series, plot.Series{Name: series})
	}
	chart.Series[k].Points = append(chart.Series[k].Points, point)
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), ", ")
}
