package explain

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

func (e *explainer) markWaits() {
	for _, wait := range e.Waits {
		name, head := e.nameOf(wait.At.Spot), wait.Loop.Head.Stmt.Position()
		watches := arraysRead(wait.Lap) + e.cancellation(wait) + probing(wait)
		if !wait.IsLocal() {
			e.say(head, Wait, fmt.Sprintf("%s%s: spins remotely on %s", name, e.role(wait.Loop, wait.Lap), watches))
			e.say(wait.At.Spot.Pos(), LoserPath, fmt.Sprintf("loser path of %s: %s", name, e.loserPath(wait)))
		} else if outer := e.SleepsIn(wait); outer != nil {
			e.say(outer.Head.Stmt.Position(), Wait, fmt.Sprintf("loop%s that sleeps between its looks", e.role(outer, quietPart(outer, wait))))
			e.say(head, Wait, fmt.Sprintf("%s, on that loop's loser path: spins locally on %s", name, watches))
		} else {
			e.say(head, Wait, fmt.Sprintf("%s%s: spins locally on %s", name, e.role(wait.Loop, wait.Lap), watches))
		}
	}
}

func arraysRead(nodes ir.Set) string {
	var names []string
	for _, read := range nodes.OfKind(ir.Read) {
		if !slices.Contains(names, read.Cell().Name) {
			names = append(names, read.Cell().Name)
		}
	}
	if names == nil {
		return "its own stores"
	}
	return english.WordSeries(names, "and")
}

func (e *explainer) loserPath(wait *waits.Wait) string {
	where := "the condition is false"
	switch spot := wait.At.Spot; {
	case spot.Kind == ir.Gap && spot.Index == 0:
		where = "the start of this block"
	case spot.Kind == ir.Gap:
		where = "after this statement"
	}
	switch {
	case e.Graph.Spec.ExpectsCrashes():
		return where
	case len(wait.Carried) > 0:
		return where + "; the scan wraps round, so localspin sleeps there only after a whole fruitless lap"
	case len(wait.Arm)+len(wait.Rearm) > 0:
		return where + "; localspin sleeps there, but not before one whole fresh look"
	}
	return where + "; localspin sleeps there"
}

// role names a waiting loop as the thesis would. Every wait of acquire holds processes back, so it is a P-loop.
func (e *explainer) role(loop *ir.Loop, lap ir.Set) string {
	switch {
	case loop.Head.Frame.Section == ast.Release:
		return " (in release)"
	case e.isSafetyLoop(loop, lap):
		return " (P-loop and S-loop)"
	}
	return " (P-loop)"
}

// quietPart is the nodes of a sleeping loop that lie on a way from its head to the sleep.
func quietPart(loop *ir.Loop, sleep *waits.Wait) ir.Set {
	return ir.Reach([]*ir.Node{sleep.At}, func(n *ir.Node) []*ir.Node {
		if n == loop.Head {
			return nil
		}
		return n.Prev
	}, loop.Nodes.Has)
}

// watched lists the arrays in which the loop looks for rivals: those that only their owners write, if it reads any.
func (e *explainer) watched(loop *ir.Loop) []*ast.Symbol {
	var all, owned []*ast.Symbol
	for _, read := range loop.Nodes.OfKind(ir.Read) {
		if all = append(all, read.Cell()); e.IsOwned(read.Cell()) {
			owned = append(owned, read.Cell())
		}
	}
	if owned != nil {
		return owned
	}
	return all
}

// isSafetyLoop reports whether a process can go from the loop to the critical section without another write to
// the arrays that the loop watches. Exclusion can rest only on reads that come after the last such write.
func (e *explainer) isSafetyLoop(loop *ir.Loop, lap ir.Set) bool {
	watched := e.watched(loop)
	onward := ir.Reach([]*ir.Node{loop.Head}, ir.Forward, func(n *ir.Node) bool {
		return lap[n] || n.Kind != ir.Write || !slices.Contains(watched, n.Cell())
	})
	return loop.Head.Frame.Section == ast.Acquire && onward[e.Graph.Critical]
}

// safetyLoops lists the waits and the scans that exclusion rests on.
func (e *explainer) safetyLoops() (all, scans []*ir.Loop) {
	for _, loop := range e.Graph.Loops {
		isWait := slices.ContainsFunc(e.Waits, func(w *waits.Wait) bool {
			return w.Loop == loop && e.SleepsIn(w) == nil || e.SleepsIn(w) == loop
		})
		nearWait := slices.ContainsFunc(e.Waits, func(w *waits.Wait) bool { return loop.Nodes[w.At] || w.Lap[loop.Head] })
		isScan := !nearWait && !slices.Contains(e.Spinning, loop) && loop.Nodes.Any((*ir.Node).IsRemoteRead) && exits(loop) > 1
		if (isWait || isScan) && e.isSafetyLoop(loop, loop.Nodes) {
			all = append(all, loop)
			if isScan {
				scans = append(scans, loop)
			}
		}
	}
	return all, scans
}

// exits counts the ways out of a loop. A scan that can turn a process away has more than one.
func exits(loop *ir.Loop) int {
	count := 0
	for node := range loop.Nodes {
		for _, next := range node.Next {
			if !loop.Nodes[next] {
				count++
			}
		}
	}
	return count
}

func (e *explainer) markLoops() {
	_, scans := e.safetyLoops()
	for _, scan := range scans {
		at := scan.Head.Stmt.Position()
		if repeat, ok := scan.Head.Stmt.(*ast.Repeat); ok && scan.IsCounted() {
			at = repeat.Cond.Position()
		}
		e.say(at, SafetyLoop, fmt.Sprintf("S-loop: scans %s for rivals; it makes progress, so it is no wait", arraysRead(scan.Nodes)))
	}
	for _, loop := range e.Spinning {
		e.say(loop.Head.Stmt.Position(), RemoteLoop, "retry: it goes round only while something changes, so it is no wait, and can spin remotely even after localspin")
	}
}

// markExtendedSection marks the stretch in which a process is already, or still, alone:
// from the end of its last S-loop to the write by which it withdraws.
func (e *explainer) markExtendedSection() {
	loops, _ := e.safetyLoops()
	var watched []*ast.Symbol
	var heads []*ir.Node
	for _, loop := range loops {
		watched, heads = append(watched, e.watched(loop)...), append(heads, loop.Head)
	}
	withdrawals := e.Graph.Filter(func(n *ir.Node) bool {
		return n.Kind == ir.Write && n.Frame.Section == ast.Release && slices.Contains(watched, n.Cell())
	})
	if withdrawals == nil {
		return
	}
	for _, loop := range e.Spinning {
		if loop.Head.Frame.Section == ast.Acquire {
			heads = append(heads, loop.Head)
		}
	}
	contested := ir.Reach(heads, ir.Backward, func(*ir.Node) bool { return true })
	if slices.ContainsFunc(e.Waits, func(w *waits.Wait) bool { return w.Loop.Head.Frame.Section == ast.Acquire && !contested[w.At] }) {
		return // a wait comes after these loops, so they guard something else, such as a queue
	}
	begins, text := e.Graph.Spec.Section(ast.Acquire).Body.End, "the extended critical section begins as acquire ends"
	for _, node := range slices.Backward(e.Graph.Filter(func(n *ir.Node) bool { return n.Frame.Section == ast.Acquire })) {
		if contested[node] {
			break
		}
		if node.Kind == ir.Write {
			begins, text = node.Stmt.Position(), "the extended critical section begins: the process is alone from here on"
		}
	}
	e.say(begins, ExtendedSection, text)
	own := slices.IndexFunc(withdrawals, func(n *ir.Node) bool { return e.IsOwned(n.Cell()) })
	e.say(withdrawals[max(own, 0)].Stmt.Position(), ExtendedSection, "the extended critical section ends with this write")
}
