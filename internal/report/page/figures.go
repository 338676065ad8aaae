package page

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/report/plot"
)

// figures has a plot for each setting that has a line to draw.
type figures struct {
	Plots []figure
	// Zero names the settings in which every cost is 0.
	Zero []string
}

// figure is a plot, and the table of its values, which is its legend too. The browser draws it, so that its text keeps its size.
type figure struct {
	Caption string
	X, Y    plot.Axis
	Sizes   []int
	Curves  []curve
}

// curve is one variant in one plot.
type curve struct {
	Name string
	pen
	Dots []dot
	// Cells has one for each size.
	Cells []cell
}

// pen is a plot.Style in the words of SVG.
type pen struct {
	OnLight, OnDark, Dashes, Marker string
	IsHollow                        bool
}

// dot is a point, and the end of a stroke from the point before. Its places are percentages from the top left.
type dot struct {
	X, Y, FromX, FromY string
	Tip                string
}

// These are in CSS pixels.
const strokeWidth, markerRadius = 2, 4.5

func figuresOf(table *variants.Table) (figures, error) {
	// Every plot has the same series, so that a variant looks the same in all.
	measured := slices.DeleteFunc(slices.Clone(table.Variants), func(v *variants.Variant) bool { return len(v.Costs) == 0 })
	var sizes []int
	for _, v := range measured {
		for _, run := range v.Costs {
			sizes = append(sizes, run.N)
		}
	}
	sizes = slices.Compact(slices.Sorted(slices.Values(sizes)))

	var all figures
	for _, setting := range variants.Settings() {
		chart := plot.Chart{XLabel: "processes, n", YLabel: "remote references for a passage"}
		for _, v := range measured {
			chart.Series = append(chart.Series, seriesOf(v, setting, sizes))
		}
		if !slices.ContainsFunc(chart.Series, func(s plot.Series) bool { return len(s.Points) > 1 }) {
			continue
		}
		if !slices.ContainsFunc(chart.Series, isAboveZero) {
			all.Zero = append(all.Zero, setting.String())
			continue
		}
		layout, err := chart.Layout()
		if err != nil {
			return figures{}, err
		}
		f := figure{Caption: setting.String(), X: layout.X, Y: layout.Y, Sizes: sizes}
		for k, line := range layout.Lines {
			f.addCurve(line, func(n int) variants.Cell { return table.CostCell(measured[k], setting, n) })
		}
		all.Plots = append(all.Plots, f)
	}
	return all, nil
}

func seriesOf(v *variants.Variant, setting variants.Setting, sizes []int) plot.Series {
	series := plot.Series{Name: v.Label}
	for _, n := range sizes {
		if mean, known := v.References(setting, n); known {
			series.Points = append(series.Points, plot.Point{X: float64(n), Y: mean})
		}
	}
	return series
}

func isAboveZero(series plot.Series) bool {
	return slices.ContainsFunc(series.Points, func(p plot.Point) bool { return p.Y > 0 })
}

func (f *figure) addCurve(line plot.Line, cost func(n int) variants.Cell) {
	c := curve{Name: line.Name, pen: penOf(line.Style)}
	for _, n := range f.Sizes {
		c.Cells = append(c.Cells, cell{Cell: cost(n)})
	}
	for k, mark := range line.Marks {
		n, from := int(mark.Value.X), line.Marks[max(k-1, 0)].At
		tip := fmt.Sprintf("%s: %s at n = %d", line.Name, cost(n).Text, n)
		c.Dots = append(c.Dots, dot{f.Across(mark.At.X), f.Down(mark.At.Y), f.Across(from.X), f.Down(from.Y), tip})
	}
	f.Curves = append(f.Curves, c)
}

// Across gives a share of the width as SVG has it.
func (figure) Across(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// Down gives a share of the height as SVG has it, which counts from the top.
func (f figure) Down(share float64) string { return f.Across(1 - share) }

func penOf(style plot.Style) pen {
	hex := func(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
	var dashes, corners []string
	for _, length := range style.Dashes {
		dashes = append(dashes, fmt.Sprint(length*strokeWidth))
	}
	for _, corner := range style.Marker {
		corners = append(corners, fmt.Sprintf("%.1f,%.1f", corner.X*markerRadius, -corner.Y*markerRadius))
	}
	return pen{hex(style.OnLight), hex(style.OnDark), strings.Join(dashes, " "), strings.Join(corners, " "), style.IsHollow}
}
