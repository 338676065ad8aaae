package check

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

const (
	// maxLanes is the most processes that get a column each. With more, one column names the process.
	maxLanes = 6
	// maxSourceWidth is where a long source line is cut short.
	maxSourceWidth = 60
)

// Action says what the step does to its cell, as in "read turn = 1" or "write flag[0] := idle".
func (s *Step) Action() string {
	switch {
	case !s.Op.IsAccess():
		return ""
	case s.Op == machine.Read:
		return fmt.Sprintf("read %s = %s", s.Cell, s.Found)
	case s.Op == machine.Write:
		return fmt.Sprintf("write %s := %s", s.Cell, s.After)
	case s.Stored:
		return fmt.Sprintf("%s %s: %s -> %s", s.Op, s.Cell, s.Found, s.After)
	default:
		return fmt.Sprintf("%s %s fails: %s, not %s", s.Op, s.Cell, s.Found, s.Expected)
	}
}

// Events lists, in order, what the step means for its passage, before and after its access.
func (s *Step) Events() (before, after []string) {
	switch s.From {
	case machine.Remainder:
		before = append(before, "starts")
	case machine.Critical:
		before = append(before, "leaves")
	}
	if s.EndsDoorway {
		after = append(after, "ends its doorway")
	}
	switch {
	case s.From == s.To: // as in a step that faults
	case s.To == machine.Critical:
		after = append(after, "ENTERS")
	case s.To == machine.Remainder:
		after = append(after, "is done")
	}
	return before, after
}

// lines is the step as it stands in its column.
func (s *Step) lines() []string {
	before, after := s.Events()
	var lines []string
	for _, event := range before {
		lines = append(lines, "("+event+")")
	}
	if s.Op.IsAccess() {
		lines = append(lines, s.Action())
	}
	for _, event := range after {
		lines = append(lines, "("+event+")")
	}
	return lines
}

// Sentence says what the process waits for.
func (w *Wait) Sentence() string {
	verb := "waits"
	if w.Retries {
		verb = "keeps trying"
	}
	sentence := fmt.Sprintf("process %d %s in %s at line %d", w.Process, verb, w.Phase, w.Pos.Origin().Line)
	if len(w.Reads) > 0 {
		sentence += ", and keeps finding " + joinCellValues(w.Reads)
	}
	return sentence
}

func joinCellValues(values []CellValue) string {
	parts := make([]string, len(values))
	for k, v := range values {
		parts[k] = v.Cell + " = " + v.Value.String()
	}
	return strings.Join(parts, ", ")
}

// WriteText writes the trace as a table with a column for each process that takes a step.
func (t *Trace) WriteText(w io.Writer) {
	if len(t.Initial) > 0 {
		fmt.Fprintf(w, "%s\n\n", wrapList("At the start: "+joinCellValues(t.Initial)+"."))
	}
	if len(t.Steps) > 0 {
		t.writeTable(w)
	}
	if len(t.Loop()) > 0 {
		fmt.Fprintf(w, "\n%s\n", t.LoopSentence())
	}
	for _, wait := range t.Waits {
		fmt.Fprintf(w, "  %s\n", wait.Sentence())
	}
	if t.Fault != nil {
		fmt.Fprintf(w, "\n%v\n    %s\n", t.Fault, SourceText(t.Fault.Pos))
	}
}

// wrapList breaks a long line after its commas.
func wrapList(line string) string {
	var wrapped strings.Builder
	width := 0
	for _, item := range strings.SplitAfter(line, ", ") {
		if width > 0 && width+len(item) > 100 {
			wrapped.WriteString("\n  ")
			width = 2
		}
		wrapped.WriteString(item)
		width += len(item)
	}
	return strings.ReplaceAll(wrapped.String(), " \n", "\n")
}

// LoopSentence says which steps repeat.
func (t *Trace) LoopSentence() string {
	sentence := fmt.Sprintf("Steps %d to %d repeat for ever", t.LoopStart+1, len(t.Steps))
	if len(t.Loop()) == 1 {
		sentence = fmt.Sprintf("Step %d repeats for ever", len(t.Steps))
	}
	switch {
	case t.TicketShift > 0:
		sentence += fmt.Sprintf(", with every ticket higher by %d each time", t.TicketShift)
	case t.TicketShift < 0:
		sentence += fmt.Sprintf(", with every ticket lower by %d each time", -t.TicketShift)
	}
	return sentence + "."
}

// Processes lists those that take a step.
func (t *Trace) Processes() []int {
	var processes []int
	for _, step := range t.Steps {
		processes = append(processes, step.Process)
	}
	slices.Sort(processes)
	return slices.Compact(processes)
}

func (t *Trace) writeTable(w io.Writer) {
	lanes := t.Processes()
	header := table.Row{"step"}
	if len(lanes) > maxLanes {
		lanes, header = nil, append(header, "process", "action")
	}
	for _, p := range lanes {
		header = append(header, fmt.Sprintf("process %d", p))
	}
	out := table.NewWriter()
	out.Style().Options = table.Options{SeparateHeader: true, SeparateColumns: true}
	out.Style().Format.Header = text.FormatDefault
	out.SetColumnConfigs([]table.ColumnConfig{{Number: 1, Align: text.AlignRight}, {Number: len(header) + 1, Align: text.AlignRight}})
	out.AppendHeader(append(header, "line", "source"))
	home := t.homeFile()
	for k, step := range t.Steps {
		if k == t.LoopStart {
			out.AppendSeparator()
			out.AppendRow(table.Row{"loop"})
		}
		out.AppendRows(step.rows(k+1, lanes, home))
	}
	for line := range strings.Lines(out.Render()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
}

func (s *Step) rows(number int, lanes []int, home *ast.Source) []table.Row {
	var rows []table.Row
	for k, line := range s.lines() {
		row := table.Row{"", s.Process, line}
		if lanes != nil {
			row = slices.Repeat(table.Row{""}, 1+len(lanes))
			row[1+slices.Index(lanes, s.Process)] = line
		}
		if line == s.Action() || k == 0 && !s.Op.IsAccess() {
			row[0] = number
			row = append(row, lineLabel(s.Pos.Origin(), home), text.Snip(SourceText(s.Pos), maxSourceWidth, "..."))
		}
		rows = append(rows, row)
	}
	return rows
}

// homeFile is the file whose lines need no name: the one that all steps come from, if there is just one.
func (t *Trace) homeFile() *ast.Source {
	home := t.Steps[0].Pos.Origin().Source
	for _, step := range t.Steps {
		if step.Pos.Origin().Source != home {
			return nil
		}
	}
	return home
}

func lineLabel(pos ast.Pos, home *ast.Source) string {
	if pos.Source == home || !pos.IsValid() {
		return strconv.Itoa(pos.Line)
	}
	name := pos.Source.Name
	return fmt.Sprintf("%s:%d", name[strings.LastIndexAny(name, `/\`)+1:], pos.Line)
}

// SourceText is the code on the line of pos, without its indentation and its comment.
func SourceText(pos ast.Pos) string {
	code, _, _ := strings.Cut(pos.Text(), "//")
	return strings.Join(strings.Fields(code), " ")
}

// SameRun reports whether two traces, of which either may be nil, have the same steps.
func (t *Trace) SameRun(other *Trace) bool {
	return t != nil && other != nil && t.LoopStart == other.LoopStart && slices.Equal(t.Steps, other.Steps)
}
