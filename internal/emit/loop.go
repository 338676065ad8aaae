package emit

import (
	"math"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// loopTarget is where a continue goes.
type loopTarget struct {
	// until is set in a repeat. It has a name once a continue has jumped to it.
	until *jumpTarget
}

// paced emits a loop that goes on while cond holds, and pauses between laps. Either func may be nil.
func (f *function) paced(stmt ast.Stmt, cond func() value, body func()) {
	p := f.newPacer(f.plan.Loop(stmt))
	f.emit(f.nested(func() {
		var start, laps jen.Code = jen.Empty(), nil
		if p.countsLaps() {
			// Nothing can jump into a for statement, so each wait starts its count afresh.
			laps = jen.Id(f.headerName("laps"))
			start = jen.Add(laps).Op(":=").Lit(0)
		}
		var test jen.Code
		stmts := f.nested(func() {
			f.emit(p.lapStart...)
			if cond != nil {
				if goOn := cond(); len(f.block.stmts) == 0 {
					test = goOn.code
				} else {
					f.emit(jen.If(goOn.not().code).Block(jen.Break()))
				}
			}
			if body != nil {
				body()
			}
		})
		f.emit(goFor(start, test, f.lapEnd(p, laps, laps), stmts))
	})...)
}

// headerName names a variable that a for statement declares.
func (f *function) headerName(want string) string {
	name := f.block.names.take(want)
	f.everNamed[name] = true
	return name
}

// goFor is the for statement of a loop. Its test and its lapEnd may be nil.
func goFor(start, test, lapEnd jen.Code, body []jen.Code) jen.Code {
	switch {
	case lapEnd == nil:
		return jen.For(test).Block(body...)
	case test == nil:
		return jen.For(start, jen.Empty(), lapEnd).Block(body...)
	case len(body) == 0:
		return jen.For(start, test, jen.Empty()).Block(lapEnd)
	default:
		return jen.For(start, test, lapEnd).Block(body...)
	}
}

func (f *function) loopBody(body *ast.Block, target *loopTarget) {
	outer := f.loop
	f.loop = target
	f.statements(body)
	f.loop = outer
}

func (f *function) await(stmt *ast.Await) {
	loop := func() { f.paced(stmt, func() value { return f.value(stmt.Cond).not() }, nil) }
	if f.triesFirst(stmt) {
		f.unless(stmt.Cond, loop)
	} else {
		loop()
	}
}

func (f *function) while(stmt *ast.While) {
	cond := func() value { return f.value(stmt.Cond) }
	if ir.IsTrue(stmt.Cond) {
		cond = nil
	}
	f.paced(stmt, cond, func() { f.loopBody(stmt.Body, &loopTarget{}) })
}

func (f *function) repeat(stmt *ast.Repeat) {
	onlyDeclares := !slices.ContainsFunc(ast.WithoutFences(stmt.Body.Stmts), func(stmt ast.Stmt) bool { return !ast.Is[*ast.Var](stmt) })
	if !f.triesFirst(stmt) || !onlyDeclares {
		f.repeatLoop(stmt)
		return
	}
	f.emit(jen.Block(f.nested(func() {
		f.statements(stmt.Body)
		f.unless(stmt.Cond, func() { f.repeatLoop(stmt) })
	})...))
}

func (f *function) repeatLoop(stmt *ast.Repeat) {
	f.paced(stmt, nil, func() {
		until := &jumpTarget{home: f.block}
		f.loopBody(stmt.Body, &loopTarget{until: until})
		if until.name != "" {
			f.placeLabel(until)
		}
		if f.plan.ReachesUntil(stmt) {
			done := f.value(stmt.Cond)
			f.emit(jen.If(done.code).Block(jen.Break()))
		}
	})
}

func (f *function) continueLoop() {
	until := f.loop.until
	if until == nil {
		f.emit(jen.Continue())
		return
	}
	if until.name == "" {
		until.name = f.labels.take("until")
	}
	f.goTo(until)
}

func (f *function) forStatement(stmt *ast.For) {
	f.count(stmt.Counter.Sym, stmt.Range, stmt.Body, func() { f.loopBody(stmt.Body, &loopTarget{}) })
}

// count emits a loop over a range. The func writes the translation of body.
func (f *function) count(counter *ast.Symbol, over *ast.Range, body ast.Node, write func()) {
	within, step := ast.Le, "++"
	switch over.Kind {
	case ast.Procs, ast.Others:
		f.countProcs(counter, over.Kind == ast.Others, write)
		return
	case ast.Up:
	case ast.Down:
		within, step = ast.Ge, "--"
	default:
		panic(ast.Unknown(over.Kind))
	}
	f.magnitudes[counter] = max(f.magnitude(over.From), f.magnitude(over.To))
	first, last, mayWrap := f.ends(over, body)
	f.emit(f.nested(func() {
		j := operand(jen.Id(f.newLocal(counter).name), intType)
		f.locals[counter].read = true
		test := infix(j, within, last)
		switch {
		case mayWrap:
			test = infix(infix(first, within, j), ast.And, test)
		case within == ast.Le && isOneLess(last):
			test = infix(j, ast.Lt, last.operands[0])
		}
		start := jen.Add(j.code).Op(":=").Add(first.typed().code)
		f.emit(jen.For(start, test.code, jen.Add(j.code).Op(step)).Block(f.nested(write)...))
	})...)
}

// ends evaluates the bounds of a range, into variables if evaluating them on every lap could give another result.
// It reports whether the range may end at the largest or the smallest number, past which the counter wraps round.
func (f *function) ends(over *ast.Range, body ast.Node) (first, last value, mayWrap bool) {
	values := f.inOrder(over.From, over.To)
	first, last = values[0], values[1]
	mayWrap = f.magnitude(over.To) >= ast.AnyMagnitude-1
	if last.constant {
		mayWrap = last.number == math.MaxInt64 || last.number == math.MinInt64
	}
	keepsLast := last.has(steps) || !f.plan.StaysPut(over.To, body)
	if keepsLast && first.has(steps) || mayWrap && !f.plan.StaysPut(over.From, body) {
		first = f.temp("first", first)
	}
	if keepsLast {
		last = f.temp("last", last)
	}
	return first, last, mayWrap
}

func isOneLess(v value) bool {
	return v.level == addLevel && v.op == ast.Sub && v.operands[1].constant && v.operands[1].number == 1
}

func (f *function) countProcs(counter *ast.Symbol, skipSelf bool, write func()) {
	f.emit(f.nested(func() {
		j := f.newLocal(counter)
		body := f.nested(func() {
			if skipSelf {
				j.read = true
				f.emit(jen.If(jen.Id(j.name).Op("==").Add(f.self().code)).Block(jen.Continue()))
			}
			write()
		})
		header := jen.Range().Add(f.size().code)
		if j.read {
			header = jen.Id(j.name).Op(":=").Add(header)
		}
		f.emit(jen.For(header).Block(body...))
	})...)
}
