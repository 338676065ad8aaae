package machine

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/bitset"
)

// Renamer changes the process numbers in a state: in values, in the `[proc]` indices of cells, and in what a process
// has worked out for the steps to come. It is for a spec whose code only stores them, compares them for equality
// and indexes shared arrays by them. It never changes, so goroutines may share it.
type Renamer struct {
	prog *Program
	// Holds says which variables hold process numbers.
	Holds func(*ast.Symbol) bool
	// held lists, for each site, the live registers that hold one.
	held [][]register
}

// NewRenamer follows the process numbers from i and from the variables that hold them into the registers, which
// have no names. A register that is live stands for one variable on every path, so one path tells its sort.
func (prog *Program) NewRenamer(holds func(*ast.Symbol) bool) *Renamer {
	r := &Renamer{prog: prog, Holds: holds, held: make([][]register, len(prog.Sites))}
	width := (prog.registers + 63) / 64
	sets, after := make(bitset.Set, width*len(prog.code)), make(bitset.Set, width)
	before := func(pc int) bitset.Set { return sets[pc*width:][:width] }
	var successors []int
	for changed := true; changed; {
		changed = false
		for pc := range int(prog.initStart) {
			in := &prog.code[pc]
			copy(after, before(pc))
			if after.Remove(int(in.dst)); r.givesProcess(in, before(pc)) {
				after.Add(int(in.dst))
			}
			successors = prog.successors(successors[:0], pc)
			for _, next := range successors {
				changed = changed || !before(next).Covers(after)
				before(next).Or(after)
			}
		}
	}
	for _, site := range prog.Sites {
		r.held[site.Index] = slices.DeleteFunc(slices.Clone(site.live), func(reg register) bool {
			isProbed := site.Op == Probe && reg == prog.code[site.pc].y.reg
			return !isProbed && !r.isProcess(reg, before(int(site.pc)))
		})
	}
	return r
}

func (r *Renamer) isProcess(reg register, reached bitset.Set) bool {
	if v := r.prog.privateIn(reg); v != nil {
		return r.Holds(v.Sym)
	}
	return reg == self || reg >= firstVariable && reached.Has(int(reg))
}

func (r *Renamer) givesProcess(in *instruction, reached bitset.Set) bool {
	switch in.op {
	case opMove:
		return r.isProcess(in.x.reg, reached)
	case opLoad:
		return r.Holds(in.array.Sym)
	case opRest:
		return in.site.Op.IsAccess() && in.site.Op != CAS && r.Holds(in.site.Var.Sym)
	default:
		return false
	}
}

// Process renames the process numbers of p. It asks for that of p first, and then for the others in an order that depends only on the site.
func (r *Renamer) Process(p *Process, rename func(process int) int) {
	site := p.pending.Site
	p.SetID(rename(p.ID()))
	for _, reg := range r.held[site.Index] {
		p.words[reg] = r.number(p.words[reg], rename)
	}
	for _, v := range site.liveArrays {
		for k := 0; k < int(v.Len) && r.Holds(v.Sym); k++ {
			p.array(v)[k] = r.number(p.array(v)[k], rename)
		}
	}
	// An address that is not fixed has a register of its own, in which the indices are mixed.
	if address := r.prog.code[site.pc].x; !address.isFixed() {
		p.words[address.reg] = int64(r.Cell(site.Var, p.pending.Cell, rename)) - address.add
	}
	p.refresh(site)
}

// Mentions reports whether p has the number of a process anywhere in its state.
func (r *Renamer) Mentions(p *Process, process int) (found bool) {
	r.Process(p, func(q int) int {
		found = found || q == process
		return q
	})
	return found
}

// Cell renames the `[proc]` indices of a cell of v, from the first to the last.
func (r *Renamer) Cell(v *Variable, cell Cell, rename func(process int) int) Cell {
	offset, stride := int64(cell-v.Base), v.Len
	for k, dim := range v.dims {
		if stride /= dim.size; v.Sym.Dims[k].IsProc() {
			index := offset / stride % dim.size
			cell += Cell((r.number(index, rename) - index) * stride)
		}
	}
	return cell
}

// Value renames what a cell of v holds, if that is a process.
func (r *Renamer) Value(v *Variable, value int64, rename func(process int) int) int64 {
	if !r.Holds(v.Sym) {
		return value
	}
	return r.number(value, rename)
}

// Affects reports whether renaming can move a cell of v, or change its value.
func (r *Renamer) Affects(v *Variable) bool {
	return r.Holds(v.Sym) || slices.ContainsFunc(v.Sym.Dims, (*ast.Dim).IsProc)
}

// number leaves alone none, and any other value that is no process.
func (r *Renamer) number(value int64, rename func(process int) int) int64 {
	if value < 0 || value >= int64(r.prog.N) {
		return value
	}
	return int64(rename(int(value)))
}
