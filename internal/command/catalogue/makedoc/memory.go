package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/internal/verify/fences"
)

// longBuffer is tried where the default length fills, since a set under which no buffer fills is enough for every length.
const longBuffer = 8

var memoryRecord = record[catalogue.Memory]{catalogue.MemoryRecord, digestOfMemory, workOutMemory}

// digestOfMemory covers the budgets, and the whole text of the lock and its parts, since a row has line numbers.
func digestOfMemory(_ context.Context, lock catalogue.Lock) string {
	sum := sha256.New()
	fmt.Fprintln(sum, catalogue.FenceStates, catalogue.RegisterStates, longBuffer)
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
	if row.Fences, err = findFences(ctx, lock.Tree, sizes[0], model.DefaultBuffer); err != nil {
		return row, err
	}
	if row.Fences.BufferFilled {
		longer, err := findFences(ctx, lock.Tree, sizes[0], longBuffer)
		if err != nil {
			return row, err
		} else if longer.Fewest != nil {
			row.Fences = longer
		}
	}
	row.Registers, err = tryRegisters(ctx, lock.Tree, sizes)
	return row, err
}

func findFences(ctx context.Context, spec *ast.Spec, n, buffer int) (catalogue.Fences, error) {
	claims := check.Supported(check.Claimed(spec.Claims()), model.TSOMemory)
	found := catalogue.Fences{N: n, Properties: check.Names(claims), Buffer: buffer}
	prog, err := machine.Compile(spec, n)
	if err != nil {
		return found, err
	}
	opts := fences.Options{Buffer: buffer, Crashes: check.DefaultCrashes(spec), Search: check.Options{MaxStates: catalogue.FenceStates}}
	r, err := fences.NewFinder(spec, claims, opts).Find(ctx, prog)
	switch {
	case err != nil:
		return found, err
	case r.Outcome == fences.Broken:
		return found, fmt.Errorf("no fences are enough: %s", r.Checks[0].Reason)
	case r.Outcome == fences.Undecided:
		found.AtLeast = r.AtLeast
		return found, checkLimits(r.Checks)
	}
	fewest := len(r.Fences)
	found.Fewest, found.Cut, found.BufferFilled = &fewest, r.Cut(), r.BufferFilled()
	for _, site := range r.Sites() {
		origin := site.Origin()
		found.After = append(found.After, catalogue.Store{File: path.Base(origin.Source.Name), Line: origin.Line, Source: site.Code()})
	}
	return found, nil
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
			opts := check.Options{Model: registers, MaxStates: catalogue.RegisterStates}
			results := check.Check(ctx, prog, []check.Property{check.Exclusion}, opts)
			if exclusion[k] = summarize(results); exclusion[k].Verdict != catalogue.Fails {
				results = check.Check(ctx, prog, claims, opts)
			}
			if err := checkLimits(results); err != nil {
				return found, err
			}
			all[k] = summarize(results)
			found.Atomic, found.AllAtomic = nil, !slices.ContainsFunc(prog.Shared, model.IsRegister)
			for _, array := range results[0].Atomic {
				found.Atomic = append(found.Atomic, array.Sym.Name)
			}
		}
		found.Sizes = append(found.Sizes, catalogue.AtSize{N: n, Claims: catalogue.NewSurvival(all[0], all[1]), Exclusion: catalogue.NewSurvival(exclusion[0], exclusion[1])})
	}
	return found, nil
}

// checkLimits refuses results that another machine might not repeat.
func checkLimits(results []check.Result) error {
	for _, r := range results {
		if r.Limit == explore.MemoryLimit || r.Limit == explore.Interrupted {
			return fmt.Errorf("at n = %d, short of the budget of states: %s", r.N, r.Reason)
		}
	}
	return nil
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
