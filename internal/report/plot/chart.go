package plot

import (
	"cmp"
	"errors"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a line chart. An axis is logarithmic where its values call for that.
type Chart struct {
	Title, XLabel, YLabel string
	Series                []Series
	// Small draws the chart for a narrow column, with text of the usual size.
	Small bool
}

// Series is one line. Points that are not finite are left out.
type Series struct {
	Name   string
	Points []Point
}

// Point is one measurement.
type Point struct{ X, Y float64 }

// ErrEmpty is the error of a chart with no point.
var ErrEmpty = errors.New("there is nothing to plot")

const (
	chartWidth, chartHeight = vg.Length(440), vg.Length(300)
	smallWidth, smallHeight = vg.Length(215), vg.Length(230)
	labelRoom               = vg.Length(17)
	legendLine              = vg.Length(16)
	// maxMarkers is the number of points up to which each gets a marker.
	maxMarkers = 64
)

// The colours are Okabe and Ito's, which colour-blind readers can tell apart. Markers and dashes differ too.
var (
	colours = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}}
	markers = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.BoxGlyph{}}
	dashes  = [][]vg.Length{nil, {5, 3}, {1.5, 2.5}}
)

// SVG gives the chart as an SVG file.
func (c Chart) SVG() ([]byte, error) { return c.Render(SVG) }

// Render gives the file of the chart. The same chart gives the same bytes.
func (c Chart) Render(format Format) ([]byte, error) {
	p := c.frame()
	legend := plot.NewLegend()
	legend.TextStyle, legend.Top, legend.Left, legend.Padding = textStyle(10), true, true, 4
	var xs, ys []float64
	var legendWidth vg.Length
	for k, series := range c.Series {
		points := series.finite()
		if len(points) == 0 {
			continue
		}
		for _, point := range points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
		}
		line, marks := styled(k, points)
		p.Add(line)
		if len(points) <= maxMarkers {
			p.Add(marks)
		}
		if name := printable(series.Name); name != "" {
			legend.Add(name, line, marks)
			legendWidth = max(legendWidth, legend.TextStyle.Width(name)+legend.ThumbnailWidth+2*margin)
		}
	}
	if len(xs) == 0 {
		return nil, ErrEmpty
	}
	fitX(&p.X, xs)
	fitY(&p.Y, ys)
	width, height := chartWidth, chartHeight
	if c.Small {
		width, height = smallWidth, smallHeight
	}
	width = max(width, p.Title.TextStyle.Width(p.Title.Text)+4*margin)
	height = max(height, legendLine*vg.Length(len(c.Series)+3))
	return render(format, width+legendWidth, height, func(canvas draw.Canvas) {
		area := draw.Crop(canvas, labelRoom, -legendWidth, labelRoom, 0)
		p.Draw(area)
		data := p.DataCanvas(area)
		c.labelAxes(canvas, data.Center())
		legend.Draw(draw.Crop(canvas, width-margin, 0, 0, -2*margin))
	})
}

// labelAxes does not leave the labels to the library, which shrinks a logarithmic axis to make room for them.
func (c Chart) labelAxes(canvas draw.Canvas, middle vg.Point) {
	style := textStyle(10)
	style.XAlign = draw.XCenter
	canvas.FillText(style, vg.Point{X: middle.X, Y: canvas.Min.Y}, printable(c.XLabel))
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	canvas.FillText(style, vg.Point{X: canvas.Min.X, Y: middle.Y}, printable(c.YLabel))
}

// frame gives a plot with the title and the grid of the chart.
func (c Chart) frame() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text = printable(c.Title)
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(12).Font, 8
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font, axis.Tick.Length = textStyle(9).Font, 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	p.Add(grid)
	return p
}

// finite gives the points that can be drawn, from left to right.
func (s Series) finite() plotter.XYs {
	var points plotter.XYs
	for _, point := range s.Points {
		if sum := point.X + point.Y; !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			points = append(points, plotter.XY(point))
		}
	}
	slices.SortStableFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return points
}

// styled gives the line and the markers of series number k.
func styled(k int, points plotter.XYs) (*plotter.Line, *plotter.Scatter) {
	colour := colours[k%len(colours)]
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.5, Dashes: dashes[k/len(colours)%len(dashes)]}},
		&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 3, Shape: markers[k%len(markers)]}}
}
