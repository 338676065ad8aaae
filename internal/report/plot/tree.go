package plot

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Forest is trees side by side, with their roots at the top.
type Forest struct {
	Title string
	Roots []*Node
}

// Node is a circle with a short label.
type Node struct {
	Label    string
	Marked   bool
	Children []*Node
}

const (
	nodeRadius           = vg.Length(10)
	nodeColumn, nodeRow  = vg.Length(28), vg.Length(38)
	forestTitleClearance = vg.Length(34)
)

// placement gives each leaf a column, and puts a parent over the middle of its children.
type placement struct {
	at            map[*Node]vg.Point
	columns, rows int
}

func (p *placement) place(node *Node, row int) {
	for _, child := range node.Children {
		p.place(child, row+1)
	}
	x := nodeColumn * (vg.Length(p.columns) + 0.5)
	if last := len(node.Children) - 1; last >= 0 {
		x = (p.at[node.Children[0]].X + p.at[node.Children[last]].X) / 2
	} else {
		p.columns++
	}
	p.at[node], p.rows = vg.Point{X: x, Y: -nodeRow * vg.Length(row)}, max(p.rows, row+1)
}

// Render gives the file of the picture.
func (f Forest) Render(format Format) ([]byte, error) {
	if len(f.Roots) == 0 {
		return nil, ErrEmpty
	}
	p := &placement{at: map[*Node]vg.Point{}}
	for _, root := range f.Roots {
		p.place(root, 0)
	}
	title, style := printable(f.Title), textStyle(12)
	style.XAlign, style.YAlign = text.XCenter, text.YTop
	trees := nodeColumn * vg.Length(p.columns)
	width := max(trees, style.Width(title)) + 2*margin
	height := forestTitleClearance + nodeRow*vg.Length(p.rows-1) + nodeRadius + 2*margin
	return render(format, width, height, func(canvas draw.Canvas) {
		top := vg.Point{X: canvas.Center().X, Y: canvas.Max.Y}
		canvas.FillText(style, top, title)
		for _, root := range f.Roots {
			p.draw(canvas, top.Sub(vg.Point{X: trees / 2, Y: forestTitleClearance}), root)
		}
	})
}

func (p *placement) draw(canvas draw.Canvas, origin vg.Point, node *Node) {
	at := origin.Add(p.at[node])
	for _, child := range node.Children {
		below := origin.Add(p.at[child])
		canvas.StrokeLine2(draw.LineStyle{Color: color.Gray{Y: 0x88}, Width: 1}, at.X, at.Y, below.X, below.Y+nodeRadius)
		p.draw(canvas, origin, child)
	}
	disc := draw.GlyphStyle{Color: onLight[0], Radius: nodeRadius, Shape: draw.CircleGlyph{}}
	if node.Marked {
		disc.Color = onLight[1]
	}
	canvas.DrawGlyphNoClip(disc, at)
	label := textStyle(9)
	label.Color, label.XAlign, label.YAlign = color.White, text.XCenter, text.YCenter
	canvas.FillText(label, at.Add(vg.Point{Y: 1}), printable(node.Label))
}
