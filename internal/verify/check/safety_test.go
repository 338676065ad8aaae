package check_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

// safetyAgrees holds the search by partial order against the plain one, and gives the verdict of that.
func safetyAgrees(t *testing.T, prog *machine.Program, maxStates int) check.Verdict {
	t.Helper()
	plain := checkOne(t, prog, check.Exclusion, check.Options{NoReduction: true, MaxStates: maxStates})
	if plain.Verdict == check.Undecided {
		return check.Undecided
	}
	switch found := explore.SearchSafety(t.Context(), prog, check.Options{MaxStates: 50 * maxStates}); {
	case found.Holds && (plain.Failed() || plain.Cut), found.Failure != nil && !plain.Failed():
		t.Errorf("by partial order %+v, but: %s", found, checkreport.Explain(plain))
	case found.Failure != nil:
		trace, err := model.Replay(model.Sequential{}, prog, *found.Failure)
		if err != nil || (trace.Fault != nil) != found.Faults || !found.Faults && countInside(trace) < 2 {
			t.Errorf("the run %+v does not fail: %v", found.Failure, err)
		}
	case plain.Trace != nil && len(plain.Trace.Steps) == 0: // a fault in init is left to the plain search
	case !found.Holds && !slices.ContainsFunc(prog.Shared, (*machine.Variable).IsTicket):
		t.Errorf("it gave up after %d states, and the plain search needs %d", found.States, plain.States)
	}
	return plain.Verdict
}

func countInside(trace *model.Trace) (inside int) {
	for _, phase := range trace.Phases() {
		if phase == machine.Critical {
			inside++
		}
	}
	return inside
}

func compareSafety(maxStates int) comparison {
	return func(t *testing.T, prog *machine.Program, _ model.Model) { safetyAgrees(t, prog, maxStates) }
}

var composed = []string{"yang_anderson", "tree_skip", "fast_tree_skip", "kim_anderson", "danek_golab", "elevator", "triangle"}

func TestPartialOrderOnMutants(t *testing.T) {
	forMutants(t, 2, 4, compareSafety(20_000))
}

func TestPartialOrderOnMutantsAtThree(t *testing.T) {
	spectest.Slow(t)
	forMutants(t, 3, spectest.ByLevel(0, 1, 3), compareSafety(50_000))
	forMutantsOf(t, composed, model.Sequential{}, 2, 5, compareSafety(50_000))
}

// Each of these has one way to fault, which random specs seldom have. Only process 0 enters.
func TestPartialOrderFindsNarrowFaults(t *testing.T) {
	const (
		frame = "shared a bool = true\nshared b, mark[1..2] bool\nshared either bool = any\nshared x, slow int\nshared front int = 1\nshared back int = 2\n" +
			"acquire { if i == 0 { %s } else { %s; await slow < 0 } }\nrelease { await slow < 0 }"
		delay = "while slow < 20 { slow := slow + 1 }; "
		pause = "if cancelled() { await slow < 0 }; "
	)
	for name, code := range map[string][2]string{
		"between the reads of a wait":   {delay + "a := false; b := true", "await a and b; assert false"},
		"between two early writes":      {"await x == 0; await x == 0; await x == 0; await x == 0; assert a", "a := false; a := true"},
		"after a cancellation":          {"if cancelled() { assert false }", "await a"},
		"after reads that seemed alike": {delay + "x := 5", "if either { assert x != 5 } else { assert x != 7 }"},
		"after names that differ": {
			"while a { var f = front; await not mark[f]; front := swap(back, f); " + pause + "assert max(front, back) == front; " + pause + "}", "await a",
		},
	} {
		t.Run(name, func(t *testing.T) {
			prog := parse(t, fmt.Sprintf(frame, code[0], code[1]), 2)
			if verdict, found := safetyAgrees(t, prog, 10_000), explore.SearchSafety(t.Context(), prog, check.Options{}); verdict != check.Error || !found.Faults {
				t.Errorf("the plain search gives %s, and that by partial order %+v", verdict, found)
			}
		})
	}
}

// Each statement is aimed at something that the search assumes. A word in capitals stands for a choice.
var (
	racingStatements = []string{
		"BOOL := TRUTH", "BOOL := TRUTH", "got := BOOL", "got := swap(BOOL, TRUTH)", "await BOOL", "await not BOOL or TEST", "if TEST { STATEMENT }",
		"mode := MODE", "last := i", "got := last == i", "mine[i] := TRUTH", "if last != none { mine[last] := TRUTH }",
		// Steps that nobody can see, and loops that would let a search ignore the others.
		"if BOOL { noise := true }", "await noise", "while TEST { noise := not noise }", "while got { count := 1 - count }",
		// Reads that are alike, perhaps only until an int has counted further.
		"if count == 2 { got := true }", "if count > 2 { got := true }", "count := min(count + 1, 4)", "if mode == low { await mode != low }",
		// An int that is mostly read back by its writer, and a private that is stale on some paths.
		"count := i mod 2", "count := 0; got := count == 0", "got := TRUTH; if got { kept := count }", "if got { got := kept == 0 }",
	}
	namingStatements = []string{
		"name := front", "name := back", "front := name", "back := name", "name := link[name]", "link[name] := front", "name := swap(front, name)",
		"mark[name] := TRUTH", "got := mark[name]", "got := name == back", "signed := -name", "name := signed; name := max(name, -name)",
		"name := max(name, front)", // which tells the names apart
	}
	racingChoices = map[string][]string{
		"BOOL": {"a", "b"}, "TRUTH": {"true", "false", "got"}, "MODE": {"low", "middle", "high"},
		"TEST": {"BOOL", "not BOOL", "got", "not got", "mode != MODE", "last == i", "mine[i]", "not mine[(i + 1) mod n]", "count == 0"},
	}
)

// racingSpec gives a short spec that has few ways to fail: one assert, or else a lock that is only taken on some paths.
func racingSpec(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 17))
	statements, test := racingStatements, "TEST or TEST"
	if seed%3 == 0 {
		statements, test = namingStatements, "got or name != front or mark[back]"
	}
	var expand func(string) string
	expand = func(text string) string {
		for _, word := range []string{"STATEMENT", "TEST", "BOOL", "TRUTH", "MODE"} {
			if choices := racingChoices[word]; strings.Contains(text, word) {
				if word == "STATEMENT" {
					choices = statements
				}
				return expand(strings.Replace(text, word, choices[random.IntN(len(choices))], 1))
			}
		}
		return text
	}
	acquire := []string{"STATEMENT", "STATEMENT", "STATEMENT", "STATEMENT", "await not swap(held, true)"}
	switch k := random.IntN(len(acquire) - 1); random.IntN(5) {
	case 0:
		acquire[4] = "if " + test + " { " + acquire[4] + " }"
	case 1:
		acquire[k] = "if cancelled() { STATEMENT; abort() }; assert " + test
	default:
		acquire[k] += "; assert " + test
	}
	return expand(fmt.Sprintf(`enum Mode { low, middle, high }
shared a, held, noise, mine[proc] bool
shared b bool%s
shared mode Mode
shared last proc = none
shared count int
shared front, signed, link[1..3] int = 1
shared back int = 2
shared mark[1..3] bool
private got bool
private kept int
init { link[1] := 2; link[2] := 3 }
acquire {
var name = front
%s
}
release { held := false; var name = back; STATEMENT }
`, [...]string{"", " = any"}[random.IntN(2)], strings.Join(acquire, "\n")))
}

func compareOnRacingSpecs(t *testing.T, n int, first, count uint64) {
	t.Helper()
	verdicts := map[check.Verdict]uint64{}
	for seed := first; seed < first+count; seed++ {
		text := racingSpec(seed)
		verdicts[safetyAgrees(t, parse(t, text, n), 30_000)]++
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, text)
		}
	}
	if verdicts[check.Holds] < count/10 || verdicts[check.Error] < count/10 || verdicts[check.Violated] == 0 {
		t.Errorf("the specs are too much alike: %v", verdicts)
	}
	t.Log(verdicts)
}

func TestPartialOrderOnRacingSpecs(t *testing.T) { compareOnRacingSpecs(t, 2, 0, 400) }

func TestPartialOrderOnMoreSpecs(t *testing.T) {
	spectest.Slow(t)
	compareOnRacingSpecs(t, 2, 400, 1200)
	compareOnRacingSpecs(t, 3, 0, 300)
	compareOnGeneratedSpecs(t, 150)
}

// compareOnGeneratedSpecs has the whole language. One process cannot collide, so only a fault ends its search.
func compareOnGeneratedSpecs(t *testing.T, count uint64) {
	t.Helper()
	for seed := range count {
		text := specgen.Spec("Test", seed, specgen.Options{Small: true, Faults: true, GivesUp: seed%2 == 0})
		for n := 1; n <= 2; n++ {
			if safetyAgrees(t, spectest.Compile(t, spectest.Parse(t, text), n), 10_000); t.Failed() {
				t.Fatalf("seed %d at n = %d:\n%s", seed, n, text)
			}
		}
	}
}

func TestPartialOrderAtLength(t *testing.T) {
	spectest.Exhaustive(t)
	compareOnRacingSpecs(t, 2, 2000, 15_000)
	compareOnRacingSpecs(t, 3, 2000, 3000)
	compareOnGeneratedSpecs(t, 2000)
	forMutants(t, 2, 40, compareSafety(100_000))
	forMutants(t, 3, 15, compareSafety(300_000))
	forMutantsOf(t, composed, model.Sequential{}, 2, 40, compareSafety(1_000_000))
}

func TestExclusionIsSettledBeyondTheGraph(t *testing.T) {
	prog, properties := load(t, "yang_anderson", 3), []check.Property{check.Exclusion, check.StarvationFree}
	results := check.Check(t.Context(), prog, properties, check.Options{MaxStates: 20_000})
	expect(t, results[0], check.Holds)
	expect(t, results[1], check.Undecided)
	if effort := checkreport.Effort(results[0]); !strings.HasSuffix(effort, "by partial order") || results[1].PartialOrder {
		t.Errorf("exclusion took %s, and the other %s", effort, checkreport.Effort(results[1]))
	}
	for _, opts := range []check.Options{{NoReduction: true}, {Model: model.WithCrashes(1)}, {Model: model.TSO{}}} {
		opts.MaxStates = 20_000
		if result := check.Check(t.Context(), prog, properties, opts)[0]; result.PartialOrder {
			t.Errorf("with %+v: %s", opts, checkreport.Headline(result))
		}
	}
}

func TestFailureBeyondTheGraphIsReplayed(t *testing.T) {
	const slow = "shared a[proc] int\nacquire { for k in 1..40 { a[i] := k }; %s }\nrelease { }"
	for ending, want := range map[string][2]check.Verdict{"": {check.Violated, check.Undecided}, "assert a[0] + a[1] + a[2] < 120": {check.Error, check.Error}} {
		if ending != "" {
			ending += "; await a[i] == 0"
		}
		results := check.Check(t.Context(), parse(t, fmt.Sprintf(slow, ending), 3), []check.Property{check.Exclusion, check.Abortable}, check.Options{MaxStates: 5000})
		if expect(t, results[0], want[0]); !results[0].PartialOrder || results[0].Trace == nil {
			t.Errorf("after %s: %s", checkreport.Effort(results[0]), checkreport.Explain(results[0]))
		}
		expect(t, results[1], want[1])
	}
}

// The first needs its stale signals forgotten, and the second its bells ignored and its rounds renamed.
func TestPartialOrderStoresFewStates(t *testing.T) {
	for prog, most := range map[*machine.Program]int{load(t, "tree_skip", 3): 150_000, load(t, "kim_anderson", 2): 2000} {
		if found := explore.SearchSafety(t.Context(), prog, check.Options{MaxStates: 5 * most}); !found.Holds || found.States > most {
			t.Errorf("%s: %+v", prog.Spec.Name(), found)
		}
	}
	if names := load(t, "kim_anderson", 3).GuessNames(); names == nil || len(names.Values) != 6 {
		t.Errorf("want the six rounds, got %+v", names)
	}
}

func TestLargeSearchTurnsToPartialOrder(t *testing.T) {
	spectest.Slow(t)
	result := checkOne(t, load(t, "fast_tree_skip", 3), check.Exclusion, check.Options{})
	if expect(t, result, check.Holds); !result.PartialOrder || result.States > 2_000_000 {
		t.Errorf("it took %s", checkreport.Effort(result))
	}
}

func TestGateSettlesExclusionOfALargeLock(t *testing.T) {
	spectest.Slow(t)
	report := check.Gate(t.Context(), spectest.Load(t, "tree_skip"), nil, check.GateOptions{})
	if header := strings.Join(checkreport.GateHeader(report), "\n"); !strings.Contains(header, "n = 3: every schedule for exclusion, and otherwise only") {
		t.Error(header)
	}
}

func TestKimAndersonExcludesAtThree(t *testing.T) {
	spectest.Exhaustive(t)
	expect(t, checkOne(t, load(t, "kim_anderson", 3), check.Exclusion, check.Options{}), check.Holds)
}
