package variants

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
)

const (
	// maxSteps is high enough to give the figures that the cost command gives, wherever that is quick.
	maxSteps = 100_000_000
	// worstStates keeps the search for a worst case cheap.
	worstStates = 400_000
)

// Setting is a model and a load.
type Setting struct {
	Model cost.Model
	Load  cost.Load
}

func (s Setting) String() string { return fmt.Sprintf("%s, %s", s.Model, s.Load) }

// Settings lists those that every variant is measured under.
func Settings() []Setting {
	return []Setting{{cost.DSM, cost.Heavy}, {cost.CC, cost.Heavy}, {cost.DSM, cost.Solo}, {cost.CC, cost.Solo}}
}

// Worst is the most remote references of a passage under dsm, over every schedule. A lock is local-spin if there is a most.
type Worst struct {
	N int
	cost.Bound
	// Undecided says why there is no Bound, if there is none.
	Undecided string
}

// planSizes refuses a bad size before any search.
func (b *builder) planSizes(tree *ast.Spec) (err error) {
	allowed := func(sizes ...int) []int {
		return slices.DeleteFunc(sizes, func(n int) bool {
			_, err := machine.Compile(tree, n)
			return err != nil
		})
	}
	if b.searched, err = check.GateSizes(tree); err != nil {
		return err
	}
	sizes := b.Sizes
	if len(sizes) == 0 {
		sizes = allowed(4, 16)
	}
	if len(sizes) == 0 {
		sizes = b.searched
	}
	for _, n := range sizes {
		if _, err := machine.Compile(tree, n); err != nil {
			return err
		}
	}
	b.table.Sizes = ascending(sizes)
	if b.measured = b.table.Sizes; b.Curves {
		b.measured = ascending(slices.Concat(sizes, allowed(2, 4, 8, 16, 32)))
	}
	return nil
}

func ascending(sizes []int) []int { return slices.Compact(slices.Sorted(slices.Values(sizes))) }

// measure gives a lock its costs. A run at these larger sizes may find a fault that the gate did not.
func (b *builder) measure(ctx context.Context, v *Variant) error {
	s := study.Study{
		Subjects: []study.Subject{{Name: v.Name, Tree: v.Spec.Tree()}},
		Sizes:    b.measured,
		Base:     cost.Config{MaxSteps: maxSteps, MaxMemory: b.MaxMemory},
		Progress: func(string, int64, int64) { b.report(v, "measuring") },
	}
	report, err := s.Run(ctx)
	if err != nil {
		return err
	}
	for _, row := range report.Rows {
		if row.Verdict == check.Violated.String() || row.Verdict == check.Error.String() {
			v.reject(fmt.Sprintf("a run at n = %d goes wrong: %s", row.N, row.Reason), b.table.commands.cost(v, row))
			return nil
		}
	}
	v.Costs = report.Rows
	if report.Limit != nil {
		return report.Limit
	}
	for _, n := range b.searched {
		if err := b.findWorst(ctx, v, n); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) findWorst(ctx context.Context, v *Variant, n int) error {
	search, err := cost.NewSearch(v.Spec.Tree(), n, b.searchOptions(v, worstStates))
	if err != nil {
		return err
	}
	worst := Worst{N: n}
	var failure *cost.Failure
	if worst.Bound, err = search.Worst(ctx, cost.DSM); errors.Is(err, cost.ErrUndecided) || errors.As(err, &failure) {
		worst.Undecided, err = err.Error(), nil
	}
	v.Worst = append(v.Worst, worst)
	return err
}

// run is nil if the lock was not measured so.
func (v *Variant) run(setting Setting, n int) *study.Row {
	for _, row := range v.Costs {
		if row.N == n && row.Model == setting.Model.String() && row.Load == setting.Load.String() {
			return row
		}
	}
	return nil
}

// References gives the remote references for a passage, if they are known. Where processes starve it counts
// theirs too, or a lock would look the cheaper for starving them.
func (v *Variant) References(setting Setting, n int) (mean float64, known bool) {
	switch row := v.run(setting, n); {
	case row == nil || row.Means == nil:
		return 0, false
	case len(row.Starved) > 0:
		return row.Amortized, true
	default:
		return row.Mean, true
	}
}
