package tlc

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/crosscheck"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// alone lets only process 0 in, after some code. So exclusion holds unless that code faults.
func alone(code string) string {
	return "shared never bool\nacquire { await i == 0 or never\n" + code + "\n}\nrelease {}\n"
}

// arithmetic asserts the machine's value of each operation on numbers of both signs, which it reads from cells.
func arithmetic() string {
	var code strings.Builder
	for _, x := range []int64{-7, -1, 0, 6, 1<<31 - 1} {
		for _, y := range []int64{-3, -1, 2, 40} {
			fmt.Fprintf(&code, "x := %d; y := %d; a := x; b := y; assert log2(min(a, 1000)) == %d\n", x, y, ast.Log2.Apply(min(x, 1000), 0))
			for _, op := range []ast.Op{ast.Div, ast.Mod, ast.BitAnd, ast.BitOr, ast.Xor, ast.Shr, ast.Shl} {
				if value, err := op.Apply(x, y); err == nil && -1<<31 < value && (op != ast.Shl || y == 2 && x < 10) {
					fmt.Fprintf(&code, "assert a %s b == %d\n", op, value)
				}
			}
		}
	}
	return "shared x, y int\nprivate a, b int\n" + alone(code.String())
}

func edge(name string, property ast.Property, want check.Verdict, spec string) crosscheck.Edge {
	return crosscheck.Edge{Name: name, Property: property, Want: want, Spec: spec}
}

// ownEdges are the fine points of the translation to TLA+.
var ownEdges = []crosscheck.Edge{
	edge("arithmetic", ast.Exclusion, check.Holds, arithmetic()),
	edge("a fault in a value that nobody uses", ast.Exclusion, check.Error, "shared d int\n"+alone("var unused = 1 / d")),
	edge("a write out of range", ast.Exclusion, check.Error, "shared who proc = none\nshared flag[proc] bool\n"+alone("flag[who] := true")),
	edge("none, steps after it was ruled out on one way", ast.Exclusion, check.Error, "shared who proc = none\nshared flag[proc] bool\n"+
		alone("var j = who; if j == none and flag[0] { return }; flag[0] := false; flag[1] := false; flag[j] := true")),
	edge("a fault in the step that is cut", ast.Exclusion, check.Error, "shared next ticket\nshared slot[0..3] bool\n"+
		alone("slot[fetch_add(next, 1)] := true")),
	edge("a cut is no deadlock", ast.DeadlockFree, check.Holds, `shared next, serving ticket
		acquire { var mine = fetch_add(next, 1); await serving == mine } release { fetch_add(serving, 1) }`),
	edge("a deadlock beside a cut", ast.DeadlockFree, check.Violated, `shared next, serving ticket
		acquire { var mine = fetch_add(next, 1); await serving == mine } release { if serving < 2 { fetch_add(serving, 1) } }`),
	edge("init leaves a ticket past the bound", ast.Exclusion, check.Violated, `shared t[proc] ticket
		init { for p in procs { t[p] := 50 * (p + 1) } } acquire { await t[i] > 0 } release {}`),
	edge("a ticket counts from a large constant", ast.Exclusion, check.Violated, `shared t ticket = 1000
		acquire { await fetch_add(t, 1) >= 1002 } release {}`),
	edge("a fault in init", ast.Exclusion, check.Error, "shared row[1..2] int\ninit { for k in 1..3 { row[k] := k } }\n"+alone("")),
	edge("a loop in init that reads what it wrote", ast.Exclusion, check.Holds, "shared row[0..30] int\n"+
		"init { row[0] := 1; for k in 1..30 { row[k] := row[k - 1] + row[k - 1] } }\n"+alone("assert row[30] == 1 << 30")),
	edge("a private loop that uses a value twice", ast.DeadlockFree, check.Holds, `shared x int = 3
		acquire { var v = x; for k in 1..60 { v := (v * v + v) mod 11 }; x := v } release {}`),
	edge("a long pause", ast.DeadlockFree, check.Holds, "shared x int\nacquire { x := 1; for k in 1..100000 {}; x := 0 } release {}"),
	edge("a long row of ifs", ast.DeadlockFree, check.Holds, "shared x int\nacquire { var v = x\n"+
		strings.Repeat("if v mod 3 == 1 { v := (v + v) mod 7 } else { v := (v + 1) mod 7 }\n", 40)+"x := v } release {}"),
	edge("two variables of one name", ast.Exclusion, check.Holds, "shared x int = 1\n"+
		alone("var v = x; if v == 1 { var v = x + 1; x := 1; assert v == 2 }; assert v == 1")),
	edge("an enum in order", ast.Exclusion, check.Holds, "enum Level { low, high, above }\nshared level Level = any\n"+
		alone("assert level < high or level >= high and level != low; assert above > high")),
	edge("an invariant sees the holder leave", ast.Invariant, check.Violated, `shared held bool
		invariant held == exists(p in procs: inside(p))
		acquire { await not swap(held, true) } release { held := false }`),
	edge("an invariant with a loop", ast.Invariant, check.Holds, `shared held bool
		func count() int { var k = 0; var p = 0; while p < n { if inside(p) { k := k + 1 }; p := p + 1 }; return k }
		invariant count() <= 1
		acquire { await not swap(held, true) } release { held := false }`),
	edge("a fault in an invariant", ast.Invariant, check.Error, "shared who proc = none\nshared flag[proc] bool\ninvariant flag[who] or true\n"+alone("")),
	edge("hostile names and comments", ast.StarvationFree, check.Violated, crosscheck.HostileToTLA),
	edge("hostile names in an invariant", ast.Invariant, check.Holds, crosscheck.HostileToTLA),
	edge("hostile names beside a history", ast.FCFS, check.Violated, crosscheck.HostileToTLA),
}
