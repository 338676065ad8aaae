package terminal

import (
	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// NewTable returns a table without borders, whose columns stand two spaces apart.
func NewTable() table.Writer {
	out := table.NewWriter()
	style := out.Style()
	style.Options, style.Format.Header = table.OptionsNoBordersAndSeparators, text.FormatDefault
	style.Box.PaddingLeft, style.Box.PaddingRight = "", "  "
	out.SuppressTrailingSpaces()
	return out
}
