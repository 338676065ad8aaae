package ast

// MapChildren returns a copy of node in which replace has given each of its [Children], in the same order.
// A replacement must fit its place: a block for a block, and a *Ref for a cell that is written.
// Names, symbols and the targets of gotos are shared with the original.
func MapChildren[N Node](node N, replace func(Node) Node) N {
	return mapper(replace).copy(node).(N)
}

// MapExprs returns a deep copy of root, with the expressions inside it mapped as [MapExpr] maps them.
func MapExprs[N Node](root N, replace func(Expr) Expr) N {
	return MapChildren(root, func(child Node) Node {
		if expr, ok := child.(Expr); ok {
			return MapExpr(expr, replace)
		}
		return MapExprs(child, replace)
	})
}

// MapExpr returns a deep copy of expr. Where replace returns an expression, that stands in for the
// subtree; where it returns nil, or is nil, the subtree is copied.
func MapExpr(expr Expr, replace func(Expr) Expr) Expr {
	if expr == nil {
		return nil
	}
	if replace != nil {
		if replaced := replace(expr); replaced != nil {
			return replaced
		}
	}
	return MapExprs(expr, replace)
}

// Clone returns a deep copy of expr, which may be nil.
func Clone(expr Expr) Expr { return MapExpr(expr, nil) }

// mapper gives the replacement for a child.
type mapper func(Node) Node

func (m mapper) copy(node Node) Node {
	switch n := node.(type) {
	case *RequireDecl:
		return &RequireDecl{n.DeclBase, m.expr(n.Cond)}
	case *ConstDecl:
		return &ConstDecl{n.DeclBase, n.Kind, n.Name, m.expr(n.Value)}
	case *StateDecl:
		return &StateDecl{n.DeclBase, n.Kind, each(n.Variables, m.variable), n.Type, m.expr(n.Init), n.Any}
	case *UseDecl:
		return &UseDecl{n.DeclBase, n.Name, each(n.Indices, m.useIndex), n.From, each(n.Settings, m.setting), m.expr(n.By), m.dim(n.ByBounds)}
	case *FuncDecl:
		return &FuncDecl{n.DeclBase, n.Name, n.Params, n.Result, m.block(n.Body)}
	case *SectionDecl:
		return &SectionDecl{n.DeclBase, n.Kind, n.Params, m.block(n.Body)}
	case *LockDecl:
		return shallow(n)
	case *EnumDecl:
		return shallow(n)
	case *ClaimDecl:
		return shallow(n)
	case *Block:
		return &Block{n.Pos, each(n.Stmts, m.stmt), n.End, n.Opening, n.Closing}
	case Stmt:
		return m.copyStmt(n)
	case Expr:
		return m.copyExpr(n)
	}
	panic(Unknown(node))
}

func (m mapper) copyStmt(stmt Stmt) Stmt {
	switch s := stmt.(type) {
	case *Assign:
		return &Assign{s.StmtBase, m(s.Target).(*Ref), m.expr(s.Value)}
	case *Var:
		return &Var{s.StmtBase, s.Name, m.expr(s.Value)}
	case *If:
		return &If{s.StmtBase, m.expr(s.Cond), m.block(s.Then), m.block(s.Else), s.Chained}
	case *While:
		return &While{s.StmtBase, m.expr(s.Cond), m.block(s.Body)}
	case *Repeat:
		return &Repeat{s.StmtBase, m.block(s.Body), m.expr(s.Cond)}
	case *For:
		return &For{s.StmtBase, s.Counter, m.over(s.Range), m.block(s.Body)}
	case *Await:
		return &Await{s.StmtBase, m.expr(s.Cond)}
	case *Assert:
		return &Assert{s.StmtBase, m.expr(s.Cond)}
	case *Return:
		return &Return{s.StmtBase, m.expr(s.Value)}
	case *Do:
		return &Do{s.StmtBase, m.expr(s.Call)}
	case *Doorway:
		return &Doorway{s.StmtBase, m.block(s.Body)}
	case *Label:
		return shallow(s)
	case *Goto:
		return shallow(s)
	case *Break:
		return shallow(s)
	case *Continue:
		return shallow(s)
	}
	panic(Unknown(stmt))
}

func (m mapper) copyExpr(expr Expr) Expr {
	switch e := expr.(type) {
	case *Ref:
		return &Ref{e.ExprBase, e.Name, e.Sym, each(e.Indices, m.expr)}
	case *Unary:
		return &Unary{e.ExprBase, e.Op, m.expr(e.X)}
	case *Binary:
		return &Binary{e.ExprBase, e.Op, m.expr(e.X), m.expr(e.Y), e.Wrap}
	case *TupleCompare:
		return &TupleCompare{e.ExprBase, e.Op, each(e.X, m.expr), each(e.Y, m.expr)}
	case *Call:
		return &Call{e.ExprBase, e.Name, e.Sym, each(e.Args, m.expr)}
	case *PartCall:
		return &PartCall{e.ExprBase, e.Part, each(e.Indices, m.expr), e.Func, each(e.Args, m.expr)}
	case *Atomic:
		return &Atomic{e.ExprBase, e.Kind, m(e.Cell).(*Ref), each(e.Args, m.expr)}
	case *Math:
		return &Math{e.ExprBase, e.Kind, each(e.Args, m.expr)}
	case *Scan:
		// Each copy of a scan declares a counter of its own when it is resolved.
		return &Scan{e.ExprBase, e.Kind, shallow(e.Counter), m.over(e.Range), m.expr(e.Body)}
	case *IntLit:
		return shallow(e)
	case *BoolLit:
		return shallow(e)
	case *Self:
		return shallow(e)
	case *Size:
		return shallow(e)
	case *None:
		return shallow(e)
	case *Bad:
		return shallow(e)
	}
	panic(Unknown(expr))
}

func (m mapper) expr(expr Expr) Expr {
	if expr == nil {
		return nil
	}
	return m(expr).(Expr)
}

func (m mapper) block(block *Block) *Block {
	if block == nil {
		return nil
	}
	return m(block).(*Block)
}

func (m mapper) dim(dim *Dim) *Dim {
	if dim == nil {
		return nil
	}
	return &Dim{dim.Pos, m.expr(dim.Lo), m.expr(dim.Hi)}
}

func (m mapper) stmt(stmt Stmt) Stmt            { return m(stmt).(Stmt) }
func (m mapper) over(r *Range) *Range           { return &Range{r.Pos, r.Kind, m.expr(r.From), m.expr(r.To)} }
func (m mapper) variable(v *Variable) *Variable { return &Variable{v.Ident, each(v.Dims, m.dim)} }
func (m mapper) useIndex(u *UseIndex) *UseIndex { return &UseIndex{u.Name, m.dim(u.Dim)} }
func (m mapper) setting(s *Setting) *Setting    { return &Setting{s.Name, m.expr(s.Value)} }

func each[T any](list []T, change func(T) T) []T {
	var changed []T
	for _, item := range list {
		changed = append(changed, change(item))
	}
	return changed
}

func shallow[T any](original *T) *T {
	copied := *original
	return &copied
}
