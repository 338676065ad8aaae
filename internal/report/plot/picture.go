// Package plot draws line charts and trees, as SVG or PNG.
//
// A chart is first laid out (layout.go), so that a file and the HTML page draw the same axes, styles and places.
// Files are drawn on gonum/plot's canvases.
package plot

import (
	"bytes"
	"fmt"
	"image/color"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file.
type Format uint8

// The formats.
const (
	SVG Format = iota
	PNG
)

// FormatOf gives the format that the name of a file asks for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return SVG, nil
	case ".png":
		return PNG, nil
	}
	return 0, fmt.Errorf("cannot plot to %s: the name must end in .svg or .png", path)
}

const (
	margin  = vg.Length(10)
	pngDPI  = 144
	maxText = 100
)

var (
	ink   = color.Gray{Y: 0x22}
	faint = color.Gray{Y: 0xd8}
)

// render gives the file of a picture that paint draws inside the margins, on white.
func render(format Format, width, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	var canvas vg.CanvasWriterTo
	if format == PNG {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}
	} else {
		canvas = vgsvg.New(width, height)
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	paint(draw.Crop(whole, margin, -margin, margin, -margin))
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, err
	}
	if format == PNG {
		return file.Bytes(), nil
	}
	// Few viewers have the font that the text was measured in; Arial has the same widths.
	const family = `style="font-family:Liberation Sans`
	return bytes.ReplaceAll(file.Bytes(), []byte(family), []byte(family+",Arial,sans-serif")), nil
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// printable gives a user's text as one short line, with nothing that XML forbids. The canvas escapes the rest.
func printable(s string) string {
	runes := []rune(s)
	if len(runes) > maxText {
		runes = append(runes[:maxText-1], '…')
	}
	for k, r := range runes {
		if !unicode.IsGraphic(r) {
			runes[k] = unicode.ReplacementChar
		}
	}
	return string(runes)
}
