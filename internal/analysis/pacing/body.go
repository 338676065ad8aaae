package pacing

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// body is the part of the graph that becomes one Go function: the nodes of a section, or of one call of a func.
// A call within it is one step, which has all the effects of its func and always returns.
type body struct {
	// nodes holds those that can be reached, if any condition but that of `while true` may go either way.
	nodes    ir.Set
	previous map[*ir.Node][]*ir.Node
	effects  map[*ir.Node]*effects
	// isUncancelled leaves out the way that a branch on cancelled() takes when that is true.
	isUncancelled bool
}

func (b *body) next(node *ir.Node) []*ir.Node {
	switch ref, _ := node.Value.(*ast.Ref); {
	case node.Kind == ir.Call:
		return node.Callee.Returns
	case b.isUncancelled && node.Kind == ir.Branch && ref != nil && len(node.Prev) == 1 && node.Prev[0].Kind == ir.Poll && node.Prev[0].Var == ref.Sym:
		return node.Next[1:]
	default:
		return node.Next
	}
}

// newBody finds the body whose first node is entry.
func newBody(entry *ir.Node, isUncancelled bool) *body {
	b := &body{previous: map[*ir.Node][]*ir.Node{}, effects: map[*ir.Node]*effects{}, isUncancelled: isUncancelled}
	b.nodes = ir.Reach([]*ir.Node{entry}, b.next, func(node *ir.Node) bool {
		closesPassage := node.Kind == ir.Latch && node.Stmt == nil
		return node.Frame == entry.Frame && !closesPassage
	})
	for _, node := range b.nodes.Sorted() {
		for _, successor := range b.next(node) {
			b.previous[successor] = append(b.previous[successor], node)
		}
	}
	return b
}

// lapOf finds the nodes that a lap may pass on its way from the head to the latch.
func (b *body) lapOf(latch *ir.Node) ir.Set {
	head := latch.Next[0]
	leading := ir.Reach([]*ir.Node{latch}, func(node *ir.Node) []*ir.Node {
		if node == head {
			return nil
		}
		return b.previous[node]
	}, b.nodes.Has)
	return ir.Reach([]*ir.Node{head}, b.next, func(node *ir.Node) bool { return node == head || leading[node] })
}

// innermostFirst sorts latches so that one that lies within another's lap comes before it.
func (b *body) innermostFirst(latches []*ir.Node) []*ir.Node {
	size, start := map[*ir.Node]int{}, map[*ir.Node]int{}
	for _, latch := range latches {
		if start[latch] = latch.ID; !ast.Is[*ast.Goto](latch.Stmt) {
			start[latch] = latch.Next[0].ID
		}
		size[latch] = len(b.lapOf(latch))
	}
	slices.SortFunc(latches, func(x, y *ir.Node) int { return cmp.Or(size[x]-size[y], start[x]-start[y]) })
	return latches
}

// The analysis of a body takes time in proportion to its weight times its loops. Past these limits every loop is a Scan,
// which is always safe. The paces decide the layout of a shared region, so neither they nor the weights may change.
const (
	maxWeight = 5000
	maxWork   = 1 << 20
)

func isTooLarge(block *ast.Block, loops int) bool {
	weight := 1
	ast.Inspect(block, func(node ast.Node) bool {
		switch node.(type) {
		case *ast.Repeat, *ast.For:
			weight += 4
		case *ast.While, *ast.Await:
			weight += 3
		case *ast.If, *ast.Label, *ast.Goto, *ast.Break, *ast.Continue, *ast.Return:
			weight += 2
		case ast.Stmt:
			weight++
		}
		return true
	})
	return weight > maxWeight || weight*loops > maxWork
}
