package plot

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
)

// Chart is a line chart. An axis is logarithmic where its values call for that.
type Chart struct {
	Title, XLabel, YLabel string
	Series                []Series
}

// Series is one line. Points that are not finite are left out.
type Series struct {
	Name   string
	Points []Point
}

// Point is one measurement, or a place.
type Point struct{ X, Y float64 }

// ErrEmpty is the error of a chart with no point.
var ErrEmpty = errors.New("there is nothing to plot")

// Layout is a chart with everything in its place, for a file or a page to draw at any size.
type Layout struct {
	X, Y Axis
	// Lines has one for each series, even an empty one, so that a series keeps its style from chart to chart.
	Lines []Line
	// IsSpread says that some marks were set side by side, which a reader should be told.
	IsSpread bool
}

// Line is a series, from left to right.
type Line struct {
	Name string
	Style
	Marks []Mark
}

// Mark is a measurement and its place, in shares of the width and the height from the bottom left.
type Mark struct{ Value, At Point }

// These are shares of the chart. Marks that are nearer in height than markHeight are set markWidth apart, if there is room.
const markWidth, markHeight = 0.024, 0.03

// Layout places the chart.
func (c Chart) Layout() (Layout, error) {
	var l Layout
	var xs, ys []float64
	for k, style := range styles(len(c.Series)) {
		line := Line{Name: printable(c.Series[k].Name), Style: style}
		for _, point := range c.Series[k].finite() {
			line.Marks, xs, ys = append(line.Marks, Mark{Value: point}), append(xs, point.X), append(ys, point.Y)
		}
		l.Lines = append(l.Lines, line)
	}
	if len(xs) == 0 {
		return Layout{}, ErrEmpty
	}
	l.X, l.Y = fitX(c.XLabel, xs), fitY(c.YLabel, ys)
	columns := map[float64][]*Mark{}
	for _, line := range l.Lines {
		for k := range line.Marks {
			mark := &line.Marks[k]
			mark.At = Point{l.X.share(mark.Value.X), l.Y.share(mark.Value.Y)}
			columns[mark.At.X] = append(columns[mark.At.X], mark)
		}
	}
	places := slices.Concat([]float64{math.Inf(-1)}, slices.Sorted(maps.Keys(columns)), []float64{math.Inf(1)})
	for k := 1; k < len(places)-1; k++ {
		gap := min(places[k]-places[k-1], places[k+1]-places[k])
		if spread(columns[places[k]], min(2*xInset, 0.8*gap)) {
			l.IsSpread = true
		}
	}
	return l, nil
}

// spread sets marks that would hide each other side by side, in the order of their lines. Their heights stay true.
func spread(column []*Mark, room float64) (hasMoved bool) {
	rising := slices.SortedStableFunc(slices.Values(column), func(a, b *Mark) int { return cmp.Compare(a.At.Y, b.At.Y) })
	for len(rising) > 0 {
		count := 1
		for count < len(rising) && rising[count].At.Y-rising[count-1].At.Y < markHeight {
			count++
		}
		crowd, step := rising[:count], min(markWidth, room/float64(count))
		slices.SortFunc(crowd, func(a, b *Mark) int { return slices.Index(column, a) - slices.Index(column, b) })
		for k, mark := range crowd {
			mark.At.X += step * (float64(k) - float64(count-1)/2)
		}
		rising, hasMoved = rising[count:], hasMoved || count > 1
	}
	return hasMoved
}

// finite gives the points that can be drawn, from left to right.
func (s Series) finite() []Point {
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) })
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return points
}
