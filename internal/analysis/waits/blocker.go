package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// Blocker is the process that a waiter loses to: the one whose cell it read last.
type Blocker struct {
	// Expr gives the process at the sleep. If it is nil, the process has to be noted down at each of Reads.
	Expr  ast.Expr
	Reads []*ir.Node
}

// blocker returns nil unless every lap of the sleep reads a cell of another process.
func (a *Analysis) blocker(sleep *Sleep) *Blocker {
	ofProcess := func(n *ir.Node) bool {
		return n.Kind == ir.Read && (n.Cell().IsHomed() || a.owned[n.Cell()]) && !n.AtSelf()
	}
	blocker, nameable := &Blocker{}, true
	for _, wait := range sleep.Waits {
		if len(wait.Carried) > 0 || ir.Cycles(wait.At, func(n *ir.Node) bool { return wait.Lap[n] && !ofProcess(n) }) != nil {
			return nil
		}
		for _, read := range wait.Lap.OfKind(ir.Read) {
			since := stretch(read, wait, ofProcess)
			if !ofProcess(read) || !since[wait.At] {
				continue
			}
			changed, index := since.Changed(), wait.At.Spell(read.Index[0])
			nameable = nameable && index != nil && (blocker.Expr == nil || sameText(blocker.Expr, index)) &&
				!slices.ContainsFunc(ir.Variables(read.Index[0]), func(v *ast.Symbol) bool { return changed[v] })
			blocker.Expr, blocker.Reads = index, append(blocker.Reads, read)
		}
	}
	if !nameable {
		blocker.Expr = nil
	}
	return blocker
}

// stretch is the nodes of the lap on the paths from read to the sleep that pass no node that ends a stretch.
func stretch(read *ir.Node, wait *Wait, ends func(*ir.Node) bool) ir.Set {
	ahead := ir.Reach(read.Next, func(n *ir.Node) []*ir.Node {
		if n == wait.At {
			return nil
		}
		return n.Next
	}, func(n *ir.Node) bool { return wait.Lap[n] && !ends(n) })
	return ir.Reach([]*ir.Node{wait.At}, ir.Backward, ahead.Has)
}
