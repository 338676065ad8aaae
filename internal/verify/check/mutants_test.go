package check_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

var mutated = []string{
	"peterson", "dekker", "knuth", "eisenberg_mcguire", "dijkstra", "burns", "filter", "bakery", "ticket", "mcs", "huang", "anderson", "clh",
	"lamport_fast", "szymanski", "printed/d1", "printed/l1", "printed/p2", "sound/k3", "sound/em4", "faults/ticket_cas_draw_unbounded",
	"faults/bakery_no_choosing", "aborting/line", "aborting/bakery_abortable", "faults/ticket_walks_away", "faults/cancel_eats_wake",
}

// comparison holds one way to check a lock against another, under a model.
type comparison func(t *testing.T, prog *machine.Program, m model.Model)

func compareEveryWay(t *testing.T, prog *machine.Program, m model.Model) {
	agreeWithReference(t, prog, m)
	reductionsChangeNothing(t, prog, m)
	randomRunsAreSound(t, prog, m)
}

// forMutants runs a test with no crash on the usual specs, and on so many seeded mutants of each.
func forMutants(t *testing.T, n, count int, test comparison) {
	forMutantsOf(t, mutated, model.Sequential{}, n, count, test)
}

func forMutantsOf(t *testing.T, names []string, m model.Model, n, count int, test comparison) {
	for k, name := range names {
		random := rand.New(rand.NewPCG(uint64(n), uint64(k)))
		original := string(spectest.Source(t, name))
		seen := map[string]bool{}
		for text, tries := original, 0; len(seen) <= count && tries < 20*count+1; text, tries = spectest.Mutate(original, random), tries+1 {
			spec, err := dsl.Parse("mutant.mx", []byte(text))
			if err != nil {
				continue
			}
			tree := ast.Unseal((*ast.Sealed)(spec))
			prog, err := machine.Compile(tree, n)
			if code := spectest.Code(text); err == nil && !seen[code] {
				seen[code] = true
				if !t.Run(fmt.Sprintf("%s/%d", name, len(seen)), func(t *testing.T) { test(t, prog, m) }) {
					t.Log(text)
				}
			}
		}
	}
}

func verdictIf(violated bool) check.Verdict {
	if violated {
		return check.Violated
	}
	return check.Holds
}

func TestMutantsAgreeWithReference(t *testing.T) {
	forMutants(t, 2, spectest.ByLevel(2, 6, 12), agreeWithReference)
}

func TestMutantsAgreeWithReferenceAtThree(t *testing.T) {
	spectest.Slow(t)
	forMutants(t, 3, spectest.ByLevel(0, 1, 3), agreeWithReference)
}

func TestManyMutantsAgree(t *testing.T) {
	spectest.Exhaustive(t)
	forMutants(t, 2, 100, compareEveryWay)
}

func agreeWithReference(t *testing.T, prog *machine.Program, m model.Model) {
	maxStates := 2000 * prog.N * prog.N * (1 + 2*m.CrashLimit())
	if prog.Polls && prog.N == 2 {
		maxStates *= 2 // each process may be cancelled or not
	}
	ref := newReference(prog, history{order: len(prog.Doorways) == 1, bypassOf: model.Nobody}, m, maxStates)
	if ref.tooLarge {
		return
	}
	results := check.Check(t.Context(), prog, check.Properties(), check.Options{Model: m, NoReduction: true})
	if ref.faults {
		expect(t, results[check.StarvationFree], check.Error)
		return
	}
	if results[check.Exclusion].Limit == explore.TicketLimit {
		return
	}
	expect(t, results[check.Exclusion], verdictIf(ref.collides))
	for property, violated := range map[check.Property]bool{
		check.DeadlockFree: ref.deadlocks(), check.StarvationFree: ref.starves(), check.Abortable: ref.traps(),
		check.LocalSpin: ref.spinsRemotely(),
	} {
		// The reference cuts the same runs, and takes what is left at its word.
		if violated || results[property].Limit != explore.TicketLimit {
			expect(t, results[property], verdictIf(violated))
		}
	}
	switch fcfs := results[check.FCFS]; {
	case len(prog.Doorways) != 1 || ref.misuses:
		expect(t, fcfs, check.Error)
	case !strings.Contains(fcfs.Reason, "any number of steps"):
		expect(t, fcfs, verdictIf(ref.overtakes))
	}
	if results[check.Bypass].Verdict != check.Error {
		agreeOnBypass(t, prog, m, results[check.Bypass], maxStates)
	}
}

func agreeOnBypass(t *testing.T, prog *machine.Program, m model.Model, result check.Result, maxStates int) {
	want := 0
	for victim := range prog.N {
		ref := newReference(prog, history{bypassOf: victim}, m, maxStates)
		if ref.tooLarge {
			return
		}
		want = max(want, ref.bypass)
	}
	got := min(result.Bound, refBypassCap)
	if result.Unbounded() {
		got = refBypassCap
	}
	if got != want {
		t.Errorf("the reference counts %d entries, but: %s", want, checkreport.Explain(result))
	}
}

func TestReductionsChangeNothing(t *testing.T) {
	forMutants(t, 2, spectest.ByLevel(4, 12, 12), reductionsChangeNothing)
}

func TestReductionsChangeNothingAtThree(t *testing.T) {
	spectest.Slow(t)
	forMutants(t, 3, spectest.ByLevel(0, 2, 6), reductionsChangeNothing)
}

func reductionsChangeNothing(t *testing.T, prog *machine.Program, m model.Model) {
	plain := check.Check(t.Context(), prog, check.Properties(), check.Options{Model: m, NoReduction: true, MaxStates: 200_000, WarmUp: 1 << 30})
	reduced := check.Check(t.Context(), prog, check.Properties(), check.Options{Model: m, MaxStates: 200_000, WarmUp: 1})
	for k, want := range plain {
		got := reduced[k]
		switch {
		case want.Verdict == check.Undecided || got.Verdict == check.Undecided:
		case got.Renumbered:
			agreeAfterRenumbering(t, prog, m, got, want)
		case want.Verdict == check.Error && got.Verdict == check.Violated: // found before the fault was
			expect(t, got, check.Violated)
		case got.Verdict != want.Verdict || got.Bound != want.Bound || got.Verdict == check.Holds && got.Cut != want.Cut:
			t.Errorf("reduced: %s\nplain: %s", checkreport.Explain(got), checkreport.Explain(want))
		case got.Property == check.Exclusion && got.Trace != nil && len(got.Trace.Steps) != len(want.Trace.Steps):
			t.Errorf("the reduced trace has %d steps, and the plain one %d", len(got.Trace.Steps), len(want.Trace.Steps))
		}
	}
}

// agreeAfterRenumbering allows renumbering to find more than a search with a bound, but never less.
// Where it cuts nothing, a search with a much larger bound must find nothing either.
func agreeAfterRenumbering(t *testing.T, prog *machine.Program, m model.Model, got, plain check.Result) {
	if got.Failed() {
		expect(t, got, got.Verdict)
		return
	}
	if !got.Cut {
		plain = checkOne(t, prog, got.Property, check.Options{Model: m, NoReduction: true, Tickets: 16, MaxStates: 200_000})
	}
	if plain.Failed() || plain.Bound > got.Bound {
		t.Errorf("renumbered: %s\nplain: %s", checkreport.Explain(got), checkreport.Explain(plain))
	}
}

func TestRandomRunsRaiseNoFalseAlarm(t *testing.T) {
	forMutants(t, 2, spectest.ByLevel(2, 4, 4), randomRunsAreSound)
}

func randomRunsAreSound(t *testing.T, prog *machine.Program, m model.Model) {
	properties := check.Claimed(ast.Properties())
	searched := check.Check(t.Context(), prog, properties, check.Options{Model: m, MaxStates: 200_000})
	for k, result := range check.Random(t.Context(), prog, properties, check.RandomOptions{Model: m, Steps: 20_000}) {
		if result.Verdict == check.Holds || result.Reason == model.ErrReplay.Error() || result.Failed() && searched[k].Verdict == check.Holds && !searched[k].Cut {
			t.Errorf("random: %s\nsearch: %s", checkreport.Explain(result), checkreport.Explain(searched[k]))
		}
	}
}
