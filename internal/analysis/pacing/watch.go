package pacing

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// isWatch reports whether a lap changes nothing, reads a cell of its own, and asks dead(). Such a wait parks on its own
// cells. It sees the others only when a sleep runs out, as it does a death, so that costs time and never a hang.
func (e *effects) isWatch(carried []*ast.Symbol) bool {
	return e.probes && len(e.mine) > 0 && len(e.ownWrites)+len(carried) == 0
}

// leavesNoTrace reports whether each lap of a watch begins at its head, and writes no variable that outlasts it.
func (e *effects) leavesNoTrace(loop ast.Stmt) bool {
	inner := set{}
	ast.Inspect(loop, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Var:
			inner[node.Name.Sym] = true
		case *ast.For:
			inner[node.Counter.Sym] = true
		case *ast.Scan:
			inner[node.Counter.Sym] = true
		}
		return true
	})
	for sym := range e.writes {
		if !inner[sym] {
			return false
		}
	}
	return !ast.Is[*ast.Goto](loop)
}

// MayPutOff reports whether a call of dead may give false without asking, in a passage that is not cancelled.
//
// That is so if, wherever it is inlined, false leads with no further step to the back edge of a watch. The whole lap has
// then only read, and nothing that it read is kept. A run without that lap is a run of the spec, and looks the same to
// everyone. It is a fair run too, so long as a wait that does not end asks again and again.
func (p *Plan) MayPutOff(call *ast.Dead) bool {
	return p.hasCrashes && !slices.ContainsFunc(p.graph.Nodes, func(node *ir.Node) bool {
		return node.Kind == ir.Probe && node.Pos == call.Pos && !p.endsLapOfWatch(node)
	})
}

func (p *Plan) endsLapOfWatch(probe *ir.Node) bool {
	node := probe.Next[0]
	if ref, _ := node.Value.(*ast.Ref); node.Kind != ir.Branch || ref == nil || ref.Sym != probe.Var {
		return false
	}
	for node = node.Next[1]; node.Kind == ir.Mark || node.Kind == ir.Place || node.Kind == ir.Fence; {
		node = node.Next[0]
	}
	return node.Kind == ir.Latch && p.watches[node.Stmt]
}
