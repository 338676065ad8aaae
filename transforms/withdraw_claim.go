package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// claim is a cell in which several processes write their numbers and which one of them, the winner, resets: the y of
// Lamport's fast lock. The last to write it cannot reset it, since it may have overwritten the winner's number. Nor can
// it leave its number there, since there may be no winner. So it goes on until it has been overwritten, sees a winner,
// or wins. Meanwhile it keeps newcomers out, or they could hold it up for ever by coming and giving up.
type claim struct {
	*mark
	// sign is what a process writes: i, or some number made from it.
	sign ast.Expr
	// won lists the spots from which a process is sure to reset the cell, and lost those just before it does.
	won, lost []ir.Spot
	// givenUp lists the resets that a withdrawal needs: none, unless a winner can still be held up.
	givenUp []*ir.Node
}

// claimOf returns the mark as a claim, or nil if it is none.
func (t *traces) claimOf(m *mark) *claim {
	signs := slices.DeleteFunc(t.writes(ast.Acquire), func(write *ir.Node) bool { return write.Cell() != m.array })
	isOther := func(write *ir.Node) bool {
		return write.Atomic != nil || !ir.IsConstant(write.Value) || !t.world.Equal(write.Value, signs[0].Value)
	}
	if len(m.array.Dims) > 0 || slices.ContainsFunc(signs, isOther) || !ir.MentionsSelf(signs[0].Value) {
		return nil
	}
	c, sure := &claim{mark: m, sign: signs[0].Value}, t.sureToReset(m, signs)
	for _, place := range sure.Sorted() {
		// Only the last of a row of such places need say so.
		if ir.Reach(place.Next, ir.Forward, func(n *ir.Node) bool { return !sure[n] })[t.Graph.Critical] {
			c.won = append(c.won, place.Spot)
			if t.leadsToPoll(place) {
				c.givenUp = m.resets
			}
		}
	}
	for _, reset := range m.resets {
		if spot := t.Graph.Before(reset.Frame, reset.Stmt).Spot; !slices.Contains(c.lost, spot) {
			c.lost = append(c.lost, spot)
		}
	}
	if c.won == nil {
		return nil
	}
	return c
}

// sureToReset finds the places of acquire, after the signs and outside loops, from which every path leads to a reset of the mark.
func (t *traces) sureToReset(m *mark, signs []*ir.Node) ir.Set {
	walk := symbolic.Walk{Until: ir.NewSet(m.resets...).Has, Summarize: symbolic.Summaries(ir.NewSet(t.Graph.Nodes...))}
	anywhere, sure := func(*ir.Node) bool { return true }, ir.Set{}
	before := ir.Reach(signs, ir.Backward, anywhere)
	for _, place := range ir.Reach(signs, ir.Forward, anywhere).OfKind(ir.Place) {
		if place.Frame.Section == ast.Acquire && place.Loop == nil && !before[place] && len(t.Graph.Places[place.Spot]) == 1 &&
			!slices.ContainsFunc(t.world.NewState().Paths(place, walk), func(end symbolic.End) bool { return !walk.Until(end.Node) }) {
			sure.Add(place)
		}
	}
	return sure
}

// write adds the cells that show the winner and keep newcomers out. It returns the guard of the reset, and the start of the withdrawal.
func (c *claim) write(e *edit) (guard, []ast.Stmt) {
	cell := func(preferred, comment string) string {
		name := e.addVariable(ast.Shared, preferred, ast.Type{Kind: ast.Proc}, comment)
		e.state[len(e.state)-1].(*ast.StateDecl).Init = nobody()
		return name
	}
	winner := cell("winner", "the process that is sure to reset "+c.array.Name)
	leaving := cell("leaving", "a cancelled process that cannot leave yet; newcomers wait for it")
	is := func(name string, value ast.Expr) ast.Expr { return binary(ref(name), ast.Eq, value) }
	reopen := func() ast.Stmt { return when(is(leaving, self()), assign(ref(leaving), nobody())) }
	g := guard{
		holds: func([]ast.Expr) ast.Expr { return is(winner, self()) },
		clear: func([]ast.Expr) ast.Stmt { return assign(ref(winner), nobody()) },
	}
	start := startOfAcquire(e.spec)
	giveUp := e.addFunc("leave_at_door", start.Pos(), nil, ast.Type{}, "A newcomer has nothing to withdraw.", when(&ast.Cancelled{}, &ast.Abort{}))
	e.add(start, start.Pos(), &ast.While{Cond: ast.Negate(is(leaving, nobody())), Body: block(&ast.Do{Call: call(giveUp)})})
	for _, spot := range c.won {
		e.add(spot, spot.Pos(), assign(ref(winner), self()))
	}
	for _, spot := range c.lost {
		e.add(spot, spot.Pos(), g.clear(nil))
	}
	release := ir.GapAt(e.spec.Section(ast.Release).Body, 0)
	e.added[release] = slices.Insert(e.added[release], 0, reopen())
	ast.Locate(e.added[release][0], release.Pos())
	stay := when(join(ast.And, is(c.array.Name, ast.Clone(c.sign)), is(winner, nobody())), assign(ref(leaving), self()), &ast.Return{})
	stay.Above = []string{"// If nobody is sure to reset " + c.array.Name + ", go on until somebody is."}
	return g, []ast.Stmt{stay, reopen()}
}
