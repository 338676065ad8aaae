package parts

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// needs says which parameters a routine gains: the indices of its element in the array of parts, and its slot.
type needs struct {
	element, slot bool
	// group says that its own statements use per-process cells, so it must work out the `by` of its element.
	group bool
}

func (p *part) needsOf(r *routine) *needs {
	if r.needs != nil {
		return r.needs
	}
	n := &needs{element: r.isEntry, slot: r.isEntry}
	r.needs = n
	ast.Inspect(r.declared.Func.Body, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Self:
			n.slot = true
		case *ast.For:
			n.slot = n.slot || node.Range.Kind == ast.Others
		case *ast.Scan:
			n.slot = n.slot || node.Range.Kind == ast.Others
		case *ast.Ref:
			n.element = n.element || node.Sym.Kind == ast.Shared || node.Sym.Kind == ast.Private
			n.slot = n.slot || node.Sym.Kind == ast.Private
			n.group = n.group || p.isPerProcess(node.Sym)
		case *ast.Call:
			inner := p.needsOf(p.routines[node.Name])
			n.element, n.slot = n.element || inner.element, n.slot || inner.slot
		}
		return true
	})
	n.slot = n.slot && p.hasSlots()
	return n
}

// contextFor gives the arguments that come before a routine's own.
func (p *part) contextFor(r *routine, element []ast.Expr, slot ast.Expr) []ast.Expr {
	var args []ast.Expr
	if r.needs.element {
		args = element
	}
	if r.needs.slot {
		args = append(args, slot)
	}
	return args
}

func (p *part) indexParameters(at ast.Builder) []*ast.Parameter {
	var params []*ast.Parameter
	for _, name := range p.indexNames {
		params = append(params, at.Parameter(name, intType))
	}
	return params
}

// function turns a routine into a func of the host.
func (p *part) function(r *routine) *ast.FuncDecl {
	written := r.declared.Func
	at := ast.Builder(written.Name.Pos)
	decl := &ast.FuncDecl{DeclBase: written.DeclBase, Name: at.Ident(r.name), Body: ast.MapExprs(written.Body, p.lowerNode)}
	if r.needs.element {
		decl.Params = p.indexParameters(at)
	}
	if r.needs.slot {
		decl.Params = append(decl.Params, at.Parameter(p.slotName, intType))
	}
	for _, param := range written.Params {
		decl.Params = append(decl.Params, &ast.Parameter{Ident: param.Ident, Type: p.typeName(param.Type, param.Sym.Type)})
	}
	if written.Result != nil {
		result := p.typeName(*written.Result, written.Name.Sym.Type)
		decl.Result = &result
	}
	p.lowerStmts(decl.Body)
	if r.needs.group && p.use.ByBounds != nil {
		decl.Body.Stmts = slices.Insert(decl.Body.Stmts, 0, p.findGroup())
	}
	return decl
}

// findGroup is the statement that works out the `by` of the element that a func was given.
func (p *part) findGroup() ast.Stmt {
	at := ast.Builder(p.use.By.Position())
	var args []ast.Expr
	for k, index := range p.use.Indices {
		if index.Name != nil {
			args = append(args, at.Ref(p.indexNames[k]))
		}
	}
	return at.Var(p.groupName, at.Call(p.groupFunc, args...))
}

// lowerStmts makes the loops over processes run over slots, and takes away a doorway that is not the host's.
func (p *part) lowerStmts(body *ast.Block) {
	for _, loop := range ast.All[*ast.For](body) {
		at := ast.Builder(loop.Pos)
		if p.hasSlots() && loop.Range.Kind == ast.Others {
			isOwn := at.Binary(at.Ref(loop.Counter.Name), ast.Eq, at.Ref(p.slotName))
			skip := at.If(isOwn, &ast.Continue{StmtBase: at.StmtBase()})
			loop.Body.Stmts = slices.Insert(loop.Body.Stmts, 0, ast.Stmt(skip))
		}
		loop.Range = p.overSlots(loop.Range)
	}
	if !p.keepsDoorway {
		for _, block := range ast.All[*ast.Block](body) {
			block.Stmts = ast.WithoutDoorways(block.Stmts)
		}
	}
}
