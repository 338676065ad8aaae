package explore

import (
	"context"
	"math/bits"
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// deadGuess lets a search by order reset dead cells, although no tables can be complete for tickets with no bound.
//
// The tables within a bound give a guess: the cells that are dead for each outline, which is a private state without its tickets.
// The search checks each step that it works out against that. No cell that is dead for its process may be read, or be live afterwards
// unless the step writes it. Two states that differ only in cells which are dead for all then take the same steps to two more such
// states, which is a bisimulation. If a step fails the check, the search is abandoned.
type deadGuess struct {
	// cells lists up to 64 that may be dead for every process. A set of them is a word.
	cells []machine.Cell
	ids   []int32
	// byOutline has the dead cells of each process, and dead has them by the number of a private state.
	byOutline []map[string]uint64
	dead      [][]uint64
	refuted   bool
}

// orderedTables is reducedTables for a search by order. It gives nil if it has no cell to reset.
func orderedTables(ctx context.Context, prog *machine.Program, opts Options) *tables {
	order := newTicketOrder(prog, opts)
	if order == nil {
		return nil
	}
	bounded := opts
	bounded.TicketGap, bounded.NoReduction, bounded.Tickets = 0, true, opts.TicketBound(prog.N)+int(order.Floor)
	complete := completeTables(ctx, prog, bounded)
	if complete == nil {
		return nil
	}
	if opts.deadGuess = complete.guessDeadCells(order.TicketOrder, opts); len(opts.deadGuess.cells) == 0 {
		return nil
	}
	t, _ := newTables(ctx, prog, opts) // the complete ones would have met a fault
	for _, cell := range opts.deadGuess.cells {
		opts.deadGuess.ids = append(opts.deadGuess.ids, t.cellID(cell))
	}
	return t
}

func (t *tables) guessDeadCells(order *machine.TicketOrder, opts Options) *deadGuess {
	guess, outlines := &deadGuess{dead: make([][]uint64, len(t.processes))}, make([]*automaton, len(t.processes))
	for p := range outlines {
		outlines[p] = t.outlinesOf(p, order)
		outlines[p].findLiveCells(len(t.cells), t.observedCells(opts), t.crashes)
	}
	var chosen []int
	for id, cell := range t.cells {
		alwaysLive := func(a *automaton) bool {
			return !slices.ContainsFunc(a.details, func(d localDetail) bool { return !d.liveCells.Has(id) })
		}
		if id > 0 && cell.address != machine.NoCell && !cell.variable.IsTicket() && len(chosen) < 64 && !slices.ContainsFunc(outlines, alwaysLive) {
			chosen, guess.cells = append(chosen, id), append(guess.cells, cell.address)
		}
	}
	for _, a := range outlines {
		sets := map[string]uint64{}
		for outline, number := range a.ids {
			for bit, id := range chosen {
				if !a.details[number].liveCells.Has(id) {
					sets[outline] |= 1 << bit
				}
			}
		}
		guess.byOutline = append(guess.byOutline, sets)
	}
	return guess
}

// outlinesOf merges the private states of p that have one outline, with just enough of their moves for findLiveCells.
func (t *tables) outlinesOf(p int, order *machine.TicketOrder) *automaton {
	a, merged := &t.processes[p], &automaton{ids: map[string]uint32{}}
	class := make([]uint32, len(a.locals))
	for id, l := range a.locals {
		outline := string(t.outline(order, p, uint32(id)))
		if _, known := merged.ids[outline]; !known {
			merged.ids[outline] = uint32(len(merged.locals))
			merged.locals, merged.details = append(merged.locals, local{cell: l.cell}), append(merged.details, localDetail{})
		}
		class[id] = merged.ids[outline]
	}
	for id, l := range a.locals {
		into := &merged.locals[class[id]]
		for _, m := range l.moves {
			if onward := (move{next: class[m.next], outcome: moved}); m.outcome == moved && !slices.Contains(into.moves, onward) {
				into.moves = append(into.moves, onward)
			}
		}
		if a.details[id].access.Op != machine.Write || len(into.moves) == 0 {
			into.moves = append(into.moves, move{outcome: missing}, move{outcome: unknown}) // so that it does not seem to overwrite its cell
		}
	}
	if a.mortality != nil {
		merged.mortality = &mortality{restart: move{next: class[a.mortality.restart.next]}}
	}
	return merged
}

// check takes in a step of process p between two private states. It gives the cells that may be dead for all afterwards, and not yet reset.
func (g *deadGuess) check(p int, from, to uint32, access *machine.Access) (kills uint64) {
	var read, written uint64
	if bit := slices.Index(g.cells, access.Cell); bit >= 0 && access.Op == machine.Write {
		written = 1 << bit
	} else if bit >= 0 {
		read = 1 << bit
	}
	before, after := g.dead[p][from], g.dead[p][to]
	g.refuted = g.refuted || before&read != 0 || before&^written&^after != 0
	return after & (written | ^before)
}

// isRefuted reports whether a search resets cells that have turned out not to be dead. The order may be nil.
func (o *ticketOrder) isRefuted() bool { return o != nil && o.guess != nil && o.guess.refuted }

// resetGuessed resets those of some cells that are dead for every process.
func (s *Search) resetGuessed(k key, cells uint64) {
	g, n := s.tables.tickets.order.guess, s.N()
	for p, dead := range g.dead {
		cells &= dead[s.layout.fields[p].get(k)]
	}
	for ; cells != 0; cells &= cells - 1 {
		s.layout.fields[n+int(g.ids[bits.TrailingZeros64(cells)])].set(k, 0)
	}
}

// outline encodes a private state of p with 0 for each ticket. It spoils the scratch process, and is good until the next encoding.
func (t *tables) outline(order *machine.TicketOrder, p int, id uint32) []byte {
	erase := func(int64) int64 { return 0 }
	order.Map(t.load(p, id), erase)
	model.MapStores(t.stores, erase)
	t.encodeScratch()
	return t.encoding
}
