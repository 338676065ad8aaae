package explore

// resetDeadCells resets the cells that every process is sure to write before it reads them.
func (s *Search) resetDeadCells(k key) {
	if s.deadCells == nil {
		return
	}
	for word := range k {
		mask := ^uint64(0)
		for p, masks := range s.deadCells {
			mask &= masks[int(s.layout.fields[p].get(k))*len(k)+word]
		}
		k[word] &^= mask
	}
}

// maskDeadCells puts the dead cells of reduced tables in the terms of the layout.
func (s *Search) maskDeadCells() {
	if !s.tables.reduced {
		return
	}
	words := s.layout.words()
	for _, a := range s.tables.processes {
		masks := make([]uint64, len(a.details)*words)
		for id, detail := range a.details {
			for cell, f := range s.layout.fields[s.N():] {
				if !detail.liveCells.Has(cell) {
					f.set(masks[id*words:], uint32(f.mask))
				}
			}
		}
		s.deadCells = append(s.deadCells, masks)
	}
}

// markKills marks the steps after which a cell may be dead and yet not reset:
// those that change a cell which is dead for the process, and those after which fewer are live.
func (a *automaton) markKills() {
	for id, l := range a.locals {
		for code := range l.moves {
			m := &l.moves[code]
			liveCells := a.details[m.next].liveCells
			m.kills = int(m.code) != code && !liveCells.Has(int(l.cell)) || !liveCells.Covers(a.details[id].liveCells)
		}
	}
}
