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

const (
	heldLock   = "shared held bool\nacquire { await not swap(held, true) } release { held := false }\n"
	servedLock = tickets + "acquire { var t = fetch_add(next, 1); await serving == t }" + serveNext + "\n"
)

func TestInvariants(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       check.Verdict
		says       string
	}{
		{"a true one", heldLock + "invariant held or not exists(p in procs: inside(p))", check.Holds, ""},
		{"the state between leaving and the next access", heldLock + "invariant held == exists(p in procs: inside(p))", check.Violated,
			"after step 2, the invariant at line 4 is false, with held = true, inside(0) = false, inside(1) = false"},
		{"the second of two", heldLock + "invariant true\ninvariant not held", check.Violated, "line 5 is false, with held = true"},
		{"an initial state", heldLock + "shared x proc = any\ninvariant x != 1", check.Violated, "at the start, the invariant at line 5 is false, with x = 1"},
		{"not before init", heldLock + "shared x int\ninit { x := 2; x := 1 }\ninvariant x == 1", check.Holds, ""},
		{"a cell that no process reads", "shared x int\nacquire { x := 1; x := 2 } release { x := 0 }\ninvariant x != 2", check.Violated, "x = 2"},
		{"one instant", "shared a, b bool\nacquire { if i == 0 { a := true; a := false; b := true; b := false } } release {}\ninvariant not (a and b)", check.Holds, ""},
		{"a func", heldLock + "func count() int { var k = 0; for p in procs { if inside(p) { k := k + 1 } }; return k }\ninvariant count() == 0", check.Violated, "line 5"},
		{"a bad index", "shared x int\nshared a[0..0] bool\nacquire { x := 1 } release {}\ninvariant not a[x]", check.Error, "line 5 has no value: index 1 is out of range for a"},
		{"no process", heldLock + "invariant inside(n)", check.Error, "out of range for inside()"},
		{"an assert in a func", heldLock + "func f() bool { assert not held; return true }\ninvariant f()", check.Error, "the assertion fails"},
		{"a crash", heldLock + "invariant not held or not dead(0) or inside(1)", check.Violated, "dead(0) = true"},
		{"tickets stay renumbered", servedLock + "invariant serving <= next and next - serving <= n", check.Holds, "invariant holds."},
		{"their distance", servedLock + "invariant next - serving < n", check.Violated, "next = 2"},
		{"their size", servedLock + "invariant serving < 3", check.Violated, "serving = 3"},
		{"their remainder", servedLock + "invariant serving mod 7 != 6", check.Violated, "serving = 6"},
		{"a size past the bound", servedLock + "invariant serving != 99", check.Holds, "runs were cut"},
		{"their order across the wrap", strings.ReplaceAll(servedLock, " ticket", " ticket = 9223372036854775800") + "invariant serving <= next", check.Violated, "next = -9"},
	} {
		t.Run(c.name, func(t *testing.T) {
			prog := parse(t, c.text, 2)
			m := check.DefaultModel(prog.Spec)
			result := checkOne(t, prog, check.Invariant, check.Options{Model: m, WarmUp: 1})
			if expect(t, result, c.want); !strings.Contains(checkreport.Explain(result), c.says) {
				t.Errorf("want %q in: %s", c.says, checkreport.Explain(result))
			}
			random := check.Random(t.Context(), prog, []check.Property{check.Invariant}, check.RandomOptions{Model: m, Steps: 20_000})[0]
			if c.want == check.Holds {
				c.want = check.Undecided
			}
			expect(t, random, c.want)
		})
	}
}

func TestAnInvariantWeakensNoOtherVerdict(t *testing.T) {
	for _, invariant := range []string{"invariant next >= 0", "invariant 1 / (next - serving) > 0"} {
		prog := parse(t, servedLock+invariant, 2)
		results := check.Check(t.Context(), prog, check.Claimed(prog.Spec.Claims()), check.Options{})
		if len(results) != 3 || results[1].Verdict != check.Holds || results[1].Cut {
			t.Errorf("with %s: %s", invariant, checkreport.Explain(results[1]))
		}
	}
}

func TestTheGateChecksInvariants(t *testing.T) {
	report := check.Gate(t.Context(), spectest.Parse(t, "lock L\n"+heldLock+"invariant not inside(n - 1) or n < 8"), nil, check.GateOptions{})
	if report.Failure == nil || report.Failure.Property != check.Invariant || report.Failure.N != 8 {
		t.Errorf("got %+v", report)
	}
}

func TestRandomInvariants(t *testing.T) { compareInvariants(t, 2, 3) }

func TestManyRandomInvariants(t *testing.T) {
	spectest.Exhaustive(t)
	compareInvariants(t, 2, 200)
	compareInvariants(t, 3, 20)
}

// compareInvariants holds every way of searching to the reference, which fuses no steps and forgets no cell.
func compareInvariants(t *testing.T, n int, count uint64) {
	seen := map[bool]int{}
	for k, name := range append([]string{"crashing/robust"}, mutated...) {
		plain := spectest.Load(t, name)
		if plain.Allows(n) != nil {
			continue
		}
		m := check.DefaultModel(plain)
		for seed := range count {
			invariant := specgen.Invariant(plain, uint64(k)<<32+seed)
			prog := spectest.Compile(t, spectest.Parse(t, string(spectest.Source(t, name))+invariant), n)
			ref := newReference(prog, history{bypassOf: model.Nobody}, m, 2000*n*n)
			if ref.tooLarge || ref.faults {
				break
			}
			broken := ref.breaksInvariant()
			seen[broken]++
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				t.Log(invariant)
				want := checkOne(t, prog, check.Invariant, check.Options{Model: m, NoReduction: true})
				if want.Failed() != broken || want.Reason == model.ErrReplay.Error() {
					t.Fatalf("the reference says broken = %t, but: %s", broken, checkreport.Explain(want))
				}
				expect(t, checkOne(t, prog, check.Invariant, check.Options{Model: interpreted{m}}), want.Verdict)
				switch got := checkOne(t, prog, check.Invariant, check.Options{Model: m, WarmUp: 1}); {
				case got.Renumbered:
					agreeAfterRenumbering(t, prog, m, got, want)
				case got.Verdict != want.Verdict || got.Failed() && len(got.Trace.Steps) != len(want.Trace.Steps):
					t.Errorf("reduced: %s\nplain: %s", checkreport.Explain(got), checkreport.Explain(want))
				}
			})
		}
	}
	if t.Log(seen); seen[true] < 10 || seen[false] < 10 {
		t.Errorf("too few of one verdict: %v", seen)
	}
}
