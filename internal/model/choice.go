package model

import (
	"github.com/mxgen/mxgen/internal/machine"
)

// MaxChoices is the most ways to choose the cells declared `= any` that can all be tried.
const MaxChoices = 1 << 22

// maxChosenCells bounds the cells that a random run chooses values for.
const maxChosenCells = 1 << 16

// Choice gives the values of the cells that are declared `= any`, in order. Missing ones are zero.
type Choice []int64

// CountChoices gives the number of choices, or something past MaxChoices.
func CountChoices(prog *machine.Program) int64 {
	count := int64(1)
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && count <= MaxChoices; k++ {
			count *= prog.Choices(v)
		}
	}
	return count
}

// MakeChoice asks pick for the value of each cell in turn, up to a limit.
func MakeChoice(prog *machine.Program, pick func(values int64) int64) Choice {
	var c Choice
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && len(c) < maxChosenCells; k++ {
			c = append(c, pick(prog.Choices(v)))
		}
	}
	return c
}

// NthChoice gives one of the choices that CountChoices counts.
func NthChoice(prog *machine.Program, number int64) Choice {
	return MakeChoice(prog, func(values int64) int64 {
		value := number % values
		number /= values
		return value
	})
}

// Memory returns the cells after init has run on this choice. A long init stops early if goOn, which is told their size, says so.
func (c Choice) Memory(prog *machine.Program, goOn func(bytes int64) bool) (*machine.Memory, *machine.Fault) {
	memory := prog.DeclaredMemory()
	for _, v := range prog.Shared {
		for k := int64(0); k < v.Len && prog.Choices(v) > 1 && len(c) > 0; k++ {
			memory.Store(v.Base+machine.Cell(k), c[0])
			c = c[1:]
		}
	}
	return memory, memory.RunInitWhile(func() bool { return goOn(memory.Bytes()) })
}
