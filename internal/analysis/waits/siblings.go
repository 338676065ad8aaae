package waits

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ir"
)

// siblingGroup is a wait and its siblings. Their laps are all the ways in which a process that sleeps there may be held up.
type siblingGroup struct {
	laps ir.Set
	// sleeps holds the At of each.
	sleeps ir.Set
}

// groupSiblings finds siblings: waits whose loser paths go straight back to one point, as two `goto L1` do.
// A write that only moves a waiter from one of them to another ends neither.
func (a *Analysis) groupSiblings() {
	byRestart := map[*ir.Node][]*Wait{}
	for _, wait := range a.Waits {
		wait.group = &siblingGroup{wait.Lap, ir.NewSet(wait.At)}
		if !wait.IsLocal() && len(wait.Carried) == 0 && !wait.needsArming() && len(wait.Lap.OfKind(ir.Write)) == 0 {
			from := restart(wait)
			byRestart[from] = append(byRestart[from], wait)
		}
	}
	for from, siblings := range byRestart {
		joint := &siblingGroup{ir.Set{}, ir.Set{}}
		for _, wait := range siblings {
			maps.Copy(joint.laps, wait.Lap)
			joint.sleeps.Add(wait.At)
		}
		oneLoop := !slices.ContainsFunc(siblings, func(w *Wait) bool { return w.Loop != siblings[0].Loop })
		if len(siblings) == 1 || !oneLoop || len(ir.Live(joint.laps).Carried(from, joint.laps)) > 0 {
			continue
		}
		for _, wait := range siblings {
			wait.group = joint
		}
	}
}

// restart is the first node after the sleep that does anything.
func restart(wait *Wait) *ir.Node {
	node := wait.At.Next[0]
	for node != wait.At && (node.Kind == ir.Mark || node.Kind == ir.Place) {
		node = node.Next[0]
	}
	return node
}

func (w *Wait) hasSiblings() bool { return len(w.group.sleeps) > 1 }
