package variants

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// rowUnder gives the size and the source's cell in the first row of a section.
func rowUnder(table *Table, heading string) string {
	for _, section := range table.Grid().Sections {
		if strings.HasPrefix(section.Heading, heading) {
			return strings.TrimSpace(section.Rows[0].Size() + " " + section.Rows[0].Cells[0].Text)
		}
	}
	return "no row"
}

// sourceOnly examines a lock, derives nothing, and then looks for its fences in a context of their own.
func sourceOnly(fencing context.Context, t *testing.T, text []byte) (*Table, error) {
	loader := &load.Loader{Stdin: bytes.NewReader(text)}
	specs, err := loader.Load(t.Context(), "-")
	if err != nil {
		t.Fatal(err)
	}
	source := &Variant{Name: "-", Spec: specs[0]}
	b := &builder{table: &Table{Variants: []*Variant{source}}, searched: []int{2}}
	if err := b.judge(t.Context(), source); err != nil {
		t.Fatal(err)
	}
	return b.table, b.findFences(fencing)
}

func TestProofsCancellingAndFences(t *testing.T) {
	peterson := spectest.Source(t, "peterson")
	for name, test := range map[string]struct {
		text []byte
		want string
	}{
		"on record":   {spectest.Source(t, "tas"), "all proved; no; 2 0"},
		"needs one":   {spectest.Source(t, "knuth"), "all proved; no; 2 1 (K = 3)"},
		"other code":  {bytes.Replace(peterson, []byte("\nshared"), []byte("\nshared spare bool\nshared"), 1), "all not tried; no; 2 1"},
		"lets two in": {spectest.Source(t, "hyman"), "all refuted; no row; no row"},
		"gives up": {
			[]byte("lock Try\nclaim exclusion, abortable\nshared held bool\nacquire { while swap(held, true) { if cancelled() { abort() } } }\nrelease { held := false }\n"),
			"all not tried; yes; 2 0",
		},
	} {
		table, err := sourceOnly(t.Context(), t, test.text)
		if got := rowUnder(table, "Proved") + "; " + rowUnder(table, "Cancelling") + "; " + rowUnder(table, "Fences"); err != nil || got != test.want {
			t.Errorf("%s: got %s and %v, want %s", name, got, err, test.want)
		}
	}
}

func TestALimitLeavesOnlyTheFencesUndecided(t *testing.T) {
	late, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	table, err := sourceOnly(late, t, spectest.Source(t, "peterson"))
	if got := rowUnder(table, "Fences"); err != nil || got != "2 undecided" || table.Source().Status != Passed {
		t.Errorf("got %s and %v, for a lock that is %s", got, err, table.Source().Status)
	}
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	if _, err := sourceOnly(interrupted, t, spectest.Source(t, "peterson")); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gives %v", err)
	}
}
