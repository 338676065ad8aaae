package check

import (
	"context"

	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// ChooseLease finds the shortest lease under which the gate meets no use of a node that has been given back.
// It returns the gate's report for that lease, on the spec's claims. If no lease will do, the error names the line.
func ChooseLease(ctx context.Context, spec *ast.Spec, facts anonymity.Facts) (model.Lease, GateReport, error) {
	spec = spec.WithoutInvariants() // they do not speak of cells that have been given back and wiped
	release := spec.Section(ast.Release).Body
	nodes := model.NewNodes(facts.Holds, ast.Runs(release, ast.Is[*ast.Self]))
	if ast.Runs(release, ast.IsPrivate) {
		nodes.Lease = model.UntilDone
	}
	for ; ; nodes.Lease++ {
		report := Gate(ctx, spec, nil, GateOptions{Model: nodes})
		failure := report.Failure
		switch {
		case report.Err != nil:
			return 0, report, report.Err
		case failure == nil || failure.Trace == nil || failure.Trace.Fault == nil || failure.Trace.Fault.Kind != machine.NodeGone:
			if failure != nil {
				nodes.Lease = model.Forever // the search stopped short, so it cannot vouch for a reuse
			}
			return nodes.Lease, report, nil
		case nodes.Lease == model.Forever:
			return 0, report, anonymity.Refuse(spec, failure.Trace.Fault.Pos, "at n = %d, %s", failure.N, failure.Trace.Fault.Message)
		}
	}
}

// maxSoloSteps is more than any lock takes to enter alone.
const maxSoloSteps = 1 << 16

// GivesUpAlone reports whether a first passage that is cancelled from the start gives up, although nobody else is in one.
func GivesUpAlone(prog *machine.Program) bool {
	s, fault := model.NewState(model.Sequential{}, prog, nil)
	var effect model.Effect
	for steps := 0; fault == nil && steps < maxSoloSteps && !effect.Events.Has(model.Enter|model.Done); steps++ {
		actions := s.Actions(nil, 0)
		fault = s.Take(actions[len(actions)-1], &effect)
	}
	return effect.Events.Has(model.Abort)
}
