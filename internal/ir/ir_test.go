package ir_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const declarations = `lock L
param step = 1
const top = 9223372036854775807
shared a[proc], b[proc] bool
shared turn proc
shared count, late int
shared near int = top - 1
private k int
init { late := top }
func get(p proc) bool { return a[p] }
func twice(x int) int { return x + x }
release {}
`

func build(t *testing.T, acquire string) *ir.Graph {
	t.Helper()
	graph, err := ir.Build(spectest.Parse(t, declarations+"acquire { "+acquire+" }"))
	if err != nil {
		t.Fatal(err)
	}
	return graph
}

// accesses spells the reads and writes among nodes, with a star on those that may be remote.
func accesses(nodes []*ir.Node) string {
	var words []string
	for _, node := range nodes {
		if node.IsAccess() {
			verb := map[ir.Kind]string{ir.Read: "?", ir.Write: "!"}[node.Kind]
			words = append(words, node.Cell().Name+verb+map[bool]string{true: "*"}[node.IsRemote()])
		}
	}
	return strings.Join(words, " ")
}

func TestAccessesComeInTheOrderOfEvaluation(t *testing.T) {
	for acquire, want := range map[string]string{
		"a[turn] := b[i]":                  "turn?* b? a!*",
		"var me = i; a[me] := get(me)":     "a? a!",
		"var p = i; p := 0; a[p] := true":  "a!*",
		"k := fetch_add(count, turn)":      "turn?* count?* count!*",
		"if true or a[0] { b[i] := true }": "b!",
		"return; a[i] := true":             "",
	} {
		if got := accesses(build(t, acquire).Nodes); got != want {
			t.Errorf("%s: got %q, want %q", acquire, got, want)
		}
	}
}

func TestEveryFormOfAWaitGivesTheSameLoop(t *testing.T) {
	for _, acquire := range []string{
		"await a[turn]",
		"while not get(turn) {}",
		"repeat { var x = a[turn] } until x",
		"L: if not a[turn] { goto L }",
		"goto M; L: k := 0; M: if not a[turn] { goto L }",
		"while true { if a[turn] { break } }",
	} {
		loops := build(t, "b[i] := true; "+acquire+"; b[i] := false").Loops
		if len(loops) != 1 || loops[0].IsCounted() || accesses(loops[0].Nodes.Sorted()) != "turn?* a?*" {
			t.Errorf("%s: got %d loops", acquire, len(loops))
		}
	}
}

func TestAForThatAGotoRestartsIsInsideALoopThatIsNotCounted(t *testing.T) {
	loops := build(t, "L: for j in others { if a[j] { goto L } }").Loops
	if len(loops) != 2 || !loops[0].IsCounted() || loops[0].Outer != loops[1] || loops[1].IsCounted() {
		t.Errorf("got %d loops", len(loops))
	}
}

func TestOnlyVariablesThatSteerAreCarried(t *testing.T) {
	for acquire, want := range map[string]string{
		"while a[0] { k := k + 1 }":                          "",
		"while a[k] { k := k + 1 }":                          "k",
		"while a[0] { k := turn; b[k] := true }":             "",
		"var j = 0; while a[k] { k := j; j := j + 1 }":       "j k",
		"while a[0] { k := k + 1; assert k < 9 }":            "k",
		"var j = turn; while a[j] { if b[j] { j := turn } }": "j",
	} {
		loop := build(t, acquire).Loops[0]
		var names []string
		for _, variable := range ir.Live(loop.Nodes).Carried(loop.Head, loop.Nodes) {
			names = append(names, variable.Name)
		}
		if slices.Sort(names); strings.Join(names, " ") != want {
			t.Errorf("%s: got %v, want %q", acquire, names, want)
		}
	}
}

func TestArithmeticMayWrapUnlessItsOperandsStayFarOff(t *testing.T) {
	for acquire, want := range map[string]bool{
		"count := count + 1":                          false,
		"count := 1 + max(j in procs: count) + n":     false,
		"fetch_add(count, step)":                      false,
		"count := (count * 2) mod n":                  false,
		"k := twice(i); count := 2 * k + 1":           false,
		"for j in 0..n * n { count := j - 1 }":        false,
		"count := near + 1":                           true,
		"count := late + 1":                           true,
		"count := count * 2":                          true,
		"count := twice(count + 1)":                   true,
		"fetch_add(count, 1 << 62)":                   true,
		"fetch_add(count, 1000000000000)":             true,
		"swap(count, top); k := count; k := k + 1":    true,
		"for j in top - 1..top { count := j + 1 }":    true,
		"count := count + 1; late := count * count":   true,
		"count := -top - 1; k := count; late := -k":   true,
		"count := (top + top) / 2; late := count + n": true,
	} {
		graph := build(t, acquire)
		got := slices.ContainsFunc(graph.Nodes, func(node *ir.Node) bool {
			return node.Value != nil && ast.Contains(node.Value, func(part ast.Node) bool { return graph.MayWrap[part.(ast.Expr)] })
		})
		if got != want {
			t.Errorf("%s: may wrap is %v", acquire, got)
		}
	}
}

func TestRandomGraphsAreWellFormed(t *testing.T) {
	for seed := range uint64(50) {
		graph, err := ir.Build(spectest.Parse(t, specgen.Spec("Random", seed, specgen.Options{Small: true})))
		if err != nil {
			t.Fatal(err)
		}
		for _, node := range graph.Nodes {
			successors := map[bool]int{false: 1, true: 2}[node.Kind == ir.Branch]
			if node != graph.End && len(node.Next) != successors {
				t.Fatalf("seed %d: node %d has %d successors", seed, node.ID, len(node.Next))
			}
			if !ir.IsPure(node.Operands()...) {
				t.Fatalf("seed %d: node %d hides an access or a call", seed, node.ID)
			}
		}
		// Bounding a loop by its head is sound only if no cycle misses every head.
		headless := graph.Filter(func(n *ir.Node) bool { return n.Loop == nil || n.Loop.Head != n })
		if cycles := ir.Components(ir.NewSet(headless...)); cycles != nil {
			t.Fatalf("seed %d: a cycle passes no head", seed)
		}
	}
}

func TestInliningStopsAtItsLimit(t *testing.T) {
	text := declarations + "acquire { f12() }\nfunc f0() { await a[turn] }\n"
	for k := range 12 {
		text += fmt.Sprintf("func f%d() { f%d(); f%[2]d() }\n", k+1, k)
	}
	if _, err := ir.Build(spectest.Parse(t, text)); !errors.Is(err, ir.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
