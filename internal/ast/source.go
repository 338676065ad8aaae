package ast

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/mxgen/mxgen/internal/text/glyph"
)

// Source is the text of a spec, as UTF-8 with "\n" line ends.
type Source struct {
	Name  string
	lines []string
	// Origins is set where a pass printed the text: Origins[k] is what line k+1 was made from.
	Origins  []Pos
	Warnings []Warning
}

// Warning says that a text opens, but may not mean what an editor shows.
type Warning struct {
	Pos
	Message string
}

func (w Warning) String() string { return w.Pos.String() + ": " + w.Message }

// NewSource indexes text by line.
func NewSource(name, text string) *Source {
	return &Source{Name: name, lines: strings.Split(strings.TrimSuffix(text, "\n"), "\n")}
}

// Lines returns the text line by line. The caller must not change it.
func (s *Source) Lines() []string { return s.lines }

// Pos is a place in a source. Lines and columns count from 1, columns in characters.
type Pos struct {
	Source    *Source
	Line, Col int
}

// Position makes Pos, and every node that embeds one, a Node.
func (p Pos) Position() Pos { return p }

// IsValid reports whether p points into a source.
func (p Pos) IsValid() bool { return p.Source != nil && p.Line > 0 }

// Text is the line that p points into, as an editor shows it that ends lines at soft breaks too.
// For a Pos without a column it is the whole line.
func (p Pos) Text() string {
	line := p.WholeLine()
	if p.Col == 0 || !strings.ContainsAny(line, glyph.SoftBreaks) {
		return line
	}
	start, col := 0, 0
	for offset, r := range line {
		if col++; !glyph.IsSoftBreak(r) {
			continue
		}
		if col >= p.Col {
			return line[start:offset]
		}
		start = offset + utf8.RuneLen(r)
	}
	return line[start:]
}

// WholeLine is the line in which the column of p is counted.
func (p Pos) WholeLine() string {
	if !p.IsValid() || p.Line > len(p.Source.lines) {
		return ""
	}
	return p.Source.lines[p.Line-1]
}

// Origin follows p back through the passes to the line that the author wrote.
// A line that a pass added leads to the author's line that called for it.
func (p Pos) Origin() Pos {
	for p.IsValid() && p.Line <= len(p.Source.Origins) && p.Source.Origins[p.Line-1].IsValid() {
		p = p.Source.Origins[p.Line-1]
	}
	return p
}

func (p Pos) String() string {
	if !p.IsValid() {
		return "-"
	}
	return fmt.Sprintf("%s:%d:%d", p.Source.Name, p.Line, p.Col)
}

// Cite names the line of p in a sentence about the lock whose text is home, as in "line 6 of gate.mx".
// A bare "line 6" always means that line of home.
func (p Pos) Cite(home *Source) string {
	if p.Source == home || !p.IsValid() {
		return fmt.Sprint("line ", p.Line)
	}
	return fmt.Sprintf("line %d of %s", p.Line, p.Source.NameBeside(home))
}

// NameBeside is the name of s without the folder of home.
func (s *Source) NameBeside(home *Source) string {
	return strings.TrimPrefix(s.Name, home.Name[:strings.LastIndexAny(home.Name, `/\`)+1])
}
