package check

import (
	"context"

	"github.com/mxgen/mxgen/internal/machine"
)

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

// memory returns the cells after init has run on this choice. A long init stops early if goOn, which is told their size, says so.
func (c choice) memory(prog *machine.Program, goOn func(bytes int64) bool) (*machine.Memory, *machine.Fault) {
	memory := prog.DeclaredMemory()
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && len(c) > 0; k++ {
			memory.Store(v.Base+machine.Cell(k), c[0])
			c = c[1:]
		}
	}
	return memory, memory.RunInitWhile(func() bool { return goOn(memory.Bytes()) })
}

// initialState gives the state in which a choice starts the processes.
// It stops short once ctx ends or the tables pass maxBytes.
func (t *tables) initialState(ctx context.Context, number, maxBytes int64) (vector, *machine.Fault) {
	state := t.widen(nil)
	if number > 0 {
		t.work += 256 + 16*int64(t.start.Words())
		memory, fault := nthChoice(t.prog, number).memory(t.prog, func(bytes int64) bool {
			// A replay of this choice will hold as much.
			if more := bytes - t.largestStart; more > 0 {
				t.largestStart, t.bytes = bytes, t.bytes+replayWorlds*more
			}
			return t.bytes <= maxBytes && ctx.Err() == nil
		})
		if fault != nil {
			return nil, fault
		}
		for _, either := range []*machine.Memory{memory, t.start} {
			for cell := range either.Changed() {
				if t.bytes > maxBytes || ctx.Err() != nil {
					return state, nil
				}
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
