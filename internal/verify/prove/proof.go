package prove

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/learn"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/tree"
	"github.com/mxgen/mxgen/internal/verify/prove/wording"
)

// Proof is a certificate that a solver has accepted, and what it says.
type Proof struct {
	Certificate []byte
	Queries     int
	// Argument has the lemmas in words, goals first. For a tree they are about one node.
	wording.Argument
	// Tree is set if the proof is that of a tree.
	Tree *tree.Tree
	// Assumption says what is taken for granted about 64-bit wrap, or is empty.
	Assumption string
}

// outcome is that of one try at a proof. Without a proof it has a reason, and perhaps a run that seems to fail.
type outcome struct {
	proof     *Proof
	reason    string
	violation *learn.Violation
	queries   int
}

func share(ctx context.Context, shares int) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok && shares > 1 {
		return context.WithTimeout(ctx, time.Until(deadline)/time.Duration(shares))
	}
	return context.WithCancel(ctx)
}

// isOnlyATree reports whether a spec is a tree for many n, whose arithmetic lemmas about processes cannot follow.
func isOnlyATree(spec *ast.Spec) bool {
	_, err := tree.Decompose(spec)
	return err == nil && hasManySizes(spec)
}

func hasManySizes(spec *ast.Spec) bool { return len(check.Sizes(spec, 1, 2)) > 1 }

// withinReach gives the invariants that can be goals, and the others their reasons.
func (p *prover) withinReach(invariants []*Result) []*Result {
	isTree := len(invariants) > 0 && isOnlyATree(p.Spec)
	return slices.DeleteFunc(invariants, func(r *Result) bool {
		switch sys, err := system.Lower(withInvariants(p.Spec, r)); {
		case isTree:
			r.Reason = "the proof of a tree covers no invariant"
		case err != nil:
			r.Reason = err.Error()
		case sys.Invariants[0].Err != nil:
			r.Reason = sys.Invariants[0].Err.Error()
		}
		return r.Reason != ""
	})
}

func (p *prover) findProof(ctx context.Context, spec *ast.Spec) outcome {
	parts, err := tree.Decompose(spec)
	if err == nil && len(spec.Invariants()) == 0 {
		if found := p.proveTree(ctx, spec, parts); found.proof != nil || hasManySizes(spec) {
			return found
		}
	}
	found := p.confirm(ctx, p.findLemmas(ctx, spec))
	if found.proof == nil && err != nil && !errors.Is(err, tree.ErrNoNodes) {
		found.reason += "; and it is no plain tree, since at " + err.Error()
	}
	return found
}

// findLemmas gives a proof that is still to be confirmed.
func (p *prover) findLemmas(ctx context.Context, spec *ast.Spec) outcome {
	sys, err := system.Lower(spec)
	if err != nil {
		return outcome{reason: err.Error()}
	}
	learnt, err := learn.Search(ctx, sys, learn.Options{
		Solver: p.Solver, HideFaults: p.Blind, MaxQueries: p.MaxQueries,
		Progress: func(progress learn.Progress) { p.report(progress.String()) },
	})
	switch {
	case err != nil:
		return outcome{reason: trouble(ctx, err) + " in the search for lemmas" + approximations(sys)}
	case learnt.Violation != nil:
		return outcome{reason: "a sampled run fails", violation: learnt.Violation, queries: learnt.Queries}
	case learnt.Lemmas == nil:
		return outcome{reason: learnt.Reason + approximations(sys), queries: learnt.Queries}
	}
	for _, lemma := range learnt.Lemmas {
		if lemma.Goal == nil {
			lemma.Comment = wording.Explain(sys, []*certificate.Lemma{lemma}).Lemmas[0]
		}
	}
	written, err := certificate.Write(sys, learnt.Lemmas, sys.Invariants)
	if err != nil {
		return outcome{reason: err.Error(), queries: learnt.Queries}
	}
	proof := &Proof{Certificate: written.Text, Queries: written.Queries, Argument: wording.Explain(sys, written.Lemmas), Assumption: sys.Wrap.Assumption()}
	return outcome{proof: proof, queries: learnt.Queries}
}

// confirm keeps a proof only if a new solver accepts its certificate.
func (p *prover) confirm(ctx context.Context, found outcome) outcome {
	if found.proof == nil {
		return found
	}
	p.report("checking the certificate")
	if err := certificate.Check(ctx, p.Solver, found.proof.Certificate, found.proof.Queries); err != nil {
		found.proof, found.reason = nil, trouble(ctx, err)+" in the check of the certificate"
	}
	return found
}

func trouble(ctx context.Context, err error) string {
	if ctx.Err() != nil {
		return limit.Reason(context.Cause(ctx))
	}
	return err.Error()
}

// approximations names the first operator that may have stood in the way.
func approximations(sys *system.System) string {
	if len(sys.Approximations) == 0 {
		return ""
	}
	first := sys.Approximations[0]
	return fmt.Sprintf("; a proof knows only some facts about %s at %s", first.What, first.Origin())
}

// proveTree proves the node, and adds the conditions on the paths to its certificate.
func (p *prover) proveTree(ctx context.Context, spec *ast.Spec, parts *tree.Tree) outcome {
	found := p.findLemmas(ctx, parts.Node)
	if found.violation = nil; found.proof == nil {
		found.reason = "it is a tree, whose node is not proved: " + found.reason
		return found
	}
	found.proof.addTree(spec, parts)
	if found = p.confirm(ctx, found); found.proof == nil {
		if unmet, err := parts.FirstUnmet(ctx, p.Solver); err == nil && unmet != "" {
			found.reason = "it is a tree, but for some n it is not so that " + unmet
		}
	}
	return found
}

// addTree turns the proof of a node into that of its tree.
func (proof *Proof) addTree(spec *ast.Spec, parts *tree.Tree) {
	proof.Tree, proof.Queries = parts, proof.Queries+len(parts.Conditions)
	text := bytes.NewBufferString(certificate.Header([]string{
		fmt.Sprintf("A proof by mxgen that %s has mutual exclusion and meets no fault, for every n up to 2^%d that it allows.", spec.Name(), tree.SizeBits),
		fmt.Sprintf("It is a tree. First comes the proof of one node, whose processes are its %d sides, and then the conditions on the paths.", parts.Sides),
	}, proof.Assumption, proof.Queries))
	node := proof.Certificate
	for bytes.HasPrefix(node, []byte(";")) {
		_, node, _ = bytes.Cut(node, []byte("\n"))
	}
	text.Write(node)
	for _, condition := range parts.Conditions {
		fmt.Fprintf(text, "\n%s(reset)\n%s", smt.Comment("Is it false that "+condition.Claim+"?"), condition.Query)
	}
	proof.Certificate = text.Bytes()
}

// replay gives the failure of a result that a sampled run shows, or nil.
func (p *prover) replay(r *Result, violation *learn.Violation) *check.Result {
	if violation == nil {
		return nil
	}
	prog, err := machine.Compile(withInvariants(p.Spec, r), violation.N)
	if err != nil {
		return nil
	}
	return check.Refutation(prog, r.Property(), violation.Run)
}
