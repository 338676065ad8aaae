// Package certificate turns lemmas about a system into a proof that any SMT solver can check.
//
// The proof is by induction. One query asks for an initial state that breaks some lemma. For each lemma, another asks
// for a step that breaks it from a state in which all the lemmas hold. If every answer is unsat, then every lemma holds
// in every reachable state, and the goals are among the lemmas. A corollary has one query instead, for a state that
// breaks it although the other lemmas hold.
//
// No query has a quantifier. A lemma that is to be broken is about constants, and one that is assumed is assumed only
// at the terms that its user lists. Whoever finds the lemmas is not trusted: the writer adds the goals, guards each
// instance and asks every query, so a wrong lemma or a wrong hint can only make an answer sat.
package certificate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// Lemma is a formula that holds in every reachable state, with hints for showing that.
type Lemma struct {
	system.Formula
	// Goal, if set, stands in for the Formula.
	Goal    *system.Goal
	Comment string
	// Uses is what shows that a step keeps the lemma, besides the lemma itself for its own processes and indices.
	// InitialUses is what shows that it holds at the start, and can have no lemma.
	Uses, InitialUses []Instance
	// IsCorollary says that the lemma needs no induction: in any state it follows from its Uses, which are no corollaries.
	IsCorollary bool
}

// Instance is a lemma, or the axiom of a witness, at some terms.
type Instance struct {
	Lemma   *Lemma
	Witness *system.Witness
	// Args are any integer terms. They may mention the step, and the processes and indices of the lemma being shown.
	Args []*smt.Term
	// After asks for the axiom of the state after the step. Args are not affected.
	After bool
}

// Certificate is a proof in SMT-LIB. It is right if a solver prints `unsat` for each query, and nothing else.
type Certificate struct {
	Text    []byte
	Queries int
	// Lemmas lists the goals, and then the other lemmas.
	Lemmas []*Lemma
}

// ErrRejected says that a solver ran a certificate and did not accept it.
var ErrRejected = errors.New("the certificate is not accepted")

// Check runs the certificate in a new solver.
func (c *Certificate) Check(ctx context.Context, solver smt.Program) error {
	return Check(ctx, solver, c.Text, c.Queries)
}

// Check runs a script in a new solver, and demands that it print `unsat` so many times and nothing else.
func Check(ctx context.Context, solver smt.Program, script []byte, queries int) error {
	output, err := solver.Run(ctx, script)
	if err != nil {
		return err
	}
	answers := strings.Split(strings.TrimSpace(strings.ReplaceAll(output, "\r\n", "\n")), "\n")
	if k := slices.IndexFunc(answers, func(answer string) bool { return answer != "unsat" }); k >= 0 {
		return fmt.Errorf("%w: %s answers %.200q to query %d of %d", ErrRejected, solver.Name, answers[k], k+1, queries)
	}
	if len(answers) != queries {
		return fmt.Errorf("%w: %s gives %d answers to %d queries", ErrRejected, solver.Name, len(answers), queries)
	}
	return nil
}
