package explain

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ir"
)

var whyDropped = map[waits.Effect]string{
	waits.NeverBlocked: "a process that read the old value was not held up by it",
	waits.SameWay:      "a process that lost on the old value goes the same way on the new one",
	waits.StillLoses:   "a process that reads the new value still loses",
}

func (e *explainer) markWrites() {
	for _, write := range e.Graph.Filter(func(n *ir.Node) bool { return n.Kind == ir.Write }) {
		for _, sleep := range e.Sleeps {
			e.markWrite(write, sleep)
		}
		for _, wait := range e.Waits {
			if wait.IsLocal() && e.Effect(write, wait) == waits.MayEnd {
				e.say(write.Ref.Pos, Wake, "may end "+e.nameOf(wait.At.Spot))
			}
		}
	}
}

func (e *explainer) markWrite(write *ir.Node, sleep *waits.Sleep) {
	name, at := e.nameOf(sleep.Spot), write.Ref.Pos
	if write.Frame.Caller != nil {
		name += fmt.Sprintf(" when called from line %d", write.Frame.Call.Position().Line)
	}
	effect := sleep.Effects[write]
	if why, dropped := whyDropped[effect]; dropped {
		e.say(at, WakeDropped, fmt.Sprintf("cannot end %s, so its wake is dropped: %s", name, why))
	}
	if effect != waits.MayEnd {
		return
	}
	if slices.ContainsFunc(e.Guards, func(g *waits.Guard) bool { return g.Write.Ref == write.Ref && len(g.Wakes) > 0 }) {
		e.say(at, Wake, fmt.Sprintf("may end %s: it wakes the others, but only if it changes the cell, or waiters would wake each other for ever", name))
		return
	}
	for _, wake := range wakesFor(write, sleep) {
		if slices.Contains(waits.NextSpots(write), wake.Spot) {
			e.say(at, Wake, fmt.Sprintf("may end %s: the others are woken after it", name))
		} else {
			e.say(at, WakeMoved, fmt.Sprintf("may end %s, but its wake is put off until after line %d, which the writer reaches in a bounded number of steps",
				name, wake.Spot.Pos().Line))
		}
	}
}

func wakesFor(write *ir.Node, sleep *waits.Sleep) []*waits.Wake {
	var wakes []*waits.Wake
	for _, bit := range []*waits.Bit{sleep.Bit, sleep.Keyed} {
		if bit != nil {
			wakes = append(wakes, bit.Wakes...)
		}
	}
	return slices.DeleteFunc(wakes, func(wake *waits.Wake) bool { return !slices.Contains(wake.For, write) })
}
