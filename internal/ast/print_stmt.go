package ast

// FormatStmt gives the first line of a statement, without its comments or its brace.
func FormatStmt(stmt Stmt) string { return printFlat((*printer).head, stmt) }

// block prints from the opening brace to the closing one, whose line it leaves open with the given origin.
func (p *printer) block(block *Block, origin Pos) {
	if p.flat {
		return
	}
	p.write(" {")
	p.end(block.Opening)
	p.fresh = true
	p.depth++
	for _, stmt := range block.Stmts {
		p.stmt(stmt)
	}
	p.closing(block.Closing)
	p.depth--
	p.begin(origin)
	p.write("}")
}

func (p *printer) stmt(stmt Stmt) {
	depth := p.depth
	if _, isLabel := stmt.(*Label); isLabel {
		depth--
	}
	p.comments(p.depth, stmt.Comments().Above)
	p.beginAt(depth, stmt.Position())
	p.head(stmt)
	p.bodies(stmt)
	p.end(stmt.Comments().Side)
}

// head prints a statement as far as its first brace.
func (p *printer) head(stmt Stmt) {
	switch stmt := stmt.(type) {
	case *Assign:
		p.expr(stmt.Target)
		p.then(" := ", stmt.Value)
	case *Var:
		p.then("var "+stmt.Name.Name+" = ", stmt.Value)
	case *If:
		p.then("if ", stmt.Cond)
	case *While:
		p.then("while ", stmt.Cond)
	case *Repeat:
		p.write("repeat")
	case *For:
		p.write("for ")
		p.counting(stmt.Counter, stmt.Range)
	case *Label:
		p.write(stmt.Name, ":")
	case *Goto:
		p.write("goto ", stmt.Label)
	case *Break:
		p.write("break")
	case *Continue:
		p.write("continue")
	case *Abort:
		p.write("abort()")
	case *Fence:
		p.write("fence()")
	case *Await:
		p.then("await ", stmt.Cond)
	case *Assert:
		p.then("assert ", stmt.Cond)
	case *Return:
		p.write("return")
		if stmt.Value != nil {
			p.then(" ", stmt.Value)
		}
	case *Do:
		p.expr(stmt.Call)
	case *Doorway:
		p.write("doorway")
	default:
		panic(Unknown(stmt))
	}
}

// bodies prints what follows the head.
func (p *printer) bodies(stmt Stmt) {
	switch stmt := stmt.(type) {
	case *If:
		p.branches(stmt)
	case *While:
		p.block(stmt.Body, stmt.Pos)
	case *Repeat:
		p.block(stmt.Body, firstValid(stmt.Cond.Position(), stmt.Pos))
		p.then(" until ", stmt.Cond)
	case *For:
		p.block(stmt.Body, stmt.Pos)
	case *Doorway:
		p.block(stmt.Body, stmt.Pos)
	case *Assign, *Var, *Label, *Goto, *Break, *Continue, *Await, *Assert, *Return, *Abort, *Fence, *Do:
	default:
		panic(Unknown(stmt))
	}
}

func (p *printer) branches(stmt *If) {
	if next := elseIf(stmt); next != nil {
		p.block(stmt.Then, firstValid(next.Pos, stmt.Pos))
		p.write(" else ")
		p.head(next)
		p.branches(next)
		return
	}
	p.block(stmt.Then, stmt.Pos)
	if stmt.Else != nil {
		p.write(" else")
		p.block(stmt.Else, stmt.Pos)
	}
}

// elseIf returns the If to print as `else if`. A pass may have added code or comments that need the braces.
func elseIf(stmt *If) *If {
	block := stmt.Else
	if !stmt.Chained || block == nil || len(block.Stmts) != 1 || block.Opening != "" || len(block.Closing) > 0 {
		return nil
	}
	next, ok := block.Stmts[0].(*If)
	if !ok || len(next.Above) > 0 || next.Side != "" {
		return nil
	}
	return next
}

func firstValid(pos, fallback Pos) Pos {
	if pos.IsValid() {
		return pos
	}
	return fallback
}
