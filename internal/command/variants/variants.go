// Package variants derives every variant of a lock, checks and measures each, and says which to pick.
package variants

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/proved"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/transforms"
)

// Status is what became of a variant.
type Status string

// Passed says that no fault was found, which is no proof. Only the source can be Broken.
// Undecided says that a limit of time or memory came before the work on it was done.
const (
	Passed    Status = "passed"
	Broken    Status = "broken"
	Refused   Status = "refused"
	Unchanged Status = "unchanged"
	Skipped   Status = "skipped"
	Undecided Status = "undecided"
)

// The passes that the table does not simply apply to the one that they need.
const (
	// anyOrder can follow any chain of passes, so it is applied to the best lock so far.
	anyOrder = "strict"
	// givesUp adds a feature, and so is no rival for the pick. Its result gets sleeps, as one would use it.
	givesUp = "abortable"
	sleeps  = "localspin"
)

// Variant is the source, or what one more pass makes of it.
type Variant struct {
	// Name is a SPEC for it, and Label a short heading: "source", "localspin", "+focused".
	Name, Label string
	// Pass was applied to Parent. The source has neither.
	Pass   transforms.Pass
	Parent *Variant
	// Spec is nil if the pass made nothing.
	Spec *load.Spec

	Status Status
	// Reason explains any status but Passed, and Command shows the fault behind it, if there is one.
	Reason, Command string
	// Failure is the counterexample behind the status. Where a pass refused, it is one of a lock that the pass tried.
	Failure *check.Result
	// Notes are the remarks of the pass, and Checked says how far the gate went.
	Notes, Checked []string

	Results []check.Result
	Costs   []*study.Row
	Worst   []Worst
	// Fences is nil if they were not searched for.
	Fences *Fences
}

// Proof is the record of the proof of its exclusion for every n, or nil.
func (v *Variant) Proof() *proved.Row {
	if v.Spec == nil {
		return nil
	}
	return proved.Find(v.Spec.Tree())
}

// Table is a lock and its variants.
type Table struct {
	// Variants starts with the source, and has one for each pass.
	Variants []*Variant
	// Sizes are those at which the table shows costs.
	Sizes  []int
	Advice Advice

	commands commands
}

// Source is the lock that the others come from.
func (t *Table) Source() *Variant { return t.Variants[0] }

// Unfinished is the first variant that is Undecided, or nil.
func (t *Table) Unfinished() *Variant {
	for _, v := range t.Variants {
		if v.Status == Undecided {
			return v
		}
	}
	return nil
}

// Options sets up Build.
type Options struct {
	// Sizes are the n at which costs are measured. The default is 4 and 16, as far as the lock allows.
	Sizes []int
	// Curves measures more sizes, for plots.
	Curves bool
	// Fences finds those that each lock needs under tso, at the least size that is searched.
	Fences bool
	// MaxMemory, if set, leaves a variant Undecided if its searches or runs need more.
	MaxMemory limit.Memory
	// Progress, if set, is told what is being done, and how many of the variants are finished.
	Progress func(what string, done, total int64)
}

type builder struct {
	Options
	loader load.Loader
	table  *Table
	// searched holds the sizes at which the gate searches, and measured those of the table and the curves.
	searched, measured []int
}

// Build tries every pass on a lock that loader has loaded. Its budgets count states and steps,
// so the same lock gives the same table on any machine. If ctx ends at a limit, what is still open is Undecided.
func Build(ctx context.Context, loader *load.Loader, spec *load.Spec, opts Options) (*Table, error) {
	b := &builder{Options: opts, loader: *loader, table: &Table{commands: newCommands(loader)}}
	if err := b.planSizes(spec.Tree()); err != nil {
		return nil, err
	}
	source := &Variant{Name: spec.Name, Label: "source", Spec: spec}
	if err := source.giveUpAtLimit(ctx, b.examine(ctx, source)); err != nil {
		return nil, err
	}
	b.table.Variants = []*Variant{source}
	for _, pass := range transforms.Passes() {
		v := b.plan(pass)
		if err := v.giveUpAtLimit(ctx, b.derive(ctx, v)); err != nil {
			return nil, err
		}
		b.table.Variants = append(b.table.Variants, v)
	}
	b.table.Advice = b.table.advise()
	if opts.Fences {
		if err := b.findFences(ctx); err != nil {
			return nil, err
		}
	}
	return b.table, nil
}

// plan gives the variant of a pass, still to be derived. A pass that changed nothing is left out of its ancestry.
func (b *builder) plan(pass transforms.Pass) *Variant {
	v := &Variant{Label: pass.Name, Pass: pass}
	v.Parent = b.table.Variants[slices.IndexFunc(b.table.Variants, func(v *Variant) bool { return v.Pass.Name == pass.Needs })]
	if pass.Needs != "" {
		v.Label = "+" + pass.Name
	}
	if pass.Name == anyOrder {
		if best := b.table.bestThatSleeps(); best != nil {
			v.Parent = best
		}
	}
	for v.Parent.Status == Unchanged {
		v.Parent = v.Parent.Parent
	}
	v.Name = v.Parent.Name + "+" + pass.Name
	return v
}

func (b *builder) derive(ctx context.Context, v *Variant) error {
	switch {
	case b.table.Source().Status == Broken:
		v.Status, v.Reason = Skipped, "the source is broken"
		return nil
	case b.table.Unfinished() != nil:
		v.Status, v.Reason = Undecided, b.table.Unfinished().Reason
		return nil
	case v.Parent.Status != Passed:
		v.Status, v.Reason = Skipped, "it needs "+v.Pass.Needs
		return nil
	}
	b.report(v, "deriving")
	b.loader.Note = func(note string) { v.Notes = append(v.Notes, note) }
	spec, err := b.loader.Apply(ctx, v.Parent.Spec, v.Pass.Name)
	switch {
	case err != nil:
		return b.recordRefusal(ctx, v, err)
	case spec.Result == v.Parent.Spec.Result:
		v.Status, v.Reason = Unchanged, "the pass finds nothing to do"
		if at := slices.IndexFunc(v.Notes, func(note string) bool { return strings.HasPrefix(note, spec.Result.Name()+" ") }); at >= 0 {
			v.Reason = v.Notes[at]
			v.Notes = slices.Delete(v.Notes, at, at+1)
		}
		return nil
	}
	if twin := b.table.withCodeOf(spec); twin != nil {
		v.Status, v.Reason, v.Notes = Skipped, "it gives the same code as "+twin.Label, nil
		return nil
	}
	if v.Spec = spec; v.Pass.Name == givesUp {
		if err := b.addSleeps(ctx, v); err != nil {
			return err
		}
	}
	return b.examine(ctx, v)
}

// addSleeps applies localspin to a variant, if that changes it.
func (b *builder) addSleeps(ctx context.Context, v *Variant) error {
	b.loader.Note = func(string) {}
	spec, err := b.loader.Apply(ctx, v.Spec, sleeps)
	if err == nil && spec.Result != v.Spec.Result {
		v.Name, v.Spec = v.Name+"+"+sleeps, spec
	}
	return ctx.Err()
}

// withCodeOf is the variant that differs from spec only in its name, or nil.
func (t *Table) withCodeOf(spec *load.Spec) *Variant {
	code := func(s *load.Spec) string { return strings.Replace(s.Result.String(), "lock "+s.Result.Name(), "", 1) }
	wanted := code(spec)
	for _, v := range t.Variants {
		if v.Spec != nil && code(v.Spec) == wanted {
			return v
		}
	}
	return nil
}

// recordRefusal keeps an error that says why a pass cannot serve the lock, since the other columns are still of use.
// It returns one that an interrupt or the user's --next may have caused.
func (b *builder) recordRefusal(ctx context.Context, v *Variant, err error) error {
	var refusal *transforms.Refusal
	var order *transforms.OrderError
	switch {
	case errors.As(err, &refusal):
		v.Status, v.Reason = Refused, refusal.Reason
	case errors.As(err, &order):
		v.Status, v.Reason = Refused, order.Error()
	case ctx.Err() != nil || b.loader.Next != "":
		return err
	default:
		v.Status, v.Reason = Refused, strings.Join(strings.Fields(err.Error()), " ")
	}
	var refutation *checkreport.Refutation
	if errors.As(err, &refutation) {
		v.Failure, v.Command = refutation.Result, b.table.commands.apply(v)
	}
	return nil
}

// examine gives a lock its verdicts and, if it passes, its costs.
func (b *builder) examine(ctx context.Context, v *Variant) error {
	b.report(v, "checking")
	err := b.judge(ctx, v)
	if err == nil && v.Status == Passed && v.isLock() {
		b.report(v, "measuring")
		err = b.measure(ctx, v)
	}
	return errors.Join(err, ctx.Err())
}

func (b *builder) report(v *Variant, doing string) {
	if b.Progress != nil {
		b.Progress(fmt.Sprintf("%s %s", doing, v.Label), int64(len(b.table.Variants)), int64(1+len(transforms.Passes())))
	}
}

// giveUpAtLimit records an error that is a limit, and returns any other. A fault that was found by then stands.
func (v *Variant) giveUpAtLimit(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if !limit.Reached(err) {
		return err
	}
	if v.Status != Broken && v.Status != Refused {
		v.Status, v.Reason = Undecided, limit.Reason(err)
	}
	return nil
}

// reject records a fault in the lock itself.
func (v *Variant) reject(reason, command string) {
	v.Status, v.Reason, v.Command = Refused, reason, command
	if v.Parent == nil {
		v.Status = Broken
	}
}
