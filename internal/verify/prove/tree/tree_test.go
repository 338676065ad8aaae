package tree

import (
	"errors"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

var trees = []string{"peterson_tournament", "padded", "by_level", "climbing", "four_way", "winding"}

// small makes the queries quick.
const small = "\nrequire n <= 7\n"

func source(t *testing.T, name string) string {
	if text, err := os.ReadFile("testdata/" + name + ".mx"); err == nil {
		return string(text)
	}
	return string(spectest.Source(t, name))
}

func edited(t *testing.T, name string, oldNew ...string) string {
	text := source(t, name)
	changed := strings.NewReplacer(oldNew...).Replace(text)
	if changed == text {
		t.Fatalf("%s has none of %q", name, oldNew)
	}
	return changed
}

func decompose(t *testing.T, text string) *Tree {
	t.Helper()
	tree, err := Decompose(spectest.Parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

// firstUnmet is the claim of the first condition that does not hold, or "".
func firstUnmet(t *testing.T, tree *Tree) string {
	t.Helper()
	solver, err := smt.Find("")
	if err != nil {
		t.Skip(err)
	}
	unmet, err := tree.FirstUnmet(t.Context(), solver)
	if err != nil {
		t.Fatal(err)
	}
	return unmet
}

func TestTreesMeetTheConditions(t *testing.T) {
	spectest.Slow(t)
	// The catalogue's tests prove the first. The last divides by a variable, which is too much for a solver.
	for _, name := range trees[1 : len(trees)-1] {
		if unmet := firstUnmet(t, decompose(t, source(t, name))); unmet != "" {
			t.Errorf("%s: not so that %s", name, unmet)
		}
	}
}

func TestEachConditionCatchesItsFault(t *testing.T) {
	spectest.Slow(t)
	const heap = "peterson_tournament"
	for _, test := range []struct{ fault, text, unmet string }{
		{"none", source(t, heap), ""},
		{"too deep", edited(t, heap, "+ 1) - 1", "+ 1)"), "exists"},
		{"too few nodes", edited(t, heap, "1..n - 1", "1..min(n - 1, 5)"), "exists"},
		{"an assert", edited(t, heap, "    return", "    assert i < 6\n    return"), "exists"},
		{"a division by zero", edited(t, heap, "    return", "    var x = 1 / (i - 6)\n    return"), "exists"},
		{"a proc out of range", edited(t, heap, "depth() int", "depth() proc", "    return", "    if i == 6 { return n }\n    return"), "exists"},
		{"a bad first value", source(t, heap) + "shared spare proc = 2 * n - 7 + max(0, 7 - 2 * n)", "exists"},
		{"a trip with no node", edited(t, heap, "node[from / 2].", "if from != 5 { node[from / 2].", "mod 2)", "mod 2) }"), "exists"},
		{"leaf first", edited(t, heap, "depth() - 1 downto 0", "0..depth() - 1"), "last first"},
		{"a short release", edited(t, heap, "downto 0", "downto 1"), "last first"},
		{"another side in release", edited(t, heap, "release(from mod 2)", "release(1 - (from mod 2))"), "last first"},
		{"a count from the passage before", edited(t, "climbing", "    height := 0\n", "    height := height & 1\n"), "exists"},
		{"one node again and again", edited(t, heap, ">> level", ">> 0"), "twice"},
		{"one side for all", edited(t, heap, "from mod 2", "0"), "starts"},
		{"the side of the leaf", edited(t, "padded", "(i >> (level - 1)) mod 2", "i mod 2"), "come to it"},
		{"too shallow", edited(t, heap, "log2(n + i + 1) - 1", "log2(n + 1) - 1"), "end at"},
	} {
		unmet := firstUnmet(t, decompose(t, test.text+small))
		if !strings.Contains(unmet, test.unmet) || test.unmet == "" && unmet != "" {
			t.Errorf("%s: the first condition that fails is %q, and should have %q", test.fault, unmet, test.unmet)
		}
	}
}

func TestFaultAtHugeSizeIsCaught(t *testing.T) {
	spectest.Slow(t)
	text := edited(t, "padded", "log2(n)", "min(log2(n), 59)")
	if firstUnmet(t, decompose(t, text)) == "" {
		t.Error("a tree of 59 levels serves 2^60 processes")
	}
}

const byHand = `lock ByHand
require n == 4
shared wants[1..3][0..1] bool
shared victim[1..3] int
func take(x int, side int) {
    wants[x][side] := true
    victim[x] := side
    await not wants[x][1 - side] or victim[x] != side
}
func give(x int, side int) {
    wants[x][side] := false
}
acquire {
    take(2 + i / 2, i mod 2)
    take(1, i / 2)
}
release {
    give(1, i / 2)
    give(2 + i / 2, i mod 2)
}
`

func TestNodesMustBeApartAndAlike(t *testing.T) {
	if unmet := firstUnmet(t, decompose(t, byHand)); unmet != "" {
		t.Fatal(unmet)
	}
	if firstUnmet(t, decompose(t, strings.Replace(byHand, "victim[1..3]", "victim[1..2]", 1))) == "" {
		t.Error("an array may lack a node")
	}
	if firstUnmet(t, decompose(t, byHand+"func set(x int) { victim[x] := 1 }\ninit { for x in 1..2 { set(x) } }")) == "" {
		t.Error("init may skip a node")
	}
	for _, edit := range [][2]string{
		{"victim[x] := side", "victim[1] := side"},
		{"victim[x] := side", "victim[side] := side"},
		{"victim[x] := side", "victim[x] := side * x"},
		{"victim[x] := side", "victim[x] := i"},
		{"victim[x] := side", "victim[x] := side + n - 4"},
		{"victim[x] := side", "x := 1; victim[x] := side"},
		{"victim[x] := side", "side := 1; victim[x] := side"},
		{"victim[x] := side", "for j in others { victim[x] := side }"},
		{"victim[x] := side", "if cancelled() { abort() }"},
		{"false\n}", "kept\n}\nprivate kept bool"},
		{"false\n}", "big\n}\nconst big = n > 3"},
		{"[1..3] int", "[1..3] proc"},
		{"[1..3] int", "[1..3] int = n"},
		{"[0..1] bool", "[proc] bool"},
		{"    take(1, i / 2)", "    take(1, i / 2); victim[1] := 0"},
		{"    take(1, i / 2)", "    take(1, victim[1])"},
		{"    take(1, i / 2)", "    take(1, i / 2); give(1, i / 2)"},
		{"    take(1, i / 2)", "    for a in 1..1 { for b in 1..1 { take(1, i / 2) } }"},
		{"    take(1, i / 2)", "    for a in 1..1 { if i == 3 { break }; take(1, i / 2) }"},
		{"    take(1, i / 2)", "    for a in 1..1 { if i == 3 { return }; take(1, i / 2) }"},
		{"release {", "recover { }\nrelease {"},
		{"release {", "init { wants[1][0] := true }\nrelease {"},
	} {
		if _, err := Decompose(spectest.Parse(t, strings.Replace(byHand, edit[0], edit[1], 1))); err == nil {
			t.Errorf("a tree may have %q", edit[1])
		}
	}
	if _, err := Decompose(spectest.Load(t, "ftournament")); err == nil || !strings.Contains(err.Error(), "more than 64 trips") {
		t.Errorf("ftournament: %v", err)
	}
	if _, err := Decompose(spectest.Parse(t, edited(t, "by_level", "id / 2", "id / (n - i)"))); err == nil || !strings.Contains(err.Error(), "divisions") {
		t.Errorf("a divider in each trip: %v", err)
	}
	for _, name := range []string{"bakery", "yang_anderson", "huang_tournament"} {
		if _, err := Decompose(spectest.Load(t, name)); !errors.Is(err, ErrNoNodes) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// The lock that is written out must be the part: right if that is, and wrong if that is.
func TestNodeIsThePart(t *testing.T) {
	for part, want := range map[string]check.Verdict{
		"peterson": check.Holds, "dekker": check.Holds, "kessels": check.Holds, "burns": check.Holds, "clh": check.Holds, "anderson": check.Holds,
		"hyman": check.Violated,
	} {
		tree := decompose(t, edited(t, "peterson_tournament", "peterson(", part+"( "))
		result := check.Check(t.Context(), spectest.Compile(t, tree.Node, 2), []check.Property{check.Exclusion}, check.Options{})[0]
		if tree.Sides != 2 || result.Verdict != want {
			t.Errorf("%s: %d sides, and exclusion is %s: %s", part, tree.Sides, result.Verdict, result.Reason)
		}
	}
	if sides := decompose(t, source(t, "four_way")).Sides; sides != 4 {
		t.Errorf("four_way has %d sides", sides)
	}
}

// The machine, running alone through nodes that each touch one cell, must visit the ports that the walker gives.
func TestPathsAreThoseOfTheMachine(t *testing.T) {
	sources := map[string]string{}
	for _, name := range trees {
		sources[name] = source(t, name)
	}
	t.Chdir(t.TempDir())
	marker := "lock Marker\nshared seen[proc] bool\nacquire { seen[i] := true }\nrelease { seen[i] := false }\n"
	if err := os.WriteFile("marker.mx", []byte(marker), 0o644); err != nil {
		t.Fatal(err)
	}
	for name, text := range sources {
		spec := spectest.Parse(t, regexp.MustCompile(`= \w+\(n =`).ReplaceAllString(text, `= "marker.mx"(n =`))
		nodes, err := findNodes(spec)
		if err != nil {
			t.Fatal(err)
		}
		for _, n := range []int{1, 2, 5, 17} {
			for _, self := range []int{0, n - 1} {
				if got, want := walkedPorts(spec, nodes, n, self), visitedPorts(t, spec, n, self); !slices.EqualFunc(got, want, slices.Equal) {
					t.Errorf("%s, process %d of %d: walked %v, but ran %v", name, self, n, got, want)
				}
			}
		}
	}
}

func walkedPorts(spec *ast.Spec, nodes *nodes, n, self int) (ports [][]int64) {
	b := newTerms()
	for _, kind := range []ast.SectionKind{ast.Acquire, ast.Release} {
		for place := int64(0); ; place++ {
			w := newWalker(b, spec, nodes, b.number(int64(n)), b.number(int64(self)))
			path := w.walk(ast.Acquire, b.number(place))
			if kind == ast.Release {
				path = w.walk(kind, b.number(place))
			}
			if place >= path.length.value {
				break
			}
			var port []int64
			for _, index := range path.port {
				port = append(port, index.value)
			}
			ports = append(ports, port)
		}
	}
	return ports
}

func visitedPorts(t *testing.T, spec *ast.Spec, n, self int) (ports [][]int64) {
	prog := spectest.Compile(t, spec, n)
	state, fault := model.NewState(model.Sequential{}, prog, nil)
	for effect := (model.Effect{}); fault == nil && !effect.Events.Has(model.Done); {
		if fault = state.Take(state.Actions(nil, self)[0], &effect); effect.Access.Cell != machine.NoCell {
			ports = append(ports, prog.VariableOf(effect.Access.Cell).Indices(effect.Access.Cell))
		}
	}
	if fault != nil {
		t.Fatal(fault.Message)
	}
	return ports
}

var arithmetic = regexp.MustCompile(`\b(\d|i|level|downto|0\.\.)\b| [-+] |>>`)

// mutateArithmetic changes a word of a tree's own code, and mostly its twin in the other section too.
func mutateArithmetic(text string, random *rand.Rand) string {
	lines := strings.Split(text, "\n")
	line := strings.TrimSpace(lines[random.IntN(len(lines))])
	words := arithmetic.FindAllStringIndex(line, -1)
	if len(words) == 0 || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "use") {
		return mutateArithmetic(text, random)
	}
	word := words[random.IntN(len(words))]
	others := []string{"0", "1", "2", "i", "(n - 1 - i)", "(i xor 1)", "level", " + ", " - ", "<<"}
	before, old, after := line[max(0, word[0]-4):word[0]], line[word[0]:word[1]], line[word[1]:min(len(line), word[1]+3)]
	return strings.Replace(text, before+old+after, before+others[random.IntN(len(others))]+after, []int{1, -1, -1}[random.IntN(3)])
}

func testMutants(t *testing.T, tries int) {
	met, unmet := 0, 0
	for k, name := range trees[:4] {
		random, seen := rand.New(rand.NewPCG(1, uint64(k))), map[string]bool{}
		for range tries {
			text := mutateArithmetic(source(t, name), random) + small
			parsed, err := dsl.Parse("mutant.mx", []byte(text))
			if err != nil || seen[text] {
				continue
			}
			seen[text] = true
			spec := ast.Unseal((*ast.Sealed)(parsed))
			if tree, err := Decompose(spec); err != nil || tree.Sides != 2 || firstUnmet(t, tree) != "" {
				unmet++
				continue
			}
			met++
			for n := 1; n <= 7; n++ {
				if r := check.Random(t.Context(), spectest.Compile(t, spec, n), []check.Property{check.Exclusion}, check.RandomOptions{Steps: 30_000})[0]; r.Failed() {
					t.Errorf("the conditions hold, but at n = %d %s:\n%s", n, r.Reason, text)
				}
			}
		}
	}
	if t.Logf("%d mutants meet the conditions, and %d do not", met, unmet); met == 0 || unmet == 0 {
		t.Error("the mutants test nothing")
	}
}

func TestMutantsThatMeetTheConditionsExclude(t *testing.T) {
	spectest.Slow(t)
	testMutants(t, 10)
}

func TestManyMutantsThatMeetTheConditionsExclude(t *testing.T) {
	spectest.Exhaustive(t)
	testMutants(t, 50)
}
