package ir

import (
	"errors"

	"github.com/mxgen/mxgen/internal/ast"
)

const (
	// maxNodes bounds the graph, and maxWork the visits that all analyses of it pay to its nodes: some seconds' worth.
	// Both count and never time, so that every machine gives the same answer.
	maxNodes = 20_000
	maxWork  = 20_000_000
)

// ErrTooLarge says that a spec is past what the analyses take.
var ErrTooLarge = errors.New("with its funcs inlined, the spec is too large to find its waits in; move what does not wait out of its loops, or split it")

// budget is the work that the analyses of one graph have done.
type budget struct {
	spec  *ast.Spec
	spent int
}

func (b *budget) tooLarge() *ast.Error {
	return &ast.Error{Pos: b.spec.Decls[0].Position(), Err: ErrTooLarge}
}

// Charge counts work against the budget of the node's graph. Past the budget it does not return: see WithinBudget.
func (n *Node) Charge(work int) {
	if n.budget.spent += work; n.budget.spent > maxWork {
		panic(n.budget)
	}
}

// WithinBudget runs analyses, and turns their running out of budget into ErrTooLarge.
// That can happen in any walk over the graph, which would otherwise all have to return an error.
func WithinBudget[T any](analyze func() (T, error)) (result T, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *budget:
			err = cause.tooLarge()
		default:
			panic(cause)
		}
	}()
	return analyze()
}
