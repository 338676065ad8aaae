// Package fences is the work of `mxgen fences`: it puts the sets that verify/fences finds into words and JSON, and into the spec.
package fences

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/verify/check"
	infer "github.com/mxgen/mxgen/internal/verify/fences"
)

// Job is the search for the fences of one spec.
type Job struct {
	spec       *load.Spec
	properties []check.Property
	opts       infer.Options
	finder     *infer.Finder
}

// Answer is a result, with what is known of the fence() calls that the spec has already.
type Answer struct {
	*infer.Result
	// Spare lists those that the lock can do without, one at a time, once it has the new fences.
	Spare []*ast.Fence
}

// NewJob takes properties that have a meaning under tso.
func NewJob(spec *load.Spec, properties []check.Property, buffer, crashes int, search check.Options) *Job {
	opts := infer.Options{Buffer: buffer, Crashes: crashes, Search: search}
	return &Job{spec, properties, opts, infer.NewFinder(spec.Tree(), properties, opts)}
}

// Find gives a smallest set for one size.
func (j *Job) Find(ctx context.Context, prog *machine.Program) (Answer, error) {
	result, err := j.finder.Find(ctx, prog)
	answer := Answer{Result: result}
	if err != nil || result.Outcome != infer.Found {
		return answer, err
	}
	for _, given := range j.given() {
		if ctx.Err() != nil {
			break
		}
		without, err := parse(j.spec.Name, printWithFences(j.spec.Tree(), result.Sites(), given))
		if err != nil {
			continue // as where `fence` is also a name of the author's
		}
		if results, err := j.check(ctx, without, prog.N, j.opts.Brief()); err == nil && check.Overall(results) == check.Holds {
			answer.Spare = append(answer.Spare, given)
		}
	}
	return answer, nil
}

// FindForAll gives a smallest set that is enough for all of several sizes.
func (j *Job) FindForAll(ctx context.Context, progs []*machine.Program) (Answer, error) {
	result, err := j.finder.Find(ctx, progs...)
	return Answer{Result: result}, err
}

// check judges a spec that has its fences as fence() calls.
func (j *Job) check(ctx context.Context, spec *ast.Spec, n int, opts check.Options) ([]check.Result, error) {
	prog, err := machine.Compile(spec, n)
	if err != nil {
		return nil, err
	}
	opts.Model = model.TSO{Buffer: j.opts.Buffer, Crashes: j.opts.Crashes}
	return check.UntilFailure(ctx, prog, j.properties, opts), nil
}

func (j *Job) given() []*ast.Fence { return ast.All[*ast.Fence](j.spec.Tree()) }

// place is where the author wrote something.
type place struct {
	// Pos is in the file of the spec, or in that of a part.
	ast.Pos
	// part is the path of that part, if any. ownLine is the line in the file of the spec: for a part, that of its `use`.
	part    string
	ownLine int
}

func (j *Job) placeOf(node ast.Node) place {
	parts := ast.Unseal((*ast.Sealed)(j.spec.Source)).Parts
	at := place{Pos: node.Position().Origin()}
	for pos := at.Pos; ; {
		k := slices.IndexFunc(parts, func(part *ast.Part) bool { return part.Lock.Source == pos.Source })
		if k < 0 {
			at.ownLine = pos.Line
			return at
		}
		if at.part == "" {
			at.part = parts[k].Path
		}
		pos = parts[k].Use.Position()
	}
}

// inOwnOrder sorts fences by the lines of the file of the spec.
func (j *Job) inOwnOrder(fences []infer.Fence) []infer.Fence {
	return slices.SortedStableFunc(slices.Values(fences), func(a, b infer.Fence) int { return j.placeOf(a).ownLine - j.placeOf(b).ownLine })
}
