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

// soloRun says what each store does when nobody competes.
type soloRun map[ast.Stmt]storeCount

// storeCount is how often a store changed its cell, and how often it found its value already there.
type storeCount struct{ changes, idle int }

func (c storeCount) isOftenIdle() bool { return c.idle > 0 && c.idle >= c.changes }

func (run soloRun) count(stmt ast.Stmt, isIdle bool) {
	c := run[stmt]
	if isIdle {
		c.idle++
	} else {
		c.changes++
	}
	run[stmt] = c
}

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
		case passage == soloPassages && access.Op == machine.Write:
			run.count(access.Site.Stmt, memory.Load(access.Cell) == access.Value)
		}
		_, fault = memory.Step(p)
	}
}
