package parts

import "github.com/mxgen/mxgen/internal/ast"

// lower rewrites an expression of the part in the host's names. The result is unresolved, as if it had just been parsed.
func (p *part) lower(expr ast.Expr) ast.Expr { return ast.MapExpr(expr, p.lowerNode) }

func (p *part) lowerAll(exprs ...ast.Expr) []ast.Expr {
	var lowered []ast.Expr
	for _, expr := range exprs {
		lowered = append(lowered, p.lower(expr))
	}
	return lowered
}

// grow counts added expressions, and reports whether the limit still allows them.
func (p *part) grow(added int) bool {
	if p.growth += added; p.growth > maxGrowth {
		p.overLimit(p.use, "the parts expand to more than the limit of %d expressions", maxGrowth)
		return false
	}
	return true
}

func (p *part) lowerNode(expr ast.Expr) ast.Expr {
	at, base := ast.Builder(expr.Position()), *expr.Base()
	if !p.grow(1) {
		return &ast.Ref{ExprBase: base}
	}
	switch expr := expr.(type) {
	case *ast.Self:
		if p.hasSlots() {
			return &ast.Ref{ExprBase: base, Name: p.slotName}
		}
	case *ast.Size:
		if p.hasSlots() {
			return &ast.Ref{ExprBase: base, Name: p.sizeName}
		}
	case *ast.Ref:
		return p.lowerRef(expr)
	case *ast.Call:
		callee := p.routines[expr.Name]
		args := p.contextFor(callee, refs(at, p.indexNames), at.Ref(p.slotName))
		return &ast.Call{ExprBase: base, Name: callee.name, Args: append(args, p.lowerAll(expr.Args...)...)}
	case *ast.Atomic:
		return &ast.Call{ExprBase: base, Name: expr.Kind.String(), Args: append(p.lowerAll(expr.Cell), p.lowerAll(expr.Args...)...)}
	case *ast.Math:
		return &ast.Call{ExprBase: base, Name: expr.Kind.String(), Args: p.lowerAll(expr.Args...)}
	case *ast.Scan:
		if p.hasSlots() && expr.Range.From == nil {
			return p.lowerScan(expr)
		}
	}
	return nil
}

func (p *part) lowerRef(ref *ast.Ref) ast.Expr {
	lowered := &ast.Ref{ExprBase: ref.ExprBase, Name: ref.Name, Indices: p.lowerAll(ref.Indices...)}
	if name, isGlobal := p.renamed[ref.Sym]; isGlobal {
		lowered.Name = name
	}
	if ref.Sym.Kind != ast.Shared && ref.Sym.Kind != ast.Private {
		return lowered
	}
	at := ast.Builder(ref.Pos)
	element := refs(at, p.indexNames)
	group := element
	switch {
	case p.byIndex >= 0:
		group = element[p.byIndex : p.byIndex+1]
	case p.use.ByBounds != nil:
		group = []ast.Expr{at.Ref(p.groupName)}
	}
	lowered.Indices = arrange(p, ref.Sym, lowered.Indices, element, group, ast.Expr(at.Ref(p.slotName)))
	return lowered
}

// overSlots turns `procs` and `others` into the range of all slots, if the part has slots.
func (p *part) overSlots(over *ast.Range) *ast.Range {
	if !p.hasSlots() || over.From != nil {
		return over
	}
	slots := p.slots(over.Pos)
	return ast.Builder(over.Pos).Up(slots.Lo, slots.Hi)
}

// lowerScan makes a scan over `procs` or `others` run over the slots, with the same reads in the same order.
func (p *part) lowerScan(scan *ast.Scan) ast.Expr {
	at := ast.Builder(scan.Pos)
	over := func(over *ast.Range, body ast.Expr) ast.Expr {
		return &ast.Scan{ExprBase: scan.ExprBase, Kind: scan.Kind, Counter: ast.Builder(scan.Counter.Pos).Ident(scan.Counter.Name), Range: over, Body: body}
	}
	slots, body := p.overSlots(scan.Range), p.lower(scan.Body)
	counter, slot := at.Ref(scan.Counter.Name), at.Ref(p.slotName)
	if scan.Range.Kind == ast.Procs {
		return over(slots, body)
	}
	switch scan.Kind {
	case ast.Forall:
		return over(slots, at.Binary(at.Binary(counter, ast.Eq, slot), ast.Or, body))
	case ast.Exists:
		return over(slots, at.Binary(at.Binary(counter, ast.Ne, slot), ast.And, body))
	case ast.Greatest:
		below := at.Up(slots.From, at.Binary(slot, ast.Sub, at.Int(1)))
		above := at.Up(at.Binary(at.Ref(p.slotName), ast.Add, at.Int(1)), slots.To)
		return at.Call("max", over(below, body), over(above, p.lower(scan.Body)))
	}
	panic(ast.Unknown(scan.Kind))
}
