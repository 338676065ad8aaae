package explain

import (
	"fmt"
	"strings"

	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/mxgen/mxgen/internal/report/terminal"
)

// Text prints the source with line numbers, and each remark under its line, wrapped to width columns.
func (r *Report) Text(width int, palette terminal.Palette) string {
	const gutter, narrowest = 7, 40
	var out strings.Builder
	remarks := r.Remarks
	for k, line := range r.Source {
		line = strings.ReplaceAll(line, "\t", "    ")
		fmt.Fprintln(&out, strings.TrimRight(fmt.Sprintf("%4d | %s", k+1, line), " "))
		indent := strings.Repeat(" ", len(line)-len(strings.TrimLeft(line, " ")))
		for ; len(remarks) > 0 && remarks[0].Line == k+1; remarks = remarks[1:] {
			paint, marker := palette.Aside, "^ "
			if remarks[0].Kind == RemoteLoop {
				paint = palette.Unsure
			}
			for _, part := range strings.Split(text.WrapSoft(remarks[0].Text, max(narrowest, width-gutter-len(indent)-len(marker))), "\n") {
				fmt.Fprintf(&out, "     : %s%s\n", indent, paint(marker+strings.TrimRight(part, " ")))
				marker = "  "
			}
		}
	}
	fmt.Fprintf(&out, "\n%s: %s\n", palette.Strong(r.Lock), r.Summary)
	return out.String()
}
