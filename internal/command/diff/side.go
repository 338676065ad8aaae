package diff

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/mxgen/mxgen/internal/report/terminal"
)

const (
	// MinWidth is the fewest columns in which two texts can stand side by side.
	MinWidth = 20
	gutter   = len(" | ")
	// continued opens the rest of a line that did not fit.
	continued = "… "
)

// WriteSideBySide writes both texts in full within width columns, and nothing if they are the same.
// Between them stands < for a removed line, > for an added one and | for a changed one.
func (p Pair) WriteSideBySide(w io.Writer, width int, palette terminal.Palette) {
	if !p.Differs() {
		return
	}
	before, after := split(p.Old.Text), split(p.New.Text)
	room := max(width, MinWidth) - gutter
	// The room that one side does not need goes to the other.
	left := min(widest(append(before, p.Old.Name)), max(room/2, room-widest(append(after, p.New.Name))))
	c := columns{w, max(left, MinWidth/4), room - max(left, MinWidth/4)}
	c.row(p.Old.Name, ' ', p.New.Name, palette.Strong, palette.Strong)
	fmt.Fprintln(w)
	done := 0
	for _, change := range compare(before, after) {
		c.kept(before[done:change.Start])
		c.changed(before[change.Start:change.End], after[change.ReplStart:change.ReplEnd], palette)
		done = change.End
	}
	c.kept(before[done:])
}

type columns struct {
	out         io.Writer
	left, right int
}

func (c columns) kept(lines []string) {
	plain := func(text string) string { return text }
	for _, line := range lines {
		c.row(line, ' ', line, plain, plain)
	}
}

func (c columns) changed(removed, added []string, palette terminal.Palette) {
	for k := range max(len(removed), len(added)) {
		mark := '|'
		if k >= len(removed) {
			mark = '>'
		} else if k >= len(added) {
			mark = '<'
		}
		c.row(lineAt(removed, k), mark, lineAt(added, k), palette.Bad, palette.Good)
	}
}

func (c columns) row(left string, mark rune, right string, paintLeft, paintRight func(string) string) {
	lefts, rights := wrap(left, c.left), wrap(right, c.right)
	for k := range max(len(lefts), len(rights)) {
		l, r := lineAt(lefts, k), lineAt(rights, k)
		line := fmt.Sprintf("%s%*s %c %s", paintLeft(l), c.left-uniseg.StringWidth(l), "", mark, paintRight(r))
		fmt.Fprintln(c.out, strings.TrimRight(line, " "))
	}
}

func lineAt(lines []string, k int) string {
	if k < len(lines) {
		return lines[k]
	}
	return ""
}

func widest(lines []string) int {
	width := 0
	for _, line := range lines {
		width = max(width, uniseg.StringWidth(printable(line)))
	}
	return width
}

// wrap breaks a line between characters as a reader sees them. Cutting it short could hide the change.
func wrap(line string, width int) []string {
	pieces, used := []string{""}, 0
	for characters := uniseg.NewGraphemes(printable(line)); characters.Next(); used += characters.Width() {
		if used+characters.Width() > width {
			pieces, used = append(pieces, continued), uniseg.StringWidth(continued)
		}
		pieces[len(pieces)-1] += characters.Str()
	}
	return pieces
}

// printable replaces whatever would move the cursor or turn the text round.
func printable(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(line, "\t", "    "))
}
