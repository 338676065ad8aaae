package check

import (
	"strings"
	"testing"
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
		property   Property
		want       Verdict
		says       string
	}{
		{"a lock with no access", "acquire { }\nrelease { }", Exclusion, Violated, "together"},
		{"a process may stay in its remainder", "shared turn int\nacquire { await turn == i }\nrelease { turn := 1 - i }", DeadlockFree, Violated, "process 1 waits"},
		{"a livelock is a deadlock", `shared wants[proc] bool
			acquire { wants[i] := true; while wants[1 - i] { wants[i] := false; wants[i] := true } }
			release { wants[i] := false }`, DeadlockFree, Violated, "go round for ever"},
		{"so is a stuck release", "shared held, never bool\nacquire { await not swap(held, true) }\nrelease { held := false; await never }", DeadlockFree, Violated, "in release"},
		{"a stuck release starves", "shared held, never bool\nacquire { await not swap(held, true) }\nrelease { held := false; await never }", StarvationFree, Violated, "never finishes release"},
		{"fairness lets the holder leave", testAndSet + "acquire { await not swap(held, true) }", DeadlockFree, Holds, ""},
		{"but picks no winner", testAndSet + "acquire { await not swap(held, true) }", StarvationFree, Violated, "again and again"},
		{"any tries every value", "shared a[0..1] proc = any\nshared b bool = any\nacquire { assert not (b and a[0] == 1 and a[1] == 1) }\nrelease { }", DeadlockFree, Error, "assertion"},
		{"init sees any", "shared a bool = any\nshared held bool\ninit { held := a }\nacquire { await not swap(held, true) }\nrelease { held := false }", DeadlockFree, Violated, ""},
		{"init can fault on one choice", "shared a proc = any\nshared b int\ninit { b := 1 / (1 - a) }\nacquire { }\nrelease { }", Exclusion, Error, "before any process starts"},

		{"a ticket is a doorway", tickets + "acquire { doorway { var t = fetch_add(next, 1) }; await serving == t }" + serveNext, FCFS, Holds, ""},
		{"an empty doorway ends at once", tickets + "acquire { doorway { }; var t = fetch_add(next, 1); await serving == t }" + serveNext, FCFS, Violated, "enters first"},
		{"a doorway that ends too soon", tickets + "acquire { doorway { var s = serving }; var t = fetch_add(next, 1); await serving == t }" + serveNext, FCFS, Violated, "enters first"},
		{"no doorway", testAndSet + "acquire { await not swap(held, true) }", FCFS, Error, "needs a doorway"},
		{"a doorway that waits", testAndSet + "acquire { doorway { await not swap(held, true) } }", FCFS, Error, "any number of steps"},
		{"a doorway that retries", tickets + "acquire { doorway { var t = 0; repeat { t := next } until cas(next, t, t + 1) }; await serving == t }" + serveNext, FCFS, Error, "any number of steps"},
		{"a bounded loop in a doorway", tickets + "acquire { doorway { for j in procs { var s = serving }; var t = fetch_add(next, 1) }; await serving == t }" + serveNext, FCFS, Holds, ""},

		{"a failed cas starts the count", testAndSet + "acquire { await cas(held, false, true) }", Bypass, Violated, "any number of times"},
		{"the result says where", testAndSet + "acquire { await not held\nawait cas(held, false, true) }", Bypass, Violated, "first shared write of its passage (step 4, line 5), and a `doorway"},
		{"a doorway moves the start", testAndSet + "acquire { doorway { }; await cas(held, false, true) }", Bypass, Violated, "waits."},

		{"a cut is no deadlock", "shared t ticket\n" + testAndSet + "acquire { await not swap(held, true); t := 2 * t + 1 }", DeadlockFree, Undecided, "cuts every run"},
		{"a private ticket is cut", "private t ticket\n" + testAndSet + "acquire { t := t + 1; await not swap(held, true) }", Exclusion, Holds, "runs were cut"},
		{"tickets may start high", "shared t ticket = 100\nacquire { t := 2 * t - 99 }\nrelease { }", Exclusion, Violated, ""},
		{"or far apart", "shared next ticket\nshared limit ticket = 9\nacquire { var t = fetch_add(next, 1); await t < limit }\nrelease { fetch_add(limit, 1) }", Exclusion, Violated, ""},
		{"a cut before any entry shows nothing", "shared t ticket\nacquire { t := 2 * t + 9 }\nrelease { }", Exclusion, Undecided, "cut every run"},
		{"a ticket that is compared with a number is not renumbered", tickets + "acquire { var t = fetch_add(next, 1); await serving == t or t == 3 }" + serveNext, Exclusion, Violated, ""},

		{"a shared counter", "shared visits int\n" + testAndSet + "acquire { await not swap(held, true); visits := visits + 1 }", Exclusion, Undecided, "visits (line 2)"},
		{"a private counter", "private tries int\n" + testAndSet + "acquire { tries := tries + 1; await not swap(held, true) }", Exclusion, Undecided, "declare it `ticket`"},
		{"a counter that wraps", "shared visits int\n" + testAndSet + "acquire { await not swap(held, true); visits := (visits + 1) mod 300 }", Exclusion, Holds, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := checkOne(t, parse(t, c.spec, 2), c.property, Options{})
			expect(t, result, c.want)
			if !strings.Contains(result.Explain(), c.says) {
				t.Errorf("want %q in:\n%s", c.says, result.Explain())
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
		for _, result := range []Result{checkOne(t, prog, FCFS, Options{}), Random(t.Context(), prog, []Property{FCFS}, RandomOptions{Steps: 10_000})[0]} {
			if result.Verdict != Error || !strings.Contains(result.Reason, says) {
				t.Errorf("want an error that says %q, got: %s", says, result.Explain())
			}
		}
	}
}

// The counter takes more values than a survey allows for.
func TestSearchOutsideASurveyStartsAgain(t *testing.T) {
	const spec = `shared count int
		shared held bool
		acquire { await not swap(held, true); for k in 1..3 { for l in 1..3 { for m in 1..4 { fetch_add(count, 1) } } } }
		release { count := 0; held := false }`
	prog := parse(t, spec, 2)
	s := newSearch(t.Context(), survey(t.Context(), prog, Options{}), Options{}, false)
	if s.advance(t.Context(), 1<<20); !s.strayed {
		t.Fatal("the search was meant to stray outside the survey")
	}
	expect(t, checkOne(t, prog, DeadlockFree, Options{warmUp: 1}), Holds)
}
