package ir

import "github.com/mxgen/mxgen/internal/ast"

func (b *builder) block(block *ast.Block) {
	defer b.mark()()
	b.open(block)
}

// open lowers a block and leaves its variables in scope.
func (b *builder) open(block *ast.Block) {
	b.statements(block)
	b.place(Spot{Block: block, Index: len(block.Stmts)})
}

func (b *builder) statements(block *ast.Block) {
	outer := b.stmt
	for index, stmt := range block.Stmts {
		b.stmt = stmt
		if !ast.Is[*ast.Fence](stmt) {
			b.place(Spot{Block: block, Index: index})
		}
		switch stmt := stmt.(type) {
		case *ast.Var:
			release := b.mark()
			value := b.value(stmt.Value)
			release()
			b.declare(stmt.Name.Sym, value)
		case *ast.Doorway:
			b.doorway(stmt)
		default:
			b.statement(stmt)
		}
	}
	b.stmt = outer
}

// statement lowers a statement that declares nothing for those after it.
func (b *builder) statement(stmt ast.Stmt) {
	defer b.mark()()
	switch stmt := stmt.(type) {
	case *ast.Assign:
		b.assignment(stmt)
	case *ast.If:
		b.ifStmt(stmt)
	case *ast.While:
		b.while(stmt)
	case *ast.Repeat:
		b.repeat(stmt)
	case *ast.For:
		b.count(stmt.Counter.Sym, stmt.Range, func(next, done *Node) { b.loopBody(stmt.Body, next, done) })
	case *ast.Await:
		head := b.add(&Node{})
		b.until(stmt, stmt.Cond, head, &Node{})
	case *ast.Assert:
		holds, fails := &Node{}, &Node{Kind: Fail}
		b.condition(stmt.Cond, holds, fails)
		b.fork(fails)
		b.add(holds)
	case *ast.Label:
		b.add(b.labels[stmt].Node)
	case *ast.Goto:
		b.leave(b.labels[stmt.Target])
	case *ast.Break:
		b.leave(b.breakTo)
	case *ast.Continue:
		b.leave(b.continueTo)
	case *ast.Return:
		b.returnStmt(stmt)
	case *ast.Abort:
		b.fork(&Node{Kind: Abort}, b.End)
	case *ast.Fence:
		b.add(&Node{Kind: Fence})
	case *ast.Do:
		b.value(stmt.Call)
	default:
		panic(ast.Unknown(stmt))
	}
}

// doorway leaves out the last gap of the block, so that what a pass adds there goes after the doorway.
func (b *builder) doorway(stmt *ast.Doorway) {
	b.add(&Node{Kind: EnterDoorway})
	b.doorways++
	b.statements(stmt.Body)
	b.doorways--
	b.add(&Node{Kind: EndDoorway})
}

func (b *builder) assignment(stmt *ast.Assign) {
	target := stmt.Target
	index, values := b.indices(target, stmt.Value)
	if target.IsShared() {
		b.add(&Node{Kind: Write, Ref: target, Index: index, Value: values[0]})
		return
	}
	if target.Sym.Type.Kind == ast.Proc {
		b.checkIndices(target, index, 0)
	}
	value := b.checkProc(target.Sym, target.Pos, values[0])
	b.add(&Node{Kind: Assign, Var: b.variable(target.Sym), Ref: target, Index: index, Value: value})
}

func (b *builder) ifStmt(stmt *ast.If) {
	then, otherwise, done := &Node{}, &Node{}, &Node{}
	b.condition(stmt.Cond, then, otherwise)
	b.add(then)
	b.block(stmt.Then)
	b.jump(done)
	b.add(otherwise)
	if stmt.Else != nil {
		b.block(stmt.Else)
	} else if !endsInJump(stmt.Then) {
		b.place(Spot{Kind: Else, Stmt: stmt})
	}
	b.add(done)
}

func endsInJump(block *ast.Block) bool {
	switch stmtBefore(block, len(block.Stmts)).(type) {
	case *ast.Goto, *ast.Break, *ast.Continue, *ast.Return, *ast.Abort:
		return true
	}
	return false
}

// loopBody leaves the variables of the body in scope, for the condition of a repeat.
func (b *builder) loopBody(body *ast.Block, continueTo, breakTo *Node) {
	outerContinue, outerBreak := b.continueTo, b.breakTo
	b.continueTo, b.breakTo = target{continueTo, b.doorways}, target{breakTo, b.doorways}
	b.open(body)
	b.continueTo, b.breakTo = outerContinue, outerBreak
}

func (b *builder) while(stmt *ast.While) {
	head, body, latch, done := b.add(&Node{}), &Node{}, &Node{Kind: Latch}, &Node{}
	if !IsTrue(stmt.Cond) {
		b.condition(stmt.Cond, body, done)
	}
	b.add(body)
	b.loopBody(stmt.Body, latch, done)
	b.fork(latch, head)
	b.add(done)
}

func (b *builder) repeat(stmt *ast.Repeat) {
	head, until, done := b.add(&Node{}), &Node{}, &Node{}
	b.loopBody(stmt.Body, until, done)
	b.add(until)
	if again := b.until(stmt, stmt.Cond, head, done); Continues(stmt.Body) {
		// Statements can be added there only through a func, which sees no locals.
		again.scope = nil
	}
}

// until goes back to head unless cond holds, and returns the place on that way back.
func (b *builder) until(loop ast.Stmt, cond ast.Expr, head, done *Node) *Node {
	again := &Node{}
	b.condition(cond, done, again)
	b.add(again)
	place := b.place(Spot{Kind: Again, Stmt: loop})
	b.goBack(head)
	b.add(done)
	return place
}

// Continues reports whether the body of a loop holds a continue for that loop.
func Continues(body *ast.Block) bool {
	found := false
	ast.Inspect(body, func(node ast.Node) bool {
		switch node.(type) {
		case *ast.Continue:
			found = true
		case *ast.While, *ast.Repeat, *ast.For:
			return false
		}
		return !found
	})
	return found
}

// count lowers a loop over a range.
func (b *builder) count(source *ast.Symbol, over *ast.Range, body func(next, done *Node)) {
	defer b.mark()()
	first, r := ast.Expr(&ast.IntLit{}), &Range{Stride: 1}
	switch over.Kind {
	case ast.Procs, ast.Others:
		r.Last = binary(ast.Sub, &ast.Size{}, &ast.IntLit{Value: 1})
	case ast.Down:
		r.Stride = -1
		fallthrough
	case ast.Up:
		ends := b.operands(over.From, over.To)
		first, r.Last, r.MayBeEmpty = ends[0], b.spill(Limit, ends[1]), true
	default:
		panic(ast.Unknown(over.Kind))
	}
	r.Counter, r.Head = b.declare(source, first), &Node{Kind: Count, Range: r}
	inside, next, done := &Node{}, &Node{}, &Node{}
	b.fork(r.Head, inside, done)
	b.add(inside)
	if over.Kind == ast.Others {
		other := &Node{}
		b.branch(binary(ast.Ne, Use(r.Counter), &ast.Self{}), other, next)
		b.add(other)
	}
	body(next, done)
	b.add(next)
	b.fork(&Node{Kind: Step, Var: r.Counter, Range: r}, inside, done)
	b.add(done)
}

func (b *builder) returnStmt(stmt *ast.Return) {
	switch outcomes := b.frame.Returns; {
	case stmt.Value == nil:
	case b.result != nil:
		b.assign(Store, b.result, b.checkProc(b.frame.Expr.Sym, stmt.Pos, b.value(stmt.Value)))
	case b.exit.doorways == b.doorways:
		b.condition(stmt.Value, outcomes[0], outcomes[1])
		return
	default:
		ifTrue, ifFalse := &Node{Kind: EndDoorway}, &Node{Kind: EndDoorway}
		b.condition(stmt.Value, ifTrue, ifFalse)
		b.fork(ifTrue, outcomes[0])
		b.fork(ifFalse, outcomes[1])
		return
	}
	b.leave(b.exit)
}
