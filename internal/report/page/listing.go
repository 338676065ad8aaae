package page

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/diff"
)

// listing is highlighted code.
type listing struct {
	Name  string
	Lines []codeLine
}

type codeLine struct {
	// Number is 0 for a line that shows none.
	Number int
	// Change is "added", "removed" or "".
	Change string
	Spans  []span
}

func listText(name, text string, lang language) listing {
	l := listing{Name: name}
	for line := range strings.Lines(text) {
		l.Lines = append(l.Lines, codeLine{Number: len(l.Lines) + 1, Spans: lang.highlight(strings.TrimSuffix(line, "\n"))})
	}
	return l
}

// listChanges lists a spec with the lines marked that it adds to an earlier one, and those that it removes put back.
func listChanges(name, earlier, text string) listing {
	l, number := listing{Name: name}, 0
	for _, line := range diff.Marked(earlier, text) {
		shown := codeLine{Spans: language(classOfMX).highlight(line.Text)}
		if line.Change != diff.Kept {
			shown.Change = line.Change.String()
		}
		if line.Change != diff.Removed {
			number++
			shown.Number = number
		}
		l.Lines = append(l.Lines, shown)
	}
	return l
}

// listSource numbers the lines as the checker's sentences do: a line that a pass printed has
// the number of the author's line that it comes from.
func listSource(source *ast.Source) listing {
	l := listing{Name: filepath.Base(source.Name)}
	for k, line := range source.Lines() {
		shown := codeLine{Spans: language(classOfMX).highlight(line)}
		if indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]; indent != "" {
			// A narrow screen shrinks the indent, to keep the current line in sight.
			shown.Spans[0].Text = shown.Spans[0].Text[len(indent):]
			shown.Spans = slices.Insert(shown.Spans, 0, span{"indent", indent})
		}
		if origin := (ast.Pos{Source: source, Line: k + 1}).Origin(); origin.Source.Origins == nil {
			shown.Number = origin.Line
		}
		l.Lines = append(l.Lines, shown)
	}
	return l
}

// sources gathers the files that a trace passes through. Their lines are counted from 0, on from file to file.
type sources []*ast.Source

// noLine is the index of a place that is in no file.
const noLine = -1

func (s *sources) lineIndex(pos ast.Pos) int {
	if !pos.IsValid() {
		return noLine
	}
	if !slices.Contains(*s, pos.Source) {
		*s = append(*s, pos.Source)
	}
	index := pos.Line - 1
	for _, earlier := range (*s)[:slices.Index(*s, pos.Source)] {
		index += len(earlier.Lines())
	}
	return index
}
