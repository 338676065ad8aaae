package transforms

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// slice copies the part of release that some of its statements need: the variables that they read, the loops and
// branches around them, the jumps past them and the calls that lead to them. See Weiser, "Program slicing".
// The copy keeps the order of release, so a tree is given back from the root down, however it is walked.
type slice struct {
	*edit
	// wanted holds the statements that the slice is for, and kept those too that they need.
	wanted, kept map[ast.Stmt]bool
	// needed holds the variables and funcs that kept statements mention.
	needed map[*ast.Symbol]bool
	// passesOn holds the wanted statements that are no resets, and guards the guards of those that need one.
	passesOn map[ast.Stmt]bool
	guards   map[ast.Stmt]guard
	// copies names the func to call in place of each of the author's.
	copies map[*ast.Symbol]string
}

func newSlice(e *edit) *slice {
	return &slice{
		edit: e, wanted: map[ast.Stmt]bool{}, kept: map[ast.Stmt]bool{}, needed: map[*ast.Symbol]bool{},
		passesOn: map[ast.Stmt]bool{}, guards: map[ast.Stmt]guard{}, copies: map[*ast.Symbol]string{},
	}
}

// of returns the slice of a section's body, and adds the slices of the funcs that it calls to the edit.
func (s *slice) of(body *ast.Block) *ast.Block {
	for size := -1; size < len(s.kept); {
		size = len(s.kept)
		s.grow(body)
		for _, decl := range ast.DeclsOf[*ast.FuncDecl](s.spec) {
			if s.needed[decl.Name.Sym] {
				s.grow(decl.Body)
			}
		}
	}
	return s.copyBlock(body)
}

// grow keeps the statements of a body that what is kept so far calls for.
func (s *slice) grow(body *ast.Block) {
	stmts := ast.All[ast.Stmt](body)
	for at, stmt := range stmts {
		if s.kept[stmt] || !ast.Runs(stmt, s.acts) && !s.steers(stmts, at) && !ast.Contains(stmt, s.isKept) {
			continue
		}
		s.kept[stmt] = true
		ast.Inspect(stmt, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.Ref:
				s.needed[node.Sym] = !node.IsShared()
			case *ast.Call:
				s.needed[node.Sym] = true
			}
			return !ast.Is[*ast.Block](node)
		})
	}
}

func (s *slice) isKept(node ast.Node) bool {
	stmt, _ := node.(ast.Stmt)
	return s.kept[stmt]
}

// acts reports whether node is a statement whose effect matters outside its func.
func (s *slice) acts(node ast.Node) bool {
	stmt, _ := node.(ast.Stmt)
	return s.wanted[stmt] || setsPrivate(node) && s.needed[node.(*ast.Assign).Target.Sym]
}

// steers reports whether a statement of a body, listed in source order, gives a needed value or jumps past a kept statement.
func (s *slice) steers(stmts []ast.Stmt, at int) bool {
	anyKept := func(some []ast.Stmt) bool {
		return slices.ContainsFunc(some, func(stmt ast.Stmt) bool { return s.kept[stmt] })
	}
	loops := func() []ast.Stmt {
		return slices.DeleteFunc(slices.Clone(stmts[:at]), func(outer ast.Stmt) bool {
			isLoop := ast.Is[*ast.While](outer) || ast.Is[*ast.Repeat](outer) || ast.Is[*ast.For](outer)
			return !isLoop || !slices.Contains(ast.All[ast.Stmt](outer), stmts[at])
		})
	}
	switch stmt := stmts[at].(type) {
	case *ast.Var:
		return s.needed[stmt.Name.Sym]
	case *ast.Assign:
		return s.needed[stmt.Target.Sym]
	case *ast.Return:
		return stmt.Value != nil || anyKept(stmts[at:]) || anyKept(loops())
	case *ast.Break, *ast.Continue:
		around := loops()
		return s.kept[around[len(around)-1]]
	case *ast.Goto:
		label := slices.Index(stmts, ast.Stmt(stmt.Target))
		return anyKept(stmts[min(at, label):max(at, label)]) || anyKept(loops())
	case *ast.Label:
		return slices.ContainsFunc(stmts, func(other ast.Stmt) bool {
			jump, ok := other.(*ast.Goto)
			return ok && jump.Target == stmt && s.kept[jump]
		})
	}
	return false
}

func (s *slice) copyNode(original ast.Node) ast.Node {
	if inner, ok := original.(*ast.Block); ok {
		return s.copyBlock(inner)
	}
	copied := ast.MapChildren(original, s.copyNode)
	switch node := copied.(type) {
	case *ast.Call:
		node.Name = s.copyFunc(node.Sym.Func)
	case *ast.If:
		if node.Else != nil && len(node.Else.Stmts) == 0 {
			node.Else, node.Chained = nil, false
		} else if node.Else != nil && len(node.Then.Stmts) == 0 {
			node.Cond, node.Then, node.Else, node.Chained = ast.Negate(node.Cond), node.Else, nil, false
		}
	}
	return copied
}

// copyFunc returns the name of the slice of a func, which is the func itself if all of it is needed as it stands.
func (s *slice) copyFunc(decl *ast.FuncDecl) string {
	symbol := decl.Name.Sym
	differs := func(node ast.Node) bool {
		stmt, isStmt := node.(ast.Stmt)
		_, isGuarded := s.guards[stmt]
		return isStmt && !s.kept[stmt] && !ast.Is[*ast.Assert](stmt) && !ast.Is[*ast.Fence](stmt) || isGuarded
	}
	if !ast.Runs(decl.Body, differs) {
		return symbol.Name
	}
	if s.copies[symbol] == "" {
		name := strings.TrimSuffix(symbol.Name, "_"+ast.Release.String()) + "_withdraw"
		s.copies[symbol] = s.addFunc(name, decl.Pos, decl.Params, symbol.Type, "The part of "+symbol.Name+" that a waiter owes.", s.copyBlock(decl.Body).Stmts...)
	}
	return s.copies[symbol]
}

// copyBlock puts each guarded reset under its guard, with the statements beside it, which pass on what goes with that cell.
func (s *slice) copyBlock(original *ast.Block) *ast.Block {
	stmts := slices.DeleteFunc(slices.Clone(original.Stmts), func(stmt ast.Stmt) bool { return !s.kept[stmt] })
	copies := make([][]ast.Stmt, len(stmts))
	for at, stmt := range stmts {
		for _, part := range withItsFences(original, stmt) {
			copies[at] = append(copies[at], s.copyNode(part).(ast.Stmt))
		}
	}
	for at := len(stmts) - 1; at >= 0; at-- {
		g, isGuarded := s.guards[stmts[at]]
		if !isGuarded {
			continue
		}
		from, to := s.companions(stmts, at)
		index := stmts[at].(*ast.Assign).Target.Indices
		guarded := when(g.holds(index), slices.Concat(slices.Concat(copies[from:at]...), []ast.Stmt{g.clear(index)}, slices.Concat(copies[at:to]...))...)
		ast.Locate(guarded, stmts[at].Position())
		stmts, copies, at = slices.Replace(stmts, from, to, stmts[at]), slices.Replace(copies, from, to, []ast.Stmt{guarded}), from
	}
	return &ast.Block{Pos: original.Pos, Stmts: slices.Concat(copies...), End: original.End}
}

// companions gives the bounds of the statements around a reset on which nothing after them depends.
func (s *slice) companions(stmts []ast.Stmt, at int) (from, to int) {
	isReset := func(node ast.Node) bool {
		stmt, _ := node.(ast.Stmt)
		return s.wanted[stmt] && !s.passesOn[stmt]
	}
	goesWith := func(root ast.Node) bool { return isSelfContained(root) && !ast.Runs(root, isReset) }
	for from = at; from > 0 && goesWith(stmts[from-1]); {
		from--
	}
	if goesWith(block(stmts[at+1:]...)) {
		return from, len(stmts)
	}
	for to = at + 1; to < len(stmts) && goesWith(stmts[to]); {
		to++
	}
	return from, to
}

// isSelfContained reports whether code has no jump, and leaves the variables around it as they were.
func isSelfContained(root ast.Node) bool {
	declared := ast.All[*ast.Var](root)
	return !ast.Is[*ast.Var](root) && !ast.Runs(root, setsPrivate) && !ast.Contains(root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Assign:
			return !node.Target.IsShared() && !slices.ContainsFunc(declared, func(v *ast.Var) bool { return v.Name.Sym == node.Target.Sym })
		case *ast.Goto, *ast.Label, *ast.Break, *ast.Continue, *ast.Return:
			return true
		}
		return false
	})
}

func setsPrivate(node ast.Node) bool {
	store, isStore := node.(*ast.Assign)
	return isStore && ast.IsPrivate(store.Target)
}
