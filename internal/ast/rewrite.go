package ast

import (
	"reflect"
	"slices"
)

// MapChildren returns a copy of node in which replace has given each of its [Children], in the same order.
// A replacement must fit its place: a block for a block, and a *Ref for a cell that is written.
// Names, symbols and the targets of gotos are shared with the original.
func MapChildren[N Node](node N, replace func(Node) Node) N {
	original := reflect.ValueOf(node).Elem()
	fresh := reflect.New(original.Type())
	fresh.Elem().Set(original)
	copied := fresh.Interface().(N)
	traversal{visit: replace, rewrites: true}.node(copied)
	return copied
}

// MapStmts returns a deep copy of root, in which each statement of a block gives way to those that replace makes of it and its copy.
func MapStmts[N Node](root N, replace func(original, copied Stmt) []Stmt) N {
	mapped := MapChildren(root, func(child Node) Node { return MapStmts(child, replace) })
	if block, ok := Node(root).(*Block); ok {
		copied := Node(mapped).(*Block)
		for k, stmt := range slices.Backward(block.Stmts) {
			copied.Stmts = slices.Replace(copied.Stmts, k, k+1, replace(stmt, copied.Stmts[k])...)
		}
	}
	return mapped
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

// WithoutDoorways puts the statements of each doorway among stmts in its place.
func WithoutDoorways(stmts []Stmt) (flat []Stmt) {
	for _, stmt := range stmts {
		if doorway, ok := stmt.(*Doorway); ok {
			flat = append(flat, WithoutDoorways(doorway.Body.Stmts)...)
		} else {
			flat = append(flat, stmt)
		}
	}
	return flat
}

// WithoutFences gives the statements that do something under sequential consistency.
func WithoutFences(stmts []Stmt) []Stmt {
	return slices.DeleteFunc(slices.Clone(stmts), func(stmt Stmt) bool { return Is[*Fence](stmt) })
}
