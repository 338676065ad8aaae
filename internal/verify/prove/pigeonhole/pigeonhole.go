// Package pigeonhole finds proofs of exclusion that count, which lemmas about a few processes cannot do alone.
//
// It looks for an array in which each cell holds a process back, as the levels of Peterson's filter lock do: while p
// is past cell x, the process that the cell names is p, or one that waits at x. If a process in the critical section is
// past n - 1 cells and there were two, then n - 1 more would wait, each at a cell of its own, and that is one too many.
//
// What "past" and "waits" mean is read off a sample. It is only a guess: the search for lemmas has to prove it, and the
// certificate draws the conclusion from the pigeonhole principle. Nothing here is trusted.
package pigeonhole

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// The process that is past a cell, the one that the cell names, and the index of the cell.
var p, q, x = system.Proc(0), system.Proc(1), system.Index(0)

// Argument is a way to exclusion.
type Argument struct {
	// Goals are what must be proved in its place.
	Goals []*system.Goal

	sys   *system.System
	array *system.Variable
	// lo and hi are the ends of the cells that hold processes back.
	lo, hi *smt.Term
}

// Guess gives an argument that fits the sampled states, or nil.
func Guess(sys *system.System, batches []*sample.Batch) *Argument {
	for _, v := range sys.Variables {
		if o := newObserver(sys, v); o != nil {
			for _, batch := range batches {
				o.observe(batch)
			}
			if a := o.argument(); a != nil {
				return a
			}
		}
	}
	return nil
}

// Conclude adds exclusion to lemmas that prove the Goals.
func (a *Argument) Conclude(lemmas []*certificate.Lemma) ([]*certificate.Lemma, error) {
	crowded, twin, err := a.sys.Pigeonhole(a.array.Name, 2, a.lo, a.hi, a.array.Of(system.Candidate))
	if err != nil {
		return nil, err
	}
	exclusion, cell := &certificate.Lemma{Goal: a.sys.Goals[system.Exclusion], IsCorollary: true}, crowded.Of(p, q)
	exclusion.Comment = "By counting: with two inside, each of n - 1 cells of " + a.array.Name + " would hold back another process of its own."
	for _, lemma := range lemmas {
		if !slices.Contains(a.Goals, lemma.Goal) || lemma.Goal.Indices == 0 {
			continue
		}
		for _, past := range []*smt.Term{p, q} {
			for _, index := range []*smt.Term{cell, twin.Of(cell)} {
				args := slices.Concat([]*smt.Term{past, a.array.Of(cell)}[:lemma.Goal.Procs], []*smt.Term{index})
				exclusion.Uses = append(exclusion.Uses, certificate.Instance{Lemma: lemma, Args: args})
			}
		}
	}
	return append([]*certificate.Lemma{exclusion}, lemmas...), nil
}
