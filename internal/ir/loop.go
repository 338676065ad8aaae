package ir

import "slices"

// Loop is a set of nodes that can all reach each other. Without its head, its cycles are those of its inner loops.
type Loop struct {
	Head  *Node
	Nodes Set
	Outer *Loop
}

// IsCounted reports whether the loop is a for or a scan, which always ends.
func (l *Loop) IsCounted() bool { return l.Head.Range != nil }

// findLoops finds the loops among nodes, and those inside them.
func (g *Graph) findLoops(nodes Set, outer *Loop) {
	if g.Err() != nil {
		return
	}
	for _, component := range Components(nodes) {
		sorted := component.Sorted()
		head := sorted[slices.IndexFunc(sorted, func(node *Node) bool {
			return slices.ContainsFunc(node.Prev, func(prev *Node) bool { return !component[prev] })
		})]
		loop := &Loop{Head: head, Nodes: component, Outer: outer}
		inner := Set{}
		for node := range component {
			node.Loop = loop
			if node != head {
				inner[node] = true
			}
		}
		g.findLoops(inner, loop)
		g.Loops = append(g.Loops, loop)
	}
}

// Components lists the strongly connected components of nodes that hold a cycle, in the order of the flow.
func Components(nodes Set) []Set {
	var finished []*Node
	seen := Set{}
	var visit func(*Node)
	visit = func(node *Node) {
		if !nodes[node] || seen[node] {
			return
		}
		seen[node] = true
		for _, next := range node.Next {
			visit(next)
		}
		finished = append(finished, node)
	}
	for _, node := range nodes.Sorted() {
		visit(node)
	}
	var components []Set
	for _, node := range slices.Backward(finished) {
		component := Reach([]*Node{node}, Backward, seen.Has)
		for member := range component {
			delete(seen, member)
		}
		if len(component) > 1 {
			components = append(components, component)
		}
	}
	return components
}
