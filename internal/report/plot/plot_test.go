package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"testing"
)

// texts gives the texts of an SVG file, which must be well formed and hold no script.
func texts(t *testing.T, file []byte) []string {
	t.Helper()
	var found []string
	for decoder := xml.NewDecoder(bytes.NewReader(file)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		}
		if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			found = append(found, string(token))
		case xml.StartElement:
			if token.Name.Local == "script" {
				t.Fatal("the picture holds a script")
			}
		}
	}
}

func line(points ...Point) Chart { return Chart{Series: []Series{{"a", points}}} }

func TestTextStaysText(t *testing.T) {
	const hostile = `</text><script>alert("$x^2$ & ü")</script>`
	chart := Chart{Title: hostile, XLabel: "a\x00\xff\nb", Series: []Series{{hostile, []Point{{1, 2}, {2, 3}}}}}
	forest := Forest{Title: hostile, Roots: []*Node{{Label: "<", Children: []*Node{{Label: "\x01"}}}}}
	for _, render := range []func(Format) ([]byte, error){chart.Render, forest.Render} {
		file, err := render(SVG)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Contains(texts(t, file), hostile) {
			t.Errorf("the title is not in the picture:\n%s", file)
		}
		if again, _ := render(SVG); !bytes.Equal(file, again) {
			t.Error("the same picture gave other bytes")
		}
		if file, err = render(PNG); err == nil {
			_, err = png.DecodeConfig(bytes.NewReader(file))
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestAxes(t *testing.T) {
	for name, test := range map[string]struct {
		chart        Chart
		want, absent string
	}{
		"linear from zero":   {line(Point{2, 30}, Point{3, 36}), "0", "1"},
		"logarithmic":        {line(Point{2, 7}, Point{16, 100}, Point{16384, 90000}), "10000", "0"},
		"zero is not logged": {line(Point{0, 0}, Point{1, 1}, Point{1000, 1000}), "0", "10"},
		"one point":          {line(Point{4, 0}), "4", "3"},
		"not finite":         {line(Point{4, 1}, Point{7, math.Inf(1)}, Point{9, math.NaN()}), "4", "7"},
	} {
		file, err := test.chart.Render(SVG)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if labels := texts(t, file); !slices.Contains(labels, test.want) || slices.Contains(labels, test.absent) {
			t.Errorf("%s: want the label %s and not %s, got %q", name, test.want, test.absent, labels)
		}
	}
}

func TestNothingToPlot(t *testing.T) {
	if _, err := line(Point{1, math.NaN()}).Render(SVG); !errors.Is(err, ErrEmpty) {
		t.Errorf("got %v, want ErrEmpty", err)
	}
}

func TestALogAxisSaysSo(t *testing.T) {
	for _, test := range []struct {
		points []Point
		x, y   string
	}{
		{[]Point{{2, 7}, {16, 100}, {16384, 90000}}, "n, log scale", "cost, log scale"},
		{[]Point{{2, 7}, {4, 8}, {32, 9}}, "n, log scale", "cost"},
		{[]Point{{2, 7}, {3, 8}, {4, 900}}, "n", "cost, log scale"},
	} {
		file, err := Chart{XLabel: "n", YLabel: "cost", Series: []Series{{"a", test.points}}}.Render(SVG)
		if labels := texts(t, file); err != nil || !slices.Contains(labels, test.x) || !slices.Contains(labels, test.y) {
			t.Errorf("want %q and %q, got %q and %v", test.x, test.y, labels, err)
		}
	}
}

func TestEveryPointHasATooltip(t *testing.T) {
	chart := line()
	for x := range 100 {
		chart.Series[0].Points = append(chart.Series[0].Points, Point{float64(x), float64(x) + 0.5})
	}
	file, err := chart.Render(SVG)
	if err != nil {
		t.Fatal(err)
	}
	labels := texts(t, file)
	for x := range 100 {
		if want := fmt.Sprintf("a: %d.5 at %d", x, x); !slices.Contains(labels, want) {
			t.Errorf("no tooltip says %q", want)
		}
	}
}

func TestEqualSeriesStandSideBySide(t *testing.T) {
	for count := 1; count <= 8; count++ {
		chart := Chart{Series: slices.Repeat([]Series{{"same", []Point{{2, 7}, {4, 7}, {8, 7}}}}, count)}
		chart.Series = append(chart.Series, Series{"apart", []Point{{2, 70}, {4, 70}, {8, 70}}})
		l, err := chart.Layout()
		if err != nil {
			t.Fatal(err)
		}
		if file, _ := chart.Render(SVG); slices.Contains(texts(t, file), spreadNote) != (count > 1) {
			t.Errorf("with %d equal lines, the note on them is wrong", count)
		}
		for at, tick := range l.X.Ticks {
			if got := l.Lines[count].Marks[at].At.X; got != tick.At {
				t.Errorf("a mark that hides nothing is at %v, want %v", got, tick.At)
			}
			for k, line := range l.Lines[:count] {
				mark := line.Marks[at].At
				if mark.Y != l.Y.share(7) || mark.X < 0 || mark.X > 1 || k > 0 && mark.X-l.Lines[k-1].Marks[at].At.X < 0.017 {
					t.Errorf("of %d equal lines, number %d has a mark at %v", count, k, mark)
				}
			}
		}
	}
}

// contrast is WCAG's ratio, which must be 3 for a line.
func contrast(a, b color.RGBA) float64 {
	luminance := func(c color.RGBA) float64 {
		linear := func(channel uint8) float64 { return math.Pow((float64(channel)/255+0.055)/1.055, 2.4) }
		return 0.2126*linear(c.R) + 0.7152*linear(c.G) + 0.0722*linear(c.B) + 0.05
	}
	return max(luminance(a)/luminance(b), luminance(b)/luminance(a))
}

func TestStylesDiffer(t *testing.T) {
	white, card := color.RGBA{255, 255, 255, 255}, color.RGBA{0x18, 0x1d, 0x24, 255}
	for count, apart := range map[int]float64{8: 0.12, 20: 0.1, 84: 0.04} {
		all := styles(count)
		for k, a := range all {
			if contrast(a.OnLight, white) < 3 || contrast(a.OnDark, card) < 3 {
				t.Errorf("style %d is too faint: %v and %v", k, a.OnLight, a.OnDark)
			}
			for j, b := range all[:k] {
				light, dark := oklabOf(a.OnLight).distance(oklabOf(b.OnLight)), oklabOf(a.OnDark).distance(oklabOf(b.OnDark))
				if min(light, dark) < apart {
					t.Errorf("of %d colours, %d and %d are %.3f and %.3f apart", count, j, k, light, dark)
				}
				if slices.Equal(a.Dashes, b.Dashes) && slices.Equal(a.Marker, b.Marker) && a.IsHollow == b.IsHollow {
					t.Errorf("styles %d and %d differ only in colour", j, k)
				}
			}
		}
	}
}
