package page

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/report/plot"
)

// figure is a plot. It stands in an img, where a browser runs nothing that an SVG may hold.
type figure struct {
	Caption string
	Image   template.URL
	// Figures has the points in words, for a reader who cannot see them.
	Figures string
}

// figures plots each setting that has a line to draw.
func figures(table *variants.Table) ([]figure, error) {
	var all []figure
	for _, setting := range variants.Settings() {
		chart := plot.Chart{XLabel: "processes, n", YLabel: "remote references for a passage"}
		for _, v := range table.Variants {
			chart.Series = append(chart.Series, curve(v, setting))
		}
		if !slices.ContainsFunc(chart.Series, isWorthDrawing) {
			continue
		}
		svg, err := chart.Render(plot.SVG)
		if err != nil {
			return nil, err
		}
		image := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
		all = append(all, figure{setting.String(), image, inWords(chart)})
	}
	return all, nil
}

func curve(v *variants.Variant, setting variants.Setting) plot.Series {
	series := plot.Series{Name: v.Label}
	for _, run := range v.Costs {
		point := plot.Point{X: float64(run.N)}
		var known bool
		if point.Y, known = v.References(setting, run.N); known && !slices.Contains(series.Points, point) {
			series.Points = append(series.Points, point)
		}
	}
	return series
}

func isWorthDrawing(series plot.Series) bool {
	return len(series.Points) > 1 && slices.ContainsFunc(series.Points, func(p plot.Point) bool { return p.Y > 0 })
}

func inWords(chart plot.Chart) string {
	var sentences []string
	for _, series := range chart.Series {
		var points []string
		for _, p := range series.Points {
			points = append(points, fmt.Sprintf("%s at n = %g", study.Number(p.Y), p.X))
		}
		if len(points) > 0 {
			sentences = append(sentences, series.Name+": "+strings.Join(points, ", ")+".")
		}
	}
	return strings.Join(sentences, " ")
}
