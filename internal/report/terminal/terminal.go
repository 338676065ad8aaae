// Package terminal holds what differs between a person's terminal and a pipe: colour, width and progress.
package terminal

import (
	"io"
	"os"

	"github.com/fatih/color"
	"golang.org/x/term"
)

// descriptor is a file, or a wrapper of one.
type descriptor interface{ Fd() uintptr }

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	file, ok := w.(descriptor)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Width is the number of columns of w, or fallback if it is not a terminal.
func Width(w io.Writer, fallback int) int {
	if file, ok := w.(descriptor); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return fallback
}

// Palette colours text. The zero Palette leaves it plain.
type Palette struct{ coloured bool }

// PaletteFor colours text only if w is a terminal whose user has not asked for none.
func PaletteFor(w io.Writer) Palette {
	return Palette{Is(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// Coloured is the palette of a terminal.
func Coloured() Palette { return Palette{true} }

// Good marks what holds or was added.
func (p Palette) Good(text string) string { return p.paint(color.FgGreen, text) }

// Bad marks what fails or was removed.
func (p Palette) Bad(text string) string { return p.paint(color.FgRed, text) }

// Unsure marks what is undecided.
func (p Palette) Unsure(text string) string { return p.paint(color.FgYellow, text) }

// Aside marks a remark beside the main text.
func (p Palette) Aside(text string) string { return p.paint(color.FgCyan, text) }

// Strong marks a heading.
func (p Palette) Strong(text string) string { return p.paint(color.Bold, text) }

func (p Palette) paint(attribute color.Attribute, text string) string {
	if !p.coloured {
		return text
	}
	brush := color.New(attribute)
	brush.EnableColor()
	return brush.Sprint(text)
}
