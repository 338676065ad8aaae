package machine

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

const (
	// maxDenseCells is the size up to which a Memory is one slice.
	maxDenseCells = 1 << 22
	// maxInitWork bounds the accesses and laps of init, and maxInitCells the cells of a sparse memory that it changes.
	maxInitWork  = 1 << 25
	maxInitCells = 1 << 23
	// sparseCellBytes is the most that an entry of a map takes.
	sparseCellBytes = 40
)

// Memory holds the shared cells. A large one stores only those that differ from their declared value.
type Memory struct {
	prog   *Program
	dense  []int64
	sparse map[Cell]int64
}

// NewMemory returns the cells as init leaves them. Those declared `= any` start as zero.
func (prog *Program) NewMemory() (*Memory, *Fault) {
	m := prog.DeclaredMemory()
	return m, m.RunInit()
}

// DeclaredMemory returns the cells as they are before init.
// The caller may choose values for those declared `= any`, and then calls RunInit.
func (prog *Program) DeclaredMemory() *Memory {
	if prog.Cells > maxDenseCells {
		return &Memory{prog: prog, sparse: map[Cell]int64{}}
	}
	m := &Memory{prog: prog, dense: make([]int64, prog.Cells)}
	for _, v := range prog.Shared {
		if v.Initial != 0 {
			for k := range v.Len {
				m.dense[int64(v.Base)+k] = v.Initial
			}
		}
	}
	return m
}

// RunInit checks the declared values and runs the init section, if there is one.
func (m *Memory) RunInit() *Fault { return m.RunInitWhile(func() bool { return true }) }

// RunInitWhile is as RunInit, but asks now and then whether to go on, and leaves init unfinished if not.
func (m *Memory) RunInitWhile(goOn func() bool) *Fault {
	prog := m.prog
	for _, v := range prog.Shared {
		if v.Sym.Type.Kind == ast.Proc && v.Len > 0 && !prog.isProc(v.Initial) {
			return prog.procFault(v.Sym.Pos, v.Sym.Name, v.Initial)
		}
	}
	p := &Process{prog: prog, words: make([]int64, prog.words)}
	fault := p.run(prog.initStart)
	for work, asked := 0, 0; fault == nil && p.pending.Site != nil; work += 1 + p.laps {
		if work-asked >= 1<<12 {
			if asked = work; !goOn() {
				return nil
			}
		}
		if work > maxInitWork || len(m.sparse) > maxInitCells {
			return &Fault{p.pending.Site.Pos, EndlessLoop, fmt.Sprintf("init does not end: it is still here after %d steps", work)}
		}
		_, fault = m.Step(p)
	}
	return fault
}

// Load gives the value of a cell.
func (m *Memory) Load(cell Cell) int64 {
	if m.sparse == nil {
		return m.dense[cell]
	}
	return m.loadSparse(cell)
}

func (m *Memory) loadSparse(cell Cell) int64 {
	if value, ok := m.sparse[cell]; ok {
		return value
	}
	return m.prog.VariableOf(cell).Initial
}

// Store sets the value of a cell.
func (m *Memory) Store(cell Cell, value int64) {
	switch {
	case m.sparse == nil:
		m.dense[cell] = value
	case value == m.prog.VariableOf(cell).Initial:
		delete(m.sparse, cell)
	default:
		m.sparse[cell] = value
	}
}

// Step takes the pending step of p on this memory, and gives the value that was in the cell.
func (m *Memory) Step(p *Process) (found int64, fault *Fault) {
	cell := p.pending.Cell
	if p.pending.Op.IsAccess() {
		found = m.Load(cell)
	}
	after, fault := p.Perform(found)
	if after != found {
		m.Store(cell, after)
	}
	return found, fault
}

// Clone returns a copy of m that shares nothing with it.
func (m *Memory) Clone() *Memory {
	return &Memory{m.prog, slices.Clone(m.dense), maps.Clone(m.sparse)}
}

// Changed yields, in order, the cells that differ from their declared value.
func (m *Memory) Changed() iter.Seq2[Cell, int64] {
	return func(yield func(Cell, int64) bool) {
		if m.sparse != nil {
			for _, cell := range slices.Sorted(maps.Keys(m.sparse)) {
				if !yield(cell, m.sparse[cell]) {
					return
				}
			}
			return
		}
		for _, v := range m.prog.Shared {
			for k, value := range m.dense[v.Base:][:v.Len] {
				if value != v.Initial && !yield(v.Base+Cell(k), value) {
					return
				}
			}
		}
	}
}

// Spans has the least and the greatest value that each array is known to hold.
type Spans map[*Variable]Span

// Note adds a value of v.
func (s Spans) Note(v *Variable, value int64) {
	span, ok := s[v]
	if !ok {
		span = Span{value, value}
	}
	s[v] = span.With(value)
}

// Spans covers the values in m.
func (m *Memory) Spans() Spans {
	spans, changed := Spans{}, map[*Variable]int64{}
	for cell, value := range m.Changed() {
		v := m.prog.VariableOf(cell)
		spans.Note(v, value)
		changed[v]++
	}
	for _, v := range m.prog.Shared {
		if changed[v] < v.Len {
			spans.Note(v, v.Initial)
		}
	}
	return spans
}

// CopyFrom gives m the contents of another memory of the same program.
func (m *Memory) CopyFrom(other *Memory) {
	copy(m.dense, other.dense)
	m.sparse = maps.Clone(other.sparse)
}

// Equal reports whether two memories of one program hold the same values.
func (m *Memory) Equal(other *Memory) bool {
	return slices.Equal(m.dense, other.dense) && maps.Equal(m.sparse, other.sparse)
}

// Bytes is the most space that m takes.
func (m *Memory) Bytes() int64 { return 8*int64(len(m.dense)) + sparseCellBytes*int64(len(m.sparse)) }

// DeclaredBytes is the Bytes of a DeclaredMemory.
func (prog *Program) DeclaredBytes() int64 {
	if prog.Cells > maxDenseCells {
		return 0
	}
	return 8 * prog.Cells
}

// Words counts the values that m stores, as a measure of what a copy costs.
func (m *Memory) Words() int { return len(m.dense) + len(m.sparse) }
