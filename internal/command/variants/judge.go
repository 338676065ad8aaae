package variants

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

const (
	// Where the gate's budget was not enough, a second search of the same graph can only find faults, and gets glanceStates.
	glanceStates = 200_000
	maxMemory    = 512 << 20
)

// judge runs the gate, so that the table agrees with apply, and then searches for what the lock does not claim.
func (b *builder) judge(ctx context.Context, v *Variant) error {
	gate := check.Gate(ctx, v.Spec.Tree(), v.Spec.Claims(), check.GateOptions{Model: check.DefaultModel(v.Spec.Tree()), MaxMemory: b.MaxMemory})
	v.Results = slices.Clone(gate.Searched)
	if gate.Err != nil {
		return gate.Err
	}
	v.Status, v.Checked = Passed, checkreport.GateHeader(gate)
	if gate.Failure != nil {
		b.recordFailure(v, gate.Failure)
	}
	if v.Status != Refused {
		for _, n := range b.searched {
			if err := b.searchRest(ctx, v, n); err != nil {
				return err
			}
		}
	}
	slices.SortFunc(v.Results, func(a, b check.Result) int { return cmp.Or(a.N-b.N, int(a.Property)-int(b.Property)) })
	return nil
}

// recordFailure drops what the gate left open, since it stops at the first fault, which random runs may have found.
func (b *builder) recordFailure(v *Variant, failure *check.Result) {
	v.Results = slices.DeleteFunc(v.Results, func(r check.Result) bool {
		return r.Verdict == check.Undecided || r.N == failure.N && r.Property == failure.Property
	})
	v.Failure, v.Results = failure, append(v.Results, *failure)
	v.reject(describe(failure), b.table.commands.trace(v))
}

func (b *builder) searchRest(ctx context.Context, v *Variant, n int) error {
	prog, err := machine.Compile(v.Spec.Tree(), n)
	if err != nil {
		return err
	}
	claims := check.Claimed(v.Spec.Claims())
	open := slices.DeleteFunc(check.Properties(), func(p check.Property) bool {
		return v.result(p, n) != nil || !p.Concerns(prog) && !slices.Contains(claims, p)
	})
	opts := b.searchOptions(v, check.GateStates(n))
	opts.Model = check.DefaultModel(v.Spec.Tree())
	if slices.ContainsFunc(v.Results, func(r check.Result) bool { return r.N == n && r.Verdict == check.Undecided }) {
		opts.MaxStates = min(opts.MaxStates, glanceStates)
	}
	v.Results = append(v.Results, check.Check(ctx, prog, open, opts)...)
	return nil
}

func (b *builder) searchOptions(v *Variant, states int) check.Options {
	return check.Options{MaxStates: states, MaxMemory: maxMemory, Progress: func(explore.Progress) { b.report(v, "checking") }}
}

// result is nil if the property was not checked at n.
func (v *Variant) result(property check.Property, n int) *check.Result {
	return first(v.Results, func(r *check.Result) bool { return r.Property == property && r.N == n })
}

// failure is the result at the least n that refutes the property, or nil.
func (v *Variant) failure(property check.Property) *check.Result {
	return first(v.Results, func(r *check.Result) bool { return r.Property == property && r.Failed() })
}

// isLock is false if the searches have shown that two can enter or that nobody can, which weak claims may allow.
func (v *Variant) isLock() bool {
	return v.failure(check.Exclusion) == nil && v.failure(check.DeadlockFree) == nil
}

func first[T any](items []T, test func(*T) bool) *T {
	for k := range items {
		if test(&items[k]) {
			return &items[k]
		}
	}
	return nil
}

// describe says in a line what went wrong.
func describe(failure *check.Result) string {
	return fmt.Sprintf("%s at n = %d: %s", Fault(failure), failure.N, failure.Reason)
}

// Fault names in a word or two what a failed result shows.
func Fault(failure *check.Result) string {
	if failure.Verdict == check.Error {
		return "error"
	}
	return failure.Property.Failure()
}
