package promela

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// printer lays out the statements of a routine.
type printer struct {
	lines []string
	depth int
	// lead is what the next line starts with: the "::" of an arm, a STEP, or both.
	lead      string
	leadDepth int
	steps     []int
	mayCrash  bool
}

func printRoutine(r *routine) printedRoutine {
	const stepsPerLine = 8
	p := &printer{depth: 2, mayCrash: r.crash != nil}
	p.sequence(r.code)
	printed := printedRoutine{Lines: p.lines, Steps: slices.Collect(slices.Chunk(p.steps, stepsPerLine))}
	for _, v := range r.variables {
		printed.Variables = append(printed.Variables, v.declaration())
	}
	return printed
}

func (p *printer) line(text string) {
	const maxDepth = 32
	depth := p.depth
	if p.lead != "" {
		depth = p.leadDepth
	}
	p.lines = append(p.lines, strings.TrimRight(strings.Repeat("    ", min(depth, maxDepth))+p.lead+text, " "))
	p.lead = ""
}

func (p *printer) begin(lead string) {
	if p.lead == "" {
		p.leadDepth = p.depth
	}
	p.lead += lead
}

func (p *printer) sequence(code []statement) {
	for _, s := range code {
		switch s := s.(type) {
		case remark:
			if s == "" {
				p.line("")
			} else {
				p.line(comment(string(s)))
			}
		case *action:
			p.action(s)
		case *step:
			p.step(s)
		case *choice:
			p.choice(s)
		case *label:
			if s.name != "" {
				p.label(s)
			}
		case *jump:
			p.line(s.text() + ";")
		default:
			panic(ast.Unknown(s))
		}
	}
}

func (j *jump) text() string {
	if j.isBreak {
		return "break"
	}
	return "goto " + j.to.name
}

func (p *printer) label(l *label) {
	if p.lead != "" {
		p.line("skip;") // keeps the label off the first statement of an option, which SPIN treats as its guard
	}
	p.line(l.name + ": skip;")
}

func (p *printer) action(a *action) {
	switch {
	case a.isDropped:
	case a.setsFresh:
		p.line(a.text + "; fresh = true;")
	case a.clearsFresh:
		p.line(a.text + "; fresh = false;")
	default:
		p.line(a.text + ";")
	}
}

func (p *printer) step(s *step) {
	var cleared []string
	if s.clearsFresh {
		cleared = append(cleared, "fresh = false;")
	}
	for _, v := range s.resets {
		cleared = append(cleared, v.name+" = 0;")
	}
	if len(cleared) > 0 {
		p.line(strings.Join(cleared, " "))
	}
	if s.kind == inRemainder || !s.pauses() {
		return
	}
	name := "STEP"
	if s.isSometimesFirst() {
		name = "STEP_UNLESS_FIRST"
	}
	p.steps = append(p.steps, len(p.steps)+1)
	p.begin(fmt.Sprintf("%s(%d) ", name, len(p.steps)))
	if s.kind == whileDead {
		p.begin(fmt.Sprintf("MAY_STAY_DEAD(%d); ", len(p.steps)))
	} else if p.mayCrash && s.kind != inCriticalSection { // there it follows LEAVE
		p.begin("MAY_CRASH; ")
	}
}

func (p *printer) choice(c *choice) {
	if short, ok := c.oneLine(); ok {
		p.line(short)
		return
	}
	opening, closing := "if", "fi;"
	if c.exit != nil {
		opening, closing = "do "+comment(c.note), "od;"
	}
	p.line(opening)
	for _, arm := range c.arms {
		p.begin("::  ")
		p.depth++
		switch short, ok := arm.oneLine(); {
		case arm.guard.text == "":
			p.sequence(arm.body)
		case ok:
			p.line(short)
		default:
			p.line(arm.guard.text + " ->")
			p.sequence(arm.body)
		}
		p.depth--
	}
	p.line(closing)
}

// oneLine gives the text of an if whose one short arm is all there is to it.
func (c *choice) oneLine() (string, bool) {
	if c.exit != nil || len(c.arms[1].body) > 0 {
		return "", false
	}
	short, ok := c.arms[0].oneLine()
	return "if :: " + short + " :: else fi;", ok
}

func (a arm) oneLine() (string, bool) {
	const maxStatements = 2
	var texts []string
	for _, s := range a.body {
		switch s := s.(type) {
		case *jump:
			texts = append(texts, s.text())
		case *action:
			if s.kind != plain && s.kind != check {
				return "", false
			}
			texts = append(texts, s.text)
		default:
			return "", false
		}
	}
	if len(texts) == 0 {
		return a.guard.text, true
	}
	return a.guard.text + " -> " + strings.Join(texts, "; "), len(texts) <= maxStatements
}
