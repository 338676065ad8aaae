package machine

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// FaultKind tells the faults apart.
type FaultKind uint8

// The ways in which a run can go wrong.
const (
	AssertFailed FaultKind = iota
	IndexOutOfRange
	DivisionByZero
	NegativeShift
	ProcOutOfRange
	EndlessLoop
	// NeedlessAbort is an abort() before cancelled() was true.
	NeedlessAbort
	// NodeGone is the use of a process number, or of its cells, after a mutex has given them back to its pool.
	NodeGone
)

func (k FaultKind) String() string {
	return [...]string{"assert", "index", "division", "shift", "proc", "loop", "abort", "node"}[k]
}

// Fault is an error in a run of a spec. The process that met it must take no further step.
type Fault struct {
	ast.Pos
	Kind    FaultKind
	Message string
}

func (f *Fault) Error() string { return fmt.Sprintf("%s: %s", f.Origin(), f.Message) }

func indexFault(pos ast.Pos, v *Variable, dim dimension, index int64) *Fault {
	return &Fault{pos, IndexOutOfRange, fmt.Sprintf("index %d is out of range for %s, which takes %d..%d", index, v.Sym.Name, dim.lo, dim.hi)}
}

func (prog *Program) isProc(value int64) bool { return -1 <= value && value < int64(prog.N) }

func (prog *Program) procFault(pos ast.Pos, holder string, value int64) *Fault {
	return &Fault{pos, ProcOutOfRange, fmt.Sprintf("%d is out of range for %s: a proc is 0..%d or none", value, holder, prog.N-1)}
}

func arithmeticFault(pos ast.Pos, op ast.Op, err error) *Fault {
	if op == ast.Shl || op == ast.Shr {
		return &Fault{pos, NegativeShift, err.Error()}
	}
	return &Fault{pos, DivisionByZero, err.Error()}
}
