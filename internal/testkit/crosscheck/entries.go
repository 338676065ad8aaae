package crosscheck

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

var ticketType = regexp.MustCompile(`(?m)^((?:shared|private) .*) ticket( =.*|)$`)

// Faults stands for the entries of a spec in which some run goes wrong.
var Faults = []string{"fault"}

// WithoutTickets makes the tickets of a random spec ints, and keeps them from growing. They then need no cut,
// which two checkers make at slightly different moments.
func WithoutTickets(text string) string {
	return strings.ReplaceAll(ticketType.ReplaceAllString(text, "$1 int$2"), "fetch_add(", "swap(")
}

// world is a state of the machine.
type world struct {
	memory    *machine.Memory
	processes []*machine.Process
	crashes   int
}

// The moves of a process.
const (
	proceeds = iota
	cancels
	dies
	moves
)

// take makes a move of process id, on a copy of w. It gives no world if the move is not open.
func (w world) take(id, move, mostCrashes int) (next *world, fault *machine.Fault) {
	p := w.processes[id]
	if move == cancels && !p.CanCancel() || move == dies && (w.crashes == mostCrashes || p.Phase() == machine.Crashed) {
		return nil, nil
	}
	next, p = &world{w.memory.Clone(), slices.Clone(w.processes), w.crashes}, p.Clone()
	next.processes[id] = p
	if move == cancels {
		p.Cancel()
	}
	switch step := p.Pending(); {
	case move == dies:
		p.Crash()
		next.crashes++
	case step.Op == machine.Probe:
		fault = p.Step(ast.Truth(w.processes[step.Value].Phase() == machine.Crashed))
	default:
		_, fault = next.memory.Step(p)
	}
	return next, fault
}

// Entries lists who may enter with what in the shared cells, as in "entry 1 0 -1;". It searches the machine in the
// plainest way, and gives up if it has many states.
func Entries(t *testing.T, spec *ast.Spec, n, crashes int) (entries []string, ok bool) {
	const limit = 30_000
	prog := spectest.Compile(t, spec, n)
	todo, fault := initialWorlds(prog)
	seen, found := map[string]bool{}, map[string]bool{}
	for ; len(todo) > 0 && fault == nil; todo = todo[1:] {
		for k := 0; k < moves*n && fault == nil; k++ {
			var next *world
			id := k / moves
			if next, fault = todo[0].take(id, k%moves, crashes); next == nil || fault != nil {
				continue
			}
			cells := cellsOf(prog, next.memory)
			if next.processes[id].Phase() == machine.Critical {
				found[fmt.Sprintf("entry %d%s;", id, cells)] = true
			}
			key := fmt.Append(nil, cells, ";", next.crashes, ";")
			for _, p := range next.processes {
				key = p.AppendState(key)
			}
			if !seen[string(key)] {
				seen[string(key)], todo = true, append(todo, *next)
			}
		}
		if len(seen) > limit {
			return nil, false
		}
	}
	if fault != nil {
		return Faults, true
	}
	return slices.Sorted(maps.Keys(found)), true
}

func cellsOf(prog *machine.Program, memory *machine.Memory) string {
	var text []byte
	for cell := range machine.Cell(prog.Cells) {
		text = fmt.Append(append(text, ' '), memory.Load(cell))
	}
	return string(text)
}

func initialWorlds(prog *machine.Program) ([]world, *machine.Fault) {
	var processes []*machine.Process
	for id := range prog.N {
		p, fault := prog.NewProcess(id)
		if fault != nil {
			return nil, fault
		}
		processes = append(processes, p)
	}
	worlds := []world{{prog.DeclaredMemory(), processes, 0}}
	for _, v := range prog.Shared {
		for cell := range machine.Cell(v.Len) {
			for _, w := range worlds {
				for value := int64(1); value < prog.Choices(v); value++ {
					chosen := w.memory.Clone()
					chosen.Store(v.Base+cell, value)
					worlds = append(worlds, world{chosen, processes, 0})
				}
			}
		}
	}
	for _, w := range worlds {
		if fault := w.memory.RunInit(); fault != nil {
			return nil, fault
		}
	}
	return worlds, nil
}
