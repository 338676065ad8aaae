package transforms

import (
	"context"
	"fmt"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// Gate checks a lock against its claims, which every pass keeps: all states at two small sizes, within a budget,
// then seeded random schedules. It returns lines that say how far the check went, or a [*Refusal] with a
// counterexample. A spec with recover or dead() is checked with one crash. Passing is no proof for other sizes.
func Gate(ctx context.Context, spec *dsl.Spec) (extent []string, err error) {
	tree := treeOf(spec)
	if tree == nil {
		return nil, ast.ErrNoSpec
	}
	report := check.Gate(ctx, tree, tree.Claims(), check.GateOptions{Model: check.DefaultModel(tree)})
	if failure := report.Failure; failure != nil {
		reason := fmt.Sprintf("%s is %s at n = %d", failure.Property, checkreport.Status(*failure), failure.N)
		return nil, &Refusal{Lock: spec.Name(), Reason: reason, Detail: checkreport.Explain(*failure), cause: &checkreport.Refutation{Result: failure}}
	}
	return checkreport.GateHeader(report), report.Err
}
