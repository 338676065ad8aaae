package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/symbolic"
	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// editAcquire has a process look for a grant, and ends the ordinary way in with a wait for the end of the chain.
func (h *handOver) editAcquire(scans []*ir.Loop) {
	pauses := h.pauses(scans)
	host := h.host(pauses)
	var left []*ir.Frame
	for _, cut := range h.shortcuts(host, scans, pauses) {
		h.add(cut.spot, cut.spot.Pos(), when(call(h.taken), &ast.Return{}))
		left = append(left, cut.frame)
	}
	h.returnFromCallers(host, left)
	for _, place := range h.waysOut(host) {
		h.add(place.Spot, place.Spot.Pos(), h.awaitEndOfChain())
	}
}

// lastScans lists the loops of acquire that read remote cells and that no other follows, apart from retries around them.
func (s *shape) lastScans() []*ir.Loop {
	scans := slices.DeleteFunc(slices.Clone(s.Graph.Loops), func(loop *ir.Loop) bool {
		return loop.Head.Frame.Section != ast.Acquire || !loop.Nodes.Any((*ir.Node).IsRemoteRead) || s.isRetry(loop) || loop.Outer != nil && !s.isRetry(loop.Outer)
	})
	last := s.Graph.Critical.Latest(func(n *ir.Node) bool {
		return slices.ContainsFunc(scans, func(scan *ir.Loop) bool { return scan.Head == n })
	})
	return slices.DeleteFunc(scans, func(scan *ir.Loop) bool { return !slices.Contains(last, scan.Head) })
}

// pauses lists the nodes after which a successor must look for its grant. A process that comes later may get ahead of it and then wait
// for the chain to end, so those are all its sleeps and all that clears its bit. If a cell names it, nobody can, and the sleeps in the scans will do.
func (h *handOver) pauses(scans []*ir.Loop) []*ir.Node {
	var nodes []*ir.Node
	for _, sleep := range h.woken {
		nodes = append(nodes, sleep.At)
	}
	if h.namesSuccessor() {
		return slices.DeleteFunc(nodes, func(n *ir.Node) bool {
			return !slices.ContainsFunc(scans, func(scan *ir.Loop) bool { return scan.Nodes[n] })
		})
	}
	return append(nodes, h.Graph.Filter(func(n *ir.Node) bool {
		return n.Kind == ir.Write && n.Frame.Section == ast.Acquire && n.AtSelf() && !ir.IsTrue(n.Value) &&
			slices.ContainsFunc(h.woken, func(sleep *waits.Wait) bool { return reads(sleep.Lap, n.Cell()) })
	})...)
}

// namesSuccessor reports whether the process that release wakes is in a cell that a wait reads.
func (h *handOver) namesSuccessor() bool {
	cells := h.processCells()
	return !slices.ContainsFunc(h.pathsTo(h.wake), func(end symbolic.End) bool {
		isSuccessor := func(value symbolic.Term) bool { return end.Proves(value, ast.Eq, end.Eval(h.wake.Index[0])) }
		return end.Unfinished || !slices.ContainsFunc(cells, func(look *ir.Node) bool {
			return isSuccessor(end.Cell(look.Cell(), nil)) ||
				slices.ContainsFunc(end.Reads, func(read symbolic.Observation) bool {
					return read.Node.Cell() == look.Cell() && isSuccessor(read.Value)
				})
		})
	})
}

// isWork reports whether the ordinary way in is not over before n.
func isWork(n *ir.Node) bool {
	return n.Frame != nil && n.Frame.Section == ast.Acquire && (n.IsRemoteRead() || n.Loop != nil)
}

// host returns the call to which the fast track is added: the innermost that a return can leave,
// and that holds a sleep, the pauses and the last work of acquire.
func (h *handOver) host(pauses []*ir.Node) *ir.Frame {
	last := slices.DeleteFunc(h.Graph.Critical.Latest(isWork), func(n *ir.Node) bool { return !isWork(n) })
	return innermost(last[0].Frame, func(inner *ir.Frame) bool {
		return h.canLeave(inner) && h.Graph.Before(inner.Caller, inner.Call).Loop == nil &&
			slices.ContainsFunc(h.woken, func(sleep *waits.Wait) bool { return sleep.At.StmtIn(inner) != nil }) &&
			!slices.ContainsFunc(slices.Concat(last, pauses), func(n *ir.Node) bool { return n.StmtIn(inner) == nil })
	})
}

// innermost goes down the calls from the section to frame, for as long as they pass a test.
func innermost(frame *ir.Frame, passes func(*ir.Frame) bool) *ir.Frame {
	if frame.Caller == nil {
		return frame
	}
	if outer := innermost(frame.Caller, passes); outer != frame.Caller || !passes(frame) {
		return outer
	}
	return frame
}

// canLeave reports whether a return can be added to a func: it has no result, and one call, which is a statement.
func (h *handOver) canLeave(frame *ir.Frame) bool {
	do, isCall := frame.Call.(*ast.Do)
	return isCall && do.Call.Base().Type.Kind == ast.Void && len(h.Graph.Places[ir.GapAt(frame.Body, 0)]) == 1
}

// waysOut lists the places where the ordinary way in ends: the first in the body of host that no work follows
// and that no goto skips, and each return that can come before it.
func (h *handOver) waysOut(host *ir.Frame) []*ir.Node {
	places := h.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Place && n.Frame == host })
	body := slices.DeleteFunc(slices.Clone(places), func(n *ir.Node) bool { return n.Spot.Kind != ir.Gap || n.Spot.Block != host.Body })
	unfinished := ir.Reach(h.Graph.Filter(isWork), ir.Backward, func(*ir.Node) bool { return true })
	var end []*ir.Node
	for k, place := range body {
		if !unfinished[place] && !slices.ContainsFunc(body[k:], func(later *ir.Node) bool { return !place.Dominates(later) }) {
			end = []*ir.Node{place}
			break
		}
	}
	return append(slices.DeleteFunc(places, func(place *ir.Node) bool {
		return !ast.Is[*ast.Return](place.Spot.Next()) || !h.Graph.Start.Reaches(place, end...)
	}), end...)
}

// returnFromCallers takes a process that has left one of these funcs with a grant out of acquire.
func (h *handOver) returnFromCallers(host *ir.Frame, left []*ir.Frame) {
	// The host always ends by looking for a grant. A func below it may return without having looked.
	if slices.ContainsFunc(left, func(frame *ir.Frame) bool { return frame != host }) {
		h.add(ir.Spot{Block: host.Body}, host.Body.Pos, assign(ref(h.handed), truth(false)))
	}
	done := map[*ir.Frame]bool{}
	for _, frame := range append(left, host) {
		for ; frame.Caller != nil && !done[frame]; frame = frame.Caller {
			done[frame] = true
			after := h.Graph.After(frame.Caller, frame.Call)
			if after == nil {
				continue
			}
			returnsAnyway := after.Spot == ir.Spot{Block: frame.Caller.Body, Index: len(frame.Caller.Body.Stmts)} && frame.Caller != host
			if !returnsAnyway {
				h.add(after.Spot, frame.Call.Position(), when(ref(h.handed), &ast.Return{}))
			}
		}
	}
}

// awaitEndOfChain sleeps while the lock is being handed over, unless it is handed to this process.
func (h *handOver) awaitEndOfChain() ast.Stmt {
	bit := h.wake.Cell().Name
	return &ast.While{
		Cond: binary(ast.Negate(call(h.taken)), ast.And, ref(h.passing)),
		Body: block(&ast.Await{Cond: ref(bit, self())}, assign(ref(bit, self()), truth(false))),
	}
}

// shortcut is a spot at which a process looks for a grant.
type shortcut struct {
	frame *ir.Frame
	spot  ir.Spot
}

// shortcuts returns a spot after each pause, as in the bakery, and one before each scan that holds none.
func (h *handOver) shortcuts(host *ir.Frame, scans []*ir.Loop, pauses []*ir.Node) []shortcut {
	var cuts []shortcut
	add := func(frame *ir.Frame, spot ir.Spot) {
		if cut := (shortcut{frame, spot}); !slices.Contains(cuts, cut) {
			cuts = append(cuts, cut)
		}
	}
	for _, pause := range pauses {
		frame := innermost(pause.Frame, h.canLeave)
		if after := h.Graph.After(frame, pause.StmtIn(frame)); after != nil {
			spot := after.Spot
			for h.clearsBit(spot.Next()) {
				spot = ir.GapAt(spot.Block, spot.Index+1)
			}
			add(frame, spot)
		}
	}
	for _, scan := range scans {
		stmt := scan.Head.StmtIn(host)
		if stmt == nil || slices.ContainsFunc(pauses, scan.Nodes.Has) {
			continue
		}
		if retry, ok := stmt.(*ast.Repeat); ok && (scan.Head.Frame != host || scan.IsCounted()) {
			add(host, ir.Spot{Block: retry.Body, Index: len(retry.Body.Stmts)})
		} else if before := h.Graph.Before(host, stmt); before != nil {
			add(host, before.Spot)
		}
	}
	return cuts
}

func (h *handOver) clearsBit(stmt ast.Stmt) bool {
	set, ok := stmt.(*ast.Assign)
	return ok && h.isBit(set.Target.Sym)
}
