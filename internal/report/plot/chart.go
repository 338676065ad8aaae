package plot

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	areaWidth, areaHeight = vg.Length(380), vg.Length(240)
	// Each of these is room beside the area: for the title, for the name of an axis, and for a row of labels.
	titleRoom, nameRoom, labelRoom = vg.Length(24), vg.Length(17), vg.Length(16)
	keyWidth, legendLine           = vg.Length(36), vg.Length(16)
	lineWidth, markerRadius, gap   = vg.Length(1.5), vg.Length(3.2), vg.Length(5)
	// maxMarkers is the most markers on a line. A line with more points has them on some.
	maxMarkers = 32
	spreadNote = "Points that would hide each other stand side by side."
)

// Render gives the file of the chart. The same chart gives the same bytes. In SVG each point has its value as a tooltip.
func (c Chart) Render(format Format) ([]byte, error) {
	l, err := c.Layout()
	if err != nil {
		return nil, err
	}
	l.Lines = slices.DeleteFunc(l.Lines, func(line Line) bool { return len(line.Marks) == 0 })
	var tickWidth, legendWidth vg.Length
	for _, tick := range l.Y.Ticks {
		tickWidth = max(tickWidth, textStyle(9).Width(tick.Label))
	}
	for _, line := range l.Lines {
		if line.Name != "" {
			legendWidth = max(legendWidth, margin+keyWidth+gap+textStyle(10).Width(line.Name))
		}
	}
	title := printable(c.Title)
	corner := vg.Point{X: margin + nameRoom + tickWidth + gap, Y: margin + nameRoom + labelRoom}
	if l.IsSpread {
		corner.Y += labelRoom
	}
	size := vg.Point{X: max(areaWidth, textStyle(12).Width(title)), Y: max(areaHeight, legendLine*vg.Length(len(l.Lines)))}
	area := frame{Min: corner, Max: corner.Add(size)}
	height := area.Max.Y + titleRoom + margin
	file, err := render(format, area.Max.X+legendWidth+margin, height, func(canvas draw.Canvas) {
		canvas.FillText(aligned(12, text.XCenter, text.YTop), vg.Point{X: area.at(0.5, 0).X, Y: canvas.Max.Y}, title)
		area.drawAxes(canvas, l.X, l.Y)
		if l.IsSpread {
			canvas.FillText(aligned(8, text.XCenter, text.YBottom), vg.Point{X: area.at(0.5, 0).X, Y: canvas.Min.Y}, spreadNote)
		}
		area.drawLines(canvas, l.Lines)
		area.drawLegend(canvas, l.Lines)
	})
	if err != nil || format != SVG {
		return file, err
	}
	return bytes.Replace(file, []byte("</svg>"), append(area.tooltips(l.Lines, height), "</svg>"...), 1), nil
}

// frame is the area between the axes.
type frame vg.Rectangle

func (f frame) at(x, y float64) vg.Point {
	return vg.Point{X: f.Min.X + vg.Length(x)*(f.Max.X-f.Min.X), Y: f.Min.Y + vg.Length(y)*(f.Max.Y-f.Min.Y)}
}

func aligned(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	style := textStyle(size)
	style.XAlign, style.YAlign = x, y
	return style
}

func (f frame) drawAxes(canvas draw.Canvas, x, y Axis) {
	grid, minor := draw.LineStyle{Color: faint, Width: 0.6}, draw.LineStyle{Color: faint, Width: 0.25}
	for _, tick := range x.Ticks {
		canvas.StrokeLines(grid, []vg.Point{f.at(tick.At, 0), f.at(tick.At, 1)})
		canvas.FillText(aligned(9, text.XCenter, text.YTop), f.at(tick.At, 0).Sub(vg.Point{Y: gap}), tick.Label)
	}
	for _, tick := range y.Ticks {
		across := []vg.Point{f.at(0, tick.At), f.at(1, tick.At)}
		if tick.Label == "" {
			canvas.StrokeLines(minor, across)
			continue
		}
		canvas.StrokeLines(grid, across)
		canvas.FillText(aligned(9, text.XRight, text.YCenter), across[0].Add(vg.Point{X: -gap, Y: 1}), tick.Label)
	}
	canvas.StrokeLines(draw.LineStyle{Color: ink, Width: 0.6}, []vg.Point{f.at(0, 1), f.Min, f.at(1, 0)})
	middle, upright := f.at(0.5, 0.5), aligned(10, text.XCenter, text.YTop)
	upright.Rotation = math.Pi / 2
	canvas.FillText(aligned(10, text.XCenter, text.YBottom), vg.Point{X: middle.X, Y: f.Min.Y - labelRoom - nameRoom}, x.Label)
	canvas.FillText(upright, vg.Point{X: canvas.Min.X, Y: middle.Y}, y.Label)
}

// drawLines puts the markers over all the lines. Where only some points have one, the lines take turns.
func (f frame) drawLines(canvas draw.Canvas, lines []Line) {
	for _, line := range lines {
		var points []vg.Point
		for _, mark := range line.Marks {
			points = append(points, f.at(mark.At.X, mark.At.Y))
		}
		line.stroke(canvas, points...)
	}
	for k, line := range lines {
		stride := 1 + (len(line.Marks)-1)/maxMarkers
		for at := k * stride / len(lines); at < len(line.Marks); at += stride {
			line.mark(canvas, f.at(line.Marks[at].At.X, line.Marks[at].At.Y))
		}
	}
}

func (f frame) drawLegend(canvas draw.Canvas, lines []Line) {
	at := f.Max.Add(vg.Point{X: margin, Y: -legendLine / 2})
	for _, line := range lines {
		if line.Name != "" {
			line.stroke(canvas, at, at.Add(vg.Point{X: keyWidth}))
			line.mark(canvas, at.Add(vg.Point{X: keyWidth / 2}))
			canvas.FillText(aligned(10, text.XLeft, text.YCenter), at.Add(vg.Point{X: keyWidth + gap, Y: 1}), line.Name)
			at.Y -= legendLine
		}
	}
}

func (s Style) stroke(canvas draw.Canvas, points ...vg.Point) {
	style := draw.LineStyle{Color: s.OnLight, Width: lineWidth}
	for _, length := range s.Dashes {
		style.Dashes = append(style.Dashes, vg.Length(length)*lineWidth)
	}
	canvas.StrokeLines(style, points)
}

func (s Style) mark(canvas draw.Canvas, at vg.Point) {
	shape := func(radius vg.Length) (corners []vg.Point) {
		for _, corner := range s.Marker {
			corners = append(corners, at.Add(vg.Point{X: radius * vg.Length(corner.X), Y: radius * vg.Length(corner.Y)}))
		}
		return corners
	}
	if canvas.FillPolygon(s.OnLight, shape(markerRadius)); s.IsHollow {
		canvas.FillPolygon(color.White, shape(markerRadius*0.6))
	}
}

// tooltips gives an unseen disc with a title for each point. The canvas has no way to write one.
func (f frame) tooltips(lines []Line, height vg.Length) (svg []byte) {
	for _, line := range lines {
		for _, mark := range line.Marks {
			words := number(mark.Value.Y) + " at " + number(mark.Value.X)
			if line.Name != "" {
				words = line.Name + ": " + words
			}
			at := f.at(mark.At.X, mark.At.Y)
			svg = fmt.Appendf(svg, `<circle cx="%.1f" cy="%.1f" r="4.5" opacity="0"><title>%s</title></circle>`+"\n", at.X, height-at.Y, html.EscapeString(words))
		}
	}
	return svg
}
