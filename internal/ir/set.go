package ir

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Set is a set of nodes.
type Set map[*Node]bool

// NewSet returns the set of the given nodes.
func NewSet(nodes ...*Node) Set {
	set := make(Set, len(nodes))
	set.Add(nodes...)
	return set
}

// Add puts nodes in the set.
func (s Set) Add(nodes ...*Node) {
	for _, node := range nodes {
		s[node] = true
	}
}

// Has reports whether node is in the set.
func (s Set) Has(node *Node) bool { return s[node] }

// Sorted lists the set in source order.
func (s Set) Sorted() []*Node {
	s.charge()
	return slices.SortedFunc(maps.Keys(s), func(a, b *Node) int { return a.ID - b.ID })
}

// OfKind lists the nodes of one kind in source order.
func (s Set) OfKind(kind Kind) []*Node {
	return slices.DeleteFunc(s.Sorted(), func(node *Node) bool { return node.Kind != kind })
}

// Any reports whether some node of the set passes test.
func (s Set) Any(test func(*Node) bool) bool {
	s.charge()
	for node := range s {
		if test(node) {
			return true
		}
	}
	return false
}

// charge pays for a visit to every node, so that the order of a map never decides what is spent.
func (s Set) charge() {
	for node := range s {
		node.Charge(len(s))
		break
	}
}

// Changed is the set of variables that the nodes assign to.
func (s Set) Changed() map[*ast.Symbol]bool {
	s.charge()
	changed := map[*ast.Symbol]bool{}
	for node := range s {
		if node.Var != nil {
			changed[node.Var] = true
		}
	}
	return changed
}

// Forward follows the flow of control.
func Forward(node *Node) []*Node { return node.Next }

// Backward goes against the flow of control.
func Backward(node *Node) []*Node { return node.Prev }

// Reach is the set of nodes that can be reached from those in from, themselves included, through allowed nodes.
func Reach(from []*Node, direction func(*Node) []*Node, allowed func(*Node) bool) Set {
	reached := Set{}
	for pending := slices.Clone(from); len(pending) > 0; {
		node := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		node.Charge(1)
		if !reached[node] && allowed(node) {
			reached[node] = true
			pending = append(pending, direction(node)...)
		}
	}
	return reached
}

// Cycles is the set of nodes on the cycles of allowed nodes that pass through node. It is empty if there is none,
// or if the budget is spent.
func Cycles(node *Node, allowed func(*Node) bool) Set {
	if node.OverBudget() {
		return nil
	}
	ahead := Reach(node.Next, Forward, allowed)
	if !ahead[node] {
		return nil
	}
	return Reach([]*Node{node}, Backward, ahead.Has)
}

// Lead lists the nodes that must have run just before node, and then node itself.
// It goes back as far as the last join, and as long as through allows.
func Lead(node *Node, through func(*Node) bool) []*Node {
	lead := []*Node{node}
	for len(node.Prev) == 1 && through(node.Prev[0]) {
		node = node.Prev[0]
		node.Charge(1)
		lead = append(lead, node)
	}
	slices.Reverse(lead)
	return lead
}
