package check

// forgetUnneeded resets the cells that every process is sure to write before it reads them.
func (s *search) forgetUnneeded(k key) {
	if s.unneeded == nil {
		return
	}
	for word := range k {
		mask := ^uint64(0)
		for p, masks := range s.unneeded {
			mask &= masks[int(s.layout.fields[p].get(k))*len(k)+word]
		}
		k[word] &^= mask
	}
}

// maskUnneededCells puts what a survey has found in the terms of the layout.
func (s *search) maskUnneededCells() {
	if !s.tables.surveyed {
		return
	}
	words := s.layout.words()
	for _, a := range s.tables.processes {
		masks := make([]uint64, len(a.details)*words)
		for id, detail := range a.details {
			for cell, f := range s.layout.fields[s.n():] {
				if !detail.needs.has(cell) {
					f.set(masks[id*words:], uint32(f.mask))
				}
			}
		}
		s.unneeded = append(s.unneeded, masks)
	}
}

// markForgetting marks the steps after which a cell may be unneeded and yet not reset:
// those that change a cell which the process does not need, and those after which it needs fewer.
func (a *automaton) markForgetting() {
	for id, l := range a.locals {
		for code := range l.moves {
			m := &l.moves[code]
			needs := a.details[m.next].needs
			m.forgets = int(m.code) != code && !needs.has(int(l.cell)) || !needs.includes(a.details[id].needs)
		}
	}
}
