package catalogue

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/transforms"
)

// usualSize is the n that the table leaves unsaid.
const usualSize = 16

// particulars matches what a reason says after its first clause, and the places that it names.
var particulars = regexp.MustCompile(` \([^)]*\)|[:;] .*`)

// passesTable is the table of the manual, and under it the reasons for the refusals, each once.
func passesTable(rows []Passes) string {
	var text strings.Builder
	line := func(cells []string) { fmt.Fprintf(&text, "| %s |\n", strings.Join(cells, " | ")) }
	heading := []string{"lock", "source"}
	for _, pass := range transforms.Passes() {
		heading = append(heading, "`"+pass.Name+"`")
	}
	line(heading)
	line(slices.Repeat([]string{"---"}, len(heading)))
	var reasons []string
	for _, r := range rows {
		cells := []string{r.Lock}
		if r.N != usualSize {
			cells[0] += fmt.Sprintf(" (n = %d)", r.N)
		}
		for _, c := range r.Variants {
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

// describe has a line on the figures, and then one for each variant.
func (p Passes) describe() []string {
	lines := []string{fmt.Sprintf("mxgen variants %s: mean remote references of a passage at n = %d, under dsm and heavy load", p.Lock, p.N)}
	for _, v := range p.Variants {
		outcome := cmp.Or(v.Cost, string(v.Status))
		switch {
		case v.Status == variants.Refused:
			outcome = "refused: " + v.Reason
		case v.Status == variants.Unchanged:
			outcome = "the last pass has nothing to add"
		case v.Status == variants.Skipped:
			outcome = "needs a pass that was refused"
		case v.Spec == p.Pick:
			outcome += " (the pick)"
		}
		lines = append(lines, v.Spec+": "+outcome)
	}
	return lines
}
