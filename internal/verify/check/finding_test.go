package check

import (
	"errors"
	"testing"

	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestReplayRejectsAFalseFinding(t *testing.T) {
	prog := spectest.Compile(t, spectest.Load(t, "peterson"), 2)
	steps := func(processes ...int32) (actions []model.Action) {
		for _, p := range processes {
			actions = append(actions, model.Action{Process: p})
		}
		return actions
	}
	bothAsk, oneEnters := steps(0, 0, 1, 1), steps(0, 0, 0)
	for name, f := range map[string]finding{
		"only one is inside":    {collision, 0, model.Run{Stem: oneEnters}},
		"the loop is not fair":  {deadlock, 0, model.Run{Stem: bothAsk, Loop: steps(1, 1)}},
		"the loop is no loop":   {starvation, 1, model.Run{Stem: bothAsk, Loop: steps(0, 1)}},
		"nothing faults":        {runFault, 0, model.Run{Stem: bothAsk}},
		"nobody was overtaken":  {overtaking, 1, model.Run{Stem: oneEnters}},
		"nobody enters":         {endlessBypass, 0, model.Run{Stem: bothAsk, Loop: steps(1, 1)}},
		"there was no doorway":  {repeating.shows, 0, model.Run{Stem: bothAsk}},
		"the run is not a loop": {endlessDoorway, 0, model.Run{Stem: bothAsk}},
	} {
		if _, err := f.confirm(model.Sequential{}, prog); !errors.Is(err, model.ErrReplay) {
			t.Errorf("%s, yet the finding was confirmed", name)
		}
	}
}
