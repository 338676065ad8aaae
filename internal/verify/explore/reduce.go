package explore

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// The reduction gives up past these sizes.
const (
	maxReductionSteps = 1 << 18
	maxReductionWork  = 1 << 26
	maxReductionCells = 1 << 10
	maxReductionRoots = 1 << 14
)

// reducedTables returns complete tables with two reductions, or nil if they would be too large.
//
// It runs each process by itself against every value that any process may write, which covers every
// real run. It then merges private states that no values can tell apart, and finds the cells that a
// process is sure to write before it reads them. Both are bisimulations: they keep every schedule, step
// for step, so they are sound for every property and keep shortest runs shortest.
//
// A crash takes every private state to the same one, so it tells none apart. But it may come before any write,
// so a cell that is live after a restart is live everywhere, and so is the count of crashes.
//
// Alone, a process can count further than it can in company. So a cell gets only so many values, and a
// search that meets another must be done again without these tables.
func reducedTables(ctx context.Context, prog *machine.Program, opts Options) *tables {
	if opts.TicketGap > 0 {
		return orderedTables(ctx, prog, opts)
	}
	t := completeTables(ctx, prog, opts)
	if t == nil {
		return nil
	}
	observed, classes := t.observedCells(opts), make([][]uint32, prog.N)
	for p := range t.processes {
		classes[p] = t.processes[p].mergeEquivalent()
		t.processes[p].findLiveCells(len(t.cells), observed, t.crashes)
		t.processes[p].markKills()
	}
	t.symmetry.mergeInstances(classes)
	t.reduced = true
	return t
}

// completeTables returns tables with every step, or nil if they would be too large.
func completeTables(ctx context.Context, prog *machine.Program, opts Options) *tables {
	t, fault := newTables(ctx, prog, opts)
	if fault != nil || t.tickets.shift != nil || model.CountChoices(prog) > maxReductionRoots || len(t.processes) < prog.N || !t.trackSymmetry(opts) {
		return nil
	}
	for number := range model.CountChoices(prog) {
		if _, fault := t.initialState(ctx, number, opts.MemoryBudget()/2); fault != nil || t.bytes > opts.MemoryBudget()/2 || ctx.Err() != nil {
			return nil
		}
	}
	if t.growth.confine(); t.symmetry != nil {
		t.growth.recoveries = nil // which values it would admit depends on the order of the processes
	}
	if !t.tabulateAll(ctx, opts.MemoryBudget()/2) || !t.closeUnderRenaming(ctx, opts.MemoryBudget()/2) {
		return nil
	}
	return t
}

func (t *tables) tabulateAll(ctx context.Context, maxBytes int64) bool {
	for steps, before := 0, -1; steps > before; {
		before = steps
		for p := range t.processes {
			a := &t.processes[p]
			for id := 0; id < len(a.locals); id++ {
				for code := len(a.locals[id].moves); code < len(t.cells[a.locals[id].cell].values) || a.locals[id].canCancel && code == cancelling; code++ {
					t.move(p, uint32(id), uint32(code))
					if steps++; steps > maxReductionSteps || t.work > maxReductionWork || t.bytes > maxBytes || len(t.cells) > maxReductionCells || ctx.Err() != nil {
						return false
					}
				}
			}
		}
	}
	return ctx.Err() == nil
}

// mergeEquivalent keeps one private state of each class, and the initial one stays first. It gives the class of each.
func (a *automaton) mergeEquivalent() []uint32 {
	class := a.equivalenceClasses()
	var locals []local
	var details []localDetail
	for id, l := range a.locals {
		if int(class[id]) < len(locals) {
			continue
		}
		for code := range l.moves {
			l.moves[code].next = class[l.moves[code].next]
		}
		locals, details = append(locals, l), append(details, a.details[id])
	}
	a.locals, a.details, a.ids = locals, details, nil
	if m := a.mortality; m != nil {
		m.crash.next, m.restart.next = class[m.crash.next], class[m.restart.next]
	}
	return class
}

// equivalenceClasses is the partition refinement of Moore, "Gedanken-Experiments on Sequential Machines".
// It splits the private states until those in a class make the same access at the same
// site, and for each value go on to the same class. Classes are numbered by their first member.
func (a *automaton) equivalenceClasses() []uint32 {
	class, count := classify(len(a.locals), func(text []byte, id int) []byte {
		l, detail := &a.locals[id], &a.details[id]
		text = binary.AppendUvarint(text, uint64(detail.access.Site.Index))
		text = binary.AppendUvarint(append(text, byte(l.status.Phase), byte(l.status.Doorway), byte(ast.Truth(l.status.Cancelled))), uint64(l.cell))
		for _, m := range l.moves {
			text = append(text, byte(m.outcome), byte(m.code), byte(m.code>>8))
		}
		return text
	})
	for work := 0; work < 16*maxReductionSteps; work += len(a.locals) {
		finer, finerCount := classify(len(a.locals), func(text []byte, id int) []byte {
			text = binary.LittleEndian.AppendUint32(text, class[id])
			for _, m := range a.locals[id].moves {
				text = binary.LittleEndian.AppendUint32(text, class[m.next])
			}
			return text
		})
		if finerCount == count {
			return class
		}
		class, count = finer, finerCount
	}
	for id := range class {
		class[id] = uint32(id) // too slow to settle, so nothing is merged
	}
	return class
}

// classify gives items with the same description the same number.
func classify(items int, describe func(text []byte, item int) []byte) (class []uint32, count int) {
	numbers := make(map[string]uint32, items)
	class = make([]uint32, items)
	var text []byte
	for item := range class {
		text = describe(text[:0], item)
		number, ok := numbers[string(text)]
		if !ok {
			number = uint32(len(numbers))
			numbers[string(text)] = number
		}
		class[item] = number
	}
	return class, len(numbers)
}

// findLiveCells is liveness analysis, for shared cells. Those that are observed are always live.
func (a *automaton) findLiveCells(cells int, observed bitset.Set, crashes *crashTable) {
	for id := range a.details {
		a.details[id].liveCells = bitset.New(cells)
	}
	liveCells := bitset.New(cells)
	for changed := true; changed; {
		changed = false
		for id, l := range slices.Backward(a.locals) {
			clear(liveCells)
			for _, m := range l.moves {
				if m.outcome == moved {
					liveCells.Or(a.details[m.next].liveCells)
				}
			}
			if l.overwrites() {
				liveCells.Remove(int(l.cell))
			} else {
				liveCells.Add(int(l.cell))
			}
			liveCells.Or(observed)
			if crashes != nil {
				liveCells.Or(a.details[a.mortality.restart.next].liveCells)
				liveCells.Add(int(crashes.count))
			}
			if !slices.Equal(liveCells, a.details[id].liveCells) {
				copy(a.details[id].liveCells, liveCells)
				changed = true
			}
		}
	}
}

// overwrites reports whether the step has one outcome, whatever is in the cell.
func (l *local) overwrites() bool {
	return !slices.ContainsFunc(l.moves, func(m move) bool { return m != l.moves[0] })
}
