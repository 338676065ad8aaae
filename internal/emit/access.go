package emit

import (
	"cmp"
	"math"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
)

// read translates the use of a name.
func (f *function) read(ref *ast.Ref) value {
	sym := ref.Sym
	switch sym.Kind {
	case ast.Member:
		return operand(f.constant(sym.Name, f.goNames[sym]), sym.Type).knownToBe(int64(sym.Ordinal))
	case ast.Param, ast.Const:
		if number, known := f.constants[sym]; known {
			return operand(f.constant(sym.Name, f.goNames[sym]), sym.Type).knownToBe(number)
		}
		return operand(f.field(sym), sym.Type)
	case ast.Private:
		return f.place(ref, f.inOrder(ref.Indices...)).with(readsPrivate)
	case ast.Shared:
		indices, _ := f.indices(ref, nil, false)
		return f.access(sym, f.place(ref, indices), "Load")
	case ast.Argument, ast.Local, ast.Counter:
		f.locals[sym].read = true
		return operand(jen.Id(f.locals[sym].name), sym.Type)
	default:
		panic(ast.Unknown(sym.Kind))
	}
}

func (l *lock) field(sym *ast.Symbol) *jen.Statement { return jen.Id("l").Dot(l.fieldName(sym)) }

func (l *lock) fieldName(sym *ast.Symbol) string {
	l.mentioned[sym] = true
	return l.goNames[sym]
}

// place is the Go variable for a shared or private cell.
func (f *function) place(ref *ast.Ref, indices []value) value {
	sym := ref.Sym
	var code *jen.Statement
	switch {
	case f.mutex != nil:
		code = f.placeInMutex(ref, indices)
	case layout.IsArray(sym):
		code = f.field(sym)
		if sym.Kind == ast.Private {
			code.Index(f.self().code)
		}
		for k, dim := range sym.Dims {
			code.Index(f.offset(indices[k], dim))
		}
	case sym.Kind == ast.Private:
		code = f.me().Dot(f.fieldName(sym))
	case f.layout.IsPacked && isInMySlot(ref):
		code = f.field(sym).Index(f.self().code)
	case f.layout.IsPacked && sym.IsHomed():
		code = f.field(sym).Index(f.offset(indices[0], sym.Dims[0]))
	case sym.IsHomed():
		code = f.slotOf(ref, indices[0]).Dot(f.fieldName(sym))
	default:
		code = f.field(sym)
	}
	v := operand(code, sym.Type, indices...)
	if len(indices) > 0 {
		return v.with(mayPanic)
	}
	return v
}

// slotOf is the slot of the process to which a cell is local.
func (f *function) slotOf(cell *ast.Ref, home value) *jen.Statement {
	if isInMySlot(cell) {
		return f.me()
	}
	if f.mutex != nil {
		return f.nodeAt(home)
	}
	return f.procs().Index(f.offset(home, cell.Sym.Dims[0]))
}

// isInMySlot reports whether a cell is x[i], which is written me.x and needs no index.
func isInMySlot(cell *ast.Ref) bool {
	if !cell.Sym.IsHomed() || len(cell.Indices) != 1 {
		return false
	}
	_, isI := cell.Indices[0].(*ast.Self)
	return isI
}

// offset turns an index into one that starts at 0. Each dimension is a slice of its own, so Go checks its bounds.
func (f *function) offset(index value, dim *ast.Dim) jen.Code {
	limit := int64(math.MaxInt32)
	if dim.IsProc() && f.hasSlotArray() {
		limit = int64(f.opts.N)
	}
	if dim.IsProc() && f.layout.IsPacked {
		limit = 2
	}
	if f.mutex != nil {
		limit = lengthOf(dim)
	}
	if !dim.IsProc() {
		switch lo := f.value(dim.Lo); {
		case lo.constant && lo.number == 0:
		case lo.untyped && index.untyped:
			index = literal(index.number-lo.number, intType)
		default:
			index = infix(index, ast.Sub, lo)
		}
	}
	if index.constant && (index.number < 0 || index.number >= limit) {
		index = f.atRunTime(index)
	}
	return index.code
}

// access is one atomic operation on a shared cell.
func (f *function) access(sym *ast.Symbol, cell value, method string, args ...value) value {
	if f.mutex != nil {
		return f.accessInMutex(sym, cell, method, args)
	}
	call := jen.Add(cell.code).Dot(method).Call(codes(args)...)
	if f.counted {
		tally := jen.Op("&").Add(f.me()).Dot("tally")
		call = f.lib.call(cell.code, talliedType(cell.isBool)+"."+method, append([]jen.Code{tally}, codes(args)...)...)
	}
	return operand(call, resultOf(sym, method), append(args, cell)...).with(steps)
}

func resultOf(sym *ast.Symbol, method string) ast.Type {
	if method == "CompareAndSwap" {
		return boolType
	}
	return sym.Type
}

func talliedType(isBool bool) string {
	if isBool {
		return "TalliedBool"
	}
	return "TalliedInt"
}

// indices translates the indices of a target, and then the arguments. With repeatable, each is safe to evaluate twice.
func (f *function) indices(target *ast.Ref, args []ast.Expr, repeatable bool) (indices, values []value) {
	if isInMySlot(target) {
		_, values = f.indices(&ast.Ref{Sym: target.Sym}, args, repeatable)
		return []value{{}}, values
	}
	exprs := slices.Concat(target.Indices, args)
	all := f.inOrder(exprs...)
	for k := range all {
		if repeatable {
			all[k] = f.once(nameFor(exprs[k]), all[k])
		}
	}
	return all[:len(target.Indices)], all[len(target.Indices):]
}

func (f *function) assign(stmt *ast.Assign) {
	target, sym := stmt.Target, stmt.Target.Sym
	if target.IsShared() {
		f.store(stmt)
		return
	}
	indices, values := f.indices(target, []ast.Expr{stmt.Value}, false)
	v := f.checked(values[0], stmt.Value, sym)
	var place value
	if sym.Kind == ast.Private {
		place = f.place(target, indices)
	} else {
		place = operand(jen.Id(f.locals[sym].name), sym.Type)
	}
	if ref, ok := stmt.Value.(*ast.Ref); ok && ref.Sym == sym && v.text() == place.text() {
		v = f.atRunTime(v) // vet rejects x = x
	}
	f.emit(assignment(place, v))
}

// assignment is `place = v`, as `place++` or `place += …` where it can be.
func assignment(place, v value) jen.Code {
	isArithmetic := v.level == addLevel || v.level == multiplyLevel
	if !isArithmetic || place.has(steps) || v.operands[0].text() != place.text() {
		return jen.Add(place.code).Op("=").Add(v.code)
	}
	token, by := goOperators[v.op].token, v.operands[1]
	if (v.op == ast.Add || v.op == ast.Sub) && by.untyped && by.number == 1 {
		return jen.Add(place.code).Op(token + token)
	}
	return jen.Add(place.code).Op(token + "=").Add(by.code)
}

// store writes a shared cell, and wakes its owner if it may be parked on it.
func (f *function) store(stmt *ast.Assign) {
	target := stmt.Target
	wakes, loads := f.plan.Wakes(target), f.looksFirst[stmt] && !f.counted
	indices, values := f.indices(target, []ast.Expr{stmt.Value}, wakes || loads)
	v := f.checked(values[0], stmt.Value, target.Sym)
	cell := f.place(target, indices)
	stmts := []jen.Code{f.storeTo(stmt, cell, v)}
	if wakes {
		stmts = append(stmts, f.wake(target, indices))
	}
	if loads {
		stmts = []jen.Code{jen.If(differs(f.access(target.Sym, cell, "Load"), values[0]).code).Block(stmts...)}
	}
	f.emit(stmts...)
}

func differs(x, y value) value {
	switch {
	case !y.isBool || !y.constant:
		return infix(x, ast.Ne, y)
	case y.number == 1:
		return x.not()
	default:
		return x
	}
}

// wakeBits names the variables that a process waits on, or the one that has changed.
func (f *function) wakeBits(syms ...*ast.Symbol) jen.Code {
	bits := jen.Null()
	for k, sym := range syms {
		if k > 0 {
			bits.Op("|")
		}
		bits.Add(f.constant("on_"+sym.Name, f.bitNames[sym]))
	}
	return bits
}

func (f *function) wake(cell *ast.Ref, indices []value) jen.Code {
	if f.mutex != nil {
		f.wakes = true
		return callOwn("wake", f.slotOf(cell, indices[0]), f.wakeBits(cell.Sym))
	}
	return f.lib.call(f.slotOf(cell, indices[0]).Dot("parker"), f.parkerType()+".Wake", f.wakeBits(cell.Sym))
}

// atomic translates a read-modify-write. If its result is not wanted, it is emitted as a statement.
func (f *function) atomic(expr *ast.Atomic, wanted bool) value {
	sym, last := expr.Cell.Sym, len(expr.Args)-1
	checks := !expr.Kind.Combines() && f.needsCheck(expr.Args[last], sym)
	if expr.Kind == ast.FetchOr || expr.Kind == ast.FetchAnd {
		checks = sym.Type.Kind == ast.Proc
	}
	wakes := f.plan.Wakes(expr.Cell)
	indices, args := f.indices(expr.Cell, expr.Args, wakes || checks || expr.Kind == ast.FetchAdd)
	result := f.readModifyWrite(expr, f.place(expr.Cell, indices), args)

	var afterwards []jen.Code
	if checks {
		stored := args[last]
		if expr.Kind.Combines() {
			result = f.temp("old", result)
			stored = infix(result, expr.Kind.Operator(), stored)
		}
		afterwards = append(afterwards, f.checkProc(stored).code)
	}
	if wakes {
		afterwards = append(afterwards, f.wake(expr.Cell, indices))
	}
	switch {
	case afterwards == nil && !wanted, expr.Kind == ast.FetchAdd && !wanted:
		f.emit(cmp.Or(result.statement, result.code))
		f.emit(afterwards...)
	case afterwards == nil:
	case expr.Kind == ast.FetchAdd:
		result = f.temp("sum", result)
		f.emit(afterwards...)
	default:
		var changed value
		result, changed = f.outcome(expr.Kind, result, args[0])
		f.emit(jen.If(changed.code).Block(afterwards...))
	}
	if expr.Kind == ast.FetchAdd {
		return infix(result, ast.Sub, args[0]) // Add gives the new value
	}
	return result
}

// outcome puts the result of anything but a fetch_add in a variable, and says whether the cell may have changed.
func (f *function) outcome(kind ast.AtomicKind, call, firstArg value) (result, changed value) {
	switch kind {
	case ast.Swap:
		old := f.temp("old", call)
		return old, differs(old, firstArg)
	case ast.FetchOr, ast.FetchAnd:
		if call.has(steps) {
			call = f.temp("old", call)
		}
		return call, differs(infix(call, kind.Operator(), firstArg), call)
	case ast.CAS:
		stored := f.temp("stored", call)
		return stored, stored
	case ast.CmpXchg:
		found := f.temp("found", call)
		return found, infix(found, ast.Eq, firstArg)
	default:
		panic(ast.Unknown(kind))
	}
}

func (f *function) readModifyWrite(expr *ast.Atomic, cell value, args []value) value {
	sym := expr.Cell.Sym
	switch {
	case expr.Kind == ast.Swap:
		return f.access(sym, cell, "Swap", args...)
	case expr.Kind == ast.CAS:
		return f.access(sym, cell, "CompareAndSwap", args...)
	case expr.Kind == ast.FetchAdd && sym.Type.Kind == ast.Proc:
		return f.checkProc(f.access(sym, cell, "Add", args...))
	case expr.Kind == ast.FetchAdd:
		return f.access(sym, cell, "Add", args...)
	case expr.Kind.Combines():
		return f.fetchBits(expr.Kind, sym, cell, args[0])
	case expr.Kind != ast.CmpXchg:
		panic(ast.Unknown(expr.Kind))
	case f.counted, f.mutex != nil:
		return f.access(sym, cell, "Exchange", args...)
	}
	if sym.Type.Kind == ast.Bool {
		return f.accessThrough("CompareAndExchangeBool", sym, cell, args...)
	}
	return f.accessThrough("CompareAndExchange", sym, cell, args...)
}

func (f *function) fetchBits(kind ast.AtomicKind, sym *ast.Symbol, cell, mask value) value {
	method, keep, set := "Or", literal(-1, intType), mask
	if kind == ast.FetchAnd {
		method, keep, set = "And", mask, literal(0, intType)
	}
	switch {
	case f.mutex != nil && f.mutex.first[sym] != 0:
		return f.accessThrough("FetchBits", sym, cell, literal(f.mutex.first[sym], intType), keep, set)
	case f.counted:
		return f.access(sym, cell, method, mask)
	}
	return f.accessThrough("Fetch"+method, sym, cell, mask)
}

// accessThrough is an operation that Go's atomics lack, which a func of package support supplies.
func (f *function) accessThrough(helper string, sym *ast.Symbol, cell value, args ...value) value {
	return operand(f.lib.id(helper).Call(append([]jen.Code{f.addressOf(sym, cell)}, codes(args)...)...), sym.Type, append(args, cell)...).with(steps)
}
