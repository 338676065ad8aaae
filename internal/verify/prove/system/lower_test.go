package system_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

const scribbler = `
shared a[proc], b[0..n], grid[proc][1..n] int
shared turn proc = any
acquire { a[i] := (a[turn] + 1) mod 3; turn := i; b[a[i] mod n] := i }
release { grid[i][n] := a[i]; a[i] := 0 }
`

func TestConstructsMeanWhatTheyDoInTheMachine(t *testing.T) {
	var counts tally
	for _, text := range []string{
		"init { for p in procs { a[p] := p * 2; b[p + 1] := turn; if p > 1 { b[p + 1] := 7 } } }",
		"init { b[0] := 3; for p in n - 1 downto 1 { if p == turn { continue }; for q in 1..n { grid[p][q] := p - q + b[0] } } }",
		"init { for p in 0..2 { a[p] := 1 } }",
		"init { for p in procs { assert p < 2 or turn == 0 } }",
		"init { var k = 0; while k < 3 { k := k + 1; fetch_add(b[n], k) }; repeat { k := k - 1 } until k < 2; cas(turn, 0, k) }",
		"init { for k in 1..3 { if k == turn { break }; b[0] := b[0] + k; if turn == 2 { return } }; b[n] := 5 }",
		"func pick(p proc) proc { if p == 0 { return n - 1 }; return p - 3 }\ninit { a[0] := pick(turn) }",
		"init { if exists(p in procs: p > turn and b[p] == 0) { b[0] := max(k in 1..3: k * turn) } }",
		"invariant exists(p in procs: a[p] == 0)",
		"invariant not forall(p in procs: a[p] > 0)",
		"invariant not exists(p in procs: inside(p) and forall(q in procs: a[q] <= a[p]))",
		"invariant forall(p in procs: a[p] == 0 or exists(k in 0..n: b[k] == p)) and forall(k in 1..n - 1: b[k] >= b[k - 1])",
		"invariant forall(p in procs: a[p] < 2) == inside(turn) or b[a[turn] + 1] == 0",
		"func low(p proc) bool { var k = a[p]; if k == 2 { return false }; return (k, p) < (1, 2) }\ninvariant forall(p in procs: low(p) or inside(p))",
		"func all(k int) bool { return forall(p in procs: forall(q in procs: p == q or a[p] + a[q] < k)) }\ninvariant all(3)",
		"private mine proc = 2 * i",
	} {
		text = "lock Test\n" + text + scribbler
		sys, err := system.Lower(spectest.Parse(t, text))
		if err != nil || len(sys.Invariants) > 0 && sys.Invariants[0].Err != nil {
			t.Fatal(err, sys, text)
		}
		before := counts.breaches
		for seed := range uint64(12) {
			start(t, text, sys, 1+int(seed%4), seed, &counts).run(60)
		}
		if len(sys.Invariants) > 0 && counts.breaches == before {
			t.Errorf("never false: %s", text)
		}
	}
}

func TestPrivateLoops(t *testing.T) {
	for text, cuts := range map[string]bool{
		"for k in 1..2000 {}":                           false,
		"for k in 1..9 { s := s + k }":                  false,
		"for j in procs { if j != i { s := x } }":       false,
		"for j in procs { s := (s + j) mod 5 }":         true,
		"var k = 0; while k < n { k := k + 2; s := k }": true,
	} {
		var counts tally
		text = "lock Test\nshared x int\nprivate s int\nacquire { " + text + "; x := s }\nrelease {}"
		sys := counts.lower(t, spectest.Parse(t, text))
		if start(t, text, sys, 9, 1, &counts).run(50); counts.cuts > 0 != cuts {
			t.Errorf("%d cuts in %s", counts.cuts, text)
		}
	}
	spectest.Slow(t) // the machine takes a while to give up
	var counts tally
	const stuck = "lock Test\nshared x int\nacquire { var seen = x; await seen != 0 }\nrelease {}"
	if start(t, stuck, counts.lower(t, spectest.Parse(t, stuck)), 1, 1, &counts).run(2); counts.faults[machine.EndlessLoop] != 1 {
		t.Errorf("%+v", counts)
	}
}

func TestARefusalNamesTheConstructAndItsPlace(t *testing.T) {
	for text, what := range map[string]string{
		"recover { x := 0 }": "crashes",
		"func f() { var k = x; while k != 0 { k := k - 2 } }":                                           "no plain bound",
		"func f() { var k = x; while k < n { k := k + 1 - x0() } }":                                     "no plain bound",
		"func f() { var k = x; while k < 9 { for j in procs { k := k - 1 }; k := k + 9 } }":             "no plain bound",
		"func f() { for k in 0..1 << 30 {} }":                                                           "so long a loop",
		"init { for p in 1..n - 1 { a[p] := a[p - 1] + 1 } }":                                           "reads what it writes in init",
		"init { for p in procs { x := p } }":                                                            "does not fill an array",
		"init { for p in 1..n - 1 { a[p] := 1; a[p - 1] := 2 } }":                                       "does not fill an array",
		"init { for p in procs { if p == x { break }; a[p] := 1 } }":                                    "left early",
		"invariant max(p in procs: a[p]) < 2":                                                           "`max` over n in an invariant",
		"func sum() int { var s = 0; for p in procs { s := s + a[p] }; return s }; invariant sum() < 2": "carried round a loop",
	} {
		if !strings.Contains(text, "func f()") {
			text += "\nfunc f() {}"
		}
		sys, err := system.Lower(spectest.Parse(t, "lock Test\n"+text+"\nfunc x0() int { return i }\nshared x, a[proc] int\nacquire { f(); x := i }\nrelease {}"))
		if err == nil && len(sys.Invariants) > 0 {
			err = sys.Invariants[0].Err
		}
		if refusal := new(system.Unsupported); !errors.As(err, &refusal) || refusal.Line != 2 || !strings.Contains(err.Error(), what) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func ticketLock(start, stride, condition string) string {
	return fmt.Sprintf(`const top = 9223372036854775807
		shared next, serving ticket = %[1]s
		acquire { var t = fetch_add(next, %[2]s); await %[3]s }
		release { fetch_add(serving, %[2]s) }
		`, start, stride, condition)
}

func counter(next string) string {
	return "shared x, y int = 1\nacquire { var d = x; " + next + "; x := d; y := d; await x >= 0 }\nrelease {}\n"
}

func TestWhatMayWrapSoonIsRefused(t *testing.T) {
	for _, text := range []string{
		ticketLock("top - 100", "1", "serving >= t"),
		ticketLock("top - (1 << 40)", "1", "serving >= t"),
		ticketLock("100 - top", "-1", "serving <= t"),
		ticketLock("0", "1", "serving >= t") + "init { next := top - 50; serving := next }",
		ticketLock("0", "1", "serving >= t") + "shared high bool = any\ninit { if high { next := top - 9; serving := top - 9 } }",
		ticketLock("0", "1 << 62", "serving == t"),
		ticketLock("0", "1 << 12", "serving >= t"),
		ticketLock("0", "n * n", "serving >= t"),
		ticketLock("0", "1", "serving + (top - 20) >= t + (top - 20)"),
		ticketLock("0", "1", "serving == t and t + (top - 20) + 1 > t + (top - 20)"),
		ticketLock("0", "1", "serving + big >= t + big") + "shared big int = top - 7",
		ticketLock("0", "1", "serving * serving >= t * t"),
		ticketLock("0", "1", "serving << 20 >= t << 20"),
		ticketLock("top - 20", "1", "max(serving, t) == serving"),
		ticketLock("top - 20", "1", "serving mod 3 == t mod 3"),
		counter("d := 2 * d"),
		counter("d := d + y"),
		counter("d := d | (d << 1)"),
		counter("d := 1 << n"),
		counter("for j in procs { d := d + d }"),
		counter("for j in d..d + 1 { y := 2 * j }; d := y"),
		counter("y := y + 1; d := d + y"),
	} {
		if _, err := system.Lower(spectest.Parse(t, "lock Test\n"+text)); err == nil || !strings.Contains(err.Error(), "wrap round 64 bits") {
			t.Errorf("%v:\n%s", err, text)
		}
	}
	sys, err := system.Lower(spectest.Parse(t, "lock Test\n"+ticketLock("0", "1", "serving == t")+"invariant next * 4096 >= serving * 4096"))
	if err != nil || sys.Invariants[0].Err == nil {
		t.Errorf("an invariant may wrap too: %v", err)
	}
}

func TestTheAssumptionAboutWrapIsTheLeastThatIsNeeded(t *testing.T) {
	for text, want := range map[string]system.Wrap{
		ticketLock("0", "1", "serving >= t"):                  system.WrapsLate,
		ticketLock("1 << 62", "1000", "serving >= t"):         system.WrapsLate,
		ticketLock("0", "n", "serving >= t"):                  system.WrapsLateForFew,
		counter("d := (d * 3 + 1) mod n"):                     system.NeverWraps,
		counter("d := min(2 * d, 1024)"):                      system.NeverWraps,
		counter("if d < 1024 { d := 2 * d }"):                 system.NeverWraps,
		counter("d := d xor y"):                               system.NeverWraps,
		counter("for j in others { y := j * j }"):             system.NeverWraps,
		counter("d := 1 << n") + "require n <= 60":            system.NeverWraps,
		counter("hash := hash * 31 + d") + "private hash int": system.NeverWraps,
	} {
		if sys, err := system.Lower(spectest.Parse(t, "lock Test\n"+text)); err != nil {
			t.Errorf("%v:\n%s", err, text)
		} else if sys.Wrap != want {
			t.Errorf("assumes %q:\n%s", sys.Wrap.Assumption(), text)
		}
	}
}
