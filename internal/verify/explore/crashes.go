package explore

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// This file tabulates the actions that model.Crashes adds. Each process has one more arc, after the steps of them all:
// its restart if it has crashed, and else its crash. What those actions and dead() depend on is kept in cells that
// the spec does not have, so that a probe is a read like any other.

// crashTable is what the processes have in common.
type crashTable struct {
	// The cell count holds the crashes so far. Its codes are its values, up to limit.
	count int32
	limit uint32
}

// mortality is the crash and the restart of one process. Neither depends on where it crashes.
type mortality struct {
	crash, restart move
	// cell holds the answer of dead() for the process. It is the one that stands for no cell if nobody asks.
	cell int32
}

// restarts marks the arc of a restart. Such an arc needs no stage.
const restarts arc = 1 << stageShift

var crashCount = &machine.Variable{Sym: &ast.Symbol{Type: ast.Type{Kind: ast.Int}}}

// tabulateCrashes works out both actions for every process.
func (t *tables) tabulateCrashes(limit int) {
	t.crashes = &crashTable{count: t.addCounter(crashCount, limit), limit: uint32(limit)}
	for p := range t.processes {
		t.processes[p].mortality = &mortality{}
		if t.prog.Probes {
			t.processes[p].mortality.cell = t.addCounter(machine.Answer, 1)
		}
	}
	for p := range t.processes {
		m := t.processes[p].mortality
		t.load(p, 0).Crash()
		m.crash = move{outcome: moved, next: t.localID(p), code: uint16(ast.Truth(t.prog.Probes))}
		process := t.load(p, m.crash.next)
		if m.restart.outcome = faulted; process.Step(0) == nil {
			m.restart.outcome = t.tickets.judge(nil, 0, 0, process)
		}
		if m.restart.outcome == moved {
			m.restart.next = t.localID(p)
		}
	}
}

// addCounter adds a cell that has no address, and the values from 0 to most.
func (t *tables) addCounter(v *machine.Variable, most int) int32 {
	cell := cellValues{address: machine.NoCell, variable: v}
	for value := range int64(most) + 1 {
		cell.values = append(cell.values, value)
	}
	t.cells = append(t.cells, cell)
	return int32(len(t.cells) - 1)
}

// crashOrRestart gives the move of the last arc of a process, with the flags of that arc and the crashes after it.
func (c *crashTable) crashOrRestart(m *mortality, id, crashes uint32) (move, arc, uint32) {
	switch {
	case id == m.crash.next:
		return m.restart, restarts, crashes
	case crashes < c.limit:
		return m.crash, 0, crashes + 1
	default:
		return move{outcome: missing}, 0, crashes
	}
}

// lookUpCrashes is the part of lookUpSteps for the last arcs of one state, which go into the batch from at.
// It reports whether they are known, which they are not where tickets must be renumbered.
func (s *Search) lookUpCrashes(b *batch, at int, from key) (known bool) {
	t := s.tables
	own, cells := s.layout.fields[:s.N()], s.layout.fields[s.N():]
	count := cells[t.crashes.count]
	before := count.get(from)
	known = true
	for p := range t.processes {
		mortal := t.processes[p].mortality
		m, flags, after := t.crashes.crashOrRestart(mortal, own[p].get(from), before)
		if m.outcome == moved && t.tickets.shift != nil {
			m.outcome, known = unknown, false
		}
		b.steps[at], b.hashes[at] = batchStep{flags: flags, outcome: m.outcome}, 0
		if m.outcome == moved {
			to := key(b.keys[at*len(from):][:len(from)])
			copy(to, from)
			own[p].set(to, m.next)
			cells[mortal.cell].set(to, uint32(m.code))
			count.set(to, after)
			s.resetDeadCells(to)
			b.hashes[at] = hashOf(to)
		}
		at++
	}
	return known
}

// crashStep is as step, for the crash or the restart of process p, which must be one that moves.
func (t *tables) crashStep(state vector, p int) (vector, move) {
	t.work += 4 * int64(len(state))
	mortal, cells := t.processes[p].mortality, state[len(t.processes):]
	m, _, after := t.crashes.crashOrRestart(mortal, state[p], cells[t.crashes.count])
	state[p], cells[mortal.cell], cells[t.crashes.count] = m.next, uint32(m.code), after
	state, m.outcome = t.canonical(state, m.outcome)
	return state, m
}

// crashLabels gives the labels for the last arcs of a row.
func crashLabels(t *tables) (sets []*labelSet) {
	for p := range t.processes {
		a := &t.processes[p]
		access := a.details[a.mortality.crash.next].access
		sets = append(sets, labelsOf(p, func(a arc, label *Label) {
			label.Kind, label.Class, label.Events, label.access = model.Crash, model.Unfair, model.Death, &access
			if a&restarts != 0 {
				label.Kind, label.Events = model.Restart, model.Revival
			}
		}))
	}
	return sets
}
