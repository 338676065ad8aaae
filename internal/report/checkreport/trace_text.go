package checkreport

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
)

const (
	// maxLanes is the most processes that get a column each. With more, one column names the process.
	maxLanes = 6
	// maxSourceWidth is where a long source line is cut short.
	maxSourceWidth = 60
)

// Access says what a step does to its cell, as in "read turn = 1" or "write flag[0] := idle".
func Access(s *model.Step) string {
	if text, ok := routedAccess(s); ok {
		return text
	}
	switch s.Op {
	case machine.Start, machine.Leave, machine.Restart:
		return ""
	case machine.Fence:
		return "fence()"
	case machine.Poll, machine.Probe:
		return fmt.Sprintf("%s = %s", s.Question(), s.Found)
	case machine.Read:
		return fmt.Sprintf("read %s = %s", s.Cell, s.Found)
	case machine.Write:
		return fmt.Sprintf("write %s := %s", s.Cell, s.After)
	case machine.Swap, machine.CAS, machine.CmpXchg, machine.FetchAdd, machine.FetchOr, machine.FetchAnd:
		if !s.Stored {
			return fmt.Sprintf("%s %s fails: %s, not %s", s.Op, s.Cell, s.Found, s.Expected)
		}
		return fmt.Sprintf("%s %s: %s -> %s", s.Op, s.Cell, s.Found, s.After)
	default:
		panic(ast.Unknown(s.Op))
	}
}

// Events lists, in order, what a step means for its passage and what a weak memory does to it, before and after its access.
func Events(s *model.Step, memory model.Memory) (before, after []string) {
	if s.Verb != "" && !s.Events.Has(model.Death) && s.Route != model.Drained {
		before = append(before, s.Verb)
	}
	if remark := routeRemark(s, memory); remark != "" {
		after = append(after, remark)
	}
	for event := model.Start; event != 0; event <<= 1 {
		switch event & s.Events {
		case 0, model.Revival:
		case model.Start:
			before = append(before, "starts")
		case model.Leave:
			before = append(before, "leaves")
		case model.Doorway:
			after = append(after, "ends its doorway")
		case model.Enter:
			after = append(after, "ENTERS")
		case model.Done:
			if s.From.Phase == machine.Recover {
				after = append(after, "has recovered")
			} else if !s.Events.Has(model.Abort) {
				after = append(after, "is done")
			}
		case model.Abort:
			after = append(after, "GIVES UP")
		case model.Death:
			after = append(after, "CRASHES "+check.CrashPlace(s.From.Phase))
		default:
			panic(ast.Unknown(event))
		}
	}
	if remark := waitRemark(s); remark != "" {
		after = append(after, remark)
	}
	return before, after
}

// stepLines is the step as it stands in its column.
func stepLines(s *model.Step, memory model.Memory) []string {
	before, after := Events(s, memory)
	var lines []string
	for _, event := range before {
		lines = append(lines, "("+event+")")
	}
	if access := Access(s); access != "" {
		lines = append(lines, access)
	}
	for _, event := range after {
		lines = append(lines, "("+event+")")
	}
	return lines
}

// StuckSentence says what a stuck process waits for.
func StuckSentence(t *model.Trace, p model.StuckProcess) string {
	verb := "waits"
	if p.Retries {
		verb = "keeps trying"
	}
	sentence := fmt.Sprintf("process %d %s in %s at %s", p.Process, verb, p.Phase, t.Cite(p.Pos))
	if len(p.Reads) > 0 {
		sentence += ", and keeps finding " + joinCellValues(p.Reads)
	}
	return sentence
}

func joinCellValues(values []model.CellValue) string {
	parts := make([]string, len(values))
	for k, v := range values {
		parts[k] = v.Cell + " = " + v.Value.String()
	}
	return strings.Join(parts, ", ")
}

// WriteTrace writes the trace as a table with a column for each process that takes a step.
func WriteTrace(w io.Writer, t *model.Trace) {
	if len(t.Initial) > 0 {
		start := wrapList("At the start: "+joinCellValues(t.Initial)+".", "  ")
		fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(start+"\n"+RouteKey(t.Memory)))
	}
	if len(t.Steps) > 0 {
		writeTable(w, t)
	}
	if len(t.Loop()) > 0 {
		fmt.Fprintf(w, "\n%s\n", LoopSentence(t))
	}
	for _, stuck := range t.Stuck {
		fmt.Fprintf(w, "  %s\n", StuckSentence(t, stuck))
	}
	if t.Fault != nil {
		fmt.Fprintf(w, "\n%v\n    %s\n", t.Fault, SourceText(t.Fault.Pos))
	}
}

// wrapList breaks a long line after its commas.
func wrapList(line, indent string) string {
	var wrapped strings.Builder
	width := 0
	for _, item := range strings.SplitAfter(line, ", ") {
		if width > 0 && width+len(item) > 100 {
			wrapped.WriteString("\n" + indent)
			width = len(indent)
		}
		wrapped.WriteString(item)
		width += len(item)
	}
	return strings.ReplaceAll(wrapped.String(), " \n", "\n")
}

// LoopSentence says which steps repeat.
func LoopSentence(t *model.Trace) string {
	sentence := fmt.Sprintf("Steps %d to %d repeat for ever", t.LoopStart+1, len(t.Steps))
	if len(t.Loop()) == 1 {
		sentence = fmt.Sprintf("Step %d repeats for ever", len(t.Steps))
	}
	switch {
	case t.TicketShift > 0:
		sentence += fmt.Sprintf(", with every ticket higher by %d each time", t.TicketShift)
	case t.TicketShift < 0:
		sentence += fmt.Sprintf(", with every ticket lower by %d each time", -t.TicketShift)
	case t.TicketsRise:
		sentence += ", with tickets that rise each time and keep their order"
	}
	return sentence + "."
}

func writeTable(w io.Writer, t *model.Trace) {
	lanes := t.Processes()
	header := table.Row{"step"}
	if len(lanes) > maxLanes {
		lanes, header = nil, append(header, "process", "action")
	}
	for _, p := range lanes {
		header = append(header, fmt.Sprintf("process %d", p))
	}
	var inFlight [][]int
	if t.Memory != model.SCMemory {
		inFlight, header = t.InFlight(), append(header, FlightsTitle(t.Memory))
	}
	out := table.NewWriter()
	out.Style().Options = table.Options{SeparateHeader: true, SeparateColumns: true}
	out.Style().Format.Header = text.FormatDefault
	out.SetColumnConfigs([]table.ColumnConfig{{Number: 1, Align: text.AlignRight}, {Number: len(header) + 1, Align: text.AlignRight}})
	out.AppendHeader(append(header, "line", "source"))
	home := t.HomeFile()
	for k := range t.Steps {
		if k == t.LoopStart {
			out.AppendSeparator()
			out.AppendRow(table.Row{"loop"})
		}
		var flights []string
		if inFlight != nil {
			flights = describeFlights(t, inFlight[k])
		}
		out.AppendRows(stepRows(t, k, lanes, flights, home))
	}
	for line := range strings.Lines(out.Render()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
}

// stepRows gives the rows of step k. The lines of flights start beside its access, and may need rows of their own.
func stepRows(t *model.Trace, k int, lanes []int, flights []string, home *ast.Source) []table.Row {
	s := &t.Steps[k]
	lines := stepLines(s, t.Memory)
	main := max(0, slices.Index(lines, Access(s)))
	flights = append(make([]string, main), flights...)
	rows := make([]table.Row, max(len(lines), len(flights)))
	lines, flights = append(lines, make([]string, len(rows)-len(lines))...), append(flights, make([]string, len(rows)-len(flights))...)
	for at, line := range lines {
		row := table.Row{"", s.Process, line}
		if lanes != nil {
			row = slices.Repeat(table.Row{""}, 1+len(lanes))
			row[1+slices.Index(lanes, s.Process)] = line
		} else if line == "" {
			row[1] = ""
		}
		if t.Memory != model.SCMemory {
			row = append(row, flights[at])
		}
		if at == main {
			row[0] = k + 1
			row = append(row, model.LineLabel(s.Pos.Origin(), home), text.Snip(SourceText(s.Pos), maxSourceWidth, "..."))
		}
		rows[at] = row
	}
	return rows
}

// SourceText is the code on the line of pos, without its indentation and its comment.
func SourceText(pos ast.Pos) string {
	code, _, _ := strings.Cut(pos.Text(), "//")
	return strings.Join(strings.Fields(code), " ")
}
