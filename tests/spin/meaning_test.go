package spin

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// A verdict says little about a random spec. These tests ask more: that the model and
// the machine reach exactly the same contents of shared memory as a process enters.

func TestFewMeanings(t *testing.T) { compareMeanings(t, 0, 2, specgen.Options{}) }

func TestMeanings(t *testing.T) {
	spectest.Slow(t)
	compareMeanings(t, 2, 20, specgen.Options{})
}

func TestSweepMeanings(t *testing.T) {
	spectest.Exhaustive(t)
	compareMeanings(t, *firstSeed, 10**seeds, specgen.Options{})
}

func compareMeanings(t *testing.T, first, count uint64, opts specgen.Options) {
	needSpin(t)
	for seed := first; seed < first+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := specgen.Spec("Random", seed, specgen.Options{Small: true, Faults: seed%4 == 3, GivesUp: opts.GivesUp, Crashes: opts.Crashes})
			crashes := 0
			if opts.Crashes {
				crashes = 1 + int(seed%3/2)
			}
			// As ints, tickets need no cut, which the two sides make at slightly different moments.
			text = strings.ReplaceAll(ticketType.ReplaceAllString(text, "$1 int$2"), "fetch_add(", "swap(")
			spec := spectest.Parse(t, text)
			for n := 2; n > 0; n-- {
				if want, ok := machineEntries(t, spec, n, crashes); ok {
					compareEntries(t, spec, n, crashes, want)
					return
				}
			}
			t.Skip("too many states")
		})
	}
}

var ticketType = regexp.MustCompile(`(?m)^((?:shared|private) .*) ticket( =.*|)$`)

// faults stands for the entries of a spec in which some run goes wrong.
var faults = []string{"fault"}

func compareEntries(t *testing.T, spec *ast.Spec, n, crashes int, want []string) {
	model := exportWith(t, spec, promela.Options{N: n, Crashes: crashes})
	model.save(t, printOnEntry(t, model.Text, spec, n)+model.Text)
	commands := model.Commands(promela.Errors)
	// Without -o2, a variable that only printf reads is left out of the state.
	commands.Spin, commands.Compile = slices.Insert(commands.Spin, 1, "-o2"), append(commands.Compile, "-DPRINTF")
	report := model.search(t, commands)
	got := slices.Compact(slices.Sorted(slices.Values(entryLine.FindAllString(string(report), -1))))
	switch report.verdict() {
	case check.Error:
		got = faults
	case check.Undecided:
		t.Skip(firstError.FindString(string(report)))
	}
	if !slices.Equal(got, want) {
		text, _ := ast.Print(spec)
		t.Errorf("at n = %d the model reaches %d memories and the machine %d:\n%q\n%q\n%s\n%s",
			n, len(got), len(want), got[:min(len(got), 20)], want[:min(len(want), 20)], text, model.Text)
	}
}

var (
	entryLine = regexp.MustCompile(`entry [-0-9 ]*;`)
	cName     = regexp.MustCompile(`(?m)^#define \w+(?:\(.*?\))? (mx_\w+)`)
)

// printOnEntry defines the model's ENTER so that it prints i and every cell. The shared variables are the first that a model names.
func printOnEntry(t *testing.T, model string, spec *ast.Spec, n int) string {
	args := []string{"i"}
	names := cName.FindAllStringSubmatch(model, -1)
	for k, v := range spectest.Compile(t, spec, n).Shared {
		for cell := range v.Len {
			if len(v.Sym.Dims) == 0 {
				args = append(args, names[k][1])
			} else {
				args = append(args, fmt.Sprintf("%s[%d]", names[k][1], cell))
			}
		}
	}
	return fmt.Sprintf("#define ENTER printf(\"entry%s;\\n\", %s)\n", strings.Repeat(" %d", len(args)), strings.Join(args, ", "))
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

// machineEntries searches the machine in the plainest way, and gives up if it has many states.
func machineEntries(t *testing.T, spec *ast.Spec, n, crashes int) (entries []string, ok bool) {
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
		return faults, true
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
