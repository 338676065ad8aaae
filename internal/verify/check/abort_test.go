package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func TestLocksThatGiveUp(t *testing.T) {
	testKnown(t, []known{
		{"aborting/line", 2, "hhhhh", 1},
		{"aborting/bakery_abortable", 2, "hhvhh", 1},
		{"faults/ticket_walks_away", 2, "-v--h", unchecked},
		{"faults/cancel_eats_wake", 2, "hh--h", unchecked}, {"faults/cancel_eats_wake", 3, "hv--h", unchecked},
		{"mcs", 2, "----v", unchecked},
	})
}

func TestLineAtThree(t *testing.T) {
	spectest.Slow(t)
	testKnown(t, []known{{"aborting/line", 3, "hhhhh", 2}})
}

func TestRandomRunsFindFaultsInGivingUp(t *testing.T) {
	for _, c := range []struct {
		name     string
		property check.Property
		says     string
	}{
		{"mcs", check.Abortable, "waits without asking cancelled()"},
		{"faults/cancel_eats_wake", check.DeadlockFree, "GIVES UP"},
		{"faults/ticket_walks_away", check.DeadlockFree, "GIVES UP"},
	} {
		result := check.Random(t.Context(), load(t, c.name, 3), []check.Property{c.property}, check.RandomOptions{Steps: 2_000_000})[0]
		if text := checkreport.Explain(result); result.Verdict != check.Violated || !strings.Contains(text, c.says) {
			t.Errorf("%s: want a violation that says %q, got: %s", c.name, c.says, text)
		}
	}
}

// Process 1 overtakes process 0, which then does as it is told.
func TestOnlyAPassageThatEntersIsOvertaken(t *testing.T) {
	for then, violated := range map[string]bool{"abort()": false, "": true} {
		prog := parse(t, `shared passed bool
			acquire { doorway { passed := false }; if i == 0 { await passed and cancelled(); `+then+` } }
			release { passed := i == 1 }`, 2)
		expect(t, checkOne(t, prog, check.FCFS, check.Options{}), verdictIf(violated))
		expect(t, checkOne(t, prog, check.Bypass, check.Options{}), verdictIf(violated))
		if random := check.Random(t.Context(), prog, []check.Property{check.FCFS}, check.RandomOptions{Steps: 50_000})[0]; random.Failed() != violated {
			t.Errorf("then %q, at random: %s", then, checkreport.Explain(random))
		}
	}
}

func TestRandomSpecsThatGiveUp(t *testing.T) {
	compareRandomSpecs(t, 0, spectest.ByLevel[uint64](6, 20, 1500), specgen.Options{Small: true, GivesUp: true}, model.Sequential{})
}

func compareRandomSpecs(t *testing.T, from, to uint64, opts specgen.Options, m model.Model) {
	for seed := from; seed < to; seed++ {
		text := specgen.Spec("Random", seed, opts)
		prog := spectest.Compile(t, spectest.Parse(t, text), 2)
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { compareEveryWay(t, prog, m) }) {
			t.Log(text)
		}
	}
}
