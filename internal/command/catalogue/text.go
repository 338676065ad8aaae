package catalogue

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

const (
	legend = `operations: the read-modify-writes, if any; cas stands for cmpxchg too, and fetch for fetch_add, fetch_or and fetch_and.
claims:     ME exclusion, DF deadlock_free, SF starvation_free, FCFS first come, first served, AB abortable.
`
	legendOfSearches = `checked:    the largest n at which every state was searched. Random schedules are no proof.
†           exclusion is proved for every n that the lock allows, by ` + "`mxgen prove NAME`" + `. Nothing else covers a larger n.
fences:     the fewest that keep the claims, FCFS apart, under tso at n = 2; (K=8) if only for buffers of that length.
registers:  the weakest that keep the claims, of atomic, regular and safe, and after ME those that keep exclusion alone.
            a/b is at n = 2 and at n = 3, where they differ; ? is undecided. What a read-modify-write touches stays atomic.
*           some runs were cut, at the ticket bound or as a counter left its range, so this is no proof.
`
)

var abbreviations = map[ast.Property]string{
	ast.Exclusion: "ME", ast.DeadlockFree: "DF", ast.StarvationFree: "SF", ast.FCFS: "FCFS", ast.Abortable: "AB",
}

// WriteTable writes a line for each lock, and a legend. The locks are all correct or all broken.
func WriteTable(w io.Writer, locks []Lock) error {
	rows, key := terminal.NewTable(), legend
	header := table.Row{"name", "source", "operations", "claims", "checked"}
	if slices.ContainsFunc(locks, func(lock Lock) bool { return lock.Memory != nil }) {
		header, key = append(header, "fences", "registers"), legend+legendOfSearches
	}
	rows.AppendHeader(header)
	for _, lock := range locks {
		row := table.Row{lock.Name, lock.Paper.Short(), lock.shortOperations(), lock.ShortClaims(), lock.Reach() + lock.proofMark()}
		if lock.Memory != nil {
			row = append(row, lock.Memory.Fences.Short(), lock.Memory.Registers.Short())
		}
		rows.AppendRow(row)
	}
	_, err := fmt.Fprintf(w, "%s\n\n%s`mxgen list NAME` gives the whole entry, and `mxgen show NAME` the spec.\n", rows.Render(), key)
	return err
}

// shortOperations is the operations as the legend shortens them.
func (l Lock) shortOperations() string {
	var kinds []string
	for _, operation := range l.Operations() {
		kind, _, _ := strings.Cut(strings.Replace(operation, "cmpxchg", "cas", 1), "_")
		if kind != "read" && kind != "write" && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return cmp.Or(strings.Join(kinds, " "), "read write")
}

func (l Lock) proofMark() string {
	if l.Proof() == nil {
		return ""
	}
	return "†"
}

// proofScope says what the Proof of a lock covers.
func (l Lock) proofScope() string {
	if len(l.Requires()) > 0 {
		return "proved for every n that it allows"
	}
	return "proved for every n"
}

// ShortClaims is the claims as the legend abbreviates them.
func (l Lock) ShortClaims() string {
	var short []string
	for _, claim := range l.Tree.Claims() {
		short = append(short, cmp.Or(abbreviations[claim], claim.String()))
	}
	return strings.Join(short, " ")
}

// WriteEntries writes all that is known of each lock, with its prose wrapped to the width.
func WriteEntries(w io.Writer, locks []Lock, width int) error {
	const indent, narrowest = 14, 40
	entries := make([]string, len(locks))
	for k, lock := range locks {
		rows := terminal.NewTable()
		for _, field := range lock.fields() {
			label := field.label
			for _, value := range field.values {
				rows.AppendRow(table.Row{label, field.layout(value, max(width-indent, narrowest))})
				label = ""
			}
		}
		entries[k] = rows.Render() + "\n"
	}
	_, err := io.WriteString(w, strings.Join(entries, "\n"))
	return err
}

type field struct {
	label  string
	values []string
	layout func(value string, width int) string
}

// verbatim keeps a command on one line, so that it can be copied.
func verbatim(value string, _ int) string { return value }

// hanging indents all lines but the first, so that the items of a long list stand out.
func hanging(value string, width int) string {
	const indent = "  "
	return strings.ReplaceAll(text.WrapSoft(value, width-len(indent)), "\n", "\n"+indent)
}

func (l Lock) fields() []field {
	var checked, proof, fences, registers, passes, faults []string
	if l.Memory != nil {
		fences, registers = l.Memory.Fences.describe(l.Name), l.Memory.Registers.describe(l)
	}
	if l.Passes != nil {
		passes = l.Passes.describe()
	}
	for _, search := range l.Checked {
		checked = append(checked, search.Command(l)+": "+search.Outcome())
	}
	if row := l.Proof(); row != nil {
		proof = []string{row.Command() + ": exclusion is " + l.proofScope()}
	}
	for _, fault := range l.Faults {
		faults = append(faults, fault.Why, fault.Search().Command(l))
	}
	list := func(values ...string) []string {
		return slices.DeleteFunc([]string{strings.Join(values, ", ")}, func(joined string) bool { return joined == "" })
	}
	return []field{
		{"name", list(l.Name), verbatim},
		{"summary", list(l.Summary), text.WrapSoft},
		{"source", list(l.Paper.String()), text.WrapSoft},
		{"operations", list(l.Operations()...), verbatim},
		{"claims", list(texts(l.Tree.Claims())...), verbatim},
		{"params", list(texts(l.Params())...), text.WrapSoft},
		{"requires", l.Requires(), text.WrapSoft},
		{"differs", l.Differs, text.WrapSoft},
		{"notes", l.Notes, text.WrapSoft},
		{"checked", checked, verbatim},
		{"proved", proof, verbatim},
		{"fences", fences, verbatim},
		{"registers", registers, verbatim},
		{"passes", passes, hanging},
		{"fails", faults, text.WrapSoft},
	}
}
