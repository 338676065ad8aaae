package explore

import (
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
)

// memo remembers the transitions that the interpreter has given, for a model that has Locality. Its stores in flight are
// part of the private state of a process, so most transitions are found by that state and the code of one cell, as under tabulation.
// It has an entry for each private state of each process.
type memo [][]ports

// ports has the two ways in which a private state may act: by the steps of its code, and by a drain, a crash or a restart.
type ports struct {
	steps, others port
	// open is the cell to which it has a store open, or else -1. probed is the process that it asks dead() of, or Nobody.
	open, probed int32
	crashed      bool
}

// port is some actions that depend on the same cell. That of a crash is the first, which stands for State.Extra.
type port struct {
	// cell is -1 if there are no such actions.
	cell   int32
	byCode []recall
}

// recall is the transitions that some facts give, if they are known, and what is remembered under each further fact.
type recall struct {
	known       bool
	transitions []transition
	given       map[fact]*recall
	// byOthers takes the place of transitions if those depend on the order of all tickets.
	byOthers *byOthers
}

// fact is the private state of another process, or that it has crashed.
type fact struct{ process, id uint32 }

const hasCrashed = ^uint32(0)

// extend adds the private states that the tables have met since the last call.
func (m memo) extend(t *tables, of model.Model) {
	for p := range m {
		a := &t.processes[p]
		for id := len(m[p]); id < len(a.locals); id++ {
			detail := &a.details[id]
			entry := ports{
				steps: port{cell: a.locals[id].cell}, others: port{cell: -1}, open: -1, probed: model.Nobody,
				crashed: a.locals[id].status.Phase == machine.Crashed,
			}
			if detail.access.Op == machine.Probe {
				entry.probed = int32(detail.access.Value)
			}
			switch {
			case len(detail.stores) > 0 && of.Memory().HasRegisters():
				entry.open = t.cellIDs[detail.stores[0].Cell]
			case len(detail.stores) > 0:
				entry.others.cell = t.cellIDs[detail.stores[0].Cell]
			case of.CrashLimit() > 0:
				entry.others.cell = 0
			}
			m[p] = append(m[p], entry)
			t.bytes += 160
		}
	}
}

// find gives the place for what a port does when its cell has this code.
func (p *port) find(t *tables, code uint32) *recall {
	if more := int(code) + 1 - len(p.byCode); more > 0 {
		p.byCode = append(p.byCode, make([]recall, more)...)
		t.bytes += 80 * int64(more)
	}
	return &p.byCode[code]
}

// under gives the place for what is known given one more fact.
func (r *recall) under(t *tables, f fact) *recall {
	next := r.given[f]
	if next == nil {
		if r.given == nil {
			r.given = map[fact]*recall{}
			t.bytes += 200
		}
		next = &recall{}
		r.given[f] = next
		t.bytes += 100
	}
	return next
}

func isStep(kind model.Kind) bool   { return kind == model.Proceed || kind == model.Cancel }
func isNoStep(kind model.Kind) bool { return !isStep(kind) }
func isAny(model.Kind) bool         { return true }
