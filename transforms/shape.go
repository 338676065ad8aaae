package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// shape describes how a lock sleeps and wakes. The focused and fasttrack passes find it from the code
// alone, so they also serve a local-spin lock that was written by hand.
type shape struct {
	*waits.Analysis
	// sleeps lists the sleeps of acquire: local waits on bits, inside a loop that reads remote cells.
	sleeps []*waits.Wait
	// broadcasts lists the places in release just before a statement that sets those bits for every process.
	broadcasts []*ir.Node
	// withdrawal is the write by which release tells the others that it no longer competes, such as flag[i] := idle, or nil.
	withdrawal *ir.Node
	// idleValue is the value that it writes, if that is the same for every process and passage.
	idleValue ast.Expr
}

func shapeOf(analysis *waits.Analysis) *shape {
	s := &shape{Analysis: analysis}
	for _, wait := range analysis.Waits {
		if wait.At.Frame.Section == ast.Acquire && analysis.SleepsIn(wait) != nil {
			s.sleeps = append(s.sleeps, wait)
		}
	}
	inside := ir.Set{}
	for _, place := range analysis.Graph.Filter(s.isOnlyInRelease) {
		if stmt := place.Spot.Next(); !inside[place] && stmt != nil && s.isBroadcast(stmt) {
			s.broadcasts = append(s.broadcasts, place)
			after := analysis.Graph.After(place.Frame, stmt)
			inside = ir.Reach(place.Next, ir.Forward, func(n *ir.Node) bool { return n != after })
		}
	}
	withdrawals := analysis.Graph.Filter(func(n *ir.Node) bool {
		return n.Kind == ir.Write && n.Frame.Section == ast.Release && analysis.IsOwned(n.Cell()) &&
			slices.ContainsFunc(s.sleeps, func(sleep *waits.Wait) bool { return reads(sleep.Loop.Outer.Nodes, n.Cell()) })
	})
	if len(withdrawals) > 0 {
		s.withdrawal = withdrawals[0]
		if value := s.withdrawal.Value; ir.IsConstant(value) && !mentionsSelf(value) {
			s.idleValue = value
		}
	}
	return s
}

func mentionsSelf(expr ast.Expr) bool { return ast.Contains(expr, ast.Is[*ast.Self]) }

func reads(nodes ir.Set, array *ast.Symbol) bool {
	return nodes.Any(func(n *ir.Node) bool { return n.Kind == ir.Read && n.Cell() == array })
}

func (s *shape) isOnlyInRelease(n *ir.Node) bool {
	return n.Kind == ir.Place && n.Frame.Section == ast.Release && len(s.Graph.Places[n.Spot]) == 1
}

// isWake reports whether stmt sets a bit that acquire sleeps on, and that does not depend on who sets it.
func (s *shape) isWake(stmt ast.Stmt) bool {
	set, ok := stmt.(*ast.Assign)
	if !ok || !ir.IsPure(set.Target.Indices...) {
		return false
	}
	literal, ok := set.Value.(*ast.BoolLit)
	perBlocker := len(set.Target.Sym.Dims) > 1 && set.Target.Sym.Dims[1].IsProc()
	return ok && literal.Value && !perBlocker && slices.ContainsFunc(s.sleeps, func(sleep *waits.Wait) bool { return reads(sleep.Lap, set.Target.Sym) })
}

// isBroadcast reports whether all that stmt does is to wake every other process.
func (s *shape) isBroadcast(stmt ast.Stmt) bool { return s.narrowed(stmt, nobody()) != nil }

// narrowed returns the statements that wake process alone in the way that stmt wakes everyone,
// or nil if stmt does anything else.
func (s *shape) narrowed(stmt ast.Stmt, process ast.Expr) []ast.Stmt {
	switch stmt := stmt.(type) {
	case *ast.Do:
		if called, ok := stmt.Call.(*ast.Call); ok && len(called.Args) == 0 && len(called.Sym.Func.Body.Stmts) == 1 {
			return s.narrowed(called.Sym.Func.Body.Stmts[0], process)
		}
	case *ast.For:
		var body []ast.Stmt
		for _, inner := range stmt.Body.Stmts {
			one := s.narrowed(inner, process)
			if stmt.Range.From == nil && s.isWake(inner) {
				one = wakeOf(inner.(*ast.Assign), stmt.Counter.Sym, process)
			}
			if one == nil {
				return nil
			}
			body = append(body, one...)
		}
		if body != nil && !s.isWake(stmt.Body.Stmts[0]) {
			return []ast.Stmt{&ast.For{Counter: stmt.Counter, Range: stmt.Range, Body: block(body...)}}
		}
		return body
	}
	return nil
}

// wakeOf is wake with process in place of the counter, or nil if it does not set the counter's bit.
func wakeOf(wake *ast.Assign, counter *ast.Symbol, process ast.Expr) []ast.Stmt {
	if owner, ok := wake.Target.Indices[0].(*ast.Ref); !ok || owner.Sym != counter {
		return nil
	}
	return []ast.Stmt{assign(ref(wake.Target.Name, append([]ast.Expr{ast.Clone(process)}, cloneAll(wake.Target.Indices[1:])...)...), truth(true))}
}

// wokenSleeps lists the sleeps whose bits a broadcast of release sets.
func (s *shape) wokenSleeps() []*waits.Wait {
	woken := map[*ast.Symbol]bool{}
	for _, place := range s.broadcasts {
		for _, write := range s.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Write }) {
			if during(write, place) {
				woken[write.Cell()] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s.sleeps), func(sleep *waits.Wait) bool {
		return !sleep.Lap.Any(func(n *ir.Node) bool { return n.Kind == ir.Read && woken[n.Cell()] })
	})
}

// during reports whether node runs as part of the statement that follows place.
func during(node, place *ir.Node) bool {
	own := node.StmtIn(place.Frame)
	return own != nil && ast.Contains(place.Spot.Next(), func(inner ast.Node) bool { return inner == own })
}

// beside returns the place on one side of the statement of node. If that statement is in a func with several calls,
// code added there would run for them all, so it goes out to the nearest caller for which that is not so.
func (s *shape) beside(node *ir.Node, side func(*ir.Frame, ast.Stmt) *ir.Node) *ir.Node {
	for frame := node.Frame; frame != nil; frame = frame.Caller {
		if place := side(frame, node.StmtIn(frame)); place != nil && len(s.Graph.Places[place.Spot]) == 1 {
			return place
		}
	}
	return nil
}

// focusedWake is an if of release that wakes one successor in one branch and everyone in the other.
type focusedWake struct {
	place    *ir.Node
	stmt     *ast.If
	one, all *ast.Block
	// wake is the first statement of one.
	wake *ast.Assign
}

func (s *shape) focusedWakes() []focusedWake {
	var found []focusedWake
	for _, place := range s.Graph.Filter(s.isOnlyInRelease) {
		stmt, ok := place.Spot.Next().(*ast.If)
		if !ok || stmt.Else == nil {
			continue
		}
		for _, branches := range [][2]*ast.Block{{stmt.Then, stmt.Else}, {stmt.Else, stmt.Then}} {
			one, all := branches[0], branches[1]
			if wake := s.firstWake(one); wake != nil && slices.ContainsFunc(all.Stmts, s.isBroadcast) {
				found = append(found, focusedWake{place, stmt, one, all, wake})
			}
		}
	}
	return found
}

// firstWake returns the first wake in a branch that has no broadcast, or nil.
func (s *shape) firstWake(branch *ast.Block) *ast.Assign {
	if slices.ContainsFunc(branch.Stmts, s.isBroadcast) {
		return nil
	}
	for _, set := range ast.All[*ast.Assign](branch) {
		if s.isWake(set) {
			return set
		}
	}
	return nil
}
