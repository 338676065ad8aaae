package ir

import "github.com/mxgen/mxgen/internal/ast"

func (b *builder) block(block *ast.Block) {
	outer := b.scope
	b.open(block)
	b.scope = outer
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
		b.place(Spot{Block: block, Index: index})
		b.statement(stmt)
	}
	b.stmt = outer
}

func (b *builder) statement(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.Assign:
		b.assignment(stmt)
	case *ast.Var:
		b.bind(stmt.Name.Sym, b.value(stmt.Value), IsConstant)
	case *ast.If:
		b.ifStmt(stmt)
	case *ast.While:
		b.while(stmt)
	case *ast.Repeat:
		b.repeat(stmt)
	case *ast.For:
		b.count(stmt.Counter.Sym, stmt.Range, &Node{}, func(next, done *Node) {
			b.inLoop(done, next, func() { b.block(stmt.Body) })
		})
	case *ast.Await:
		b.await(stmt)
	case *ast.Assert:
		holds := &Node{}
		b.condition(stmt.Cond, holds, holds)
		b.add(holds)
	case *ast.Label:
		b.add(b.label(stmt))
	case *ast.Goto:
		b.jump(b.label(stmt.Target))
	case *ast.Break:
		b.jump(b.breakTo)
	case *ast.Continue:
		b.jump(b.continueTo)
	case *ast.Return:
		b.returnStmt(stmt)
	case *ast.Do:
		b.value(stmt.Call)
	case *ast.Doorway:
		// Its last gap is left out, so that what a pass adds there goes after the doorway.
		b.statements(stmt.Body)
	}
}

// bind declares a variable. One that never changes is replaced by its value where that is stable,
// so that `flag[me]` is seen to be `flag[i]`.
func (b *builder) bind(source *ast.Symbol, value ast.Expr, stable func(ast.Expr) bool) {
	b.assign(b.declare(source), value)
	if !b.assigned[source] && isSmall(value) && stable(value) {
		b.values[source], b.scope.value = value, value
	}
}

// isSmall stops replacement from doubling an expression at every call.
func isSmall(expr ast.Expr) bool {
	const mostNodes = 12
	size := 0
	ast.Inspect(expr, func(ast.Node) bool { size++; return size <= mostNodes })
	return size <= mostNodes
}

func (b *builder) assignment(stmt *ast.Assign) {
	target := stmt.Target
	operands := b.operands(target.Indices, stmt.Value)
	index, value := operands[:len(target.Indices)], operands[len(target.Indices)]
	switch {
	case target.IsShared():
		b.add(&Node{Kind: Write, Ref: target, Index: index, Value: value})
	case target.Sym.Kind == ast.Private:
		b.add(&Node{Kind: Assign, Var: target.Sym, Index: index, Value: value})
	default:
		b.assign(b.values[target.Sym].(*ast.Ref).Sym, value)
	}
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
	if len(block.Stmts) == 0 {
		return false
	}
	switch block.Stmts[len(block.Stmts)-1].(type) {
	case *ast.Goto, *ast.Break, *ast.Continue, *ast.Return:
		return true
	}
	return false
}

func (b *builder) inLoop(breakTo, continueTo *Node, body func()) {
	outerBreak, outerContinue := b.breakTo, b.continueTo
	b.breakTo, b.continueTo = breakTo, continueTo
	body()
	b.breakTo, b.continueTo = outerBreak, outerContinue
}

func (b *builder) while(stmt *ast.While) {
	head, body, done := b.add(&Node{}), &Node{}, &Node{}
	b.condition(stmt.Cond, body, done)
	b.add(body)
	b.inLoop(done, head, func() { b.block(stmt.Body) })
	b.jump(head)
	b.add(done)
}

func (b *builder) repeat(stmt *ast.Repeat) {
	outer := b.scope
	head, until, again, done := b.add(&Node{}), &Node{}, &Node{}, &Node{}
	b.inLoop(done, until, func() { b.open(stmt.Body) })
	b.add(until)
	b.condition(stmt.Cond, done, again)
	b.add(again)
	place := b.place(Spot{Kind: Again, Stmt: stmt})
	if Continues(stmt.Body) {
		// Statements can be added here only through a func, which sees no locals.
		place.scope = nil
	}
	b.jump(head)
	b.scope = outer
	b.add(done)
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

func (b *builder) await(stmt *ast.Await) {
	head, again, done := b.add(&Node{}), &Node{}, &Node{}
	b.condition(stmt.Cond, done, again)
	b.add(again)
	b.place(Spot{Kind: Again, Stmt: stmt})
	b.jump(head)
	b.add(done)
}

// count lowers a loop over a range, and goes on at done.
func (b *builder) count(source *ast.Symbol, over *ast.Range, done *Node, body func(next, done *Node)) {
	first, last := ast.Expr(&ast.IntLit{}), binary(ast.Sub, &ast.Size{}, &ast.IntLit{Value: 1})
	if over.From != nil {
		ends := b.operands(nil, over.From, over.To)
		first, last = ends[0], ends[1]
		if !IsConstant(last) {
			last = b.spill(last)
		}
	}
	within, step := ast.Le, ast.Add
	if over.Kind == ast.Down {
		within, step = ast.Ge, ast.Sub
	}
	outer := b.scope
	counter := b.declare(source)
	b.assign(counter, first)
	head, inside, next := b.add(&Node{counted: true}), &Node{}, &Node{}
	b.branch(binary(within, Use(counter), last), inside, done)
	b.add(inside)
	if over.Kind == ast.Others {
		other := &Node{}
		b.branch(binary(ast.Ne, Use(counter), &ast.Self{}), other, next)
		b.add(other)
	}
	body(next, done)
	b.add(next)
	b.assign(counter, binary(step, Use(counter), &ast.IntLit{Value: 1}))
	b.jump(head)
	b.scope = outer
	b.add(done)
}

func (b *builder) label(label *ast.Label) *Node {
	if b.labels[label] == nil {
		b.labels[label] = &Node{}
	}
	return b.labels[label]
}

func (b *builder) returnStmt(stmt *ast.Return) {
	switch {
	case stmt.Value == nil:
	case b.ifTrue != nil:
		b.condition(stmt.Value, b.ifTrue, b.ifFalse)
	default:
		b.assign(b.result, b.value(stmt.Value))
	}
	b.jump(b.exit)
}
