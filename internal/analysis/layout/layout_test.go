package layout

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/support"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const spec = `lock L
shared flag[proc] bool
shared number[proc], inbox[proc], bell[proc], turn, spare int
shared grid[proc][1..40] bool
shared ring[0..n] int
private mine int
acquire { flag[i] := true; number[i] := 1; inbox[0] := 1; await bell[i] == 1 }
release {}
`

func TestCellsShareALineOnlyWithThoseUsedAlike(t *testing.T) {
	tree := spectest.Parse(t, spec)
	l := New(tree, pacing.Analyse(tree), DefaultLine, false)
	var got [][]string
	for _, group := range slices.Concat(l.Slot, l.Common) {
		var names []string
		for _, field := range group.Fields {
			if field.Part == Variable {
				names = append(names, field.Sym.Name)
			}
		}
		got = append(got, names)
	}
	want := [][]string{{"mine"}, {"number", "flag"}, {"bell"}, {"inbox"}, {"turn"}, {"spare"}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBytes(t *testing.T) {
	// Three slots of four lines, two lone cells, three rows of 160 bytes, and four padded cells.
	const lines = 3*4 + 2 + 3*2 + 4
	if got, err := Bytes(spectest.Parse(t, spec), 3); err != nil || got != lines*DefaultLine {
		t.Errorf("got %d, %v, want %d", got, err, lines*DefaultLine)
	}
	huge := spectest.Parse(t, "lock L\nshared x[-(1 << 62)..1 << 62][0..1 << 62][proc] int\nacquire {}\nrelease {}")
	if got, err := Bytes(huge, 2); err != nil || got <= support.MaxBytes {
		t.Errorf("got %d, %v, want more than the limit", got, err)
	}
}
