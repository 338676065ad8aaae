package sample

import (
	"slices"

	"github.com/mxgen/mxgen/internal/model"
)

// step is an action in a byte: its process, and these flags.
type step uint8

const (
	cancels step = maxN << iota
	// merged says that model.Sequential takes the step together with the next one of its process.
	merged
)

func (s step) action() model.Action {
	if s&cancels != 0 {
		return model.Action{Process: int32(s % maxN), Kind: model.Cancel}
	}
	return model.Action{Process: int32(s % maxN), Kind: model.Proceed}
}

// origin is how a state was found: by the steps up to end in the log, from those of the state before.
// A root has no parent, and its number is that of its choice.
type origin struct{ parent, end int32 }

const noParent = -1

// runFrom gives the run to a state, and on along a path.
func (s *search) runFrom(state int32, path []step) *model.Run {
	for ; s.origins[state].parent != noParent; state = s.origins[state].parent {
		path = slices.Concat(s.log[s.origins[state-1].end:s.origins[state].end], path)
	}
	run := &model.Run{Choice: s.choices[state]}
	for _, taken := range path {
		if taken&merged == 0 {
			run.Stem = append(run.Stem, taken.action())
		}
	}
	return run
}

// walker takes random steps from the state in row. Processes run in bursts, and one may stand still throughout.
// Each walk draws its own habits, since no one setting finds every kind of state.
type walker struct {
	*search
	burst          uint64
	mover, stalled int
	// path has the steps so far, and last, cell and from what undo needs of the latest.
	path []step
	last move
	cell *int64
	from int64
}

func (s *search) walkFrom(state int32) *walker {
	copy(s.row, s.state(int(state)))
	n := s.layout.prog.N
	return &walker{search: s, burst: 1 << s.random.IntN(5), mover: s.random.IntN(n), stalled: s.random.IntN(2 * n)}
}

// step lets some process take a step, which may change nothing. After a fault the walk must end.
func (w *walker) step() (moved, faults bool) {
	n, dice := w.layout.prog.N, w.random.Uint64()
	if dice&(w.burst-1) == 0 {
		w.mover = int((dice >> 32) * uint64(n) >> 32)
	}
	if w.mover == w.stalled {
		w.pass()
	}
	taken := step(w.mover)
	if w.from = w.row[w.mover]; dice>>8%8 == 0 && w.privates[w.from].process.CanCancel() {
		taken |= cancels
	}
	w.cell, w.last = w.take(taken)
	if !w.last.faults && w.last.private == w.from && w.last.left == w.last.found {
		w.pass()
		return false, false
	}
	w.path = append(w.path, taken|w.last.flags)
	return true, w.last.faults
}

// pass lets the next process move.
func (w *walker) pass() {
	if w.mover++; w.mover == w.layout.prog.N {
		w.mover = 0
	}
}

func (w *walker) undo() {
	w.row[w.mover], *w.cell, w.path = w.from, w.last.found, w.path[:len(w.path)-1]
	w.pass()
}

// passage is roughly the steps in which every process could go round once.
func (s *search) passage() int { return len(s.layout.sys.Locations) * s.layout.prog.N }

// wander walks from a state, and keeps those on the way whose locations the sample has seldom. It gives the run to a violation.
func (s *search) wander(state int32) *model.Run {
	w := s.walkFrom(state)
	for range 1 + s.random.IntN(2*s.passage()) {
		moved, faults := w.step()
		if !moved || !faults && !s.isCrowded() && !s.features.wants(s.row, s.privates, w.mover, s.random) {
			continue
		}
		reached, ok := state, !faults
		if ok {
			reached, ok = s.add(state, w.path)
		}
		if !ok {
			return s.violation(state, w.path)
		}
		state, w.path = reached, w.path[:0]
	}
	return nil
}
