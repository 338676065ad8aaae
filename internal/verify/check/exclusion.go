package check

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/simulate"
)

func twoAreInside(g *explore.Graph, s explore.State) bool {
	inside := 0
	for p := range g.N() {
		if g.Status(s, p).Phase == machine.Critical {
			inside++
		}
	}
	return inside > 1
}

var collisionMonitor = &simulate.Monitor{AtChange: func(h *simulate.History, _ int, _ model.Events) (int, bool) {
	return model.Nobody, h.Inside > 1
}}

var collision = &symptom{Violated, func(t *model.Trace, _ *machine.Program) string {
	inside := processesWhere(t, func(phase machine.Phase) bool { return phase == machine.Critical })
	if len(inside) < 2 {
		return ""
	}
	return nameProcesses(inside) + " are in the critical section together"
}}
