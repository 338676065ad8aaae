package explore

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// Spans gives the least and the greatest value that each array has held so far. It is exact only without
// bisimulation, whose tables have values that no run has, and not for tickets that are renumbered.
func (g *Graph) Spans() machine.Spans {
	t, spans := g.tables, g.tables.start.Spans()
	for _, cell := range t.cells[1:] {
		for k := 0; k < len(cell.values) && cell.address != machine.NoCell; k++ {
			spans.Note(cell.variable, cell.values[k])
		}
	}
	return spans
}

// BufferFilled reports whether some store has found its buffer full.
func (s *Search) BufferFilled() bool { return s.interpreter != nil && s.interpreter.filled }

// Strayed lists, in source order, the arrays for which model.Domains.Strays has cut a run.
func (s *Search) Strayed() []*machine.Variable {
	if s.interpreter == nil {
		return nil
	}
	return slices.SortedFunc(slices.Values(s.interpreter.strayed), func(a, b *machine.Variable) int { return int(a.Base - b.Base) })
}
