package check

import (
	"slices"

	"github.com/mxgen/mxgen/internal/machine"
)

// approach takes a process out of its remainder or the critical section, if it is there, and reports
// whether the same step goes on to make the pending access.
//
// Putting off the start of a section until its first access hides no run from any property, and saves
// two states for each process. The exception is a doorway that ends before any access: fcfs must see that early.
func approach(p *machine.Process) (accesses bool, fault *machine.Fault) {
	if p.Pending().Op.IsAccess() {
		return true, nil
	}
	if fault := p.Step(0); fault != nil {
		return false, fault
	}
	return p.Pending().Op.IsAccess() && p.Doorway() < machine.PastDoorway, nil
}

// world is the whole machine, with nothing numbered, merged or forgotten.
type world struct {
	processes []machine.Process
	memory    *machine.Memory
}

func newWorld(prog *machine.Program, c choice) (*world, *machine.Fault) {
	memory, fault := c.memory(prog, func(int64) bool { return true })
	if fault != nil {
		return nil, fault
	}
	processes, fault := prog.NewProcesses()
	return &world{processes, memory}, fault
}

func (w *world) clone(prog *machine.Program) *world {
	processes, _ := prog.NewProcesses() // they did not fault for w
	for p := range processes {
		processes[p].CopyFrom(&w.processes[p])
	}
	return &world{processes, w.memory.Clone()}
}

func (w *world) copyFrom(other *world) {
	w.memory.CopyFrom(other.memory)
	for p := range w.processes {
		w.processes[p].CopyFrom(&other.processes[p])
	}
}

func (w *world) equal(other *world) bool {
	for p := range w.processes {
		if !w.processes[p].Equal(&other.processes[p]) {
			return false
		}
	}
	return w.memory.Equal(other.memory)
}

// ticketsAhead gives the amount by which every ticket of w exceeds that of an earlier world, if that is
// the only difference and makes none to what follows. It spoils earlier.
func (w *world) ticketsAhead(prog *machine.Program, earlier *world) (int64, bool) {
	shift := prog.ProveTicketShift()
	tickets := slices.DeleteFunc(slices.Clone(prog.Shared), func(v *machine.Variable) bool { return !v.IsTicket() || v.Len == 0 })
	if shift == nil || slices.ContainsFunc(tickets, func(v *machine.Variable) bool { return v.Len > maxRenumberedCells }) {
		return 0, false
	}
	counter := tickets[slices.IndexFunc(tickets, func(v *machine.Variable) bool { return shift.Moves(v, 0) })].Base
	delta := w.memory.Load(counter) - earlier.memory.Load(counter)
	for _, v := range tickets {
		for cell := v.Base; cell < v.Base+machine.Cell(v.Len); cell++ {
			if value := earlier.memory.Load(cell); shift.Moves(v, value) {
				earlier.memory.Store(cell, value+delta)
			}
		}
	}
	for p := range earlier.processes {
		shift.Add(&earlier.processes[p], delta)
	}
	return delta, delta%shift.Period == 0 && w.equal(earlier)
}
