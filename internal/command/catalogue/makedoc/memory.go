package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

var memoryRecord = record[catalogue.Memory]{catalogue.MemoryRecord, digestOfMemory, workOutMemory}

// digestOfMemory covers the budget, and the whole text of the lock and its parts, since a row has line numbers.
func digestOfMemory(_ context.Context, lock catalogue.Lock) string {
	sum := sha256.New()
	fmt.Fprintln(sum, catalogue.MemoryStates)
	for _, source := range sourcesOf(lock.Tree) {
		fmt.Fprintf(sum, "%q\n", source.Lines())
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}

func sourcesOf(spec *ast.Spec) (seen []*ast.Source) {
	for _, decl := range spec.Decls {
		ast.Inspect(decl, func(node ast.Node) bool {
			if pos := node.Position().Origin(); pos.IsValid() && !slices.Contains(seen, pos.Source) {
				seen = append(seen, pos.Source)
			}
			return true
		})
	}
	return seen
}

func workOutMemory(ctx context.Context, lock catalogue.Lock, key catalogue.Recorded) (row catalogue.Memory, err error) {
	row.Recorded = key
	sizes, err := check.DefaultSizes(lock.Tree)
	if err != nil {
		return row, err
	}
	row.Registers, err = tryRegisters(ctx, lock.Tree, sizes)
	return row, err
}

func tryRegisters(ctx context.Context, spec *ast.Spec, sizes []int) (catalogue.Registers, error) {
	claims := check.Supported(check.Claimed(spec.Claims()), model.SafeMemory)
	found := catalogue.Registers{Properties: check.Names(claims)}
	for _, n := range sizes {
		prog, err := machine.Compile(spec, n)
		if err != nil {
			return found, err
		}
		var all, exclusion [2]catalogue.Finding
		for k, registers := range []model.Registers{{}, {Safe: true}} {
			// Most locks lose exclusion early in a graph that would take long to finish for the other claims.
			opts := check.Options{Model: registers, MaxStates: catalogue.MemoryStates}
			results := check.Check(ctx, prog, []check.Property{check.Exclusion}, opts)
			if exclusion[k] = summarize(results); exclusion[k].Verdict != catalogue.Fails {
				results = check.Check(ctx, prog, claims, opts)
			}
			if all[k] = summarize(results); slices.ContainsFunc(results, dependsOnTheMachine) {
				return found, fmt.Errorf("at n = %d, memory or time ran out before the budget of states", n)
			}
			found.Atomic, found.AllAtomic = nil, !slices.ContainsFunc(prog.Shared, model.IsRegister)
			for _, array := range results[0].Atomic {
				found.Atomic = append(found.Atomic, array.Sym.Name)
			}
		}
		found.Sizes = append(found.Sizes, catalogue.AtSize{N: n, Claims: catalogue.NewSurvival(all[0], all[1]), Exclusion: catalogue.NewSurvival(exclusion[0], exclusion[1])})
	}
	return found, nil
}

func dependsOnTheMachine(r check.Result) bool {
	return r.Limit == explore.MemoryLimit || r.Limit == explore.Interrupted
}

func summarize(results []check.Result) catalogue.Finding {
	found := catalogue.Finding{Verdict: catalogue.Holds}
	for _, r := range results {
		switch {
		case r.Verdict == check.Violated:
			return catalogue.Finding{Verdict: catalogue.Fails, Failure: r.Property.String()}
		case r.Verdict == check.Error:
			return catalogue.Finding{Verdict: catalogue.Fails, Failure: catalogue.ErrorInARun}
		case r.Verdict == check.Undecided:
			found = catalogue.Finding{Verdict: catalogue.Undecided}
		case found.Verdict == catalogue.Holds:
			found.Cut = found.Cut || r.Cut
		}
	}
	return found
}
