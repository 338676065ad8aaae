package diff

import (
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// Change says what became of a line.
type Change uint8

// The changes.
const (
	Kept Change = iota
	Removed
	Added
)

func (c Change) String() string { return [...]string{"kept", "removed", "added"}[c] }

// Line is a line of either text, without its line end.
type Line struct {
	Change Change
	Text   string
}

// Marked merges two texts, for a reader who wants to see what is new. A line that has only moved
// sideways, as into an if, counts as kept, and has its new text.
func Marked(oldText, newText string) []Line {
	before, after := split(oldText), split(newText)
	var changes []lcs.Diff
	for _, rough := range compare(before, after) {
		inside := compare(squeezed(before[rough.Start:rough.End]), squeezed(after[rough.ReplStart:rough.ReplEnd]))
		changes = append(changes, within(rough, inside)...)
	}
	var lines []Line
	add := func(change Change, texts []string) {
		for _, text := range texts {
			lines = append(lines, Line{change, text})
		}
	}
	done := 0
	for _, c := range changes {
		add(Kept, after[done:c.ReplStart])
		add(Removed, before[c.Start:c.End])
		add(Added, after[c.ReplStart:c.ReplEnd])
		done = c.ReplEnd
	}
	add(Kept, after[done:])
	return lines
}

func split(text string) []string {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	return lines
}

func squeezed(lines []string) []string {
	lines = slices.Clone(lines)
	for k, line := range lines {
		lines[k] = strings.Join(strings.Fields(line), " ")
	}
	return lines
}

// maxRounds keeps the time for two long and unrelated texts short.
const maxRounds = 32

// compare lists the stretches that differ. The library gives up after about a hundred changed lines and calls
// the rest one change, which is too soon for generated Go, so it is asked again about each change.
func compare(before, after []string) []lcs.Diff {
	changes := []lcs.Diff{{End: len(before), ReplEnd: len(after)}}
	for range maxRounds {
		var finer []lcs.Diff
		for _, c := range changes {
			finer = append(finer, within(c, lcs.DiffLines(before[c.Start:c.End], after[c.ReplStart:c.ReplEnd]))...)
		}
		if slices.Equal(finer, changes) {
			break
		}
		changes = finer
	}
	slideDown(changes, before, after)
	return changes
}

// slideDown moves each pure insertion or removal as far down as it can go, so that a new block
// ends with its own closing brace and does not begin with that of the block above.
func slideDown(changes []lcs.Diff, before, after []string) {
	limit := len(before) + 1
	for k := range slices.Backward(changes) {
		c := &changes[k]
		for c.End+1 < limit && (c.Start == c.End && after[c.ReplStart] == after[c.ReplEnd] || c.ReplStart == c.ReplEnd && before[c.Start] == before[c.End]) {
			*c = lcs.Diff{Start: c.Start + 1, End: c.End + 1, ReplStart: c.ReplStart + 1, ReplEnd: c.ReplEnd + 1}
		}
		limit = c.Start
	}
}

// within moves changes that count from the start of outer to where outer is.
func within(outer lcs.Diff, changes []lcs.Diff) []lcs.Diff {
	for k, c := range changes {
		changes[k] = lcs.Diff{
			Start: outer.Start + c.Start, End: outer.Start + c.End,
			ReplStart: outer.ReplStart + c.ReplStart, ReplEnd: outer.ReplStart + c.ReplEnd,
		}
	}
	return changes
}
