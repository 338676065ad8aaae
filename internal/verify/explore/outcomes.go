package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// This file gives the steps of the search for safety: those of the tables, with guesses at forgotten cells, and each
// followed by any invisible steps. A step is invisible if it is outside the critical section, changes no cell that is kept, and
// leads to the same private state whatever the cell holds. The process can do nothing else and nobody can tell, so it may as well do it at once.

const (
	// maxInvisible bounds a chain of invisible steps. A read of a kept cell is seldom one, and counts for invisibleRead.
	maxInvisible, invisibleRead = 48, 3
	noteBytes                   = 256
)

// localNote is what the search knows of a private state, in one round.
type localNote struct {
	// outcomes has those of its step for a forgotten cell, and then for each code. Nil is not known yet.
	outcomes [][]move
	// kept is the result of keptAt.
	kept   uint64
	cell   int32
	inside bool
	// If stage is skipKnown, invisible steps lead from it to skipsTo, which may be itself.
	stage   skipStage
	skipsTo uint32
}

type skipStage uint8

const (
	skipUnknown skipStage = iota
	skipPending
	skipKnown
)

func (n *localNote) known(code uint16) []move {
	if k := int(code + 1); k < len(n.outcomes) { // forgotten wraps to 0
		return n.outcomes[k]
	}
	return nil
}

// learn works out the outcomes of the step of p from a private state, when its cell has this code. It leaves out one that changes nothing.
func (s *safetySearch) learn(p int, id uint32, code uint16) []move {
	outcomes := []move{}
	for _, choice := range s.choices(p, id, code) {
		m := s.outcomeOf(p, id, code, choice, maxInvisible)
		if (m != move{outcome: moved, next: id, code: code}) && !slices.Contains(outcomes, m) {
			outcomes = append(outcomes, m)
		}
	}
	if code == forgotten && len(outcomes) > 1 && s.tables.cells[s.notes[p][id].cell].variable.Sym.Type.IsInteger() {
		outcomes = []move{{outcome: unknown}} // to guess at process numbers would multiply the states
	}
	note, k := &s.notes[p][id], int(code+1)
	more := max(0, k+1-len(note.outcomes))
	note.outcomes = append(note.outcomes, make([][]move, more)...)
	note.outcomes[k] = outcomes
	s.learnt += int64(48*more + 16*len(outcomes))
	return outcomes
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

// outcomeOf gives that of one choice, with up to so many invisible steps after it.
func (s *safetySearch) outcomeOf(p int, id uint32, code, choice uint16, invisible int) move {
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
		m.next = s.skip(p, m.next, invisible)
	}
	return move{outcome: moved, next: m.next, code: m.code}
}

// skip gives the private state that invisible steps lead to from this one. Its first answer stands for the round.
func (s *safetySearch) skip(p int, id uint32, invisible int) uint32 {
	to := id
	if s.notes[p][id].stage == skipUnknown {
		s.notes[p][id].stage = skipPending
		to = s.afterInvisibleStep(p, id, invisible)
	}
	note := &s.notes[p][id]
	if note.stage != skipKnown { // else a loop of invisible steps has come back here, and ends here
		note.stage, note.skipsTo = skipKnown, to
	}
	return note.skipsTo
}

// afterInvisibleStep gives id itself if the step from there is visible.
func (s *safetySearch) afterInvisibleStep(p int, id uint32, invisible int) uint32 {
	t, note := s.tables, s.notes[p][id]
	isKept := s.rules[note.cell] != neverKept
	if invisible--; isKept {
		invisible -= invisibleRead
	}
	if note.inside || invisible < 0 || s.asymmetric || isKept && t.processes[p].details[id].access.Op != machine.Read {
		return id
	}
	to := id
	for _, choice := range s.choices(p, id, forgotten) {
		switch m := s.outcomeOf(p, id, forgotten, choice, invisible); {
		case m.outcome != moved, m.next == id && isKept, m.next != id && to != id && m.next != to:
			return id
		case m.next != id:
			to = m.next
		}
	}
	return to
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
