package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// pinned is the last resort, for a lock whose release looks for a waiter and hands it the lock. It is nil unless the
// withdrawal undoes every write of the waiter, so that a release which comes later finds no sign of it.
func (t *traces) pinned() *withdrawal {
	w := t.withdrawal("the holder kept waiting", t.marks)
	w.pinsHolder = true
	isUndone := func(access *ir.Node) bool {
		return w.resets.Any(func(reset *ir.Node) bool { return reset.Cell() == access.Cell() })
	}
	looks := t.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Read && n.Frame.Section == ast.Release && isUndone(n) })
	if len(looks) == 0 || slices.ContainsFunc(t.writes(ast.Acquire), func(set *ir.Node) bool { return t.isFollowedByPoll(set) && !isUndone(set) }) {
		return nil
	}
	return w
}

// pinHolder returns a poll that withdraws only while a holder is inside, and makes release wait for that to end.
// The two sides write and then read, as in Dekker's lock, so one always sees the other. While nobody is inside,
// a cancelled waiter goes on as it would have.
func (e *edit) pinHolder(withdraw []ast.Stmt) *ast.If {
	occupied := e.addVariable(ast.Shared, "occupied", boolType, "a process is in the critical section")
	leaving := e.addVariable(ast.Shared, "leaving", boolType, "this waiter is withdrawing, and release must wait for it", procDim())
	acquire := e.spec.Section(ast.Acquire).Body
	for _, body := range ast.All[*ast.Block](acquire) {
		for at, stmt := range body.Stmts {
			if ast.Is[*ast.Return](stmt) {
				e.add(ir.Spot{Block: body, Index: at}, stmt.Position(), assign(ref(occupied), truth(true)))
			}
		}
	}
	e.add(ir.Spot{Block: acquire, Index: len(acquire.Stmts)}, acquire.End, assign(ref(occupied), truth(true)))
	release := ir.GapAt(e.spec.Section(ast.Release).Body, 0)
	e.add(release, release.Pos(), assign(ref(occupied), truth(false)),
		forEach(e.process(), ast.Others, &ast.Await{Cond: ast.Negate(ref(leaving, ref(e.process())))}))
	show := func(isLeaving bool) ast.Stmt { return assign(ref(leaving, self()), truth(isLeaving)) }
	return when(join(ast.And, &ast.Cancelled{}, ref(occupied)),
		show(true), when(ref(occupied), append(withdraw, show(false), &ast.Abort{})...), show(false))
}
