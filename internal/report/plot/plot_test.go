package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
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
		file, err := test.chart.SVG()
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if labels := texts(t, file); !slices.Contains(labels, test.want) || slices.Contains(labels, test.absent) {
			t.Errorf("%s: want the label %s and not %s, got %q", name, test.want, test.absent, labels)
		}
	}
}

func TestNothingToPlot(t *testing.T) {
	if _, err := line(Point{1, math.NaN()}).SVG(); !errors.Is(err, ErrEmpty) {
		t.Errorf("got %v, want ErrEmpty", err)
	}
}
