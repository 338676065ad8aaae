package ir

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Simplify derives the graph of one passage, from Start to End, of a process that meets no fault and no crash.
// It has only the reachable nodes, its loops, and six kinds of node:
//
//   - Checks, failures, doorways, latches and branches on a literal go.
//   - A range is tested at its head. The analyses count in whole numbers, so the counter may pass its last value.
//   - An Update becomes a Read, and a Write on the path where the cell changes.
//   - A Poll becomes an Assign of cancelled(), and a Probe one of dead(p). Each may have either value each time.
//   - A variable that never changes gives way to its value where that is stable, so `flag[me]` is seen to be `flag[i]`.
func (g *Graph) Simplify() (*Graph, error) {
	s := &simplifier{
		from: g, copies: make([]*Node, len(g.Nodes)), bypass: map[*Node]*Node{},
		Graph: &Graph{Spec: g.Spec, Locals: g.Locals, Places: map[Spot][]*Node{}, values: privateConstants(g.Spec)},
	}
	for _, node := range g.Nodes[g.Start.ID : g.End.ID+1] {
		if s.simplify(node); len(s.Nodes) > maxNodes {
			return nil, g.tooLarge()
		}
	}
	s.Start, s.Critical, s.End = s.copies[g.Start.ID], s.copies[g.Critical.ID], s.copies[g.End.ID]
	s.End.Next = nil
	for _, node := range s.Nodes {
		for k, next := range node.Next {
			node.Next[k] = s.resolve(next)
		}
	}
	reached := Reach([]*Node{s.Start}, Forward, func(*Node) bool { return true })
	s.adopt(slices.DeleteFunc(s.Nodes, func(node *Node) bool { return !reached[node] }))
	for _, place := range reached.OfKind(Place) {
		s.Places[place.Spot] = append(s.Places[place.Spot], place)
	}
	s.findLoops(reached, nil)
	return s.Graph, s.Err()
}

// simplifier builds the new graph. Until all its nodes are there, their successors may be nodes of the old one.
type simplifier struct {
	*Graph
	from *Graph
	// copies holds the first new node for each old one, and bypass the successor of each old one that has none.
	copies []*Node
	bypass map[*Node]*Node
}

func (s *simplifier) resolve(node *Node) *Node {
	for node.graph == s.from && s.copies[node.ID] == nil {
		node = s.bypass[node]
	}
	if node.graph == s.from {
		return s.copies[node.ID]
	}
	return node
}

func (s *simplifier) simplify(old *Node) {
	switch old.Kind {
	case Mark, Remainder, Critical:
		s.add(old, &Node{}, old.Next...)
	case Place:
		s.add(old, &Node{Kind: Place, Spot: old.Spot, scope: old.scope}, old.Next...)
	case Assign:
		if value := s.substitute(old.Value); s.propagate(old, value) {
			s.add(old, &Node{Kind: Assign, Var: old.Var, Index: s.substituteAll(old.Index), Value: value}, old.Next...)
		} else {
			s.bypass[old] = old.Next[0]
		}
	case Read, Write:
		s.add(old, &Node{Kind: old.Kind, Var: old.Var, Ref: old.Ref, Index: s.substituteAll(old.Index), Value: s.substitute(old.Value)}, old.Next...)
	case Branch:
		if literal, ok := old.Value.(*ast.BoolLit); ok {
			s.bypass[old] = old.Next[1-ast.Truth(literal.Value)]
		} else {
			s.add(old, &Node{Kind: Branch, Value: s.substitute(old.Value)}, old.Next...)
		}
	case Update:
		s.split(old)
	case Count:
		test := &Node{Kind: Branch, Value: s.substitute(old.Range.Within())}
		s.add(old, &Node{Range: old.Range}, test)
		s.add(old, test, old.Next...)
	case Step:
		op := map[int64]ast.Op{1: ast.Add, -1: ast.Sub}[old.Range.Stride]
		s.add(old, &Node{Kind: Assign, Var: old.Var, Value: binary(op, Use(old.Var), &ast.IntLit{Value: 1})}, old.Range.Head)
	case Poll:
		s.add(old, &Node{Kind: Assign, Var: old.Var, Value: &ast.Cancelled{ExprBase: ast.ExprBase{Type: old.Var.Type}}}, old.Next...)
	case Probe:
		dead := &ast.Dead{ExprBase: ast.ExprBase{Pos: old.Pos, Type: old.Var.Type}, Process: s.substitute(old.Value)}
		s.add(old, &Node{Kind: Assign, Var: old.Var, Value: dead}, old.Next...)
	case Fail:
		s.bypass[old] = s.from.Nodes[old.ID+1] // where the assert holds
	case Latch, Abort, Fence, Call, CheckIndex, CheckProc, EnterDoorway, EndDoorway:
		s.bypass[old] = old.Next[0]
	default:
		panic(ast.Unknown(old.Kind))
	}
}

func (s *simplifier) add(old, node *Node, next ...*Node) {
	node.Stmt, node.Frame, node.Next, node.graph = old.Stmt, old.Frame, slices.Clone(next), s.Graph
	if s.Nodes = append(s.Nodes, node); s.copies[old.ID] == nil {
		s.copies[old.ID] = node
	}
}

func (s *simplifier) split(old *Node) {
	index, found, value := s.substituteAll(old.Index), Use(old.Var), s.substitute(old.Value)
	stored, failed := old.Next[0], old.Next[len(old.Next)-1]
	differs, changes := &Node{Kind: Branch}, &Node{}
	read := &Node{Kind: Read, Var: old.Var, Ref: old.Ref, Index: index, Atomic: old.Atomic}
	switch old.Atomic.Kind {
	case ast.CAS, ast.CmpXchg:
		test, expected := &Node{Kind: Branch, Value: binary(ast.Eq, found, s.substitute(old.Expected))}, &Node{}
		s.add(old, read, test)
		s.add(old, test, expected, failed)
		s.add(old, expected, differs)
	case ast.FetchAdd, ast.FetchOr, ast.FetchAnd:
		value = &ast.Binary{ExprBase: ast.ExprBase{Pos: old.Atomic.Pos}, Op: old.Atomic.Kind.Operator(), X: found, Y: value}
		fallthrough
	case ast.Swap:
		s.add(old, read, differs)
	default:
		panic(ast.Unknown(old.Atomic.Kind))
	}
	write := &Node{Kind: Write, Ref: old.Ref, Index: index, Value: value, Atomic: old.Atomic}
	differs.Value = binary(ast.Ne, found, value)
	s.add(old, differs, changes, stored)
	s.add(old, changes, write)
	s.add(old, write, stored)
}

// propagate puts value in the place of the variable that assign gives it to, if that is sound,
// and reports whether the node is still needed.
func (s *simplifier) propagate(assign *Node, value ast.Expr) (isNeeded bool) {
	var isStable bool
	switch assign.Role {
	case Store:
	case Declare:
		// A func can change a private, but none of its caller's other variables.
		isStable = !s.Locals[assign.Var].Varies && isSmall(value) && (IsConstant(value) || assign.Var.Kind == ast.Argument && readsNoPrivate(value))
	case Operand:
		isStable = readsNoPrivate(value)
	case Early:
		isStable = true
	case Limit:
		isStable = IsConstant(value)
	default:
		panic(ast.Unknown(assign.Role))
	}
	if isStable {
		s.values[assign.Var] = value
	}
	return !isStable || assign.Role == Declare
}

// privateConstants gives the value of each private number that is never assigned to.
func privateConstants(spec *ast.Spec) map[*ast.Symbol]ast.Expr {
	values, assigned := map[*ast.Symbol]ast.Expr{}, spec.Assigned()
	for _, private := range spec.Variables(ast.Private) {
		if value := private.Value; !assigned[private] && value != nil && len(private.Dims) == 0 && value.Base().Type.IsInteger() && isSmall(value) {
			values[private] = value
		}
	}
	return values
}

// isSmall stops substitution from doubling an expression at every call.
func isSmall(expr ast.Expr) bool {
	const mostNodes = 12
	size := 0
	ast.Inspect(expr, func(ast.Node) bool { size++; return size <= mostNodes })
	return size <= mostNodes
}

func (s *simplifier) substitute(expr ast.Expr) ast.Expr {
	return ast.MapExpr(expr, func(part ast.Expr) ast.Expr {
		if ref, ok := part.(*ast.Ref); ok {
			return s.values[ref.Sym]
		}
		return nil
	})
}

func (s *simplifier) substituteAll(exprs []ast.Expr) (substituted []ast.Expr) {
	for _, expr := range exprs {
		substituted = append(substituted, s.substitute(expr))
	}
	return substituted
}
