package ast

import "slices"

// traversal is one pass over the children of a node. Walking and rewriting share it, so they cannot disagree.
type traversal struct {
	visit func(Node) Node
	// rewrites says that what visit returns replaces the child. Otherwise nothing is written, so trees can be shared.
	rewrites bool
}

// node visits the children of a node in the order of evaluation.
func (t traversal) node(node Node) {
	switch n := node.(type) {
	case Expr:
		t.expr(n)
	case Stmt:
		t.stmt(n)
	case Decl:
		t.decl(n)
	case *Block:
		children(t, &n.Stmts)
	case *Spec:
		children(t, &n.Decls)
	case nil:
	default:
		panic(Unknown(node))
	}
}

func (t traversal) decl(decl Decl) {
	switch d := decl.(type) {
	case *RequireDecl:
		child(t, &d.Cond)
	case *InvariantDecl:
		child(t, &d.Cond)
	case *ConstDecl:
		child(t, &d.Value)
	case *StateDecl:
		for _, variable := range ownAll(t, &d.Variables) {
			for _, dim := range ownAll(t, &variable.Dims) {
				t.dim(dim)
			}
		}
		child(t, &d.Init)
	case *UseDecl:
		for _, index := range ownAll(t, &d.Indices) {
			t.dim(own(t, &index.Dim))
		}
		for _, setting := range ownAll(t, &d.Settings) {
			child(t, &setting.Value)
		}
		child(t, &d.By)
		if d.ByBounds != nil {
			t.dim(own(t, &d.ByBounds))
		}
	case *FuncDecl:
		child(t, &d.Body)
	case *SectionDecl:
		child(t, &d.Body)
	case *LockDecl, *EnumDecl, *ClaimDecl:
	default:
		panic(Unknown(decl))
	}
}

func (t traversal) stmt(stmt Stmt) {
	switch s := stmt.(type) {
	case *Assign:
		child(t, &s.Target)
		child(t, &s.Value)
	case *Var:
		child(t, &s.Value)
	case *If:
		child(t, &s.Cond)
		child(t, &s.Then)
		child(t, &s.Else)
	case *While:
		child(t, &s.Cond)
		child(t, &s.Body)
	case *Repeat:
		child(t, &s.Body)
		child(t, &s.Cond)
	case *For:
		t.bounds(own(t, &s.Range))
		child(t, &s.Body)
	case *Await:
		child(t, &s.Cond)
	case *Assert:
		child(t, &s.Cond)
	case *Return:
		child(t, &s.Value)
	case *Do:
		child(t, &s.Call)
	case *Doorway:
		child(t, &s.Body)
	case *Label, *Goto, *Break, *Continue, *Abort, *Fence:
	default:
		panic(Unknown(stmt))
	}
}

func (t traversal) expr(expr Expr) {
	switch e := expr.(type) {
	case *Ref:
		children(t, &e.Indices)
	case *Unary:
		child(t, &e.X)
	case *Binary:
		child(t, &e.X)
		child(t, &e.Y)
	case *TupleCompare:
		children(t, &e.X)
		children(t, &e.Y)
	case *Call:
		children(t, &e.Args)
	case *PartCall:
		children(t, &e.Indices)
		children(t, &e.Args)
	case *Atomic:
		child(t, &e.Cell)
		children(t, &e.Args)
	case *Dead:
		child(t, &e.Process)
	case *Inside:
		child(t, &e.Process)
	case *Math:
		children(t, &e.Args)
	case *Scan:
		own(t, &e.Counter) // each copy of a scan gets a symbol of its own when it is resolved
		t.bounds(own(t, &e.Range))
		child(t, &e.Body)
	case *IntLit, *BoolLit, *Self, *Size, *None, *Cancelled, *Bad:
	default:
		panic(Unknown(expr))
	}
}

func (t traversal) dim(dim *Dim) {
	child(t, &dim.Lo)
	child(t, &dim.Hi)
}

func (t traversal) bounds(over *Range) {
	child(t, &over.From)
	child(t, &over.To)
}

// child visits the node in a field, unless that is nil.
func child[N Node](t traversal, field *N) {
	var absent N
	if Node(*field) == Node(absent) {
		return
	}
	if visited := t.visit(*field); t.rewrites {
		*field = visited.(N)
	}
}

func children[N Node](t traversal, field *[]N) {
	if t.rewrites {
		*field = slices.Clone(*field)
	}
	for k := range *field {
		child(t, &(*field)[k])
	}
}

// own returns the struct that a field points at. A rewrite gets a copy, so that it leaves the original as it is.
func own[T any](t traversal, field **T) *T {
	if t.rewrites {
		copied := **field
		*field = &copied
	}
	return *field
}

func ownAll[T any](t traversal, field *[]*T) []*T {
	if t.rewrites {
		*field = slices.Clone(*field)
		for k := range *field {
			own(t, &(*field)[k])
		}
	}
	return *field
}
