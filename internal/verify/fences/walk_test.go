package fences_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/fences"
)

func subsets(sites []*fences.Site, size int) (all [][]*fences.Site) {
	if size == 0 {
		return [][]*fences.Site{nil}
	}
	for k, first := range sites {
		for _, rest := range subsets(sites[k+1:], size-1) {
			all = append(all, append([]*fences.Site{first}, rest...))
		}
	}
	return all
}

func judge(t *testing.T, prog *machine.Program, properties []check.Property, opts fences.Options, set []*fences.Site) check.Verdict {
	opts.Search.Model = model.TSO{Buffer: opts.Buffer, Crashes: opts.Crashes, Fenced: fences.Fenced(set)}
	return check.Overall(check.UntilFailure(t.Context(), prog, properties, opts.Search))
}

// agreeWithWalk holds a result to a walk over the subsets. Since more fences do no harm, the sets of one fewer are all that it need try.
func agreeWithWalk(t *testing.T, text string, buffer int, tally map[string]int) {
	parsed, err := dsl.Parse("mutant.mx", []byte(text))
	if err != nil {
		return
	}
	spec := ast.Unseal((*ast.Sealed)(parsed))
	prog, err := machine.Compile(spec, 2)
	if err != nil {
		return
	}
	opts := fences.Options{Buffer: buffer, Crashes: check.DefaultCrashes(spec), Search: check.Options{MaxStates: 20_000}}
	properties, sites := claimsOf(spec), fences.Sites(spec)
	r := find(t, spec, 2, properties, opts)
	tally[fmt.Sprint(r.Outcome, len(r.Fences))]++
	switch {
	case r.Outcome == fences.Broken && judge(t, prog, properties, opts, sites) == check.Holds:
		t.Errorf("K = %d: broken, but it holds with every fence:\n%s", buffer, text)
	case r.Outcome == fences.Found && judge(t, prog, properties, opts, r.Sites()) != check.Holds:
		t.Errorf("K = %d: %q is not enough:\n%s", buffer, spell(r.Sites()), text)
	case r.Outcome != fences.Broken && r.AtLeast > 0:
		for _, fewer := range subsets(sites, r.AtLeast-1) {
			if judge(t, prog, properties, opts, fewer) == check.Holds {
				t.Errorf("K = %d: at least %d, but %q is enough:\n%s", buffer, r.AtLeast, spell(fewer), text)
			}
		}
	}
}

// mutate swaps two lines, drops one, copies one to somewhere near, or adds a fence. The result may not parse.
func mutate(text string, random *rand.Rand) string {
	lines := strings.Split(codeOf(text), "\n")
	k := random.IntN(len(lines) - 1)
	switch random.IntN(5) {
	case 0:
		lines[k], lines[k+1] = lines[k+1], lines[k]
	case 1:
		lines = slices.Delete(lines, k, k+1)
	case 2:
		lines = slices.Insert(lines, k, "fence()")
	default:
		lines = slices.Insert(lines, min(k+random.IntN(4), len(lines)), lines[k])
	}
	return strings.Join(lines, "\n")
}

// litmus writes straight code for two processes, with an invariant or an assertion on what they find, or a wait that it may hang.
// Unlike a lock, it often needs its fences in odd places.
func litmus(random *rand.Rand) string {
	cell := func() string { return string(rune('a' + random.IntN(3))) }
	var sides [2]string
	for p := range sides {
		for range 3 + random.IntN(3) {
			switch random.IntN(12) {
			case 0:
				sides[p] += fmt.Sprintf("saw := 3 * saw + swap(%s, %d)\n", cell(), p+1)
			case 1:
				sides[p] += fmt.Sprintf("if %s { saw := saw + 1 }\n", []string{"dead(1 - i)", "cancelled()", cell() + " > 0"}[random.IntN(3)])
			case 2, 3, 4, 5:
				sides[p] += fmt.Sprintf("saw := 3 * saw + %s\n", cell())
			default:
				sides[p] += fmt.Sprintf("%s := %d\n", cell(), p+1)
			}
		}
	}
	return fmt.Sprintf(`lock Litmus
require n == 2
claim exclusion
shared a, b, c int
shared found[proc] int = -1
shared held bool
private done bool
acquire {
var saw = 0
if not done {
done := true
if i == 0 {
%s} else {
%s}
found[i] := saw
}
await not swap(held, true)
VERDICT
}
release { held := false }
`, sides[0], sides[1])
}

// forbid gives ways to fail if the processes of a litmus test find these values.
func forbid(text string, first, second int) []string {
	bad := fmt.Sprintf("found[0] == %d and found[1] == %d", first, second)
	return []string{
		strings.Replace(text, "VERDICT", "assert not ("+bad+")", 1),
		strings.NewReplacer("VERDICT", "await not ("+bad+")", "exclusion", "deadlock_free").Replace(text),
		strings.Replace(text, "VERDICT", "", 1) + "invariant not (" + bad + ")\n",
	}
}

func walk(t *testing.T, mutants, litmusTests int) {
	random, tally := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	texts := []string{sleeper}
	for _, name := range []string{"peterson", "dekker", "kessels", "dijkstra", "knuth", "burns", "szymanski", "lamport_fast", "bakery", "aborting/bakery_abortable"} {
		texts = append(texts, string(spectest.Source(t, name)))
	}
	for _, text := range texts {
		for range mutants {
			agreeWithWalk(t, mutate(mutate(text, random), random), 1+random.IntN(3), tally)
		}
	}
	for range litmusTests {
		for _, text := range forbid(litmus(random), random.IntN(3)*random.IntN(4), random.IntN(2)*random.IntN(4)) {
			agreeWithWalk(t, text, 1+random.IntN(3), tally)
		}
	}
	t.Log(tally)
	for _, kind := range []string{"broken 0", "found 0", "found 1", "found 2"} {
		if tally[kind] == 0 {
			t.Errorf("no spec gave %q", kind)
		}
	}
}

func TestAgreesWithAWalkOverSubsets(t *testing.T) { walk(t, 15, 60) }

func TestAgreesWithALongerWalk(t *testing.T) {
	spectest.Exhaustive(t)
	walk(t, 300, 1500)
}
