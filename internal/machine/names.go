package machine

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// maxNames bounds the names, since a search tries every exchange of two.
const maxNames = 12

// Names are integers that a spec seems only to copy, compare for equality, negate and use as indices, such as the
// numbers of nodes in a pool. Which is which should then make no difference. That is a guess, which its user must test.
type Names struct {
	// Values lists them. None is negative.
	Values []int64
	// Variables lists the shared variables that hold a name or are indexed by one.
	Variables []*Variable

	flow nameFlow
	// class is that of the names, and negated says that the spec negates some.
	class   nameSlot
	negated bool
}

// nameSlot is where a value can be: in a variable, or as one of its indices. The zero slot takes all that is computed with.
type nameSlot struct {
	sym *ast.Symbol
	// dim counts the indices from 1, and is 0 for the value.
	dim int
}

// nameFlow joins the slots between which values flow, whatever the order of the code.
type nameFlow struct {
	constants *ast.Constants
	joined    map[nameSlot]nameSlot
	// mentions has the constants that flow into each slot, and negations the slots that get a negated value.
	mentions  map[nameSlot][]int64
	negations []nameSlot
}

// GuessNames gives the largest set of names that index some shared array, or nil. It does not look at init.
func (prog *Program) GuessNames() (best *Names) {
	flow := nameFlow{constants: ast.ConstantsAt(prog.N), joined: map[nameSlot]nameSlot{}, mentions: map[nameSlot][]int64{}}
	graph := ir.Build(prog.Spec)
	for _, node := range graph.Nodes[:graph.Init.ID] {
		flow.follow(node)
	}
	for _, v := range prog.Shared {
		for k := range v.dims {
			if names := flow.names(prog, flow.class(nameSlot{v.Sym, k + 1})); names != nil && (best == nil || len(names.Values) > len(best.Values)) {
				best = names
			}
		}
	}
	return best
}

func (f *nameFlow) class(slot nameSlot) nameSlot {
	for next, ok := f.joined[slot]; ok; next, ok = f.joined[slot] {
		slot = next
	}
	return slot
}

func (f *nameFlow) join(a, b nameSlot) {
	if a, b = f.class(a), f.class(b); a != b {
		f.joined[a] = b
	}
}

func (f *nameFlow) follow(node *ir.Node) {
	target := nameSlot{sym: node.Var}
	switch {
	case node.Kind == ir.Call:
		return // its arguments are assigned
	case node.Kind == ir.CheckIndex:
		target = nameSlot{node.Ref.Sym, node.Dim + 1}
	case node.Kind == ir.Step:
		f.join(target, nameSlot{})
	case node.IsAccess():
		target = nameSlot{sym: node.Cell()}
		if node.Var != nil && (node.Atomic == nil || node.Atomic.Kind != ast.CAS) {
			f.join(nameSlot{sym: node.Var}, target)
		}
		if node.Kind == ir.Update && atomicOps[node.Atomic.Kind].combines() {
			f.join(target, nameSlot{})
		}
	}
	f.into(target, node.Value)
	f.into(target, node.Expected)
	for k, index := range node.Index {
		f.into(nameSlot{target.sym, k + 1}, index)
	}
}

// into notes that the value of an expression, if there is one, flows into a slot.
func (f *nameFlow) into(slot nameSlot, expr ast.Expr) {
	switch expr := expr.(type) {
	case nil:
	case *ast.IntLit, *ast.BoolLit, *ast.Size, *ast.None:
		f.mention(slot, expr)
	case *ast.Ref:
		if kind := expr.Sym.Kind; kind == ast.Param || kind == ast.Const || kind == ast.Member {
			f.mention(slot, expr)
			return
		}
		f.join(nameSlot{sym: expr.Sym}, slot)
		for k, index := range expr.Indices {
			f.into(nameSlot{expr.Sym, k + 1}, index)
		}
	case *ast.Unary:
		if !ast.Is[*ast.IntLit](expr.X) {
			f.negations = append(f.negations, slot)
			f.into(slot, expr.X)
		}
	case *ast.Math:
		for _, arg := range expr.Args {
			f.into(slot, arg) // a maximum may only take the sign off
		}
	case *ast.Binary:
		var operands nameSlot
		if expr.Op == ast.Eq || expr.Op == ast.Ne {
			operands.sym = &ast.Symbol{}
		}
		f.join(slot, nameSlot{})
		f.into(operands, expr.X)
		f.into(operands, expr.Y)
	default:
		f.join(slot, nameSlot{})
	}
}

func (f *nameFlow) mention(slot nameSlot, constant ast.Expr) {
	value, _ := f.constants.Eval(constant)
	f.mentions[slot] = append(f.mentions[slot], value)
}

// names gives the values of a class that are within all its dimensions and that the code does not mention, if there are a few.
func (f *nameFlow) names(prog *Program, class nameSlot) *Names {
	if class == f.class(nameSlot{}) {
		return nil
	}
	names := &Names{flow: *f, class: class}
	lo, hi := int64(0), int64(4*maxNames)
	for _, v := range prog.Shared {
		isUsed := names.areIn(v)
		if isUsed && v.Sym.Type.Kind != ast.Int {
			return nil
		}
		for k, dim := range v.dims {
			if f.class(nameSlot{v.Sym, k + 1}) == class {
				lo, hi, isUsed = max(lo, dim.lo), min(hi, dim.hi), true
			}
		}
		if isUsed {
			names.Variables = append(names.Variables, v)
		}
	}
	for value := lo; value <= hi; value++ {
		names.Values = append(names.Values, value)
	}
	for slot, constants := range f.mentions {
		if f.class(slot) == class {
			names.Values = slices.DeleteFunc(names.Values, func(value int64) bool { return slices.Contains(constants, value) })
		}
	}
	if len(names.Values) < 2 || len(names.Values) > maxNames {
		return nil
	}
	// Where 0 is a name it cannot have a sign.
	names.negated = names.Values[0] > 0 && slices.ContainsFunc(f.negations, func(slot nameSlot) bool { return f.class(slot) == class })
	return names
}

func (n *Names) areIn(v *Variable) bool { return n.flow.class(nameSlot{sym: v.Sym}) == n.class }

// In gives the place in Values of the name that a value of v is, or -1. A variable that starts negative
// is taken to mean something else by such numbers, and any other to hold a negated name.
func (n *Names) In(v *Variable, value int64) int {
	if n.negated && v.Initial >= 0 {
		value = max(value, -value)
	}
	if !n.areIn(v) {
		return -1
	}
	return slices.Index(n.Values, value)
}

// Indexing gives the place in Values of the first name among the indices of a cell of v, or -1.
func (n *Names) Indexing(v *Variable, cell Cell) int {
	for k, index := range v.Indices(cell) {
		if name := slices.Index(n.Values, index); name >= 0 && n.flow.class(nameSlot{v.Sym, k + 1}) == n.class {
			return name
		}
	}
	return -1
}

// ExchangeValue gives what a value of v becomes if the names at two places in Values change places.
func (n *Names) ExchangeValue(v *Variable, value int64, a, b int) int64 {
	switch name := n.In(v, value); {
	case name != a && name != b:
		return value
	case value < 0:
		return -n.Values[a+b-name]
	default:
		return n.Values[a+b-name]
	}
}

// ExchangeCell is the same for the indices of a cell of v.
func (n *Names) ExchangeCell(v *Variable, cell Cell, a, b int) Cell {
	var offset int64
	for k, index := range v.Indices(cell) {
		if n.flow.class(nameSlot{v.Sym, k + 1}) == n.class && (index == n.Values[a] || index == n.Values[b]) {
			index = n.Values[a] + n.Values[b] - index
		}
		offset = offset*v.dims[k].size + index - v.dims[k].lo
	}
	return v.Base + Cell(offset)
}
