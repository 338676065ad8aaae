package main

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/specs"
)

// A digest does not cover the passes that search, so their figures are compared here.
func TestSomeRowsAreCurrent(t *testing.T) {
	spectest.Slow(t)
	compareRows(t, passesRecord, "dekker", "tas_handoff", "hemlock")
}

func TestEveryRowIsCurrent(t *testing.T) {
	spectest.Exhaustive(t)
	compareRows(t, passesRecord, specs.Names()...)
}

func TestTheTableGivesEachReasonOnce(t *testing.T) {
	refused := func(reason string) cell { return cell{Status: variants.Refused, Reason: reason} }
	got := passesTable([]passesRow{{Recorded: catalogue.Recorded{Lock: "x"}, N: 16, Pick: "x+p", Cells: []cell{
		{Spec: "x", Cost: "90"}, {Spec: "x+p", Cost: "7"}, refused("it queues (x.mx:3) up: so"), refused("deadlock at n = 3: 0 waits"),
		refused("it queues (x.mx:9) up; try"), {Status: variants.Unchanged}, {Status: variants.Skipped},
	}}})
	const want = "| [x](#x) | 16 | 90 | **7** | *a* | *b* | *a* | = | - |\n\n- *a*: it queues up.\n- *b*: deadlock at n = 3.\n"
	if !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s", got)
	}
}
