package check

import "github.com/mxgen/mxgen/internal/machine"

// maxInitialStates bounds the ways to choose the cells that are declared `= any`.
const maxInitialStates = 1 << 22

// maxChosenCells bounds the cells that a random run chooses values for.
const maxChosenCells = 1 << 16

// choice gives the values of the cells that are declared `= any`, in order. Missing ones are zero.
type choice []int64

// countChoices gives the number of choices, or something past maxInitialStates.
func countChoices(prog *machine.Program) int64 {
	count := int64(1)
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && count <= maxInitialStates; k++ {
			count *= prog.Choices(v)
		}
	}
	return count
}

// makeChoice asks pick for the value of each cell in turn, up to a limit.
func makeChoice(prog *machine.Program, pick func(values int64) int64) choice {
	var c choice
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && len(c) < maxChosenCells; k++ {
			c = append(c, pick(prog.Choices(v)))
		}
	}
	return c
}

// nthChoice gives one of the choices that countChoices counts.
func nthChoice(prog *machine.Program, number int64) choice {
	return makeChoice(prog, func(values int64) int64 {
		value := number % values
		number /= values
		return value
	})
}

// memory returns the cells after init has run on this choice.
func (c choice) memory(prog *machine.Program) (*machine.Memory, *machine.Fault) {
	memory := prog.DeclaredMemory()
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && len(c) > 0; k++ {
			memory.Store(v.Base+machine.Cell(k), c[0])
			c = c[1:]
		}
	}
	return memory, memory.RunInit()
}

// initialState gives the state in which a choice starts the processes.
func (t *tables) initialState(number int64) (vector, *machine.Fault) {
	state := t.widen(nil)
	if number > 0 {
		t.work += 256 + 16*int64(t.start.Words())
		memory, fault := nthChoice(t.prog, number).memory(t.prog)
		if fault != nil {
			return nil, fault
		}
		for _, either := range []*machine.Memory{memory, t.start} {
			for cell := range either.Changed() {
				if value := memory.Load(cell); value != t.start.Load(cell) {
					id := t.cellID(cell)
					state = t.widen(state)
					state[len(t.processes)+int(id)] = uint32(t.code(id, value))
				}
			}
		}
	}
	t.renumberStart(state)
	return t.widen(state), nil
}
