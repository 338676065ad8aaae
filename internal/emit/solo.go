package emit

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// The limits on a trial run. Past them, the emitter does without what it would have shown.
const (
	maxSoloCells = 1 << 18
	maxSoloSteps = 1 << 16
	soloPassages = 3
)

// soloRun says what each store does when nobody competes: it holds how many more of them found
// their value already there than changed it.
type soloRun map[ast.Stmt]int

// runAlone lets the first and the last process each make some passages alone, and watches the last.
func runAlone(spec *ast.Spec, fixedN int) soloRun {
	run := soloRun{}
	for _, n := range []int{fixedN, 4, 3, 2, 1, 5, 6, 7, 8, 16, 32, 64} {
		if prog, err := machine.Compile(spec, n); err == nil && prog.Cells <= maxSoloCells {
			if memory, fault := prog.NewMemory(); fault == nil {
				run.watch(prog, memory.Clone(), 0)
				run.watch(prog, memory, n-1)
			}
			break
		}
	}
	return run
}

func (run soloRun) watch(prog *machine.Program, memory *machine.Memory, id int) {
	p, fault := prog.NewProcess(id)
	for steps, passage := 0, 0; fault == nil && steps < maxSoloSteps; steps++ {
		access := p.Pending()
		if access.Op == machine.Start {
			passage++
		}
		switch {
		case passage > soloPassages:
			return
		case passage < soloPassages || access.Op != machine.Write:
		case memory.Load(access.Cell) == access.Value:
			run[access.Site.Stmt]++
		default:
			run[access.Site.Stmt]--
		}
		_, fault = memory.Step(p)
	}
}
