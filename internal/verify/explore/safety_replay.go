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
		if r.take(step); r.last != moved {
			break
		}
	}
	return r
}

// stepsTo works out again the prefix that led to a state.
func (s *safetySearch) stepsTo(to State) []pathStep {
	want := s.forget(s.unpack(nil, to)) // some cells may have been met only since
	s.expand(*s.parents.first(to))
	for p := range s.prefixes {
		for branch, m := range s.branches(p) {
			if slices.Equal(s.settle(s.successor(p, m)), want) {
				return s.appendPath(nil, p, len(s.prefixes[p].steps), branch)
			}
		}
	}
	panic("a stored state is no successor of its parent")
}

// take makes a step of the search, and the invisible ones after it. After a wrong guess it goes on as if that were right.
// The search may be at a stand-in, and have other names than the run, but a value that it guesses is no name.
func (r *trial) take(step pathStep) {
	t, p := r.tables, step.process
	variable := t.cells[step.cell].variable
	if step.taken.outcome == unknown {
		r.wrong, r.last = []*machine.Variable{variable}, unknown
		return
	}
	cell, value := r.pending(p)
	if t.cells[cell].variable != variable {
		r.last = missing // the run has folded its invisible steps in another way, so nothing follows from it
		return
	}
	fits := func(choice uint16) bool { return r.outcomeOf(p, step.from, step.found, choice, 0) == step.taken }
	choices := r.choices(p, step.from, step.found)
	choice := choices[slices.IndexFunc(choices, fits)]
	if r.guesses(p, step.from, step.found) && !fits(t.code(step.cell, value)) {
		r.wrong, value = append(r.wrong, variable), t.cells[step.cell].values[choice]
	}
	r.perform(p, value, t.processes[p].locals[step.from].canCancel && choice == cancelling)
	for r.last == moved && r.isInvisible(p, r.truth[p]) {
		id := r.truth[p]
		cell, value = r.pending(p)
		goesOn := func(code uint16) bool { return t.move(p, id, uint32(code)).next != id }
		if choices := r.choices(p, id, forgotten); !goesOn(t.code(cell, value)) {
			r.wrong, value = append(r.wrong, t.cells[cell].variable), t.cells[cell].values[choices[slices.IndexFunc(choices, goesOn)]]
		}
		r.perform(p, value, false)
	}
}

// pending gives the cell of the next step of p, and its true value.
func (r *trial) pending(p int) (cell int32, value int64) {
	t := r.tables
	r.truth, cell = t.widen(r.truth), t.processes[p].locals[r.truth[p]].cell
	return cell, t.cells[cell].values[r.truth[len(t.processes)+int(cell)]]
}

// perform takes that step as if it found this value.
func (r *trial) perform(p int, value int64, cancel bool) {
	t, action := r.tables, model.Action{Process: int32(p)}
	cell, _ := r.pending(p)
	var code uint16
	if cancel {
		action.Kind, code = model.Cancel, cancelling
	} else if cell != 0 {
		code = t.code(cell, value)
	}
	m := t.move(p, r.truth[p], uint32(code))
	if r.run.Stem, r.last = append(r.run.Stem, action), m.outcome; m.outcome != moved {
		return
	}
	if r.truth[p] = m.next; m.code != code {
		r.truth[len(t.processes)+int(cell)] = uint32(m.code)
	}
	r.catchUp()
}

// finding gives a real run as a failure, unless a limit or the ticket bound has ended it.
func (r *trial) finding() Safety {
	inside := 0
	for p, notes := range r.notes {
		if notes[r.truth[p]].inside {
			inside++
		}
	}
	if r.last == faulted || r.last == moved && inside > 1 {
		return Safety{Failure: &r.run, Faults: r.last == faulted}
	}
	return Safety{}
}
