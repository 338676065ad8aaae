package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/emit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// gate checks a lock that is about to be written, and returns the lines that the output's header says of it.
func (a *app) gate(ctx context.Context, spec *load.Spec, opts check.GateOptions, skip bool) ([]string, error) {
	if skip {
		return []string{"Not checked: generated with --no-check."}, nil
	}
	return a.heed(spec, check.Gate(ctx, spec.Tree(), promised(spec.Tree(), opts), opts))
}

// promised lists what the gate must check. A lock in a file promises two properties, whatever its spec claims.
func promised(tree *ast.Spec, opts check.GateOptions) []ast.Property {
	if !opts.Crashes {
		return tree.Claims()
	}
	return slices.Compact(slices.Sorted(slices.Values(append(tree.Claims(), ast.Exclusion, ast.DeadlockFree))))
}

// gateUnfenced checks a lock under tso, with just the fences that its Go is to have, and returns the lines that the header says of that.
// It leaves out the invariants, which may speak of a store that is still in a buffer.
func (a *app) gateUnfenced(ctx context.Context, spec *load.Spec, out goOutput) ([]string, error) {
	unfenced, err := emit.Unfenced(spec.Tree(), out.Options)
	if err != nil {
		return nil, err
	}
	if len(unfenced) == 0 {
		a.note("no store can do without its fence")
		return []string{"For x86-64, but no store can do without its fence."}, nil
	}
	header := []string{fmt.Sprintf("On x86-64 it makes %s with no fence, by a rule that holds for every n.", english.Plural(len(unfenced), "store", ""))}
	tso := model.TSO{Fenced: func(store *machine.Site) bool { return !unfenced[store.Stmt] }}
	tree, opts := spec.Tree().WithoutInvariants(), check.GateOptions{N: out.N, Crashes: out.File, Model: tso}
	claims := promised(tree, opts)
	if out.loader.NoCheck || len(check.Supported(check.Claimed(claims), model.TSOMemory)) == 0 {
		return header, nil
	}
	checked, err := a.heed(spec, check.Gate(ctx, tree, claims, opts))
	if err != nil {
		return nil, err
	}
	return append(header, checked[:len(checked)-1]...), nil // its last line is the first gate's
}

// chooseLease settles how long a mutex keeps a node, which no flag can skip. That search also checks the claims
// as a mutex runs them, and it returns the lines that the header says of that.
func (a *app) chooseLease(ctx context.Context, spec *load.Spec, mutex *emit.Mutex, noCheck bool) ([]string, error) {
	lease, report, err := check.ChooseLease(ctx, spec.Tree(), mutex.Facts)
	switch mutex.Lease = lease; {
	case err != nil && report.Failure != nil:
		return nil, fmt.Errorf("%w\n\n%s", err, checkreport.Explain(*report.Failure))
	case err != nil || noCheck:
		return nil, err
	case !report.Passed:
		a.note("a mutex starts each passage with fresh cells and privates, and the lock needs what an earlier one has left")
		return a.heed(spec, report)
	case lease == model.Forever:
		a.note("a process number is remembered after its passage, so the mutex allocates each node afresh")
	}
	return checkreport.LeaseHeader(lease, report), nil
}

// noteUselessTryLock warns of a spec that gives up before it has tried.
func (a *app) noteUselessTryLock(spec *load.Spec) {
	if sizes, err := check.GateSizes(spec.Tree()); err == nil && spec.Tree().HasClaim(ast.Abortable) {
		if prog, err := machine.Compile(spec.Tree(), sizes[0]); err == nil && check.GivesUpAlone(prog) {
			a.note("TryLock fails even on a free lock, since acquire gives up before it has to wait; ask cancelled() only in the waits")
		}
	}
}

// heed turns the report of a gate into its header, or else into a refusal.
func (a *app) heed(spec *load.Spec, report check.GateReport) ([]string, error) {
	if report.Err != nil {
		return nil, report.Err
	}
	if !report.Passed {
		fmt.Fprintf(a.stderr, "mxgen: %s is refused, and nothing was written (--no-check writes it anyway)\n%s\n", spec.Name, checkreport.Explain(*report.Failure))
		return nil, exitNo
	}
	for _, note := range checkreport.GateNotes(report) {
		a.note(note)
	}
	return checkreport.GateHeader(report), nil
}
