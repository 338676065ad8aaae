package explore

import (
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// instant is a stored state as an invariant sees it.
type instant struct {
	*Graph
	state State
}

func (now *instant) Phase(p int) machine.Phase { return now.Status(now.state, p).Phase }

func (now *instant) Load(cell machine.Cell) int64 {
	t := now.tables
	id, isKnown := t.cellIDs[cell]
	if place := now.N() + int(id); isKnown && place < len(now.layout.fields) {
		return t.cells[id].values[now.layout.fields[place].get(now.store.keys.row(now.state))]
	}
	return t.start.Load(cell) // no step has touched it
}

// BreaksInvariant is the test of a Target that Observes: whether some invariant is false in s, or faults.
func (g *Graph) BreaksInvariant(s State) bool {
	t := g.tables
	t.observed, t.observer.Work = instant{g, s}, 0
	holds := t.observer.Holds(&t.observed)
	t.work += t.observer.Work
	return !holds
}

// observedCells is the set of those that the search must never reset, since an invariant may read them in any state.
func (t *tables) observedCells(opts Options) bitset.Set {
	cells := bitset.New(len(t.cells))
	for id, cell := range t.cells {
		if opts.observes && cell.address != machine.NoCell && id > 0 && t.prog.IsObserved(cell.variable) {
			cells.Add(id)
		}
	}
	return cells
}

// InvariantsPreventRenumbering reports whether a search would renumber tickets only if it did not evaluate the invariants.
func InvariantsPreventRenumbering(prog *machine.Program, opts Options) bool {
	shift := model.ProveTicketShift(opts.ModelOrDefault(), prog)
	return shift != nil && !opts.NoReduction && shift.WithInvariants(prog) == nil
}
