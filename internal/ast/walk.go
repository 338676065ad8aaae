package ast

import "fmt"

// Inspect calls visit on node and, unless that returns false, on its children in the order of evaluation.
// It does not follow calls into funcs.
func Inspect(node Node, visit func(Node) bool) {
	var inspect func(Node) Node
	inspect = func(node Node) Node {
		if visit(node) {
			traversal{visit: inspect}.node(node)
		}
		return node
	}
	inspect(node)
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
	var found []Node
	traversal{visit: func(child Node) Node {
		found = append(found, child)
		return child
	}}.node(node)
	return found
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

// Runs is as [Contains], but looks into the funcs that root calls too.
func Runs(root Node, matches func(Node) bool) bool {
	seen := map[*Symbol]bool{}
	var test func(Node) bool
	test = func(node Node) bool {
		call, isCall := node.(*Call)
		if isCall && !seen[call.Sym] {
			if seen[call.Sym] = true; Contains(call.Sym.Func.Body, test) {
				return true
			}
		}
		return matches(node)
	}
	return Contains(root, test)
}

// IsPrivate reports whether node is the use of a private variable.
func IsPrivate(node Node) bool {
	ref, ok := node.(*Ref)
	return ok && ref.Sym.Kind == Private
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

// Polls reports whether the spec asks `cancelled()` anywhere.
func (s *Spec) Polls() bool { return Contains(s, Is[*Cancelled]) }

// FirstAboutCrashes is the first recover section or call of `dead` in the spec, or nil.
func (s *Spec) FirstAboutCrashes() (first Node) {
	Contains(s, func(node Node) bool {
		if section, ok := node.(*SectionDecl); ok && section.Kind == Recover || Is[*Dead](node) {
			first = node
		}
		return first != nil
	})
	return first
}

// ExpectsCrashes reports whether the spec has a recover section or calls `dead`.
func (s *Spec) ExpectsCrashes() bool { return s.FirstAboutCrashes() != nil }

// Unknown is what a switch over kinds panics with when it meets one that it has no case for. A new kind
// of node must stop every reader that has not been taught it, and never be skipped in silence.
func Unknown[Kind any](kind Kind) string { return fmt.Sprintf("no case for %T (%[1]v)", kind) }
