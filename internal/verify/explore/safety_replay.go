package explore

import (
	"context"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// trial is a path of the search for safety, tried on the true values.
type trial struct {
	*safetySearch
	// truth is the state so far. Nothing in it is forgotten or renamed.
	truth vector
	run   model.Run
	// last is the outcome of the last step, and wrong has the variable of each wrong guess. If there is none, the run is real.
	last  outcome
	wrong []*machine.Variable
}

// try follows the way to a stored state, and then some more steps. It spoils the prefixes.
func (s *safetySearch) try(ctx context.Context, to State, then []pathStep) *trial {
	legs := [][]pathStep{then}
	for ; int(to) >= len(s.roots); to = *s.parents.first(to) {
		legs = append(legs, s.stepsTo(to))
	}
	slices.Reverse(legs)
	r := &trial{safetySearch: s, run: model.Run{Choice: model.NthChoice(s.tables.prog, s.roots[to])}, last: moved}
	r.truth, _ = s.tables.initialState(context.WithoutCancel(ctx), s.roots[to], s.opts.MemoryBudget())
	for _, step := range slices.Concat(legs...) {
		r.take(step.process, step.from, step.found, step.taken)
	}
	return r
}

// stepsTo works out again the prefix that led to a state.
func (s *safetySearch) stepsTo(to State) []pathStep {
	want := s.unpack(nil, to)
	s.expand(*s.parents.first(to))
	for p := range s.prefixes {
		x := &s.prefixes[p]
		for branch, m := range x.branches() {
			if slices.Equal(s.settle(s.successor(p, m)), want) {
				return x.appendPath(nil, p, len(x.steps), branch)
			}
		}
	}
	panic("a stored state is no successor of its parent")
}

// take makes a step of the search, and the invisible ones that it includes. After a wrong guess it goes on as if that were right.
// The search may have other names than the run, but a value that it guesses is none.
func (r *trial) take(p int, id uint32, found uint16, taken move) {
	t := r.tables
	r.truth = t.widen(r.truth)
	cell, trueLocal := r.notes[p][id].cell, t.processes[p].locals[r.truth[p]]
	held := &r.truth[len(t.processes)+int(trueLocal.cell)]
	if taken.outcome == unknown {
		r.wrong = []*machine.Variable{t.cells[cell].variable}
		return
	}
	fits := func(choice uint16) bool { return r.outcomeOf(p, id, found, choice, 0) == taken }
	choices := r.choices(p, id, found)
	choice, trueChoice := choices[slices.IndexFunc(choices, fits)], *held
	action := model.Action{Process: int32(p)}
	if trueLocal.canCancel && choice == cancelling {
		action.Kind, trueChoice = model.Cancel, cancelling
	} else if r.guesses(p, id, found) {
		if right := t.code(cell, t.cells[trueLocal.cell].values[*held]); fits(right) {
			choice = right
		} else {
			r.wrong, trueChoice = append(r.wrong, t.cells[cell].variable), uint32(t.code(trueLocal.cell, t.cells[cell].values[choice]))
		}
	}
	m := t.move(p, r.truth[p], trueChoice)
	if r.run.Stem, r.last = append(r.run.Stem, action), m.outcome; m.outcome != moved {
		return
	}
	if r.truth[p] = m.next; uint32(m.code) != trueChoice && !trueLocal.canCancel {
		*held = uint32(m.code)
	}
	if next := t.move(p, id, uint32(choice)).next; next != taken.next {
		r.take(p, next, forgotten, move{outcome: moved, next: taken.next, code: forgotten})
	}
}
