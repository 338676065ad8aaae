package explain

import (
	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

func (e *explainer) markGivingUp() {
	for _, abort := range ast.All[*ast.Abort](e.Graph.Spec) {
		e.say(abort.Pos, GivesUp, "gives up: a cancelled passage ends here, with no critical section and no release")
	}
}

// cancellation says whether a cancelled process notices that in a wait, if the lock ever asks.
func (e *explainer) cancellation(wait *waits.Wait) string {
	switch {
	case wait.Loop.Head.Frame.Section != ast.Acquire || !e.Graph.Spec.Polls():
		return ""
	case wait.Lap.Any((*ir.Node).Polls):
		return ", and asks cancelled()"
	}
	return ", and does not ask cancelled()"
}
