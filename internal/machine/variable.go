package machine

import (
	"fmt"
	"sort"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// Cell is the address of a shared cell.
type Cell int64

// NoCell is the cell of a step that accesses none.
const NoCell Cell = -1

// Gone is what a model may put in the place of a process number that has lost its meaning.
const Gone = -2

// NoHome is the home of a cell that is remote for every process.
const NoHome = -1

// Variable is a declared variable, laid out for one n.
type Variable struct {
	Sym *ast.Symbol
	// Its Len cells start at Base, with the last index running fastest.
	Base Cell
	Len  int64
	// Initial is the value of each shared cell before init runs.
	Initial int64
	// Stored says that a process has a plain store to it, and Updated a read-modify-write. Those of init do not count.
	Stored, Updated bool

	dims []dimension
	// perHome counts the cells that are local to each process.
	perHome int64
	// reg holds a private scalar. For a private array it stands for all the cells in analyses.
	reg register
}

// Answer stands for the variable that a poll or a probe finds its value in.
var Answer = &Variable{Sym: &ast.Symbol{Type: ast.Type{Kind: ast.Bool}}}

type dimension struct{ lo, hi, size int64 }

func layOut(sym *ast.Symbol, constants *ast.Constants) (*Variable, error) {
	v := &Variable{Sym: sym, Len: 1}
	for _, dim := range sym.Dims {
		lo, hi, err := constants.Bounds(dim)
		if err != nil {
			return nil, err
		}
		var size int64
		if lo <= hi {
			size = hi - lo + 1
			if size <= 0 || v.Len > maxCells/size {
				return nil, tooManyCells(sym)
			}
		}
		v.dims = append(v.dims, dimension{lo, hi, size})
		v.Len *= size
	}
	if sym.IsHomed() {
		v.perHome = v.Len / constants.N
	}
	return v, nil
}

func tooManyCells(sym *ast.Symbol) error {
	return &ast.Error{Pos: sym.Pos, Err: fmt.Errorf("%s is %w: its cells cannot be numbered", sym.Name, ErrTooLarge)}
}

// Home is the process to which a cell of v is local, or NoHome.
func (v *Variable) Home(cell Cell) int {
	switch v.perHome {
	case 0:
		return NoHome
	case 1:
		return int(cell - v.Base)
	default:
		return int(int64(cell-v.Base) / v.perHome)
	}
}

// Indices gives the indices of a cell of v, as the spec writes them.
func (v *Variable) Indices(cell Cell) []int64 {
	indices := make([]int64, len(v.dims))
	offset := int64(cell - v.Base)
	for k := len(v.dims) - 1; k >= 0; k-- {
		indices[k] = v.dims[k].lo + offset%v.dims[k].size
		offset /= v.dims[k].size
	}
	return indices
}

// Name names a cell of v, as in "flag[2]".
func (v *Variable) Name(cell Cell) string {
	var name strings.Builder
	name.WriteString(v.Sym.Name)
	for _, index := range v.Indices(cell) {
		fmt.Fprintf(&name, "[%d]", index)
	}
	return name.String()
}

// Format shows a value of v as the spec would write it: true, none, want_in, 3.
func (v *Variable) Format(value int64) string {
	switch t := v.Sym.Type; {
	case t.Kind == ast.Bool:
		return strconv.FormatBool(value != 0)
	case t.Kind == ast.Enum:
		return t.Enum.Members[value].Name
	case t.Kind == ast.Proc && value == -1:
		return "none"
	case t.Kind == ast.Proc && value == Gone:
		return "gone"
	default:
		return strconv.FormatInt(value, 10)
	}
}

// Choices counts the values, from 0 up, with which a cell of v may start if it is declared `= any`.
// It is 0 for any other variable.
func (prog *Program) Choices(v *Variable) int64 {
	switch t := v.Sym.Type; {
	case !v.Sym.Any:
		return 0
	case t.Kind == ast.Bool:
		return 2
	case t.Kind == ast.Enum:
		return int64(len(t.Enum.Members))
	default:
		return int64(prog.N)
	}
}

// VariableOf finds the variable that a cell belongs to. An Access has it at hand, as Site.Var.
func (prog *Program) VariableOf(cell Cell) *Variable {
	return prog.Shared[sort.Search(len(prog.Shared), func(k int) bool {
		return cell < prog.Shared[k].Base+Cell(prog.Shared[k].Len)
	})]
}
