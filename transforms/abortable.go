package transforms

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/text/stamp"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// abortable puts a poll wherever acquire can be held up, and after it the first withdrawal with which the lock passes the gate.
func abortable(j *job) (*Result, error) {
	if j.Graph.Spec.HasClaim(ast.Abortable) {
		return j.unchanged("is already abortable"), nil
	}
	if err := j.checkBuiltinsAreVisible(); err != nil {
		return nil, err
	}
	if err := j.separateRelease(); err != nil {
		return nil, err
	}
	t, err := j.findTraces()
	if err != nil {
		return nil, err
	}
	withdrawals, err := t.withdrawals()
	if err != nil {
		return nil, err
	}
	result, err := t.serve(withdrawals...)
	if !isRefusal(err) {
		return result, err
	}
	if w := t.pinned(); w != nil {
		if result, err := t.serve(w); !isRefusal(err) {
			return result, err
		}
	}
	if j.keepsFailing {
		return j.firstToPass(t.whyNoWayOut(), attemptsAt(withdrawals, false)...)
	}
	return nil, err
}

// serve gives the first withdrawal that keeps every claim, or else the first that loses only starvation_free.
func (t *traces) serve(withdrawals ...*withdrawal) (*Result, error) {
	j := *t.job
	j.keepsFailing = false
	result, err := j.firstToPass(t.whyNoWayOut(), attemptsAt(withdrawals, false)...)
	if isRefusal(err) && j.Graph.Spec.HasClaim(ast.StarvationFree) && !j.starvesAnyway(err) {
		return j.firstToPass(t.whyNoWayOut(), attemptsAt(withdrawals, true)...)
	}
	return result, err
}

func attemptsAt(withdrawals []*withdrawal, mayStarve bool) (attempts []attempt) {
	for _, w := range withdrawals {
		attempts = append(attempts, attempt{w.description, func() (*Result, error) { return w.result(mayStarve) }})
	}
	return attempts
}

func isRefusal(err error) bool { return errors.As(err, new(*Refusal)) }

// starvesAnyway reports whether a failure is starvation that the source has too, for which giving up is not to blame.
func (j *job) starvesAnyway(failure error) bool {
	var found *checkreport.Refutation
	return errors.As(failure, &found) && found.Result.Property == check.StarvationFree &&
		check.FailsAtFirstLook(j.ctx, j.Graph.Spec, check.StarvationFree, found.Result.N)
}

func (j *job) checkBuiltinsAreVisible() error {
	for _, decl := range j.Graph.Spec.Decls {
		for _, name := range ast.Declared(decl) {
			if (name.Name == "cancelled" || name.Name == "abort") && name.Sym.Kind != ast.Argument {
				return j.refuse(fmt.Sprintf("its %s %s (%s) hides the builtin that the pass needs; rename it", name.Sym.Kind, name.Name, lineOf(name.Pos)))
			}
		}
	}
	return nil
}

func lineOf(pos ast.Pos) string {
	return fmt.Sprintf("%s:%d", pos.Origin().Source.Name, pos.Origin().Line)
}

// whyNoWayOut is the headline of the refusal, should every withdrawal fail.
func (t *traces) whyNoWayOut() string {
	if join := t.queue(); join != nil {
		return fmt.Sprintf("its waiters join a queue (%s) and cannot simply leave it; use the lock fair, whose waiters can. Tried", lineOf(join.Pos))
	}
	for _, wait := range t.Waits {
		if wait.At.Frame.Section == ast.Acquire && t.SleepsIn(wait) != nil {
			return "its waiters sleep, and no withdrawal keeps the claims; if a pass made them sleep, apply abortable before that pass. Tried"
		}
	}
	return "no withdrawal keeps the claims"
}

// result writes the polls and the withdrawal into the spec.
func (w *withdrawal) result(mayStarve bool) (*Result, error) {
	const loss = "others that give up and come back without end can starve a waiter"
	e, result := newEdit(w.Graph.Spec), &Result{Notes: slices.Clone(w.notes)}
	e.spec = claimingAbortable(e.spec, mayStarve)
	if mayStarve {
		result.Notes = append(result.Notes, fmt.Sprintf("%s%s drops the claim starvation_free: %s", w.spec.Name(), w.pass.suffix, loss))
		lock := *e.spec.Decls[0].(*ast.LockDecl)
		lock.Above = append([]string{stamp.Dropped(ast.StarvationFree.String(), loss), ""}, stamp.Without(lock.Above)...)
		e.spec.Decls[0] = &lock
	}
	if len(w.polls) > 0 {
		e.addPolls(w.polls, w.write(e, w.polls[0].spot.Pos()))
	}
	var err error
	result.Spec, err = w.finish(e)
	return result, cmp.Or(err, w.Graph.Err())
}

// claimingAbortable returns a shallow copy of spec that claims abortable too, and with mayStarve no longer starvation_free.
func claimingAbortable(spec *ast.Spec, mayStarve bool) *ast.Spec {
	changed, isClaim := *spec, func(decl ast.Decl) bool { return ast.Is[*ast.ClaimDecl](decl) }
	claim, at := &ast.ClaimDecl{}, 1
	if k := slices.IndexFunc(spec.Decls, isClaim); k >= 0 {
		claim.DeclBase, at = spec.Decls[k].(*ast.ClaimDecl).DeclBase, k
	}
	claim.Properties = slices.DeleteFunc(append(spec.Claims(), ast.Abortable), func(p ast.Property) bool {
		return mayStarve && p == ast.StarvationFree || p == ast.Invariant // an invariant is declared, not claimed
	})
	changed.Decls = slices.Insert(slices.DeleteFunc(slices.Clone(spec.Decls), isClaim), at, ast.Decl(claim))
	return &changed
}

// startOfAcquire is the spot before its first statement.
func startOfAcquire(spec *ast.Spec) ir.Spot { return ir.GapAt(spec.Section(ast.Acquire).Body, 0) }
