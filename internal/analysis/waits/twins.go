package waits

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ir"
)

// losing is all the ways in which a sleeper may be held up: the lap of its wait, and those of the wait's twins.
type losing struct {
	laps ir.Set
	// sleeps holds the At of each.
	sleeps ir.Set
}

// joinTwins finds the waits whose loser paths go straight back to one point, as two `goto L1` do.
// A write that only moves a waiter from one of them to another ends neither.
func (a *Analysis) joinTwins() {
	byRestart := map[*ir.Node][]*Wait{}
	for _, wait := range a.Waits {
		wait.losing = &losing{wait.Lap, ir.NewSet(wait.At)}
		if !wait.IsLocal() && len(wait.Carried) == 0 && !wait.needsArming() && len(wait.Lap.OfKind(ir.Write)) == 0 {
			from := restart(wait)
			byRestart[from] = append(byRestart[from], wait)
		}
	}
	for from, twins := range byRestart {
		joint := &losing{ir.Set{}, ir.Set{}}
		for _, wait := range twins {
			maps.Copy(joint.laps, wait.Lap)
			joint.sleeps.Add(wait.At)
		}
		oneLoop := !slices.ContainsFunc(twins, func(w *Wait) bool { return w.Loop != twins[0].Loop })
		if len(twins) == 1 || !oneLoop || len(ir.Live(joint.laps).Carried(from, joint.laps)) > 0 {
			continue
		}
		for _, wait := range twins {
			wait.losing = joint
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

func (w *Wait) hasTwins() bool { return len(w.losing.sleeps) > 1 }
