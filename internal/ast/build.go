package ast

// Builder makes unchecked nodes that stand at one place. The zero Builder gives them none: see [Locate].
type Builder Pos

// ExprBase is the base of an expression that has no method here.
func (at Builder) ExprBase() ExprBase { return ExprBase{Pos: Pos(at)} }

// StmtBase is the base of a statement that has no method here.
func (at Builder) StmtBase() StmtBase { return StmtBase{Pos: Pos(at)} }

// DeclBase is the base of a declaration.
func (at Builder) DeclBase() DeclBase { return DeclBase{Pos: Pos(at)} }

// Ident declares a name.
func (at Builder) Ident(name string) *Ident { return &Ident{Pos: Pos(at), Name: name} }

// TypeName names a type.
func (at Builder) TypeName(of Type) TypeName { return TypeName{Pos(at), of.String()} }

// Parameter is `name of`.
func (at Builder) Parameter(name string, of Type) *Parameter {
	return &Parameter{*at.Ident(name), at.TypeName(of)}
}

// Int is a number.
func (at Builder) Int(value int64) Expr { return &IntLit{at.ExprBase(), value} }

// Bool is `true` or `false`.
func (at Builder) Bool(value bool) Expr { return &BoolLit{at.ExprBase(), value} }

// Self is `i`.
func (at Builder) Self() Expr { return &Self{at.ExprBase()} }

// None is `none`.
func (at Builder) None() Expr { return &None{at.ExprBase()} }

// Ref is `name[indices]…`.
func (at Builder) Ref(name string, indices ...Expr) *Ref {
	return &Ref{ExprBase: at.ExprBase(), Name: name, Indices: indices}
}

// Binary is `x op y`.
func (at Builder) Binary(x Expr, op Op, y Expr) Expr {
	return &Binary{ExprBase: at.ExprBase(), Op: op, X: x, Y: y}
}

// Call is `name(args…)`.
func (at Builder) Call(name string, args ...Expr) Expr {
	return &Call{ExprBase: at.ExprBase(), Name: name, Args: args}
}

// Up is the range `from..to`.
func (at Builder) Up(from, to Expr) *Range { return &Range{Pos(at), Up, from, to} }

// Block is `{ stmts }`.
func (at Builder) Block(stmts ...Stmt) *Block {
	return &Block{Pos: Pos(at), Stmts: stmts, End: Pos(at)}
}

// Assign is `target := value`.
func (at Builder) Assign(target *Ref, value Expr) Stmt { return &Assign{at.StmtBase(), target, value} }

// Var is `var name = value`.
func (at Builder) Var(name string, value Expr) Stmt {
	return &Var{at.StmtBase(), at.Ident(name), value}
}

// If is `if cond { then }`.
func (at Builder) If(cond Expr, then ...Stmt) *If {
	return &If{StmtBase: at.StmtBase(), Cond: cond, Then: at.Block(then...)}
}

// For is `for counter in over { body }`.
func (at Builder) For(counter string, over *Range, body ...Stmt) *For {
	return &For{at.StmtBase(), at.Ident(counter), over, at.Block(body...)}
}

// Negate gives the opposite condition, with the same reads in the same order. It uses up the nodes of cond.
func Negate(cond Expr) Expr {
	at := Builder(cond.Position())
	switch cond := cond.(type) {
	case *BoolLit:
		return &BoolLit{Value: !cond.Value}
	case *Unary:
		cond.X.Base().Parens = false
		return cond.X
	case *Binary:
		if cond.Op.IsComparison() {
			return at.Binary(cond.X, cond.Op.Negated(), cond.Y)
		}
		return at.Binary(Negate(cond.X), cond.Op.Negated(), Negate(cond.Y))
	case *TupleCompare:
		return &TupleCompare{at.ExprBase(), cond.Op.Negated(), cond.X, cond.Y}
	case *Scan:
		dual := map[ScanKind]ScanKind{Forall: Exists, Exists: Forall}[cond.Kind]
		return &Scan{at.ExprBase(), dual, cond.Counter, cond.Range, Negate(cond.Body)}
	}
	return &Unary{at.ExprBase(), Not, cond}
}

// Locate gives every statement and block under root that has no place yet the place pos.
func Locate(root Node, pos Pos) {
	for _, stmt := range All[Stmt](root) {
		if base := stmt.base(); !base.IsValid() {
			base.Pos = pos
		}
	}
	for _, block := range All[*Block](root) {
		if !block.IsValid() {
			block.Pos, block.End = pos, pos
		}
	}
}
