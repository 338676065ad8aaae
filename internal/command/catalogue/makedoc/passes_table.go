package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/transforms"
)

// particulars matches what a reason says after its first clause, and the places that it names.
var particulars = regexp.MustCompile(` \([^)]*\)|[:;] .*`)

// passesTable is the table, and under it the reasons for the refusals, each once.
func passesTable(rows []passesRow) string {
	var text strings.Builder
	line := func(cells []string) { fmt.Fprintf(&text, "| %s |\n", strings.Join(cells, " | ")) }
	heading := []string{"lock", "n", "source"}
	for _, pass := range transforms.Passes() {
		heading = append(heading, "`"+pass.Name+"`")
	}
	line(heading)
	line(slices.Repeat([]string{"---"}, len(heading)))
	var reasons []string
	for _, r := range rows {
		cells := []string{fmt.Sprintf("[%s](#%[1]s)", r.Lock), strconv.Itoa(r.N)}
		for _, c := range r.Cells {
			shown := cmp.Or(c.Cost, "?")
			switch {
			case c.Status == variants.Refused:
				reason := particulars.ReplaceAllString(c.Reason, "")
				if !slices.Contains(reasons, reason) {
					reasons = append(reasons, reason)
				}
				shown = letter(slices.Index(reasons, reason))
			case c.Status == variants.Unchanged:
				shown = "="
			case c.Status == variants.Skipped:
				shown = "-"
			case c.Spec == r.Pick:
				shown = "**" + shown + "**"
			}
			cells = append(cells, shown)
		}
		line(cells)
	}
	text.WriteString("\n")
	for k, reason := range reasons {
		fmt.Fprintf(&text, "- %s: %s.\n", letter(k), reason)
	}
	return text.String()
}

// letter counts a to z, and then aa to zz.
func letter(k int) string { return "*" + strings.Repeat(string(rune('a'+k%26)), 1+k/26) + "*" }
