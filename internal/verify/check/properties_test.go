package check_test

import (
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

const (
	tickets    = "shared next, serving ticket\n"
	serveNext  = "\nrelease { fetch_add(serving, 1) }"
	testAndSet = "shared held bool\nrelease { held := false }\n"
)

// Each case is the smallest lock that shows one point in the definition of a property.
func TestDefinitions(t *testing.T) {
	for _, c := range []struct {
		name, spec string
		property   check.Property
		want       check.Verdict
		says       string
	}{
		{"a lock with no access", "acquire { }\nrelease { }", check.Exclusion, check.Violated, "together"},
		{"a process may stay in its remainder", "shared turn int\nacquire { await turn == i }\nrelease { turn := 1 - i }", check.DeadlockFree, check.Violated, "process 1 waits"},
		{"a livelock is a deadlock", `shared wants[proc] bool
			acquire { wants[i] := true; while wants[1 - i] { wants[i] := false; wants[i] := true } }
			release { wants[i] := false }`, check.DeadlockFree, check.Violated, "go round for ever"},
		{"so is a stuck release", "shared held, never bool\nacquire { await not swap(held, true) }\nrelease { held := false; await never }", check.DeadlockFree, check.Violated, "in release"},
		{"a stuck release starves", "shared held, never bool\nacquire { await not swap(held, true) }\nrelease { held := false; await never }", check.StarvationFree, check.Violated, "never finishes release"},
		{"fairness lets the holder leave", testAndSet + "acquire { await not swap(held, true) }", check.DeadlockFree, check.Holds, ""},
		{"but picks no winner", testAndSet + "acquire { await not swap(held, true) }", check.StarvationFree, check.Violated, "again and again"},
		{"any tries every value", "shared a[0..1] proc = any\nshared b bool = any\nacquire { assert not (b and a[0] == 1 and a[1] == 1) }\nrelease { }", check.DeadlockFree, check.Error, "assertion"},
		{"init sees any", "shared a bool = any\nshared held bool\ninit { held := a }\nacquire { await not swap(held, true) }\nrelease { held := false }", check.DeadlockFree, check.Violated, ""},
		{"init can fault on one choice", "shared a proc = any\nshared b int\ninit { b := 1 / (1 - a) }\nacquire { }\nrelease { }", check.Exclusion, check.Error, "before any process starts"},

		{"a ticket is a doorway", tickets + "acquire { doorway { var t = fetch_add(next, 1) }; await serving == t }" + serveNext, check.FCFS, check.Holds, ""},
		{"an empty doorway ends at once", tickets + "acquire { doorway { }; var t = fetch_add(next, 1); await serving == t }" + serveNext, check.FCFS, check.Violated, "enters first"},
		{"a doorway that ends too soon", tickets + "acquire { doorway { var s = serving }; var t = fetch_add(next, 1); await serving == t }" + serveNext, check.FCFS, check.Violated, "enters first"},
		{"no doorway", testAndSet + "acquire { await not swap(held, true) }", check.FCFS, check.Error, "needs a doorway"},
		{"a doorway that waits", testAndSet + "acquire { doorway { await not swap(held, true) } }", check.FCFS, check.Error, "any number of steps"},
		{"a doorway that retries", tickets + "acquire { doorway { var t = 0; repeat { t := next } until cas(next, t, t + 1) }; await serving == t }" + serveNext, check.FCFS, check.Error, "any number of steps"},
		{"a bounded loop in a doorway", tickets + "acquire { doorway { for j in procs { var s = serving }; var t = fetch_add(next, 1) }; await serving == t }" + serveNext, check.FCFS, check.Holds, ""},

		{"a failed cas starts the count", testAndSet + "acquire { await cas(held, false, true) }", check.Bypass, check.Violated, "any number of times"},
		{"the result says where", testAndSet + "acquire { await not held\nawait cas(held, false, true) }", check.Bypass, check.Violated, "first shared write of its passage (step 4, line 5), and a `doorway"},
		{"a doorway moves the start", testAndSet + "acquire { doorway { }; await cas(held, false, true) }", check.Bypass, check.Violated, "waits."},

		{"a cut is no deadlock", "shared t ticket\n" + testAndSet + "acquire { await not swap(held, true); t := 2 * t + 1 }", check.DeadlockFree, check.Undecided, "cuts every run"},
		{"a private ticket is cut", "private t ticket\n" + testAndSet + "acquire { t := 2 * t + 1; await not swap(held, true) }", check.Exclusion, check.Holds, "runs were cut"},
		{"unless its order is enough", "private t ticket\n" + testAndSet + "acquire { t := t + 1; await not swap(held, true) }", check.Exclusion, check.Holds, "exclusion holds."},
		{"tickets may start high", "shared t ticket = 100\nacquire { t := 2 * t - 99 }\nrelease { }", check.Exclusion, check.Violated, ""},
		{"or far apart", "shared next ticket\nshared limit ticket = 9\nacquire { var t = fetch_add(next, 1); await t < limit }\nrelease { fetch_add(limit, 1) }", check.Exclusion, check.Violated, ""},
		{"a cut before any entry shows nothing", "shared t ticket\nacquire { t := 2 * t + 9 }\nrelease { }", check.Exclusion, check.Undecided, "cut every run"},
		{"a ticket that is compared with a number is not renumbered", tickets + "acquire { var t = fetch_add(next, 1); await serving == t or t == 3 }" + serveNext, check.Exclusion, check.Violated, ""},

		{"a shared counter", "shared visits int\n" + testAndSet + "acquire { await not swap(held, true); visits := visits + 1 }", check.Exclusion, check.Undecided, "visits (line 2)"},
		{"a private counter", "private tries int\n" + testAndSet + "acquire { tries := tries + 1; await not swap(held, true) }", check.Exclusion, check.Undecided, "declare it `ticket`"},
		{"a counter that wraps", "shared visits int\n" + testAndSet + "acquire { await not swap(held, true); visits := (visits + 1) mod 300 }", check.Exclusion, check.Holds, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := checkOne(t, parse(t, c.spec, 2), c.property, check.Options{})
			expect(t, result, c.want)
			if !strings.Contains(checkreport.Explain(result), c.says) {
				t.Errorf("want %q in:\n%s", c.says, checkreport.Explain(result))
			}
		})
	}
}

func TestDoorwayMustBeRunOncePerPassage(t *testing.T) {
	for says, acquire := range map[string]string{
		"without going through": "if i == 0 { doorway { } }; await not swap(held, true)",
		"a second time":         "repeat { doorway { } } until not swap(held, true)",
	} {
		prog := parse(t, testAndSet+"acquire { "+acquire+" }", 2)
		for _, result := range []check.Result{checkOne(t, prog, check.FCFS, check.Options{}), check.Random(t.Context(), prog, []check.Property{check.FCFS}, check.RandomOptions{Steps: 10_000})[0]} {
			if result.Verdict != check.Error || !strings.Contains(result.Reason, says) {
				t.Errorf("want an error that says %q, got: %s", says, checkreport.Explain(result))
			}
		}
	}
}
