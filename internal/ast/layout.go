package ast

import (
	"strings"
	"unicode/utf8"
)

const indentation = "    "

// line is one line of output. A comment on a line of its own counts as code without an origin.
type line struct {
	code, side string
	origin     Pos
}

// printer gathers lines, so that side comments can be aligned once their neighbors are known.
type printer struct {
	lines  []line
	open   strings.Builder // the line being written
	origin Pos             // of the open line
	depth  int
	// fresh says that nothing has been printed in the file or block, where a blank line has no use.
	fresh bool
	// flat prints a single line, without comments or blocks.
	flat bool
}

// printFlat gives what a flat printer makes of a node.
func printFlat[N Node](write func(*printer, N), node N) string {
	p := &printer{flat: true}
	write(p, node)
	return p.open.String()
}

func (p *printer) begin(origin Pos) { p.beginAt(p.depth, origin) }

func (p *printer) beginAt(depth int, origin Pos) {
	p.origin = origin
	p.write(strings.Repeat(indentation, max(depth, 0)))
}

func (p *printer) write(texts ...string) {
	for _, text := range texts {
		p.open.WriteString(text)
	}
}

func (p *printer) end(side string) {
	p.lines = append(p.lines, line{p.open.String(), oneLine(side), p.origin})
	p.open.Reset()
	p.fresh = false
}

func (p *printer) blank() {
	if !p.fresh && p.lines[len(p.lines)-1].code != "" {
		p.lines = append(p.lines, line{})
	}
}

func (p *printer) comments(depth int, texts []string) {
	for _, text := range texts {
		if text == "" {
			p.blank()
			continue
		}
		p.beginAt(depth, Pos{})
		p.write(oneLine(text))
		p.end("")
	}
}

// closing prints the comments that end a block or a file.
func (p *printer) closing(texts []string) {
	for len(texts) > 0 && texts[len(texts)-1] == "" {
		texts = texts[:len(texts)-1]
	}
	p.comments(p.depth, texts)
}

var lineEnds = strings.NewReplacer("\n", " ", "\r", " ")

// oneLine keeps a comment that a pass wrote from spilling into code.
func oneLine(comment string) string { return lineEnds.Replace(comment) }

// text joins the lines, aligning the side comments of each run of lines that have one.
func (p *printer) text() string {
	var out strings.Builder
	column := 0
	for k, l := range p.lines {
		out.WriteString(l.code)
		if l.side != "" {
			if k == 0 || p.lines[k-1].side == "" {
				column = sideColumn(p.lines[k:])
			}
			out.WriteString(strings.Repeat(" ", max(column-utf8.RuneCountInString(l.code), 0)+1))
			out.WriteString(l.side)
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// widestAligned keeps one long line from pushing its neighbors' comments out of sight.
const widestAligned = 100

func sideColumn(run []line) int {
	column := 0
	for _, l := range run {
		if l.side == "" {
			break
		}
		if width := utf8.RuneCountInString(l.code); width <= widestAligned {
			column = max(column, width)
		}
	}
	return column
}

// commaList prints each item, with commas between.
func commaList[T any](p *printer, items []T, each func(T)) {
	for k, item := range items {
		if k > 0 {
			p.write(", ")
		}
		each(item)
	}
}
