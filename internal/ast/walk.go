package ast

import "fmt"

// Inspect calls visit on node and, unless that returns false, on its children in the order of evaluation.
// It does not follow calls into funcs.
func Inspect(node Node, visit func(Node) bool) {
	if !visit(node) {
		return
	}
	for _, child := range Children(node) {
		Inspect(child, visit)
	}
}

// All lists the nodes of type N in root, in the order in which [Inspect] visits them.
func All[N Node](root Node) []N {
	var found []N
	Inspect(root, func(node Node) bool {
		if match, ok := node.(N); ok {
			found = append(found, match)
		}
		return true
	})
	return found
}

// Children lists the nodes directly inside node, in the order of evaluation.
func Children(node Node) []Node {
	switch node := node.(type) {
	case nil, *LockDecl, *EnumDecl, *ClaimDecl:
		return nil
	case *Spec:
		return nodes(node.Decls...)
	case *RequireDecl:
		return nodes(node.Cond)
	case *ConstDecl:
		return nodes(node.Value)
	case *StateDecl:
		var children []Node
		for _, variable := range node.Variables {
			for _, dim := range variable.Dims {
				children = append(children, nodes(dim.Lo, dim.Hi)...)
			}
		}
		return append(children, nodes(node.Init)...)
	case *UseDecl:
		return node.children()
	case *FuncDecl:
		return []Node{node.Body}
	case *SectionDecl:
		return []Node{node.Body}
	case *Block:
		return nodes(node.Stmts...)
	case Stmt:
		return stmtChildren(node)
	case Expr:
		return exprChildren(node)
	}
	panic(Unknown(node))
}

func stmtChildren(stmt Stmt) []Node {
	switch stmt := stmt.(type) {
	case *Assign:
		return []Node{stmt.Target, stmt.Value}
	case *Var:
		return []Node{stmt.Value}
	case *If:
		if stmt.Else == nil {
			return []Node{stmt.Cond, stmt.Then}
		}
		return []Node{stmt.Cond, stmt.Then, stmt.Else}
	case *While:
		return []Node{stmt.Cond, stmt.Body}
	case *Repeat:
		return []Node{stmt.Body, stmt.Cond}
	case *For:
		return append(nodes(stmt.Range.From, stmt.Range.To), stmt.Body)
	case *Await:
		return []Node{stmt.Cond}
	case *Assert:
		return []Node{stmt.Cond}
	case *Return:
		return nodes(stmt.Value)
	case *Do:
		return []Node{stmt.Call}
	case *Doorway:
		return []Node{stmt.Body}
	case *Label, *Goto, *Break, *Continue:
		return nil
	}
	panic(Unknown(stmt))
}

func exprChildren(expr Expr) []Node {
	switch expr := expr.(type) {
	case *Ref:
		return nodes(expr.Indices...)
	case *Unary:
		return []Node{expr.X}
	case *Binary:
		return []Node{expr.X, expr.Y}
	case *TupleCompare:
		return append(nodes(expr.X...), nodes(expr.Y...)...)
	case *Call:
		return nodes(expr.Args...)
	case *PartCall:
		return append(nodes(expr.Indices...), nodes(expr.Args...)...)
	case *Atomic:
		return append([]Node{expr.Cell}, nodes(expr.Args...)...)
	case *Math:
		return nodes(expr.Args...)
	case *Scan:
		return nodes(expr.Range.From, expr.Range.To, expr.Body)
	case *IntLit, *BoolLit, *Self, *Size, *None, *Bad:
		return nil
	}
	panic(Unknown(expr))
}

// nodes converts a list of statements or expressions, leaving out those that are nil.
func nodes[N Node](list ...N) []Node {
	converted := make([]Node, 0, len(list))
	for _, item := range list {
		if node := Node(item); node != nil {
			converted = append(converted, node)
		}
	}
	return converted
}

// Declared lists the names that node itself declares.
func Declared(node Node) []*Ident {
	var names []*Ident
	switch node := node.(type) {
	case *ConstDecl:
		names = append(names, node.Name)
	case *EnumDecl:
		names = append(append(names, node.Name), node.Members...)
	case *StateDecl:
		for _, variable := range node.Variables {
			names = append(names, &variable.Ident)
		}
	case *FuncDecl:
		names = append(names, node.Name)
	case *Var:
		names = append(names, node.Name)
	case *For:
		names = append(names, node.Counter)
	case *Scan:
		names = append(names, node.Counter)
	}
	for _, param := range parametersOf(node) {
		names = append(names, &param.Ident)
	}
	return names
}

// TypeNames lists the types that node itself names.
func TypeNames(node Node) []*TypeName {
	var types []*TypeName
	for _, param := range parametersOf(node) {
		types = append(types, &param.Type)
	}
	switch node := node.(type) {
	case *StateDecl:
		types = append(types, &node.Type)
	case *FuncDecl:
		if node.Result != nil {
			types = append(types, node.Result)
		}
	}
	return types
}

func parametersOf(node Node) []*Parameter {
	switch node := node.(type) {
	case *FuncDecl:
		return node.Params
	case *SectionDecl:
		return node.Params
	}
	return nil
}

// Contains reports whether root, or any node inside it, matches.
func Contains(root Node, matches func(Node) bool) bool {
	found := false
	Inspect(root, func(node Node) bool {
		found = found || matches(node)
		return !found
	})
	return found
}

// Is reports whether node has the type N.
func Is[N Node](node Node) bool {
	_, is := node.(N)
	return is
}

// Assigned is the set of variables that some statement assigns to after their declaration.
func (s *Spec) Assigned() map[*Symbol]bool {
	assigned := map[*Symbol]bool{}
	for _, assign := range All[*Assign](s) {
		assigned[assign.Target.Sym] = true
	}
	return assigned
}

// Unknown is what a switch over kinds panics with when it meets one that it has no case for. A new kind
// of node must stop every reader that has not been taught it, and never be skipped in silence.
func Unknown[Kind any](kind Kind) string { return fmt.Sprintf("no case for %T (%[1]v)", kind) }
