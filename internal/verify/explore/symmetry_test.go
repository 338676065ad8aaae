package explore

import (
	"math"
	"testing"

	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// shortestStems gives the least length, over all victims, of the way to a fair loop in which one stays in a section,
// and of a run in which a rival starts later and enters first. It is false unless the search completes.
func shortestStems(t *testing.T, prog *machine.Program, symmetry func() *machine.Renamer) (stems [2]int, complete bool) {
	stems = [2]int{math.MaxInt, math.MaxInt}
	note := func(k int, w *Witness) {
		if w == nil {
			return
		}
		if trace, err := model.Replay(model.Sequential{}, prog, w.Run); err != nil || k == 0 && !trace.IsFair() {
			t.Errorf("the run %+v is not real and fair: %v", w.Run, err)
		}
		stems[k] = min(stems[k], len(w.Stem))
	}
	analyse := func(g *Graph, victim int) {
		stays := func(e Edge) bool { return !e.Of(victim) || !e.EndsSection() }
		note(0, g.FairLasso(t.Context(), g.LocalLoops(victim).Has, stays, nil))
		g, rivals := g.Rivals(victim)
		for _, rival := range rivals {
			late := Opening{Process: rival, Events: model.Start, Begins: func(e Edge) bool { return g.Stage(e.From, victim) == model.Queued }}
			note(1, g.ShortestRuns()(late, stays, func(e Edge) bool { return e.Of(rival) && e.Events.Has(model.Enter) }))
		}
	}
	visit := func(s *Search, pause Pause) bool {
		if complete = pause == Ended && s.Incomplete(t.Context()) == nil && s.IsSymmetric() == (symmetry != nil); complete {
			s.ForEachVictim(t.Context(), analyse)
		}
		return false
	}
	opts := Options{WarmUp: 1, NoBisimulation: true, MaxStates: 10_000, Workers: 1}
	Run(t.Context(), prog, opts, Client{NeedsEdges: func() bool { return true }, Symmetry: symmetry, Visit: visit})
	return stems, complete
}

func TestSymmetryKeepsStemsShortest(t *testing.T) {
	var found [2]int
	for seed := range uint64(150) {
		text := specgen.Symmetric("Random", seed, specgen.Options{GivesUp: seed%4 == 0})
		prog := spectest.Compile(t, spectest.Parse(t, text).WithoutInvariants(), 3)
		facts, ok := anonymity.Symmetric(prog.Spec, prog.N)
		if !ok {
			continue
		}
		got, complete := shortestStems(t, prog, func() *machine.Renamer { return prog.NewRenamer(facts.Holds) })
		if want, alsoComplete := shortestStems(t, prog, nil); complete && alsoComplete {
			if got != want {
				t.Errorf("got stems of %v steps, want %v, for\n%s", got, want, text)
			}
			for k, steps := range want {
				if steps < math.MaxInt {
					found[k]++
				}
			}
		}
	}
	if min(found[0], found[1]) < 5 {
		t.Errorf("too few specs have such runs: %v", found)
	}
}
