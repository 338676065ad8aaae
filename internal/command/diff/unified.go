package diff

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"github.com/mxgen/mxgen/internal/report/terminal"
)

// WriteUnified writes the difference in the form that patch reads, and nothing if there is none.
func (p Pair) WriteUnified(w io.Writer, palette terminal.Palette) error {
	text, err := udiff.ToUnified(label(p.Old.Name), label(p.New.Name), p.Old.Text, p.edits(), udiff.DefaultContextLines)
	if err != nil {
		return err
	}
	for k, line := range split(text) {
		switch {
		case k < 2:
			line = palette.Strong(line)
		case line[0] == '@':
			line = palette.Aside(line)
		case line[0] == '-':
			line = palette.Bad(line)
		case line[0] == '+':
			line = palette.Good(line)
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	return nil
}

// label quotes a name that patch would otherwise misread.
func label(name string) string {
	if quoted := strconv.Quote(name); quoted != `"`+name+`"` || strings.Contains(name, " ") {
		return quoted
	}
	return name
}

func (p Pair) edits() []udiff.Edit {
	before, after := split(p.Old.Text), split(p.New.Text)
	oldAt, newAt := offsets(before), offsets(after)
	var edits []udiff.Edit
	for _, c := range compare(before, after) {
		edits = append(edits, udiff.Edit{Start: oldAt[c.Start], End: oldAt[c.End], New: p.New.Text[newAt[c.ReplStart]:newAt[c.ReplEnd]]})
	}
	return edits
}

// offsets gives the byte at which each line starts, and then the end of the text.
func offsets(lines []string) []int {
	at := make([]int, len(lines)+1)
	for k, line := range lines {
		at[k+1] = at[k] + len(line) + 1
	}
	return at
}
