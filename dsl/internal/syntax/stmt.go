package syntax

import "github.com/mxgen/mxgen/internal/ast"

// statement reads one statement with its side comment, and returns nil if it cannot.
func (p *parser) statement() ast.Stmt {
	first := p.peek()
	base := ast.StmtBase{Pos: p.pos(first)}
	switch {
	case first.kind == nameToken && p.tokens[p.at+1].text == ":":
		p.at += 2
		base.Side = p.comment()
		return &ast.Label{StmtBase: base, Name: first.value()}
	case first.text == "{":
		p.endOfStatement()
		return nil
	case first.text == "else":
		p.log.Errorf(base, "this `else` follows no `if`").Suggest("put it after the `}` of an if")
		p.take()
		p.skipBlock()
		return nil
	}
	stmt := p.compound(p.stmtHead())
	if stmt != nil {
		stmt.Comments().Side = p.endOfStatement()
	}
	return stmt
}

// stmtHead reads a statement as far as its brace. If that fails, it keeps what the rest of the block needs.
func (p *parser) stmtHead() ast.Stmt {
	first := p.peek()
	base := ast.StmtBase{Pos: p.pos(first)}
	parsed := p.parseStatement()
	if parsed == nil {
		return p.placeholder(first.text, base)
	}
	stmt := p.lowerStmt(first.text, base, parsed)
	if stmt != nil {
		stmt.Comments().Above = p.clause.strayComments()
	}
	return stmt
}

func (p *parser) placeholder(word string, base ast.StmtBase) ast.Stmt {
	cond := &ast.Bad{ExprBase: ast.ExprBase{Pos: base.Pos}}
	switch {
	case p.peek().text != "{":
		return nil
	case word == "if":
		return &ast.If{StmtBase: base, Cond: cond}
	default:
		return &ast.While{StmtBase: base, Cond: cond}
	}
}

func (p *parser) lowerStmt(word string, base ast.StmtBase, parsed *statement) ast.Stmt {
	switch word {
	case "var":
		return &ast.Var{StmtBase: base, Name: p.ident(parsed.Var.Name), Value: p.expr(parsed.Var.Value)}
	case "if":
		return &ast.If{StmtBase: base, Cond: p.expr(parsed.Cond)}
	case "while":
		return &ast.While{StmtBase: base, Cond: p.expr(parsed.Cond)}
	case "repeat":
		return &ast.Repeat{StmtBase: base}
	case "until":
		p.log.Errorf(base, "this `until` follows no `repeat`").Suggest("write `repeat { … } until CONDITION`")
		return nil
	case "for":
		return &ast.For{StmtBase: base, Counter: p.ident(parsed.For.Counter), Range: p.counterRange(parsed.For)}
	case "goto":
		return &ast.Goto{StmtBase: base, Label: p.text(*parsed.Goto), LabelPos: p.place(*parsed.Goto)}
	case "break":
		return &ast.Break{StmtBase: base}
	case "continue":
		return &ast.Continue{StmtBase: base}
	case "await":
		return &ast.Await{StmtBase: base, Cond: p.expr(parsed.Cond)}
	case "assert":
		return &ast.Assert{StmtBase: base, Cond: p.expr(parsed.Cond)}
	case "return":
		if parsed.Result == nil {
			return &ast.Return{StmtBase: base}
		}
		return &ast.Return{StmtBase: base, Value: p.expr(parsed.Result)}
	case "doorway":
		return &ast.Doorway{StmtBase: base}
	}
	return p.assignOrCall(base, parsed)
}

func (p *parser) assignOrCall(base ast.StmtBase, parsed *statement) ast.Stmt {
	target := p.reference(parsed.Target)
	ref, isRef := target.(*ast.Ref)
	call, isCall := target.(*ast.Call)
	_, isPartCall := target.(*ast.PartCall)
	switch {
	case isRef && parsed.Value != nil:
		return &ast.Assign{StmtBase: base, Target: ref, Value: p.expr(parsed.Value)}
	case (isCall || isPartCall) && parsed.Value == nil:
		return &ast.Do{StmtBase: base, Call: target}
	case isCall:
		cell := &ast.Ref{Name: call.Name, Indices: call.Args}
		p.log.Errorf(base, "cannot assign to a call").Suggest("an index stands in square brackets: `%s`", ast.FormatExpr(cell))
	case isRef:
		fault := p.log.Errorf(base, "`%s` alone is not a statement", ast.FormatExpr(ref))
		fault.Suggest("assign to it with `:=`, or call it with `()`")
		p.suggestWord(fault, ref.Name, statementWords)
		p.skipBlock()
	case ast.Is[*ast.Bad](target):
	case parsed.Value != nil:
		p.log.Errorf(base, "cannot assign to a call").Suggest("assign to a variable or a cell")
	default:
		p.log.Errorf(base, "this value is not used").Suggest("put `await` or `assert` before it")
	}
	return nil
}

// compound reads the blocks of a statement that has any.
func (p *parser) compound(stmt ast.Stmt) ast.Stmt {
	switch stmt := stmt.(type) {
	case *ast.If:
		p.branches(stmt, 0)
	case *ast.While:
		stmt.Body = p.block()
	case *ast.For:
		stmt.Body = p.block()
	case *ast.Doorway:
		stmt.Body = p.block()
	case *ast.Repeat:
		stmt.Body = p.block()
		p.until(stmt)
	}
	return stmt
}

// branches reads the blocks of an if. Comments around an `else` move to the end of the block before it.
// chained counts the `else if`s that lead to stmt.
func (p *parser) branches(stmt *ast.If, chained int) {
	stmt.Then = p.block()
	if p.peekPastLines().text != "else" {
		return
	}
	stmt.Then.Closing = append(stmt.Then.Closing, p.looseComments()...)
	p.take()
	if p.peekPastLines().text != "if" {
		stmt.Else = p.block()
		return
	}
	stmt.Then.Closing = append(stmt.Then.Closing, p.looseComments()...)
	if p.elseIfs++; chained == MaxChain {
		p.halt(p.pos(p.peek()), "this chain has more than the limit of %d `else if`s", MaxChain)
	} else if p.elseIfs > maxDepth {
		p.halt(p.pos(p.peek()), "this chain and those around it have more than the limit of %d `else if`s together", maxDepth)
	} else if next, ok := p.stmtHead().(*ast.If); ok {
		stmt.Then.Closing, next.Above = append(stmt.Then.Closing, next.Above...), nil
		p.branches(next, chained+1)
		stmt.Else, stmt.Chained = &ast.Block{Pos: next.Pos, Stmts: []ast.Stmt{next}, End: p.pos(p.tokens[p.at-1])}, true
	}
	p.elseIfs--
}

func (p *parser) until(stmt *ast.Repeat) {
	stmt.Cond = &ast.Bad{ExprBase: ast.ExprBase{Pos: stmt.Pos}}
	if p.peekPastLines().text != "until" {
		if !p.lost {
			p.log.Errorf(stmt, "this `repeat` has no `until`").Suggest("write `repeat { … } until CONDITION`")
		}
		return
	}
	stmt.Body.Closing = append(stmt.Body.Closing, p.looseComments()...)
	if parsed := p.parseStatement(); parsed != nil {
		stmt.Cond = p.expr(parsed.Cond)
		stmt.Body.Closing = append(stmt.Body.Closing, p.clause.strayComments()...)
	}
}

func (p *parser) counterRange(parsed *counting) *ast.Range {
	if parsed.Whole != nil {
		over := &ast.Range{Pos: p.place(*parsed.Whole), Kind: ast.Procs}
		if parsed.Whole.Value == "others" {
			over.Kind = ast.Others
		}
		return over
	}
	over := &ast.Range{Kind: ast.Up, From: p.expr(parsed.From), To: p.expr(parsed.To)}
	over.Pos = over.From.Position()
	if parsed.Down {
		over.Kind = ast.Down
	}
	return over
}
