package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// handOver writes the fast track. The lock passes from holder to successor without being freed: passing is set
// before the first holder of a chain withdraws and cleared after the last one has, and the ordinary way in ends
// by waiting until it is clear. So exclusion rests on the original's scan alone.
type handOver struct {
	*edit
	*shape
	wake                            focusedWake
	granted, passing, handed, taken string
}

func fastTrack(j *job) (*Result, error) {
	s := shapeOf(j.Analysis)
	wakes := s.focusedWakes()
	switch {
	case len(wakes) == 0 && len(s.broadcasts) > 0:
		return nil, j.missing("focused")
	case len(wakes) == 0:
		return nil, j.nothingToFocus(s)
	case len(wakes) > 1:
		return nil, j.refuse("its release wakes a successor in more than one place")
	case slices.ContainsFunc(wakes[0].one.Stmts, func(stmt ast.Stmt) bool { return s.grants(stmt, wakes[0].wake) }):
		return j.unchanged("already hands the lock over"), nil
	case len(wakes[0].wake.Target.Indices) > 1:
		return nil, j.refuse("its waiters sleep on a different bit at each stage, so none serves to wait for a hand-over")
	}
	h := &handOver{edit: newEdit(j.Graph.Spec), shape: s, wake: wakes[0]}
	before, scan := h.beforeWithdrawal(), s.lastScan()
	switch {
	case before == nil:
		return nil, j.refuse("its release does not know the successor before it withdraws")
	case scan == nil:
		return nil, j.refuse("its acquire has no scan to skip")
	}
	h.declare()
	h.editRelease(before)
	h.editAcquire(scan)
	derived, err := j.finish(h.edit)
	return &Result{Spec: derived}, err
}

// grants reports whether stmt sets another cell of the process that wake wakes.
func (s *shape) grants(stmt ast.Stmt, wake *ast.Assign) bool {
	set, ok := stmt.(*ast.Assign)
	return ok && !s.isWake(set) && set.Target.Sym.IsHomed() && ast.FormatExpr(set.Target.Indices[0]) == ast.FormatExpr(wake.Target.Indices[0])
}

func (h *handOver) declare() {
	h.granted = h.addVariable(ast.Shared, "granted", boolType, "the lock has been handed to this process", procDim())
	h.passing = h.addVariable(ast.Shared, "passing", boolType, "the lock is going from hand to hand")
	h.handed = h.addVariable(ast.Private, "handed", boolType, "this passage came in by the fast track")
	h.taken = h.addFunc("take_grant", h.wake.stmt.Pos, nil, boolType, "Takes the lock if it has been handed over.",
		assign(ref(h.handed), ref(h.granted, self())),
		when(ref(h.handed), assign(ref(h.granted, self()), truth(false))),
		&ast.Return{Value: ref(h.handed)})
}

// beforeWithdrawal is the last place before the holder withdraws at which the choice of successor can be tested.
func (h *handOver) beforeWithdrawal() *ir.Node {
	cond := h.wake.stmt.Cond
	if h.withdrawal == nil || h.withdrawal.ID > h.wake.place.ID || !ir.IsPure(cond) {
		return nil
	}
	private := !slices.ContainsFunc(ir.Variables(cond), func(v *ast.Symbol) bool { return v.Kind != ast.Private })
	return h.beside(h.withdrawal, func(frame *ir.Frame, stmt ast.Stmt) *ir.Node {
		place := h.Graph.Before(frame, stmt)
		if place == nil || !private && (frame != h.wake.place.Frame || !declaredBefore(cond, stmt)) {
			return nil
		}
		return place
	})
}

func declaredBefore(expr ast.Expr, stmt ast.Stmt) bool {
	return !slices.ContainsFunc(ir.Variables(expr), func(v *ast.Symbol) bool {
		return v.Kind != ast.Private && v.Line >= stmt.Position().Line
	})
}

func (h *handOver) editRelease(before *ir.Node) {
	from := h.wake.stmt.Pos
	found := ast.Clone(h.wake.stmt.Cond)
	if h.wake.one != h.wake.stmt.Then {
		found = ast.Negate(found)
	}
	h.add(before.Spot, from, when(binary(found, ast.And, ast.Negate(ref(h.handed))), assign(ref(h.passing), truth(true))))
	h.add(ir.Spot{Block: h.wake.all}, from, when(ref(h.handed), assign(ref(h.passing), truth(false))))
	h.add(ir.Spot{Block: h.wake.one}, from, assign(ref(h.granted, ast.Clone(h.wake.wake.Target.Indices[0])), truth(true)))
}

// lastScan is the last loop of acquire that reads remote cells, apart from retries around it.
func (s *shape) lastScan() *ir.Loop {
	var last *ir.Loop
	for _, loop := range s.Graph.Loops {
		outermost := loop.Outer == nil || slices.Contains(s.Spinning, loop.Outer)
		if loop.Head.Frame.Section == ast.Acquire && outermost && !slices.Contains(s.Spinning, loop) && loop.Nodes.Any((*ir.Node).IsRemoteRead) &&
			(last == nil || loop.Head.ID > last.Head.ID) {
			last = loop
		}
	}
	return last
}

// host returns the call to which the fast track is added, and the last remote read or loop of acquire. It is the
// innermost call that holds both that node and a sleep, and that a return can leave.
func (h *handOver) host() (frame *ir.Frame, last *ir.Node) {
	work := h.Graph.Filter(func(n *ir.Node) bool {
		return n.Frame.Section == ast.Acquire && (n.IsRemoteRead() || n.Loop != nil)
	})
	last = work[len(work)-1]
	return innermost(last.Frame, func(inner *ir.Frame) bool {
		inside := func(sleep *waits.Wait) bool { return sleep.At.StmtIn(inner) != nil }
		return h.canLeave(inner) && h.Graph.Before(inner.Caller, inner.Call).Loop == nil && slices.ContainsFunc(h.wokenSleeps(), inside)
	}), last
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
	return isCall && do.Call.Base().Type.Kind == ast.Void && len(h.Graph.Places[ir.Spot{Block: frame.Body}]) == 1
}

func (h *handOver) editAcquire(scan *ir.Loop) {
	host, last := h.host()
	var left []*ir.Frame
	for _, cut := range h.shortcuts(host, scan) {
		h.add(cut.spot, cut.spot.Pos(), when(call(h.taken), &ast.Return{}))
		left = append(left, cut.frame)
	}
	h.returnFromCallers(host, left)
	// The ordinary way in ends after the statement that holds last, and at each return before that.
	lastStmt := last.StmtIn(host)
	for index, stmt := range host.Body.Stmts {
		for _, leave := range ast.All[*ast.Return](stmt) {
			if before := h.Graph.Before(host, leave); before != nil {
				h.add(before.Spot, leave.Pos, h.awaitEndOfChain())
			}
		}
		if slices.Contains(ast.All[ast.Stmt](stmt), lastStmt) {
			h.add(ir.Spot{Block: host.Body, Index: index + 1}, stmt.Position(), h.awaitEndOfChain())
			return
		}
	}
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
	bit := h.wake.wake.Target.Name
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

// shortcuts returns a spot after each sleep inside the scan, as in the bakery. If it has none, it returns one before the scan.
func (h *handOver) shortcuts(host *ir.Frame, scan *ir.Loop) []shortcut {
	var cuts []shortcut
	for _, sleep := range h.wokenSleeps() {
		if !scan.Nodes[sleep.At] || sleep.At.StmtIn(host) == nil {
			continue
		}
		frame := innermost(sleep.At.Frame, h.canLeave)
		after := h.Graph.After(frame, sleep.At.StmtIn(frame))
		if after == nil {
			continue
		}
		cut := shortcut{frame, after.Spot}
		for clearsBit(cut.spot.Next(), sleep) {
			cut.spot.Index++
		}
		if !slices.Contains(cuts, cut) {
			cuts = append(cuts, cut)
		}
	}
	stmt := scan.Head.StmtIn(host)
	if cuts != nil || stmt == nil {
		return cuts
	}
	if retry, ok := stmt.(*ast.Repeat); ok && (scan.Head.Frame != host || scan.IsCounted()) {
		return []shortcut{{host, ir.Spot{Block: retry.Body, Index: len(retry.Body.Stmts)}}}
	}
	return []shortcut{{host, h.Graph.Before(host, stmt).Spot}}
}

func clearsBit(stmt ast.Stmt, sleep *waits.Wait) bool {
	set, ok := stmt.(*ast.Assign)
	return ok && reads(sleep.Lap, set.Target.Sym)
}
