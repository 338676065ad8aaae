package tree

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// nodes is the array of locks in a tree, and a copy of their code that is for one node.
type nodes struct {
	spec         *ast.Spec
	enter, leave *ast.Symbol
	// rank is the number of indices of a node. extents has their bounds, once for each array and each loop of init.
	rank    int
	extents [][]*ast.Dim

	sections []ast.Decl
	cells    map[*ast.Symbol]*ast.Symbol
	funcs    map[specialisation]*ast.Symbol
	copied   []ast.Decl

	assigned map[*ast.Symbol]bool
	sized    ast.SizeDependence
	err      error
}

// roles says which parameters of a func stand for an index of the node, from 0, or for the side, which comes after them.
type roles map[*ast.Symbol]int

// specialisation is a func, and the roles of its parameters as text.
type specialisation struct {
	fn    *ast.Symbol
	roles string
}

func newNodes(spec *ast.Spec, rank int) *nodes {
	return &nodes{
		spec: spec, rank: rank, assigned: spec.Assigned(), sized: ast.SizeDependence{},
		cells: map[*ast.Symbol]*ast.Symbol{}, funcs: map[specialisation]*ast.Symbol{},
	}
}

func findNodes(spec *ast.Spec) (*nodes, error) {
	enter, leave := findEntry(spec, ast.Acquire), findEntry(spec, ast.Release)
	if enter == nil || leave == nil || len(enter.Func.Params) != len(leave.Func.Params) {
		return nil, ErrNoNodes
	}
	s := newNodes(spec, len(enter.Func.Params)-1)
	s.enter, s.leave = enter, leave
	s.addSection(ast.Acquire, enter)
	s.addSection(ast.Release, leave)
	if init := spec.Section(ast.Init); init != nil {
		s.addInit(init)
	}
	return s, s.err
}

// findEntry gives the first func that a section calls which can be the code of a node, or nil. It tries callers first.
func findEntry(spec *ast.Spec, kind ast.SectionKind) *ast.Symbol {
	isShared := func(node ast.Node) bool { ref, ok := node.(*ast.Ref); return ok && ref.IsShared() }
	seen := map[*ast.Symbol]bool{}
	for calls := ast.All[*ast.Call](spec.Section(kind)); len(calls) > 0; calls = calls[1:] {
		symbol, fn := calls[0].Sym, calls[0].Sym.Func
		if seen[symbol] || !ast.Runs(fn.Body, isShared) {
			continue
		}
		if len(fn.Params) > 1 && fn.Result == nil {
			trial := newNodes(spec, len(fn.Params)-1)
			if trial.addSection(kind, symbol); trial.err == nil && len(trial.extents) > 0 {
				return symbol
			}
		}
		seen[symbol], calls = true, append(calls, ast.All[*ast.Call](fn.Body)...)
	}
	return nil
}

func (s *nodes) refuse(at ast.Node, format string, args ...any) {
	s.err = cmp.Or(s.err, refusal(at, format, args...))
}

func (s *nodes) addSection(kind ast.SectionKind, fn *ast.Symbol) {
	bound := roles{}
	for k, param := range fn.Func.Params {
		if bound[param.Sym] = k; !s.canHaveRole(param.Sym) {
			s.refuse(param, "`%s` is not a plain int that keeps its value", param.Name)
			return
		}
	}
	body := s.copy(fn.Func.Body, bound).(*ast.Block)
	s.sections = append(s.sections, &ast.SectionDecl{DeclBase: fn.Func.DeclBase, Kind: kind, Body: body})
}

func (s *nodes) canHaveRole(param *ast.Symbol) bool {
	return param.Type.Kind == ast.Int && !s.assigned[param]
}

// addInit accepts loops over all the nodes that make one call for each. Since the cells are disjoint, the order does not matter.
func (s *nodes) addInit(init *ast.SectionDecl) {
	body := ast.Builder(init.Pos).Block()
	for _, stmt := range init.Body.Stmts {
		bound := roles{}
		var extent []*ast.Dim
		for k := range s.rank {
			loop, ok := stmt.(*ast.For)
			if !ok || len(loop.Body.Stmts) != 1 || loop.Range.Kind != ast.Up && loop.Range.Kind != ast.Procs {
				break
			}
			extent = append(extent, &ast.Dim{Pos: loop.Pos, Lo: loop.Range.From, Hi: loop.Range.To})
			bound[loop.Counter.Sym], stmt = k, loop.Body.Stmts[0]
		}
		if len(extent) < s.rank || !ast.Is[*ast.Do](stmt) {
			s.refuse(stmt, "init does something other than call a func for each node")
			return
		}
		s.extents, body.Stmts = append(s.extents, extent), append(body.Stmts, s.copy(stmt, bound).(ast.Stmt))
	}
	s.sections = append(s.sections, &ast.SectionDecl{DeclBase: init.DeclBase, Kind: ast.Init, Body: body})
}

// copy gives code as one node runs it: the cells lose the indices of the node, and the side becomes i.
// It refuses whatever could differ between nodes, or between the users of a side.
func (s *nodes) copy(node ast.Node, bound roles) ast.Node {
	switch node := node.(type) {
	case *ast.Label:
		return node // a goto knows it by its address
	case *ast.Ref:
		return s.copyRef(node, bound)
	case *ast.Call:
		return s.copyCall(node, bound)
	case *ast.Self, *ast.Size, *ast.Cancelled, *ast.Dead, *ast.Abort:
		s.refuse(node, "a node depends on the process or on n")
	case *ast.For:
		s.checkRange(node.Range)
	case *ast.Scan:
		s.checkRange(node.Range)
	}
	return ast.MapChildren(node, func(child ast.Node) ast.Node { return s.copy(child, bound) })
}

func (s *nodes) checkRange(over *ast.Range) {
	if over.From == nil {
		s.refuse(over, "a node runs over the processes")
	}
}

// checkType refuses a proc, whose range depends on n.
func (s *nodes) checkType(symbol *ast.Symbol) {
	if symbol.Type.Kind == ast.Proc {
		s.refuse(symbol, "`%s` holds a process, and not a side", symbol.Name)
	}
}

func (bound roles) of(expr ast.Expr) (role int, ok bool) {
	if ref, isRef := expr.(*ast.Ref); isRef {
		role, ok = bound[ref.Sym]
	}
	return role, ok
}

func (s *nodes) copyRef(ref *ast.Ref, bound roles) ast.Expr {
	role, hasRole := bound.of(ref)
	switch {
	case hasRole && role == s.rank:
		return &ast.Self{ExprBase: ref.ExprBase}
	case hasRole, ref.Sym.Kind == ast.Private, !ref.IsShared() && s.sized.Of(ref):
		s.refuse(ref, "a node depends on `%s`, which is not the same for all nodes and processes", ref.Name)
	}
	if !ref.IsShared() {
		return ref
	}
	for k := range s.rank {
		if k < len(ref.Indices) {
			role, hasRole = bound.of(ref.Indices[k])
		}
		if k >= len(ref.Indices) || !hasRole || role != k {
			s.refuse(ref, "`%s` is not a cell of one node alone", ref.Name)
			return ref
		}
	}
	copied := &ast.Ref{ExprBase: ref.ExprBase, Name: ref.Name, Sym: s.cellOf(ref.Sym)}
	for _, index := range ref.Indices[s.rank:] {
		copied.Indices = append(copied.Indices, s.copy(index, bound).(ast.Expr))
	}
	return copied
}

func (s *nodes) cellOf(array *ast.Symbol) *ast.Symbol {
	if s.cells[array] == nil {
		cell := *array
		cell.Dims = slices.Clone(array.Dims[s.rank:])
		dependsOnSize := func(dim *ast.Dim) bool { return dim.IsProc() || s.sized.Of(dim.Lo) || s.sized.Of(dim.Hi) }
		if slices.ContainsFunc(cell.Dims, dependsOnSize) || cell.Value != nil && s.sized.Of(cell.Value) {
			s.refuse(array, "a node's share of `%s` depends on n", array.Name)
		}
		s.checkType(array)
		s.cells[array], s.extents = &cell, append(s.extents, array.Dims[:s.rank])
	}
	return s.cells[array]
}

// copyCall drops the arguments that have a role, and calls a copy of the func in which its parameters have those roles.
func (s *nodes) copyCall(call *ast.Call, bound roles) ast.Expr {
	copied := &ast.Call{ExprBase: call.ExprBase, Name: call.Name}
	fn, key, inner := *call.Sym.Func, specialisation{fn: call.Sym}, roles{}
	fn.Params = nil
	for k, param := range call.Sym.Func.Params {
		if role, ok := bound.of(call.Args[k]); ok && s.canHaveRole(param.Sym) {
			inner[param.Sym], key.roles = role, fmt.Sprintf("%s %d:%d", key.roles, k, role)
			continue
		}
		s.checkType(param.Sym)
		fn.Params, copied.Args = append(fn.Params, param), append(copied.Args, s.copy(call.Args[k], bound).(ast.Expr))
	}
	if s.funcs[key] == nil {
		s.checkType(call.Sym)
		symbol := *call.Sym
		symbol.Func, fn.Name = &fn, &ast.Ident{Pos: fn.Name.Pos, Name: fn.Name.Name, Sym: &symbol}
		fn.Body = s.copy(fn.Body, inner).(*ast.Block)
		s.funcs[key], s.copied = &symbol, append(s.copied, &fn)
	}
	copied.Sym = s.funcs[key]
	return copied
}

// lock is one node as a spec whose processes are its sides.
func (s *nodes) lock(sides int) *ast.Spec {
	at := ast.Builder(s.enter.Pos)
	size := &ast.Size{ExprBase: ast.ExprBase{Pos: s.enter.Pos, Type: ast.Type{Kind: ast.Int}}}
	count := &ast.IntLit{ExprBase: size.ExprBase, Value: int64(sides)}
	isSized := &ast.Binary{ExprBase: ast.ExprBase{Pos: s.enter.Pos, Type: ast.Type{Kind: ast.Bool}}, Op: ast.Eq, X: size, Y: count}
	decls := []ast.Decl{&ast.LockDecl{DeclBase: at.DeclBase(), Name: "Node"}, &ast.RequireDecl{DeclBase: at.DeclBase(), Cond: isSized}}
	for _, decl := range s.spec.Decls {
		switch decl := decl.(type) {
		case *ast.EnumDecl:
			decls = append(decls, decl)
		case *ast.ConstDecl:
			if !s.sized.Of(decl.Name.Sym.Value) {
				decls = append(decls, decl)
			}
		case *ast.StateDecl:
			decls = append(decls, s.declare(decl, sides)...)
		}
	}
	return &ast.Spec{Source: s.enter.Source, Decls: slices.Concat(decls, s.copied, s.sections)}
}

// declare gives a node's share of some arrays. An index that runs over the sides becomes one over the processes.
func (s *nodes) declare(decl *ast.StateDecl, sides int) (decls []ast.Decl) {
	for _, variable := range decl.Variables {
		cell := s.cells[variable.Sym]
		if cell == nil {
			continue
		}
		for k, dim := range cell.Dims {
			if lo, hi, err := ast.ConstantsAt(sides).Bounds(dim); err == nil && lo == 0 && hi == int64(sides-1) {
				cell.Dims[k] = &ast.Dim{Pos: dim.Pos}
			}
		}
		own := *decl
		own.Variables = []*ast.Variable{{Ident: ast.Ident{Pos: variable.Pos, Name: variable.Name, Sym: cell}, Dims: cell.Dims}}
		decls = append(decls, &own)
	}
	return decls
}
