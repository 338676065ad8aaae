package waits

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ir"
)

// mostCandidates bounds the places tried in one loop.
const mostCandidates = 64

// classify takes the cycles through the head of a loop apart, until each is a wait, a step of a scan, or neither.
func (a *Analysis) classify(loop *ir.Loop) {
	cut := ir.NewSet(a.latches(loop)...)
	remaining := func(allowed func(*ir.Node) bool) ir.Set {
		return ir.Cycles(loop.Head, func(n *ir.Node) bool { return a.uncancelled[loop][n] && a.inUse[n] && !cut[n] && allowed(n) })
	}
	for {
		reading := remaining(func(n *ir.Node) bool { return n.Kind != ir.Write })
		if steps := a.endingRotation(loop, reading); steps != nil {
			cut.Add(steps...)
		} else if wait := a.bestPlainWait(loop, remaining(func(n *ir.Node) bool { return !isAtomicWrite(n) })); wait != nil {
			a.record(wait, cut)
		} else if steps := progress(loop, remaining(func(*ir.Node) bool { return true })); steps != nil {
			cut.Add(steps...)
		} else if wait := a.bestWrappingWait(loop, reading); wait != nil {
			a.record(wait, cut)
		} else {
			break
		}
	}
	// A cycle through an inner local wait is how a derived lock sleeps.
	asleep := a.innerLocalWaits(loop)
	if remaining(func(n *ir.Node) bool { return !asleep[n] }).Any((*ir.Node).IsRemote) && !a.sleepsEachLap(loop, asleep) {
		a.Spinning = append(a.Spinning, loop)
	}
}

func isAtomicWrite(node *ir.Node) bool { return node.Kind == ir.Write && node.Atomic != nil }

func (a *Analysis) record(wait *Wait, cut ir.Set) {
	a.Waits = append(a.Waits, wait)
	a.sleeps.Add(wait.At)
	cut.Add(wait.At)
}

// innerLocalWaits is the heads of the local waits inside loop.
func (a *Analysis) innerLocalWaits(loop *ir.Loop) ir.Set {
	heads := ir.Set{}
	for _, wait := range a.Waits {
		if wait.Loop != loop && loop.Nodes[wait.At] && wait.IsLocal() {
			heads.Add(wait.Loop.Head)
		}
	}
	return heads
}

// sleepsEachLap reports whether loop is a wrapping scan that writes nothing remote and already holds a sleep.
func (a *Analysis) sleepsEachLap(loop *ir.Loop, asleep ir.Set) bool {
	if len(asleep) == 0 {
		return false
	}
	awake := ir.Cycles(loop.Head, func(n *ir.Node) bool { return loop.Nodes[n] && !asleep[n] })
	return !awake.Any(func(n *ir.Node) bool { return n.Kind == ir.Write && n.Atomic == nil })
}

// bestPlainWait picks a place to sleep on the given cycles: the first that needs no arming, or else the first.
func (a *Analysis) bestPlainWait(loop *ir.Loop, cycles ir.Set) *Wait {
	var best *Wait
	for _, place := range a.candidates(loop, cycles, followsDecision) {
		wait := a.plainWait(place)
		if wait == nil || !wait.Lap.Any((*ir.Node).IsAccess) || !a.canSpin(wait) {
			continue
		}
		if !wait.needsArming() {
			return wait
		}
		if best == nil {
			best = wait
		}
	}
	return best
}

// candidates lists places of the loop itself, those outside funcs first, since a func may have other callers.
func (a *Analysis) candidates(loop *ir.Loop, cycles ir.Set, keep func(*ir.Node) bool) []*ir.Node {
	places := slices.DeleteFunc(cycles.OfKind(ir.Place), func(place *ir.Node) bool {
		return place.Loop != loop || a.banned[place.Spot] || !keep(place)
	})
	slices.SortStableFunc(places, func(x, y *ir.Node) int { return depth(x.Frame) - depth(y.Frame) })
	return places[:min(len(places), mostCandidates)]
}

func depth(frame *ir.Frame) int {
	calls := 0
	for ; frame.Caller != nil; frame = frame.Caller {
		calls++
	}
	return calls
}

// followsDecision reports whether place is the first of its func after a branch or a store: the start of a loser path.
func followsDecision(place *ir.Node) bool {
	marks := ir.Reach(place.Prev, ir.Backward, func(n *ir.Node) bool {
		return n.Kind == ir.Mark || n.Kind == ir.Assign || n.Kind == ir.Place && depth(n.Frame) > depth(place.Frame)
	})
	marks.Add(place)
	return marks.Any(func(n *ir.Node) bool {
		return slices.ContainsFunc(n.Prev, func(p *ir.Node) bool { return p.Kind == ir.Branch || p.Kind == ir.Write })
	})
}

// cuttingPlaces lists the places that every one of the cycles through the loop's head passes.
func (a *Analysis) cuttingPlaces(loop *ir.Loop, cycles ir.Set) []*ir.Node {
	return slices.DeleteFunc(a.candidates(loop, cycles, func(*ir.Node) bool { return true }), func(place *ir.Node) bool {
		return ir.Cycles(loop.Head, func(n *ir.Node) bool { return cycles[n] && n != place }) != nil
	})
}
