package explore

import (
	"encoding/binary"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// This file lets the search for safety put one private state in the place of another from which the process can do no more.
// Neither rule applies in the critical section.
//
//   - A step is invisible if it changes no cell that is kept, and leads to the same private state whatever the cell holds.
//     The process can do nothing else and nobody can tell, so it may as well take the step at once.
//   - Two reads of a cell are alike if each value takes them to the same private state, as the first test of a wait and the later ones often are.

const (
	// maxLookAhead bounds the steps that are followed to find a stand-in. A read of a kept cell branches, and counts for readAhead.
	maxLookAhead, readAhead = 48, 3
	// The reads of an int are compared while it has taken at most maxFewValues.
	maxFewValues = 3
)

// standIn is the private state that stands for one, once that is settled. It may be the same one.
type standIn struct {
	begun, settled bool
	// invisible says that it comes after the step.
	invisible bool
	// fewValues, if set, counts the values of an int on which the read was compared with others.
	fewValues uint16
	id        uint32
}

// standInFor gives the stand-in for a private state. Its first answer holds for the round.
func (s *safetySearch) standInFor(p int, id uint32, lookAhead int) uint32 {
	found := standIn{id: id}
	if note := &s.notes[p][id]; !note.settled && !note.begun {
		note.begun = s.rules[note.cell] != neverKept // a loop had better end at a step that others can see
		found = s.findStandIn(p, id, lookAhead)
	}
	note := &s.notes[p][id].standIn
	if !note.settled { // else a loop has come back here, and ends here
		note.settled, note.id, note.invisible = true, found.id, found.invisible
	}
	return note.id
}

func (s *safetySearch) isInvisible(p int, id uint32) bool {
	s.standInFor(p, id, maxLookAhead)
	return s.notes[p][id].invisible
}

func (s *safetySearch) findStandIn(p int, id uint32, lookAhead int) standIn {
	t, cell, itself := s.tables, s.notes[p][id].cell, standIn{id: id}
	isKept := s.rules[cell] != neverKept
	if lookAhead--; isKept {
		lookAhead -= readAhead
	}
	if s.notes[p][id].inside || lookAhead < 0 || s.asymmetric || isKept && t.processes[p].details[id].access.Op != machine.Read {
		return itself
	}
	choices := s.choices(p, id, forgotten)
	isInt := choices[0] == forgotten
	if isInt {
		if len(t.cells[cell].values) > maxFewValues {
			return itself
		}
		choices = []uint16{0, 1, 2}[:len(t.cells[cell].values)]
		s.notes[p][id].fewValues = uint16(len(choices))
	}
	// The kind of a read has the process, the cell, and the next private state plus 1 for each value, or 0 if it waits.
	kind := binary.AppendUvarint([]byte{byte(p)}, uint64(cell))
	var nexts []uint32
	waits := false
	for _, choice := range choices {
		m := s.outcomeOf(p, id, forgotten, choice, lookAhead)
		if m.outcome != moved {
			return itself
		}
		if m.next == id {
			waits, kind = true, append(kind, 0)
			continue
		}
		if kind = binary.AppendUvarint(kind, uint64(m.next)+1); !slices.Contains(nexts, m.next) {
			nexts = append(nexts, m.next)
		}
	}
	switch first, isKnown := s.readers[string(kind)]; {
	case len(nexts) == 1 && !isInt && (!isKept || !waits):
		return standIn{id: nexts[0], invisible: true}
	case isKnown:
		return standIn{id: first}
	case isKept:
		s.readers[string(kind)] = id
	}
	return itself
}
