package ir

import (
	"errors"

	"github.com/mxgen/mxgen/internal/ast"
)

const (
	// maxNodes bounds a simplified graph, and maxWork the visits that all analyses pay to its nodes: some seconds' worth.
	// Both count and never time, so that every machine gives the same answer.
	maxNodes = 20_000
	maxWork  = 20_000_000
)

// ErrTooLarge says that a spec is past what the analyses take.
var ErrTooLarge = errors.New("with its funcs inlined, the spec is too large to find its waits in; move what does not wait out of its loops, or split it")

// Charge counts work against the budget of the node's graph.
func (n *Node) Charge(work int) { n.graph.work += work }

// OverBudget reports whether the budget of the node's graph is spent. An analysis then stops as soon as it can, with any answer.
func (n *Node) OverBudget() bool { return n.graph.work > maxWork }

// Err is ErrTooLarge once the budget is spent. Whoever runs an analysis must ask before it trusts the result.
func (g *Graph) Err() error {
	if g.work > maxWork {
		return g.tooLarge()
	}
	return nil
}

func (g *Graph) tooLarge() error {
	return &ast.Error{Pos: g.Spec.Decls[0].Position(), Err: ErrTooLarge}
}
