package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// This file gives the steps of the search for safety: those of the tables, with guesses at forgotten cells.

// noteBytes is about what a localNote takes.
const noteBytes = 256

// localNote is what the search knows of a private state, in one round.
type localNote struct {
	// outcomes has those of its step for each code plus 1, which for a forgotten cell wraps to 0.
	outcomes []outcomes
	// kept is the result of keptAt.
	kept   uint64
	cell   int32
	inside bool
	standIn
}

// outcomes are those of a step. It has several at a poll or a guess, and none in a wait.
type outcomes struct {
	// next and code are those of the first, for speed.
	next uint32
	code uint16
	// changes says that some outcome changes the cell, and fails that one is no move.
	changes, fails bool
	// all is nil until they are known.
	all []move
}

// learn works out the outcomes of the step of p from a private state, when its cell has this code. It leaves out one that changes nothing.
func (s *safetySearch) learn(p int, id uint32, code uint16) {
	if most := s.notes[p][id].fewValues; most > 0 && code != forgotten && code >= most {
		s.outgrown = true
	}
	o := outcomes{all: []move{}}
	for _, choice := range s.choices(p, id, code) {
		m := s.outcomeOf(p, id, code, choice, maxLookAhead)
		if (m != move{outcome: moved, next: id, code: code}) && !slices.Contains(o.all, m) {
			o.all = append(o.all, m)
		}
	}
	if code == forgotten && len(o.all) > 1 && s.tables.cells[s.notes[p][id].cell].variable.Sym.Type.IsInteger() {
		o.all = []move{{outcome: unknown}} // to guess at process numbers would multiply the states
	}
	for _, m := range slices.Backward(o.all) {
		o.next, o.code, o.changes, o.fails = m.next, m.code, o.changes || m.code != code, o.fails || m.outcome != moved
	}
	note, k := &s.notes[p][id], int(code+1)
	more := max(0, k+1-len(note.outcomes))
	note.outcomes = append(note.outcomes, make([]outcomes, more)...)
	note.outcomes[k] = o
	s.learnt += int64(64*more + 16*len(o.all))
}

// guesses reports whether the step from a private state depends on a value that is not known.
func (s *safetySearch) guesses(p int, id uint32, code uint16) bool {
	return (code == forgotten || s.rules[s.notes[p][id].cell] == neverKept) && s.tables.processes[p].details[id].access.Op != machine.Write
}

// choices gives the moves of the tables that a step may be. The one for an int that is not known is forgotten.
func (s *safetySearch) choices(p int, id uint32, code uint16) (codes []uint16) {
	t := s.tables
	l := &t.processes[p].locals[id]
	switch {
	case l.canCancel:
		return []uint16{0, cancelling}
	case !s.guesses(p, id, code) && code == forgotten:
		return []uint16{0} // a write does the same to any value
	case !s.guesses(p, id, code):
		return []uint16{code}
	case valuesOfType(t.cells[l.cell].variable.Sym.Type, 0) == nil:
		return []uint16{forgotten}
	}
	for _, value := range valuesOfType(t.cells[l.cell].variable.Sym.Type, t.prog.N) {
		codes = append(codes, t.code(l.cell, value))
	}
	return codes
}

// outcomeOf gives that of one choice, and looks so far ahead for the stand-in of the next private state.
func (s *safetySearch) outcomeOf(p int, id uint32, code, choice uint16, lookAhead int) move {
	if choice == forgotten {
		return move{outcome: unknown}
	}
	t := s.tables
	m := t.move(p, id, uint32(choice))
	if s.names != nil && !s.asymmetric {
		s.asymmetric = !s.names.respects(p, id, choice, s.goOn)
	}
	if s.catchUp(); m.outcome != moved {
		return move{outcome: m.outcome}
	}
	if s.rules[s.notes[p][id].cell] == neverKept || m.code == choice && s.guesses(p, id, code) {
		m.code = code
	}
	if m.next != id {
		m.next = s.standInFor(p, m.next, lookAhead)
	}
	return move{outcome: moved, next: m.next, code: m.code}
}

// catchUp makes room for the cells and the private states that the tables have met since.
func (s *safetySearch) catchUp() {
	t := s.tables
	if s.addRules(t); s.names != nil {
		s.names.learnValues()
	}
	s.state = t.widen(s.state)
	for p := range s.prefixes {
		for x := &s.prefixes[p]; len(x.cells) < len(t.cells); {
			x.cells = append(x.cells, cellUse{accessed: never, changed: never})
		}
		for id := len(s.notes[p]); id < len(t.processes[p].locals); id++ {
			l := &t.processes[p].locals[id]
			s.notes[p] = append(s.notes[p], localNote{kept: s.keptAt(t, p, uint32(id)), cell: l.cell, inside: l.status.Phase == machine.Critical})
			s.learnt += noteBytes
		}
	}
}
