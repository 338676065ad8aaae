package page

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// sign marks a step that is more than a plain access. It stands on the step, on the timeline and in the legend.
type sign struct {
	Symbol, Meaning string
	// Alarming marks what a run most likely turns on.
	Alarming bool
	fits     func(*model.Step) bool
}

func onRoute(route model.Route) func(*model.Step) bool {
	return func(s *model.Step) bool { return s.Route == route }
}

// allSigns starts with those that matter most, since the timeline has room for one at a step.
var allSigns = []*sign{
	{"✕", "crashes", true, func(s *model.Step) bool { return s.Events.Has(model.Death) }},
	{"↶", "gives up", true, func(s *model.Step) bool { return s.Events.Has(model.Abort) }},
	{"!", "finds that it is cancelled", true, func(s *model.Step) bool { return s.Op == machine.Poll && s.Found.Number != 0 && !s.From.Cancelled }},
	{"≈", "flickers: a read during a write finds what is not in memory", true, flickers},
	{"≠", "memory is left without the value written", true, func(s *model.Step) bool { return s.Route == model.Ended && s.After != s.Written }},
	{"‖", "fence: goes on only with an empty buffer", false, func(s *model.Step) bool {
		return s.Op == machine.Fence && s.Verb == "" || s.Route == model.Fenced || s.Wait == model.AtFence
	}},
	{"○", "a store joins its buffer", false, onRoute(model.Buffered)},
	{"●", "a store drains to memory", false, onRoute(model.Drained)},
	{"◎", "a read from its own buffer", false, onRoute(model.Forwarded)},
	{"[", "a store begins", false, onRoute(model.Begun)},
	{"●", "a store lands in memory", false, onRoute(model.Landed)},
	{"]", "a store ends", false, onRoute(model.Ended)},
}

func flickers(s *model.Step) bool { return s.Route == model.Overlapping && s.Found != s.After }

// signsOf lists the signs that fit any of the steps.
func signsOf(steps ...model.Step) []*sign {
	return slices.DeleteFunc(slices.Clone(allSigns), func(candidate *sign) bool {
		return !slices.ContainsFunc(steps, func(s model.Step) bool { return candidate.fits(&s) })
	})
}
