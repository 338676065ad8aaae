package plot

import (
	"image/color"
	"math"
	"slices"
)

// Style tells a line from the others in three ways, so that colour is never the only cue.
type Style struct {
	// OnLight and OnDark are its colours on the two kinds of background.
	OnLight, OnDark color.RGBA
	// Dashes has the lengths of strokes and gaps by turns, in widths of the line. A solid line has none.
	Dashes []float64
	// Marker has the corners of a shape of about unit radius, with y upwards.
	Marker   []Point
	IsHollow bool
}

var (
	// The first colours have Okabe and Ito's hues, which colour-blind readers can tell apart.
	onLight = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 148, 108, 255}, {194, 95, 160, 255}, {40, 40, 40, 255}, {160, 135, 0, 255}, {110, 50, 200, 255}}
	onDark  = []color.RGBA{{86, 180, 233, 255}, {255, 128, 56, 255}, {40, 205, 145, 255}, {245, 140, 195, 255}, {240, 240, 240, 255}, {230, 215, 60, 255}, {150, 115, 255, 255}}

	// The periods differ, so where lines run together each shows through the gaps of the others.
	dashes = [][]float64{{3, 1}, {5, 2}, {1, 1.5}, {4, 1.5, 1, 1.5}, {2.5, 3}, {7, 4}, {1, 1, 1, 3.5}}
	shapes = [][]Point{star(16, 1, 1, 0), star(4, 1.25, 1.25, 45), star(3, 1.35, 1.35, 90), star(4, 1.3, 1.3, 0), star(3, 1.35, 1.35, 270), star(10, 1.45, 0.65, 90)}
)

// styles gives a style to each of some lines. No two have the same colour, nor within 84 the same dashes and marker.
func styles(count int) []Style {
	light, dark := extend(onLight, count, 0.15, 0.62), extend(onDark, count, 0.62, 1)
	all := make([]Style, count)
	for k := range all {
		all[k] = Style{light[k], dark[k], dashes[k%len(dashes)], shapes[k%len(shapes)], k/len(shapes)%2 == 1}
	}
	if count > 0 {
		all[0].Dashes = nil // only the lowest line can be solid and hide none
	}
	return all
}

// star gives corners that lie at two radii by turns, from an angle in degrees.
func star(corners int, even, odd, angle float64) []Point {
	points := make([]Point, corners)
	for k := range points {
		radius := [2]float64{even, odd}[k%2]
		sin, cos := math.Sincos(math.Pi * (angle/180 + 2*float64(k)/float64(corners)))
		points[k] = Point{radius * cos, radius * sin}
	}
	return points
}

// extend adds colours within a range of lightness until there are count. Each is the one that is farthest from all before it.
func extend(colours []color.RGBA, count int, darkest, lightest float64) []color.RGBA {
	if count <= len(colours) {
		return colours
	}
	type candidate struct {
		colour  color.RGBA
		looks   oklab
		nearest float64
	}
	var candidates []candidate
	for k := range 1 << 12 {
		colour := color.RGBA{uint8(k >> 8 * 17), uint8(k >> 4 & 15 * 17), uint8(k & 15 * 17), 255}
		if looks := oklabOf(colour); darkest <= looks.l && looks.l <= lightest {
			candidates = append(candidates, candidate{colour, looks, math.Inf(1)})
		}
	}
	colours = slices.Clone(colours)
	for k := 0; len(colours) < count; k++ {
		taken, farthest := oklabOf(colours[k]), &candidates[0]
		for at := range candidates {
			c := &candidates[at]
			if c.nearest = min(c.nearest, c.looks.distance(taken)); c.nearest > farthest.nearest {
				farthest = c
			}
		}
		if k == len(colours)-1 {
			colours = append(colours, farthest.colour)
		}
	}
	return colours
}

// oklab is a colour in Björn Ottosson's space, where distance is how different two colours look.
type oklab struct{ l, a, b float64 }

func oklabOf(c color.RGBA) oklab {
	linear := func(channel uint8) float64 { return math.Pow(float64(channel)/255, 2.2) }
	r, g, b := linear(c.R), linear(c.G), linear(c.B)
	long := math.Cbrt(0.4122*r + 0.5363*g + 0.0514*b)
	medium := math.Cbrt(0.2119*r + 0.6807*g + 0.1074*b)
	short := math.Cbrt(0.0883*r + 0.2817*g + 0.6300*b)
	return oklab{0.2105*long + 0.7936*medium - 0.0041*short, 1.9780*long - 2.4286*medium + 0.4506*short, 0.0259*long + 0.7828*medium - 0.8087*short}
}

func (c oklab) distance(other oklab) float64 {
	return math.Hypot(c.l-other.l, math.Hypot(c.a-other.a, c.b-other.b))
}
