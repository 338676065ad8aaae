package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// maxCrashesTold is the most crashes that the summary of a trace tells one by one.
const maxCrashesTold = 3

// DefaultCrashes is 1 for a spec that has recover or calls dead(), and else 0.
func DefaultCrashes(spec *ast.Spec) int { return int(ast.Truth(spec.ExpectsCrashes())) }

// DefaultModel has the default number of crashes. It is the model in which a spec makes its claims, and a pass must keep them.
func DefaultModel(spec *ast.Spec) model.Model { return model.WithCrashes(DefaultCrashes(spec)) }

// CrashPlace says where a process in this phase crashes, as in "in the critical section".
func CrashPlace(phase machine.Phase) string {
	switch phase {
	case machine.Remainder:
		return "in its remainder"
	case machine.Critical:
		return "in the critical section"
	default:
		return "in " + phase.String()
	}
}

// describeCrashes tells of the crashes in a trace, in clauses that each end with a semicolon and a space.
func describeCrashes(t *model.Trace) string {
	var clauses []string
	for k, step := range t.Steps {
		if !step.Events.Has(model.Death) {
			continue
		}
		clause := fmt.Sprintf("process %d crashes %s at step %d", step.Process, CrashPlace(step.From.Phase), k+1)
		if restart := slices.IndexFunc(t.Steps[k+1:], func(s model.Step) bool { return s.Process == step.Process }); restart >= 0 {
			clause += fmt.Sprintf(" and restarts at step %d", k+restart+2)
		} else if len(t.Loop()) > 0 {
			clause += " and never restarts"
		}
		clauses = append(clauses, clause+"; ")
	}
	if len(clauses) > maxCrashesTold {
		return fmt.Sprintf("processes crash %d times; ", len(clauses))
	}
	return strings.Join(clauses, "")
}
