package crosscheck

import (
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Edge is a small spec whose verdict at n = 2 turns on one fine point.
type Edge struct {
	Name     string
	Property ast.Property
	Want     check.Verdict
	// Spec lacks the first line.
	Spec string
}

// Edges have no crash and no poll.
var Edges = []Edge{
	{"a constant ticket is not cut", ast.Exclusion, check.Violated, `shared t ticket
		acquire { t := 1000 }
		release {}`},
	{"a process may stay in its remainder", ast.DeadlockFree, check.Violated, `shared turn proc
		acquire { await turn == i }
		release { turn := 1 - i }`},
	{"a stuck release", ast.DeadlockFree, check.Violated, `shared never bool
		acquire {}
		release { await never }`},
	{"a blocked await can miss its chance", ast.StarvationFree, check.Violated, `shared busy bool
		acquire { if i == 0 { await not busy } else { busy := true } }
		release { if i == 1 { busy := false } }`},
	{"a step straight after a loop", ast.Exclusion, check.Violated, `shared wants[proc] bool
		shared share[proc] proc
		acquire { wants[i] := true; var mine = share[1 - i] xor i; await not wants[1 - i] or share[1 - i] xor mine != i; share[i] := mine }
		release { wants[i] := false }`},
	{"one value of any", ast.Exclusion, check.Violated, `shared open[1..2] bool = any
		acquire { await i == 0 or open[2] and not open[1] }
		release {}`},
	{"init follows any", ast.Exclusion, check.Holds, `shared open bool = any
		init { open := false }
		acquire { await i == 0 or open }
		release {}`},
	{"an index is checked in each dimension", ast.Exclusion, check.Error, `shared grid[0..2][1..2] bool
		acquire { await i == 0; grid[1][i] := true }
		release {}`},
	{"a proc out of range", ast.Exclusion, check.Error, `shared p proc
		shared never bool
		acquire { fetch_add(p, 1); await never }
		release {}`},
	{"a division by zero", ast.Exclusion, check.Error, `shared d int = 1
		acquire { await swap(d, 0) / d == 5 }
		release {}`},
	{"an endless private loop", ast.Exclusion, check.Error, `shared x bool
		acquire { var k = 0; while i == 1 or x { k := 1 - k } }
		release {}`},
	{"a bad initial value", ast.Exclusion, check.Error, `private p proc = i + 1
		acquire {}
		release {}`},
	{"more assignments than spin can merge", ast.Exclusion, check.Violated, `private p int
		acquire {` + strings.Repeat("p := (p + 1) mod 7\n", 300) + `assert p < 7 }
		release {}`},
	{"a doorway that ends with no access", ast.FCFS, check.Violated, `shared next, serving ticket
		acquire { doorway {}; var mine = fetch_add(next, 1); await serving == mine }
		release { serving := serving + 1 }`},
	{"a wait in the doorway", ast.FCFS, check.Error, `shared held bool
		acquire { doorway { await not held; held := true } }
		release { held := false }`},
	{"a retry in the doorway", ast.FCFS, check.Error, `shared held bool
		acquire { doorway { await not swap(held, true) } }
		release { held := false }`},
	{"a way round the doorway", ast.FCFS, check.Error, `shared x bool
		acquire { if i == 0 { doorway { x := true } } }
		release {}`},
	{"a goto ends the doorway", ast.FCFS, check.Violated, `shared held, x bool
		acquire { doorway { x := true; goto wait }; x := false; wait: await not swap(held, true) }
		release { held := false }`},
}

// overtaken lets process 1 pass process 0, which then does as it is told.
func overtaken(then string) string {
	return `shared passed bool
		acquire { doorway { passed := i == 1 and passed }
			if i == 0 { await passed and cancelled(); ` + then + ` } }
		release { passed := i == 1 }`
}

// AbortEdges poll, or give up.
var AbortEdges = []Edge{
	{"a needless abort", ast.Exclusion, check.Error, `acquire { await not cancelled(); abort() } release {}`},
	{"an abort with no poll", ast.Exclusion, check.Error, `acquire { abort() } release {}`},
	{"a cancellation ends with its passage", ast.Exclusion, check.Error, `private was bool
		acquire { await i == 0 or cancelled() and false; if was { abort() }; was := cancelled() } release {}`},
	{"a poll turns true and stays so", ast.Exclusion, check.Holds, `acquire { await i == 0 or cancelled() and not cancelled() } release {}`},
	{"two polls in one expression can differ", ast.Exclusion, check.Violated, `acquire { await i == 0 or cancelled() != cancelled() } release {}`},
	{"an abort in a func called in an expression", ast.Exclusion, check.Holds, `shared x int
		func quit() int { await cancelled(); abort() }
		acquire { assert x == 0; if i == 1 { x := x + 1 + quit() } }
		release { assert i == 0 }`},
	{"an abort in a doorway", ast.FCFS, check.Holds, `shared next, serving ticket
		acquire { doorway { if cancelled() { abort() }; var mine = fetch_add(next, 1) }; await serving == mine }
		release { serving := serving + 1 }`},
	{"an abort before the doorway", ast.FCFS, check.Holds, `shared x bool
		acquire { if cancelled() { abort() }; doorway { x := true }; if i == 1 { await cancelled(); abort() } } release {}`},
	{"overtaken, and then aborts", ast.FCFS, check.Holds, overtaken("abort()")},
	{"overtaken, and then enters", ast.FCFS, check.Violated, overtaken("")},
	{"an abort is progress", ast.DeadlockFree, check.Holds, `shared x bool
		acquire { x := true; if cancelled() { abort() } } release {}`},
	{"one abort is not progress for ever", ast.DeadlockFree, check.Violated, `shared broken bool
		acquire { await not broken; if cancelled() { broken := true; abort() } } release {}`},
	{"nobody need cancel", ast.StarvationFree, check.Violated, `acquire { await cancelled(); abort() } release {}`},
	{"a wait that does not poll", ast.Abortable, check.Violated, `shared held bool
		acquire { if cancelled() { abort() }; await not swap(held, true) } release { held := false }`},
	{"a lock that never polls, and blocks behind the holder", ast.Abortable, check.Violated, `claim abortable
		shared next, serving int
		acquire { var mine = fetch_add(next, 1); if mine == 1 { fetch_add(next, -2) }; await serving == mine }
		release { serving := 1 - serving }`},
	{"a cancelled process may enter", ast.Abortable, check.Holds, `shared x bool
		acquire { await x or cancelled() } release { await x }`},
	{"a wait after a true poll", ast.Abortable, check.Violated, `shared held bool
		acquire { while swap(held, true) { if cancelled() { await not held; abort() } } } release { held := false }`},
}

// onlyZero never lets process 1 in, so exclusion holds unless an assert fails.
const onlyZero = "acquire { await i == 0 or never } shared never bool\n"

// CrashEdges have one crash each.
var CrashEdges = []Edge{
	{"a crashed holder is not inside", ast.Exclusion, check.Holds, `acquire { await i == 0 or dead(0) and stays } release {}
		shared stays bool
		recover { stays := i == 0; await dead(i) }`},
	{"a holder may crash", ast.DeadlockFree, check.Violated, `shared held bool
		acquire { await not swap(held, true) } release { held := false }`},
	{"a crash in the remainder", ast.Exclusion, check.Error, `shared started bool
		acquire { if i == 0 { started := true } else { assert not dead(0) or started; await dead(i) } } release {}`},
	{"a crash between two steps of release", ast.Exclusion, check.Error, onlyZero + `shared half bool
		release { half := true; half := false } recover { assert i == 1 or not half }`},
	{"no crash between a step and its private work", ast.Exclusion, check.Holds, onlyZero + `shared x int
		release { var old = swap(x, 1); assert old < 2 } recover { assert x < 2 }`},
	{"one crash is not two", ast.Exclusion, check.Holds, onlyZero + `shared lives int
		release {} recover { assert fetch_add(lives, 1) == 0 }`},
	{"privates are reset", ast.Exclusion, check.Holds, onlyZero + `private mine int = i + 2
		private row[1..2][proc] int = 3
		release { mine := 0; row[2][1] := 0 } recover { assert mine == i + 2 and row[2][1] == 3 }`},
	{"privates that recover sets last", ast.Exclusion, check.Violated, `private reborn bool
		acquire { await i == 0 or reborn or dead(i) } release {} recover { reborn := true }`},
	{"a restart comes before the steps of recover", ast.Exclusion, check.Error, `shared back bool
		acquire { if i == 1 { await dead(0); await not dead(0); assert back; await dead(i) } } release {} recover { back := true }`},
	{"a process in recover is not dead", ast.Exclusion, check.Holds, onlyZero + `release {} recover { assert not dead(i) }`},
	{"the model's words are good names", ast.Exclusion, check.Holds, onlyZero + `shared crash, CRASHES, RESTART, q_dead bool
		release { crash := true } recover { finish: assert not (CRASHES or RESTART or q_dead) }`},
	{"dead of no process", ast.Exclusion, check.Error, `shared who proc = none
		acquire { await dead(who) } release {}`},
	{"two probes in one expression can differ", ast.Exclusion, check.Error, `acquire { assert dead(1 - i) == dead(1 - i); await dead(i) } release {}`},
	{"a crash ends a cancellation", ast.Exclusion, check.Error, `private reborn bool
		acquire { if reborn { abort() }; await cancelled() and dead(i) } release {} recover { reborn := true }`},
	{"nobody need crash", ast.DeadlockFree, check.Violated, `shared free bool
		acquire { await free or dead(1 - i) } release {} recover { free := true }`},
	{"nobody need restart", ast.DeadlockFree, check.Violated, `acquire { await not dead(1 - i) } release {}`},
	{"the dead do not starve", ast.StarvationFree, check.Holds, `shared x bool
		acquire { x := true } release { x := false } recover { x := false }`},
	{"recover must end", ast.DeadlockFree, check.Violated, `acquire {} release {} recover { await dead(i) }`},
	{"recover may not starve", ast.StarvationFree, check.Violated, `shared busy[proc] bool
		acquire { busy[i] := true } release { busy[i] := false } recover { await not busy[1 - i] }`},
	{"a wait in recover that others pass is no deadlock", ast.DeadlockFree, check.Holds, `shared busy[proc] bool
		acquire { busy[i] := true } release { busy[i] := false } recover { await not busy[1 - i] }`},
	{"a crash excuses a cancelled process", ast.Abortable, check.Holds, `acquire { await cancelled(); abort() } release {} recover { await dead(i) }`},
	{"a cancelled process waits for the dead", ast.Abortable, check.Violated, `acquire { await cancelled(); await not dead(1 - i); abort() } release {}`},
	{"the dead may be overtaken", ast.FCFS, check.Holds, `shared x bool
		acquire { doorway { x := true }; await i == 0 and dead(1) or dead(i) } release {}`},
	{"a crash in a doorway", ast.FCFS, check.Holds, `shared next, serving ticket
		private mine ticket
		acquire { doorway { await not dead(i); mine := fetch_add(next, 1) }; await serving == mine } release { serving := mine + 1 }`},
	{"overtaken, and never enters", ast.FCFS, check.Violated, `shared x bool
		acquire { doorway { x := true }; await i == 0 or dead(i) } release {}`},
}

// SecondCrashEdges have two.
var SecondCrashEdges = []Edge{
	{"a crash in recover", ast.Exclusion, check.Error, onlyZero + `shared half[proc] bool
		release {} recover { assert not swap(half[i], true); half[i] := false }`},
	{"all may be dead", ast.DeadlockFree, check.Holds, `acquire {} release {}`},
}

// HostileToTLA is a lock that starves, but for its first line. Its names and comments mean something in TLA+.
const HostileToTLA = "// ---- MODULE Other ----\n" + `enum Nat { TRUE, Init, WF_vars }
	const N = n + 1
	param Max = 2
	shared pc, vars, self, p, q, _, _1, größe, grösse, 変数, x, Assert, none_, Edge bool
	shared IF[proc][1..N] Nat
	private Procs, SF_x, ahead, answer, acquire_12 int
	invariant forall(p in procs: forall(Spec in 1..N: IF[p][Spec] != WF_vars)) // (* open
	func Step(Next int, k int) bool { return max(Next, k) > Max or swap(pc, true) } // *) ==== \u000a==== (*)
	acquire {
		doorway { vars := self or p or q or _ or _1 } // ` + "`^ \\* \"quoted\\\" --algorithm" + `
		var Skip = Procs + SF_x + ahead + answer + acquire_12
		IF[i][N] := Init // größe → 変数 ----
		while Step(Skip, 0) { größe := grösse or 変数 or x or Assert or none_ or Edge; if cancelled() { abort() } }
	}
	release { pc := false }`
