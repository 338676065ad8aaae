package dsl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

// Error is one fault in a spec.
type Error struct {
	File string
	// Line and Col count from 1, Col in characters.
	Line, Col int
	Message   string
	// Fix is the likely fix, or "" if none is known.
	Fix string

	// UseLine is the line of the parsed spec that uses the part in which the fault lies, or 0.
	UseLine int
	// NeedsFile says that the fault is only that [WithoutFiles] kept a part from being read.
	NeedsFile bool

	text string // of the line
}

// Error gives the place and the message, then the line with a caret under the place, then the fix.
func (e *Error) Error() string {
	report := fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Col, e.Message)
	if strings.TrimSpace(e.text) != "" {
		before, after := excerpt(e.text, e.Col)
		report += fmt.Sprintf("\n    %s%s\n    %s^", before, after, strings.Repeat(" ", uniseg.StringWidth(before)))
	}
	if e.Fix != "" {
		report += "\n    fix: " + e.Fix
	}
	return report
}

// ErrorList is the faults of a spec in the order of their places. The search for them stops at 100.
type ErrorList []*Error

// Error gives every fault, one after another.
func (list ErrorList) Error() string {
	reports := make([]string, len(list))
	for k, fault := range list {
		reports[k] = fault.Error()
	}
	if len(list) >= diag.MaxFaults {
		reports = append(reports, fmt.Sprintf("stopped after %d errors", len(list)))
	}
	return strings.Join(reports, "\n")
}

// Unwrap lets errors.As find the first [*Error].
func (list ErrorList) Unwrap() []error {
	errs := make([]error, len(list))
	for k, fault := range list {
		errs[k] = fault
	}
	return errs
}

func errorList(log *diag.Log) ErrorList {
	var list ErrorList
	for _, fault := range log.Faults {
		list = append(list, &Error{
			File: fault.Source.Name, Line: fault.Line, Col: fault.Col,
			Message: shorten(fault.Message), Fix: shorten(fix(fault)), UseLine: fault.UsedAt.Line, text: fault.WholeLine(),
			NeedsFile: fault.NeedsFile,
		})
	}
	slices.SortStableFunc(list, func(a, b *Error) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Col, b.Col))
	})
	return list
}

// fix is the fault's fix, with a hint added if a soft break has ended a comment just before the fault.
func fix(fault *diag.Fault) string {
	before := []rune(fault.WholeLine())
	before = before[:min(max(fault.Col-1, 0), len(before))]
	end := strings.LastIndexFunc(string(before), glyph.IsSoftBreak)
	if end < 0 {
		return fault.Fix
	}
	above := ast.Pos{Source: fault.Source, Line: fault.Line, Col: utf8.RuneCountInString(string(before)[:end]) + 1}
	if !strings.Contains(above.Text(), "//") {
		return fault.Fix
	}
	hint := glyph.Describe(before[above.Col-1]) + " ends the comment before this, so prose needs a `//` of its own"
	return strings.TrimPrefix(fault.Fix+"; "+hint, "; ")
}

// excerpt splits a line at a column, and keeps only what is near it.
func excerpt(line string, col int) (before, after string) {
	const reach = 100
	start, split, end := 0, len(line), len(line)
	at := 0
	for offset := range line {
		switch at++; at {
		case col - reach:
			start = offset
		case col:
			split = offset
		case col + reach:
			end = offset
		}
	}
	before, after = printable(line[start:split]), printable(line[split:end])
	if start > 0 {
		before = "…" + before
	}
	if end < len(line) {
		after += "…"
	}
	return before, after
}

// shorten drops the middle of a message that quotes a huge name or expression.
func shorten(message string) string {
	const half = 150
	if len(message) > 2*half {
		message = strings.ToValidUTF8(message[:half]+"…"+message[len(message)-half:], "")
	}
	return printable(message)
}

// printable keeps a spec's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, strings.ReplaceAll(text, "\t", "    "))
}
