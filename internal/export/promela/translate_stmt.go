package promela

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// inline emits a section or a func.
func (t *translator) inline(b *body, name string, block *ast.Block) {
	outer := t.body
	t.body = b
	b.end = t.newLabel(name + "_done")
	b.labels = map[*ast.Label]*label{}
	if len(block.Stmts) > 0 {
		b.last = block.Stmts[len(block.Stmts)-1]
	}
	t.declareLabels(block, t.inDoorway)
	t.block(block)
	t.emit(b.end)
	t.body = outer
}

func (t *translator) newLabel(wanted string) *label {
	return &label{wanted: wanted, inDoorway: t.inDoorway}
}

func (t *translator) declareLabels(block *ast.Block, inDoorway bool) {
	ast.Inspect(block, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Label:
			t.body.labels[node] = &label{wanted: node.Name, inDoorway: inDoorway}
		case *ast.Doorway:
			t.declareLabels(node.Body, true)
			return false
		}
		return true
	})
}

func (t *translator) block(block *ast.Block) {
	defer t.routine.scope()()
	t.statements(block)
}

// statements emits a block, and leaves its variables in scope.
func (t *translator) statements(block *ast.Block) {
	t.remark(&block.Opening)
	for _, stmt := range block.Stmts {
		t.notes(stmt.Comments())
		switch stmt := stmt.(type) {
		case *ast.Var:
			value := t.finalValue(stmt.Value)
			t.set(t.bind(stmt.Name.Sym), value)
		case *ast.Doorway:
			t.doorway(stmt)
		default:
			t.statement(stmt)
		}
	}
	t.remarks(block.Closing)
}

// bind gives a local, a counter or a parameter its variable.
func (t *translator) bind(sym *ast.Symbol) *variable {
	v := t.routine.take(sym.Name, t.ranges.of(sym), sym.Type.Kind != ast.Bool)
	t.variables[sym] = v
	delete(t.aliases, sym)
	return v
}

// statement emits a statement that declares nothing for those after it.
func (t *translator) statement(stmt ast.Stmt) {
	defer t.routine.scope()()
	switch stmt := stmt.(type) {
	case *ast.Assign:
		t.assign(stmt)
	case *ast.If:
		t.conditional(stmt)
	case *ast.While:
		t.while(stmt)
	case *ast.Repeat:
		t.loop("repeat", func(exit *label) {
			t.loopBody(stmt.Body, exit)
			t.leaveIf(stmt.Cond, true, exit)
		})
	case *ast.For:
		t.count("for", stmt.Counter.Sym, stmt.Range, func(exit *label) { t.loopBody(stmt.Body, exit) })
	case *ast.Label:
		t.emit(t.body.labels[stmt], t.lap())
	case *ast.Goto:
		t.jump(t.body.labels[stmt.Target], false)
	case *ast.Break:
		t.jump(t.body.breaks, true)
	case *ast.Continue:
		t.jump(t.body.again, false)
	case *ast.Await:
		t.await(stmt.Cond)
	case *ast.Assert:
		t.assert(t.value(stmt.Cond))
	case *ast.Return:
		t.leave(stmt)
	case *ast.Abort:
		t.abort()
	case *ast.Fence:
		t.awaitDrained("FENCE")
	case *ast.Do:
		t.discard(stmt.Call)
	default:
		panic(ast.Unknown(stmt))
	}
}

func (t *translator) doorway(stmt *ast.Doorway) {
	t.doorways[stmt], t.macros["DOORWAY"] = true, true
	outer := t.inDoorway
	t.crossDoorway(true)
	t.inDoorway = true
	t.statements(stmt.Body)
	t.inDoorway = outer
	t.crossDoorway(false)
}

func (t *translator) crossDoorway(inward bool) {
	if inward {
		t.emit(&action{text: "DOORWAY_BEGINS"})
	} else {
		t.emit(&action{text: "DOORWAY_ENDS", kind: doorwayEnd})
	}
}

func (t *translator) jump(to *label, isBreak bool) {
	if to.inDoorway != t.inDoorway {
		t.crossDoorway(to.inDoorway)
	}
	if !isBreak && to.name == "" {
		to.name = t.names.label(to.wanted)
	}
	t.emit(&jump{to, isBreak})
}

func (t *translator) leave(stmt *ast.Return) {
	if stmt.Value != nil {
		value := t.value(stmt.Value)
		t.checkProc(t.body.fn, value)
		t.set(t.body.result, value)
	}
	if stmt != t.body.last {
		t.jump(t.body.end, false)
	}
}

func (t *translator) conditional(stmt *ast.If) {
	t.branch(t.finalValue(stmt.Cond), func() { t.block(stmt.Then) }, func() {
		if stmt.Else != nil {
			t.block(stmt.Else)
		}
	})
}

func (t *translator) branch(cond term, then, orElse func()) {
	t.emit(&choice{arms: []arm{{cond, t.capture(then)}, {otherwise, t.capture(orElse)}}})
}

func (t *translator) when(cond term, then func()) { t.branch(cond, then, func() {}) }

func (t *translator) lap() *action { return &action{text: "LAP", kind: lap, writes: t.routine.laps} }

// loop emits a loop that only a jump ends.
func (t *translator) loop(note string, lap func(exit *label)) {
	exit := t.newLabel("")
	t.emit(&choice{note: note, exit: exit, arms: []arm{{body: t.capture(func() {
		t.emit(t.lap())
		lap(exit)
	})}}})
}

func (t *translator) while(stmt *ast.While) {
	t.loop("while", func(exit *label) {
		t.leaveIf(stmt.Cond, false, exit)
		t.loopBody(stmt.Body, exit)
	})
}

// loopBody leaves the body's variables in scope, since an until may read them.
func (t *translator) loopBody(block *ast.Block, exit *label) {
	b := t.body
	outerAgain, outerBreaks := b.again, b.breaks
	b.again, b.breaks = t.newLabel("next_lap"), exit
	t.statements(block)
	t.emit(b.again)
	b.again, b.breaks = outerAgain, outerBreaks
}

// leaveIf breaks out of a loop if cond has the value when.
func (t *translator) leaveIf(cond ast.Expr, when bool, exit *label) {
	if both, ok := cond.(*ast.Binary); ok && (both.Op == ast.Or && when || both.Op == ast.And && !when) && hasEffects(both.Y) {
		t.leaveIf(both.X, when, exit)
		t.leaveIf(both.Y, when, exit)
		return
	}
	test := t.finalValue(cond)
	if !when {
		test = not(test)
	}
	t.when(test, func() { t.jump(exit, true) })
}

// await blocks if its condition is one read and nothing else. Under weak fairness that is the same as
// spinning: either way the process can miss a condition that is true only now and then.
func (t *translator) await(cond ast.Expr) {
	if either, ok := cond.(*ast.Binary); ok && either.Op == ast.Or && hasEffects(either.Y) {
		t.loop("await", func(exit *label) { t.leaveIf(cond, true, exit) })
		return
	}
	var test term
	code := t.capture(func() { test = t.value(cond) })
	if read := soleStep(code); read != nil {
		read.kind = beforeAwait
		t.emit(code...)
		t.emit(&action{text: "AWAIT(" + test.text + ")", reads: test.reads})
		return
	}
	t.loop("await", func(exit *label) {
		t.emit(code...)
		t.when(test, func() { t.jump(exit, true) })
	})
}

// soleStep returns the step that ends code, if only asserts and comments come before it.
func soleStep(code []statement) *step {
	if len(code) == 0 {
		return nil
	}
	last, _ := code[len(code)-1].(*step)
	if slices.ContainsFunc(code[:len(code)-1], func(s statement) bool {
		a, isAction := s.(*action)
		_, isRemark := s.(remark)
		return !isRemark && (!isAction || a.kind != check)
	}) {
		return nil
	}
	return last
}

// count emits a loop over a range.
func (t *translator) count(word string, sym *ast.Symbol, over *ast.Range, body func(exit *label)) {
	defer t.routine.scope()()
	from, to := t.bounds(over)
	v := t.bind(sym)
	t.set(v, from)
	counter := v.cell(t.ranges.of(sym))
	advance := &action{text: v.name + "++", reads: counter.reads, writes: v}
	inRange, beyond := binary(counter, ast.Le, to), operate(ast.Add, to.interval, only(1))
	if over.Kind == ast.Down {
		advance.text = v.name + "--"
		inRange, beyond = binary(counter, ast.Ge, to), operate(ast.Sub, to.interval, only(1))
	}
	v.holds = v.holds.join(from.interval).join(beyond)

	loop := &choice{note: fmt.Sprintf("%s %s in %s", word, sym.Name, ast.FormatRange(over)), exit: t.newLabel("")}
	if over.From == nil {
		inRange = binary(counter, ast.Lt, t.size())
	}
	if over.Kind == ast.Others {
		skip := *advance
		loop.arms = append(loop.arms, arm{binary(counter, ast.Eq, t.self()), []statement{&skip}})
		inRange = binary(binary(counter, ast.Ne, t.self()), ast.And, inRange)
	}
	loop.arms = append(loop.arms,
		arm{inRange, append(t.capture(func() { body(loop.exit) }), advance)},
		arm{otherwise, []statement{&jump{loop.exit, true}}})
	t.emit(loop)
}

// bounds evaluates the ends of a range. Nothing that the loop does can change the second.
func (t *translator) bounds(over *ast.Range) (from, to term) {
	if over.From == nil {
		return number(0), number(int64(t.opts.N) - 1)
	}
	ends := t.values(over.From, over.To)
	from, to = ends[0], ends[1]
	if to.readsShared || len(to.reads) > 0 {
		to = t.keep("limit", to)
	}
	return from, to
}
