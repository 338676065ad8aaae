package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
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
	// wakes lists the writes by which release sets the bit of one other process.
	wakes []*ir.Node
	// woken lists the sleeps whose bits the broadcasts set.
	woken []*waits.Wait
	presence
}

func shapeOf(analysis *waits.Analysis) *shape {
	s := &shape{Analysis: analysis}
	for _, wait := range analysis.Waits {
		if wait.At.Frame.Section == ast.Acquire && analysis.SleepsIn(wait) != nil {
			s.sleeps = append(s.sleeps, wait)
		}
	}
	inside := ir.Set{}
	for _, node := range s.inRelease(ir.Place) {
		if stmt := node.Spot.Next(); !inside[node] && stmt != nil && s.isBroadcast(stmt) {
			inside.Add(s.during(node)...)
			if !slices.ContainsFunc(s.broadcasts, func(other *ir.Node) bool { return other.Spot == node.Spot }) {
				s.broadcasts = append(s.broadcasts, node)
			}
		}
	}
	s.wakes = slices.DeleteFunc(s.inRelease(ir.Write), func(write *ir.Node) bool {
		return !s.isWake(write.Stmt) || write.AtSelf() || loopOver(write) != nil
	})
	s.woken = s.wokenBy(s.broadcasts...)
	s.presence = s.findPresence()
	return s
}

func (s *shape) inRelease(kind ir.Kind) []*ir.Node {
	return s.Graph.Filter(func(n *ir.Node) bool { return n.Kind == kind && n.Frame.Section == ast.Release })
}

// isFocused reports whether release wakes one process in the place of all: it falls back on a broadcast, or it scans for the one.
func (s *shape) isFocused() bool {
	return len(s.wakes) > 0 && (len(s.broadcasts) > 0 || slices.ContainsFunc(s.inRelease(ir.Read), func(read *ir.Node) bool {
		return s.IsOwned(read.Cell()) && loopOver(read) != nil && read.Reaches(s.wakes[0])
	}))
}

func (s *shape) givesUp() bool { return ast.Contains(s.Graph.Spec, ast.Is[*ast.Abort]) }

func isSelf(expr ast.Expr) bool { return ast.Is[*ast.Self](expr) }

// isFixed reports whether expr is the same for every process and passage.
func isFixed(expr ast.Expr) bool { return ir.IsConstant(expr) && !ir.MentionsSelf(expr) }

func provablyEqual(x, y ast.Expr) bool { return symbolic.NewWorld().Equal(x, y) }

func reads(nodes ir.Set, array *ast.Symbol) bool {
	return nodes.Any(func(n *ir.Node) bool { return n.Kind == ir.Read && n.Cell() == array })
}

// loopOver is the innermost loop around an access that changes its first index, or nil.
func loopOver(access *ir.Node) *ir.Loop {
	for loop := access.Loop; loop != nil; loop = loop.Outer {
		if changed := loop.Nodes.Changed(); slices.ContainsFunc(ir.Variables(access.Index[0]), func(v *ast.Symbol) bool { return changed[v] }) {
			return loop
		}
	}
	return nil
}

func (s *shape) isBit(array *ast.Symbol) bool {
	return slices.ContainsFunc(s.sleeps, func(sleep *waits.Wait) bool { return reads(sleep.Lap, array) })
}

// isWake reports whether stmt sets a bit that acquire sleeps on, and that does not depend on who sets it.
func (s *shape) isWake(stmt ast.Stmt) bool {
	set, ok := stmt.(*ast.Assign)
	if !ok || !ir.IsPure(set.Target.Indices...) {
		return false
	}
	perBlocker := len(set.Target.Sym.Dims) > 1 && set.Target.Sym.Dims[1].IsProc()
	return ir.IsTrue(set.Value) && !perBlocker && s.isBit(set.Target.Sym)
}

// isBroadcast reports whether all that stmt does is to wake every other process.
func (s *shape) isBroadcast(stmt ast.Stmt) bool { return s.narrowed(stmt, nobody()) != nil }

// narrowed returns the statements that wake process alone in the way that stmt wakes everyone,
// or nil if stmt does anything else.
func (s *shape) narrowed(stmt ast.Stmt, process ast.Expr) []ast.Stmt {
	switch stmt := stmt.(type) {
	case *ast.Do:
		if called, ok := stmt.Call.(*ast.Call); ok && len(called.Args) == 0 {
			if body := ast.WithoutFences(called.Sym.Func.Body.Stmts); len(body) == 1 {
				return s.narrowed(body[0], process)
			}
		}
	case *ast.For:
		var body []ast.Stmt
		trip := tripForOthers(stmt)
		for _, inner := range trip {
			one := s.narrowed(inner, process)
			if coversEveryone(stmt.Range) && s.isWake(inner) {
				one = wakeOf(inner.(*ast.Assign), stmt.Counter.Sym, process)
			}
			if one == nil {
				return nil
			}
			body = append(body, one...)
		}
		if body != nil && !s.isWake(trip[0]) {
			return []ast.Stmt{&ast.For{Counter: stmt.Counter, Range: stmt.Range, Body: block(body...)}}
		}
		return body
	}
	return nil
}

// tripForOthers is the body of a loop, without fences, and without an if around it that only leaves out i.
func tripForOthers(loop *ast.For) []ast.Stmt {
	body := ast.WithoutFences(loop.Body.Stmts)
	if guard := ast.All[*ast.If](loop.Body); len(guard) == 1 && len(body) == 1 && body[0] == guard[0] && guard[0].Else == nil {
		test, ok := guard[0].Cond.(*ast.Binary)
		counter := copies{loop.Counter.Sym: true}
		if ok && test.Op == ast.Ne && counter.comparedWithSelf(test) && coversEveryone(loop.Range) {
			return ast.WithoutFences(guard[0].Then.Stmts)
		}
	}
	return body
}

func lastProcess() ast.Expr { return binary(&ast.Size{}, ast.Sub, number(1)) }

func coversEveryone(over *ast.Range) bool {
	lo, hi := over.From, over.To
	if over.Kind == ast.Down {
		lo, hi = hi, lo
	}
	return lo == nil || ir.IsPure(lo, hi) && isFixed(lo) && isFixed(hi) && provablyEqual(lo, number(0)) && provablyEqual(hi, lastProcess())
}

// wakeOf is wake with process in place of the counter, or nil if it does not set the counter's bit.
func wakeOf(wake *ast.Assign, counter *ast.Symbol, process ast.Expr) []ast.Stmt {
	if owner, ok := wake.Target.Indices[0].(*ast.Ref); !ok || owner.Sym != counter {
		return nil
	}
	return []ast.Stmt{assign(ref(wake.Target.Name, append([]ast.Expr{ast.Clone(process)}, cloneAll(wake.Target.Indices[1:])...)...), truth(true))}
}

// during lists the nodes of the broadcast that follows place.
func (s *shape) during(place *ir.Node) []*ir.Node {
	after := s.Graph.After(place.Frame, place.Spot.Next())
	return ir.Reach(place.Next, ir.Forward, func(n *ir.Node) bool { return n != after }).Sorted()
}

// wokenBy lists the sleeps whose bits one of the broadcasts sets.
func (s *shape) wokenBy(broadcasts ...*ir.Node) []*waits.Wait {
	var nodes []*ir.Node
	for _, place := range broadcasts {
		nodes = append(nodes, s.during(place)...)
	}
	return slices.DeleteFunc(slices.Clone(s.sleeps), func(sleep *waits.Wait) bool {
		return !slices.ContainsFunc(nodes, func(n *ir.Node) bool { return n.Kind == ir.Write && reads(sleep.Lap, n.Cell()) })
	})
}

// broadcastsTo lists the broadcasts that wake one of the sleeps.
func (s *shape) broadcastsTo(sleeps []*waits.Wait) []*ir.Node {
	return slices.DeleteFunc(slices.Clone(s.broadcasts), func(place *ir.Node) bool {
		return !slices.ContainsFunc(s.wokenBy(place), func(sleep *waits.Wait) bool { return slices.Contains(sleeps, sleep) })
	})
}

// waitsOn lists the sleeps that release ends and whose waits read array.
func (s *shape) waitsOn(array *ast.Symbol) []*waits.Wait {
	return slices.DeleteFunc(slices.Clone(s.woken), func(sleep *waits.Wait) bool { return !reads(sleep.Loop.Outer.Nodes, array) })
}

// isRetry reports whether loop starts the attempt afresh. It spins, or it sleeps, stores and holds another wait.
func (s *shape) isRetry(loop *ir.Loop) bool {
	return slices.Contains(s.Spinning, loop) ||
		slices.ContainsFunc(s.sleeps, func(sleep *waits.Wait) bool { return sleep.Loop.Outer == loop }) &&
			slices.ContainsFunc(s.sleeps, func(sleep *waits.Wait) bool { return sleep.Loop.Outer != loop && loop.Nodes[sleep.At] }) &&
			loop.Nodes.Any(func(n *ir.Node) bool { return n.Kind == ir.Write && !s.isBit(n.Cell()) })
}

// turnWaits lists the sleeps that release ends, the last first, and without those of retries, which say nothing of whose turn it is.
func (s *shape) turnWaits() []*waits.Wait {
	found := slices.DeleteFunc(slices.Clone(s.woken), func(sleep *waits.Wait) bool {
		return s.isRetry(sleep.Loop.Outer) && !slices.Contains(s.Spinning, sleep.Loop.Outer)
	})
	slices.Reverse(found)
	return found
}

// hasOneCall reports whether code that is added at place would run there only.
func (s *shape) hasOneCall(place *ir.Node) bool { return len(s.Graph.Places[place.Spot]) == 1 }

// precedes reports whether node has run by the time that any process comes to the spot of place.
func (s *shape) precedes(node, place *ir.Node) bool {
	return !slices.ContainsFunc(s.Graph.Places[place.Spot], func(call *ir.Node) bool { return !node.Dominates(call) })
}

// beside returns the place on one side of the statement of node. If that statement is in a func with several calls,
// code added there would run for them all, so it goes out to the nearest caller for which that is not so.
func (s *shape) beside(node *ir.Node, side func(*ir.Frame, ast.Stmt) *ir.Node) *ir.Node {
	for frame := node.Frame; frame != nil; frame = frame.Caller {
		if place := side(frame, node.StmtIn(frame)); place != nil && s.hasOneCall(place) {
			return place
		}
	}
	return nil
}

// pathsTo follows the holder from the end of its last loop in acquire to a node of release. It gives the paths that are possible
// with no help from a race: a cell keeps the value that the holder last read or wrote, except where the holder waits for it.
func (s *shape) pathsTo(node *ir.Node) []symbolic.End {
	from := ir.Lead(s.Graph.Critical, func(n *ir.Node) bool { return n.Loop == nil })[0]
	onTheWay := ir.Reach([]*ir.Node{node}, ir.Backward, func(n *ir.Node) bool { return n != from })
	ends := symbolic.NewWorld().NewState().Alone().Paths(from, symbolic.Walk{
		Until:     func(n *ir.Node) bool { return n == node || !onTheWay[n] },
		Summarize: symbolic.Summaries(onTheWay),
		Read: func(state *symbolic.State, read *ir.Node, index []symbolic.Term) []symbolic.Term {
			if slices.ContainsFunc(s.Waits, func(w *waits.Wait) bool { return w.Lap[read] || read.Loop != nil && s.SleepsIn(w) == read.Loop }) {
				return []symbolic.Term{state.Fresh(read.Cell().Type)}
			}
			return []symbolic.Term{state.Cell(read.Cell(), index)}
		},
	})
	return slices.DeleteFunc(ends, func(end symbolic.End) bool { return end.Node != node && !end.Unfinished })
}
