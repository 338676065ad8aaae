package tla

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// routine is code that one graph gives: the life of a process, init, or an invariant.
type routine struct {
	*exporter
	graph *ir.Graph
	// stops says where a walk ends: at a site of a process, or at the end of other code.
	stops         func(*ir.Node) bool
	live          ir.Liveness
	firstToAssign map[*ast.Symbol]*ir.Node
	// cuts holds the nodes that become operators, and says of each whether it is the head of a loop.
	cuts map[*ir.Node]bool
}

// cancelled stands for whether a poll of this passage has given true. It is kept as a private is.
var cancelled = &ast.Symbol{Name: "cancelled", Kind: ast.Local, Type: ast.Type{Kind: ast.Bool}}

func isSite(node *ir.Node) bool {
	return node.IsAccess() || slices.Contains([]ir.Kind{ir.Poll, ir.Probe, ir.Remainder, ir.Critical, ir.Crashed}, node.Kind)
}

func (e *exporter) newRoutine(graph *ir.Graph, stops func(*ir.Node) bool, entries ...*ir.Node) *routine {
	r := &routine{exporter: e, graph: graph, stops: stops, firstToAssign: map[*ast.Symbol]*ir.Node{}}
	for _, node := range slices.Backward(graph.Nodes) {
		r.firstToAssign[node.Var] = node
	}
	nodes := ir.Reach(entries, ir.Forward, func(*ir.Node) bool { return true })
	r.live = ir.LiveAlong(nodes, ir.Forward, r.usage)
	r.findCuts(nodes.Sorted())
	return r
}

func (r *routine) usage(node *ir.Node) (usage ir.Usage) {
	if node.Kind != ir.Call {
		usage.Reads = slices.DeleteFunc(ir.Variables(node.Operands()...), func(v *ast.Symbol) bool {
			_, isAlias := r.aliases[v]
			return isAlias
		})
	}
	switch {
	case node.Kind == ir.Remainder:
		usage.Replaces = cancelled
	case node.Var != nil && (node.Kind != ir.Assign || len(node.Index) == 0):
		usage.Replaces = node.Var
	}
	if node.Kind == ir.Poll || node.Kind == ir.Abort {
		usage.Reads = append(usage.Reads, cancelled)
	}
	return usage
}

// bodyOfOthers gives the node after the test with which a range leaves out i, or nil if the range has none.
func bodyOfOthers(over *ir.Range) *ir.Node {
	test := over.Head.Next[0].Next[0]
	if over.MayBeEmpty || test.Kind != ir.Branch || len(test.Next[1].Next) == 0 || test.Next[1].Next[0].Range != over {
		return nil
	}
	if cond, ok := test.Value.(*ast.Binary); ok && cond.Op == ast.Ne && ast.Is[*ast.Self](cond.Y) {
		if counter, ok := cond.X.(*ast.Ref); ok && counter.Sym == over.Counter {
			return test.Next[0]
		}
	}
	return nil
}

// isPause reports whether a range has nothing to do on its trips.
func isPause(over *ir.Range) bool {
	node := over.Head.Next[0]
	for node.Kind == ir.Mark || node.Kind == ir.Place {
		node = node.Next[0]
	}
	return node.Kind == ir.Step && node.Range == over
}

// successors passes over a pause, and over the test for i, which the counter skips by itself. So neither is a private loop.
func successors(node *ir.Node) []*ir.Node {
	if node.Kind == ir.Count && isPause(node.Range) {
		return node.Next[1:]
	}
	if node.Kind == ir.Count || node.Kind == ir.Step {
		if body := bodyOfOthers(node.Range); body != nil {
			return []*ir.Node{body, node.Next[1]}
		}
	}
	return node.Next
}

// maxCopied is the most code after a join that is written out for each way into it. A branch weighs as much as
// branchWeight assignments.
const maxCopied, branchWeight = 50, 10

// findCuts cuts every private loop at its head, and every join that too much code follows.
func (r *routine) findCuts(nodes []*ir.Node) {
	r.cuts = map[*ir.Node]bool{}
	ways := map[*ir.Node]int{}
	for _, node := range nodes {
		for _, next := range successors(node) {
			ways[next]++
		}
	}
	const open = -1
	weights := map[*ir.Node]int{}
	var weigh func(*ir.Node) int
	weigh = func(node *ir.Node) int {
		weight, seen := weights[node]
		switch {
		case r.stops(node):
			return 0
		case weight == open:
			r.cuts[node] = true
		case !seen:
			weights[node] = open
			if len(node.Next) == 2 {
				weight = branchWeight
			} else if node.Kind == ir.Assign || node.IsAccess() {
				weight = 1
			}
			for _, next := range successors(node) {
				weight += weigh(next)
			}
			if weights[node] = weight; ways[node] > 1 && weight > maxCopied && !r.cuts[node] {
				r.cuts[node] = false
			}
		}
		if _, isCut := r.cuts[node]; isCut {
			return 0
		}
		return weight
	}
	for _, node := range nodes {
		weigh(node)
	}
}
