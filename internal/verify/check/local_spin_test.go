package check_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func TestLocalSpinOfKnownLocks(t *testing.T) {
	for name, spins := range map[string]bool{
		"mcs": false, "yang_anderson": false, "printed/l1": false, "faults/ticket_cas_draw": true,
		"knuth": true, "clh": true, "tas": true, "ticket": true, "sound/k2": true, "sound/em2": true,
	} {
		expect(t, checkOne(t, load(t, name, 2), check.LocalSpin, check.Options{}), verdictIf(spins))
		random := check.Random(t.Context(), load(t, name, 5), []check.Property{check.LocalSpin}, check.RandomOptions{Seed: 1, Steps: 100_000})[0]
		expect(t, random, map[bool]check.Verdict{true: check.Violated}[spins])
	}
}

func TestLocalSpin(t *testing.T) {
	const cells = "shared x, mine[proc] bool\nshared t ticket\nshared count int\n"
	for _, c := range []struct {
		name, text string
		crashes    int
		want       check.Verdict
		says       string
	}{
		{"a local wait", "acquire { await mine[i] } release {}", 0, check.Holds, ""},
		{"a wait on another's cell", "acquire { await mine[1 - i] } release {}", 0, check.Violated, "mine[1] at line 5, while no other"},
		{"a remote write in a local wait", "acquire { while not mine[i] { x := true } } release {}", 0, check.Violated, "as to x"},
		{"a wait in release", "acquire { mine[1 - i] := true } release { await x }", 0, check.Violated, "as to x"},
		{"a lap that puts all back", "acquire { while x { x := false; x := true }; x := true } release { x := false }", 0, check.Violated, "stands still in the critical section"},
		{"a retry that only others prolong", "acquire { repeat { var seen = x } until cas(x, seen, not seen) } release {}", 0, check.Holds, ""},
		{"passages that give up", "acquire { while not mine[i] { if cancelled() { x := true; abort() } } } release {}", 0, check.Holds, ""},
		{"a spin once cancelled", "acquire { await cancelled(); await x } release {}", 0, check.Violated, "as to x"},
		{"a wait on dead() is no reference", "acquire { await dead(1 - i) } release {}", 1, check.Holds, ""},
		{"a spin in recover", "acquire {} release {} recover { await x }", 1, check.Violated, "crashes"},
		{"and with no crash", "acquire {} release {} recover { await x }", 0, check.Holds, ""},
		{"a spin that raises a renumbered ticket", "acquire { while not mine[i] { fetch_add(t, 1) } } release {}", 0, check.Violated, "higher by 1"},
		{"one that raises a ticket that is cut", "acquire { if i == 1 { await fetch_add(t, 1) == 1 << 40 } } release {}", 0, check.Undecided, "process 1 goes on alone"},
		{"only once cancelled", "acquire { if i == 1 { t := 9 - i; t := t + 9; if cancelled() { await x } } } release {}", 0, check.Undecided, "process 1 goes on alone"},
		{"one that runs away from a ticket that is held", "acquire { var old = t; if i == 1 { await fetch_add(t, 1) == old - 1 } } release {}", 0, check.Undecided, "process 1 goes on alone"},
		{"a bounded loop that is cut", "acquire { if i == 1 { for k in 1..9 { assert fetch_add(t, 1) != 99 } } } release {}", 0, check.Holds, "runs were cut"},
		{"one that raises an int", "acquire { if i == 1 { await fetch_add(count, 1) < 0 } } release {}", 0, check.Undecided, "grow for ever"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, m := range []model.Model{model.WithCrashes(c.crashes), interpreted{model.WithCrashes(c.crashes)}} {
				result := checkOne(t, parse(t, cells+c.text, 2), check.LocalSpin, check.Options{Model: m, WarmUp: 1})
				if _, isPlain := m.(interpreted); isPlain && result.Verdict == check.Undecided && strings.Contains(c.name, "renumbered") {
					continue
				}
				if expect(t, result, c.want); !strings.Contains(checkreport.Explain(result), c.says) {
					t.Errorf("want %q in: %s", c.says, checkreport.Explain(result))
				}
			}
		})
	}
}
