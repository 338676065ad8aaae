package explain

import (
	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

func (e *explainer) markCrashes() {
	for _, dead := range ast.All[*ast.Dead](e.Graph.Spec) {
		e.say(dead.Pos, Crash, "asks whether a process has crashed and not restarted; the answer can change with no write")
	}
	if section := e.Graph.Spec.Section(ast.Recover); section != nil {
		e.say(section.Pos, Crash, "runs when a process restarts after a crash, with its privates reset; its loops are not analysed")
	}
}

// probing says that a crash can end a wait.
func probing(wait *waits.Wait) string {
	if wait.Lap.Any((*ir.Node).Probes) {
		return "; it asks dead(), so a crash can end it"
	}
	return ""
}
