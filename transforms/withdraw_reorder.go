package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// reordered is the whole of release, once that passes things on only after its resets. It is nil if release already does.
// Dekker's gives the turn away with its flag still up. A rival that gives up just then gives the turn back,
// comes again, sees the flag, and waits for a turn that nobody will pass.
func (t *traces) reordered() (w *withdrawal, err error) {
	e, j := t.passingOnLast(), *t.job
	if e == nil {
		return nil, nil
	}
	if err = j.continueWith(e); err != nil {
		return nil, err
	}
	if t, err = j.findTraces(); err != nil {
		return nil, err
	}
	w = t.withdrawal("that passed on last", t.marks, t.passedOn...)
	w.notes = []string{"release now withdraws before it passes anything on, or a waiter that gives up in between could hand it back"}
	return w, nil
}

// passingOnLast returns an edit that moves what release passes on below the resets that follow it, or nil if none do.
func (t *traces) passingOnLast() *edit {
	resets, passes := t.withdrawal("", t.marks).resets, ir.NewSet(t.passedOn...)
	runs := func(stmt ast.Stmt, writes ir.Set) bool {
		return writes.Any(func(write *ir.Node) bool {
			return ast.Runs(stmt, func(node ast.Node) bool { return node == write.Stmt })
		})
	}
	only := func(stmt ast.Stmt, writes, others ir.Set) bool {
		return runs(stmt, writes) && !runs(stmt, others) && isSelfContained(stmt)
	}
	e, plain := newEdit(t.Graph.Spec), newEdit(t.Graph.Spec)
	for _, body := range ast.All[*ast.Block](e.spec) {
		order := ast.WithoutFences(body.Stmts)
		for from, stmt := range slices.Backward(slices.Clone(order)) {
			if !only(stmt, passes, resets) {
				continue
			}
			to := from
			for next := from + 1; next < len(order); next++ {
				if only(order[next], resets, passes) {
					to = next
				} else if !canPass(stmt, order[next]) {
					break
				}
			}
			order = slices.Insert(slices.Delete(order, from, from+1), to, stmt)
		}
		moved := slices.Clone(body.Stmts[:ir.GapAt(body, 0).Index])
		for _, stmt := range order {
			moved = append(moved, withItsFences(body, stmt)...)
		}
		for at, stmt := range body.Stmts {
			if moved[at] != stmt {
				e.stmtReplaced[stmt] = func(ast.Stmt) ast.Stmt { return plain.copy(moved[at]).(ast.Stmt) }
			}
		}
	}
	if len(e.stmtReplaced) == 0 {
		return nil
	}
	return e
}

// canPass reports whether next is a var that takes no step, and hides nothing that stmt mentions.
func canPass(stmt, next ast.Stmt) bool {
	declared, ok := next.(*ast.Var)
	return ok && canRepeat(declared.Value) &&
		!slices.ContainsFunc(ast.All[*ast.Ref](stmt), func(mention *ast.Ref) bool { return mention.Name == declared.Name.Name })
}
