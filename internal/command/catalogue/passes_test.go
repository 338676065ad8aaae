package catalogue

import (
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/command/variants"
)

func refused(spec, reason string) Variant {
	return Variant{Spec: spec, Status: variants.Refused, Reason: reason}
}

var everyOutcome = Passes{Recorded: Recorded{Lock: "x"}, N: 2, Pick: "x+a", Variants: []Variant{
	{Spec: "x", Cost: "90"}, {Spec: "x+a", Cost: "7"},
	refused("x+b", "it queues (x.mx:3) up: so"), refused("x+c", "deadlock at n = 3: 0 waits"), refused("x+d", "it queues (x.mx:9) up; try"),
	{Spec: "x+e", Status: variants.Unchanged}, {Spec: "x+b+f", Status: variants.Skipped},
}}

func TestTheTableGivesEachReasonOnce(t *testing.T) {
	const want = "| x (n = 2) | 90 | **7** | *a* | *b* | *a* | = | - |\n\n- *a*: it queues up.\n- *b*: deadlock at n = 3.\n"
	if got := passesTable([]Passes{everyOutcome}); !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s", got)
	}
}

func TestAnEntryGivesEachReasonInFull(t *testing.T) {
	want := []string{
		"x: 90", "x+a: 7 (the pick)",
		"x+b: refused: it queues (x.mx:3) up: so", "x+c: refused: deadlock at n = 3: 0 waits", "x+d: refused: it queues (x.mx:9) up; try",
		"x+e: the last pass has nothing to add", "x+b+f: needs a pass that was refused",
	}
	if got := everyOutcome.describe()[1:]; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestEveryCorrectLockHasItsRecords(t *testing.T) {
	for _, lock := range must(All())(t) {
		if correct := lock.Faults == nil; (lock.Passes != nil) != correct || (lock.Memory != nil) != correct {
			t.Errorf("%s: run go generate", lock.Name)
		}
	}
}
