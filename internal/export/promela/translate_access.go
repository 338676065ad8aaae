package promela

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

func (t *translator) reference(ref *ast.Ref) term {
	if isConstant(ref.Sym) {
		value, _ := t.constants.Eval(ref) // declare has shown that it has one
		return t.constant(word(t.constantNames[ref.Sym], only(value)))
	}
	if alias, ok := t.aliases[ref.Sym]; ok {
		return alias
	}
	indices := t.indices(ref)
	t.stepTo(ref)
	return t.load(ref.Sym, indices)
}

func (t *translator) cell(sym *ast.Symbol, indices []term) term {
	return t.variables[sym].cell(t.ranges.of(sym), indices...)
}

// indices evaluates and checks those of ref, and gives terms that name the same cell after later has been evaluated.
func (t *translator) indices(ref *ast.Ref, later ...ast.Expr) []term {
	v := t.variables[ref.Sym]
	indices := make([]term, len(ref.Indices))
	for k, expr := range ref.Indices {
		index, dim := t.value(expr), v.dims[k]
		rest := slices.Concat(ref.Indices[k+1:], later)
		index = t.protect(index, ref.IsShared(), rest)
		if !index.interval.within(dim) {
			t.assert(between(index, number(dim.lo), number(dim.hi)))
		}
		if index.interval.meet(dim).isEmpty() {
			index = number(dim.lo) // never reached, but SPIN refuses a constant index that is out of range
		}
		indices[k] = index
	}
	return indices
}

// stepTo lets the others move before an access to a shared cell.
func (t *translator) stepTo(ref *ast.Ref) {
	if ref.IsShared() && t.routine == t.process {
		t.emit(&step{kind: beforeAccess})
	}
}

func (t *translator) assign(stmt *ast.Assign) {
	target := stmt.Target
	indices := t.indices(target, stmt.Value)
	value := t.protect(t.value(stmt.Value), target.IsShared(), nil)
	t.stepTo(target)
	cell, isFixed := t.cell(target.Sym, indices), t.ranges.isFixed(stmt.Value)
	if !t.isBuffered(target.Sym) {
		t.store(target.Sym, cell, value, isFixed)
		return
	}
	t.checkStored(target.Sym, value, isFixed)
	t.emit(&action{text: "STORE(" + address(t.variables[target.Sym], indices) + ", " + value.text + ")", reads: slices.Concat(cell.reads, value.reads)})
}

func (t *translator) checkStored(sym *ast.Symbol, value term, isFixed bool) {
	t.checkProc(sym, value)
	if isCut(sym) && t.routine == t.process && !isFixed && !t.ranges.withinTickets(value.interval) {
		t.macros["TICKET"] = true
		t.emit(&action{text: "TICKET(" + t.abs(value).text + ")", reads: value.reads})
	}
}

// store writes a variable itself, past any buffer.
func (t *translator) store(sym *ast.Symbol, cell, value term, isFixed bool) {
	t.checkStored(sym, value, isFixed)
	if v := t.variables[sym]; sym.Kind != ast.Shared && v.dims == nil {
		t.set(v, value)
		return
	}
	t.emit(&action{text: cell.text + " = " + value.text, reads: slices.Concat(cell.reads, value.reads)})
}

func (t *translator) checkProc(sym *ast.Symbol, value term) {
	if sym.Type.Kind == ast.Proc && !value.interval.within(t.ranges.admitted(sym, anything)) {
		t.assert(between(value, none, binary(t.size(), ast.Sub, number(1))))
	}
}

// atomic emits a read-modify-write, which is one step however many statements it takes.
func (t *translator) atomic(expr *ast.Atomic, isUsed bool) term {
	sym := expr.Cell.Sym
	cell := t.cell(sym, t.indices(expr.Cell, expr.Args...))
	args := t.valuesBefore(true, expr.Args...)
	t.stepTo(expr.Cell)
	t.awaitDrained("DRAINED")
	var result term
	switch {
	case expr.Kind == ast.CAS:
		result = t.keep("swapped", binary(cell, ast.Eq, args[0]))
	case isUsed:
		result = t.keep("old", cell)
	}
	last := len(args) - 1
	store := func() { t.store(sym, cell, args[last], t.ranges.isFixed(expr.Args[last])) }
	switch expr.Kind {
	case ast.Swap:
		store()
	case ast.FetchAdd, ast.FetchOr, ast.FetchAnd:
		t.store(sym, cell, t.arithmetic(cell, expr.Kind.Operator(), args[0]), false)
	case ast.CAS:
		t.when(result, store)
	case ast.CmpXchg:
		t.when(binary(cell, ast.Eq, args[0]), store)
	default:
		panic(ast.Unknown(expr.Kind))
	}
	return result
}
