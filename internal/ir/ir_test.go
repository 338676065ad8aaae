package ir_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const declarations = `lock L
shared a[proc], b[proc] bool
shared turn proc
shared count int
private k int
func get(p proc) bool { return a[p] }
release {}
`

func build(t *testing.T, acquire string) *ir.Graph {
	t.Helper()
	graph, err := ir.Build(spectest.Parse(t, declarations+"acquire { "+acquire+" }")).Simplify()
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

func TestEveryCycleOfARandomGraphPassesAHead(t *testing.T) {
	for seed := range uint64(50) {
		graph, err := ir.Build(spectest.Parse(t, specgen.Spec("Random", seed, specgen.Options{Small: true}))).Simplify()
		if err != nil {
			t.Fatal(err)
		}
		// Bounding a loop by its head is sound only if no cycle misses every head.
		headless := graph.Filter(func(n *ir.Node) bool { return n.Loop == nil || n.Loop.Head != n })
		if cycles := ir.Components(ir.NewSet(headless...)); cycles != nil {
			t.Fatalf("seed %d: a cycle passes no head", seed)
		}
	}
}

func TestSimplifyRefusesAGraphPastItsLimit(t *testing.T) {
	text := declarations + "acquire { f12() }\nfunc f0() { await a[turn] }\n"
	for k := range 12 {
		text += fmt.Sprintf("func f%d() { f%d(); f%[2]d() }\n", k+1, k)
	}
	if _, err := ir.Build(spectest.Parse(t, text)).Simplify(); !errors.Is(err, ir.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

const everyKind = `lock L
shared a[proc] bool
shared count int
private who proc = i
init { count := 1 }
func get(p proc) bool { return a[p] }
acquire {
    doorway { a[who + 0] := cas(count, 1, 2) }
    for j in 1..count { await get(j) or dead(j) }
    if cancelled() { abort() }
}
release { assert count > 0 }
recover { a[i] := false; fence() }
`

func TestTheListingOfAGraph(t *testing.T) {
	graph := ir.Build(spectest.Parse(t, everyKind))
	simple, err := graph.Simplify()
	if err != nil {
		t.Fatal(err)
	}
	want, err := os.ReadFile("testdata/every_kind.txt")
	if got := graph.String() + "\n" + simple.String(); err != nil || got != string(want) {
		t.Errorf("%v\n%s", err, got)
	}
	for kind := range ir.Halt + 1 {
		if !slices.ContainsFunc(graph.Nodes, func(node *ir.Node) bool { return node.Kind == kind }) {
			t.Errorf("the spec has no %s", kind)
		}
	}
}

func TestValidateNamesWhatIsWrong(t *testing.T) {
	for want, damage := range map[string]func(g *ir.Graph, read *ir.Node){
		"needs 1 successors":   func(_ *ir.Graph, read *ir.Node) { read.Next = nil },
		"not in the graph":     func(_ *ir.Graph, read *ir.Node) { read.Next[0] = &ir.Node{} },
		"only a latch":         func(g *ir.Graph, read *ir.Node) { read.Next[0] = g.Start },
		"accesses a cell":      func(_ *ir.Graph, read *ir.Node) { read.Value = read.Ref },
		"one shared cell":      func(_ *ir.Graph, read *ir.Node) { read.Index = []ast.Expr{&ast.Self{}} },
		"variable has no slot": func(g *ir.Graph, read *ir.Node) { delete(g.Locals, read.Var) },
	} {
		graph := ir.Build(spectest.Parse(t, everyKind))
		damage(graph, graph.Filter(func(node *ir.Node) bool { return node.Kind == ir.Read })[0])
		if err := graph.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// These stand for the next kinds of node that the tree gets.
type (
	newStmt struct{ ast.StmtBase }
	newExpr struct{ ast.ExprBase }
)

func TestAnUnknownKindOfNodeIsNeverSkipped(t *testing.T) {
	for _, stmt := range []ast.Stmt{&newStmt{}, &ast.Do{Call: &newExpr{}}} {
		spec := spectest.Parse(t, everyKind)
		spec.Section(ast.Release).Body.Stmts[0] = stmt
		func() {
			defer func() {
				if reason := fmt.Sprint(recover()); !strings.Contains(reason, "no case for *ir_test.new") {
					t.Errorf("%T: got %s", stmt, reason)
				}
			}()
			ir.Build(spec)
		}()
	}
}

func TestASpentBudgetIsAnError(t *testing.T) {
	graph := build(t, "await a[turn]")
	head := graph.Loops[0].Head
	for graph.Err() == nil {
		head.Charge(1 << 20)
	}
	if !errors.Is(graph.Err(), ir.ErrTooLarge) || ir.Cycles(head, graph.Loops[0].Nodes.Has) != nil {
		t.Errorf("got %v, or the analyses go on", graph.Err())
	}
}
