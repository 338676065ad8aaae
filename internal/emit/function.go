package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
)

// function is a Go function that is being written.
type function struct {
	*lock
	block *block
	// temps holds the names that the emitter makes up. They are unique in the function, because one
	// may be declared around statements that have been written already.
	temps  *scope
	labels *scope
	locals map[*ast.Symbol]*local
	// declared holds every local, also one whose statement was later written again.
	declared []*local
	// jumps describes each label that some goto reaches.
	jumps map[*ast.Label]*jumpTarget
	// loop is the innermost loop.
	loop *loopTarget
	// result is the func's symbol, if it is one of the spec's.
	result *ast.Symbol
	// everNamed holds every name that a local has had, in any block.
	everNamed map[string]bool
	// shortNames holds the function's own names for the package's constants, and shortDefs declares them.
	// It is nil where the constants go by their full names.
	shortNames map[string]string
	shortDefs  []jen.Code

	// canGiveUp says that cancelled() asks the caller's context. Elsewhere it is false.
	canGiveUp bool
	// finish and gaveUp give what ends a section of a mutex, at a return and after an abort. They are nil elsewhere.
	finish, gaveUp func() []jen.Code

	usesI, usesN, usesMe, usesProcs bool
}

// local is a variable, a counter or a parameter.
type local struct {
	name string
	read bool
	// blank becomes `_ = name` if nothing reads the variable.
	blank *jen.Statement
}

// block is a Go block that is being written.
type block struct {
	outer *block
	names *scope
	stmts []jen.Code
	// pending holds the labels ahead to which a goto has jumped. Go forbids a jump over a
	// declaration, so while there are any, declarations go in hoisted.
	pending map[*jumpTarget]bool
	hoisted []jen.Code
}

func newBlock(outer *block, names *scope) *block {
	return &block{outer: outer, names: newScope(names), pending: map[*jumpTarget]bool{}}
}

func (b *block) isSkipped() bool { return len(b.pending) > 0 }

func (l *lock) newFunction() *function {
	temps := newScope(l.names)
	return &function{
		lock:      l,
		block:     newBlock(nil, temps),
		temps:     temps,
		labels:    newScope(nil),
		locals:    map[*ast.Symbol]*local{},
		jumps:     map[*ast.Label]*jumpTarget{},
		everNamed: map[string]bool{},
	}
}

func (f *function) emit(stmts ...jen.Code) { f.block.stmts = append(f.block.stmts, stmts...) }

// nested returns the statements that write emits, as a block with its own scope.
func (f *function) nested(write func()) []jen.Code {
	inner := newBlock(f.block, f.block.names)
	f.block = inner
	write()
	f.block = inner.outer
	return append(inner.hoisted, inner.stmts...)
}

// captured returns the statements that write emits, which must go into the current block.
func (f *function) captured(write func()) []jen.Code {
	before := f.block.stmts
	f.block.stmts = nil
	write()
	stmts := f.block.stmts
	f.block.stmts = before
	return stmts
}

func (f *function) tempName(want string) string {
	for {
		if name := f.temps.take(want); !f.everNamed[name] {
			return name
		}
	}
}

func (f *function) newLocal(sym *ast.Symbol) *local {
	v := &local{name: f.block.names.take(lowerCamel(sym.Name)), blank: jen.Null()}
	f.locals[sym], f.everNamed[v.name], f.declared = v, true, append(f.declared, v)
	return v
}

// declare emits `name := v`.
func (f *function) declare(name string, v value) {
	typ := jen.Int64()
	if v.isBool {
		typ = jen.Bool()
	} else if v.isNode {
		typ = f.nodePointer()
	}
	switch {
	case f.block.isSkipped():
		f.block.hoisted = append(f.block.hoisted, jen.Var().Id(name).Add(typ))
		f.emit(jen.Id(name).Op("=").Add(v.code))
	case v.untyped && v.number == 0, v.isNil:
		f.emit(jen.Var().Id(name).Add(typ))
	default:
		f.emit(jen.Id(name).Op(":=").Add(v.typed().code))
	}
}

// temp evaluates v here and now, into a new variable.
func (f *function) temp(want string, v value) value {
	name := f.tempName(want)
	f.declare(name, v)
	return value{code: jen.Id(name), level: operandLevel, isBool: v.isBool, isNode: v.isNode}
}

// once returns a form of v that may be evaluated any number of times, until a private variable changes.
func (f *function) once(want string, v value) value {
	if v.has(steps) {
		return f.temp(want, v)
	}
	return v
}

func (f *function) self() value {
	if f.mutex != nil {
		return operand(f.me(), intType)
	}
	f.usesI = true
	return operand(jen.Id("i"), intType)
}

func (f *function) size() value {
	if f.mutex != nil {
		return literal(1, intType) // only the pacing of scans asks, and none goes round the processes
	}
	if f.fixedN != "" {
		return operand(jen.Id(f.fixedN), intType).knownToBe(int64(f.opts.N))
	}
	f.usesN = true
	return operand(jen.Id("n"), intType)
}

// maxPlainPrefix is the longest prefix with which the names of constants still read well.
const maxPlainPrefix = 8

// constant mentions one of the package's constants, by the spec's name for it if the full one is long.
func (f *function) constant(name, full string) jen.Code {
	if f.shortNames == nil {
		return jen.Id(full)
	}
	if f.shortNames[full] == "" {
		f.shortNames[full] = f.tempName(lowerCamel(name))
		f.shortDefs = append(f.shortDefs, jen.Id(f.shortNames[full]).Op("=").Id(full))
	}
	return jen.Id(f.shortNames[full])
}

// me is the slot of the running process.
func (f *function) me() *jen.Statement {
	if f.usesMe = true; f.mutex != nil {
		f.takesNode = true
		return jen.Add(callOwn("node", jen.Id("me")))
	}
	return jen.Id("me")
}

func declareMe() jen.Code {
	return jen.Id("me").Op(":=").Op("&").Id("l").Dot("procs").Index(jen.Id("i"))
}

func (f *function) procs() *jen.Statement {
	f.usesProcs = true
	return jen.Id("procs")
}

// shorthands declares the short names that are used. With procs and n in variables the compiler can drop bounds checks.
func (f *function) shorthands() []jen.Code {
	var stmts []jen.Code
	if len(f.shortDefs) == 1 {
		stmts = append(stmts, jen.Const().Add(f.shortDefs[0]))
	} else if f.shortDefs != nil {
		stmts = append(stmts, jen.Const().Defs(f.shortDefs...))
	}
	procs, n := jen.Id("l").Dot("procs"), jen.Id("l").Dot("n")
	if f.usesProcs {
		if f.hasSlotArray() {
			procs = jen.Op("&").Add(procs)
		}
		stmts = append(stmts, jen.Id("procs").Op(":=").Add(procs))
		n = jen.Int64().Call(jen.Len(jen.Id("procs")))
	}
	if f.usesN {
		stmts = append(stmts, jen.Id("n").Op(":=").Add(n))
	}
	return stmts
}

// body returns all that has been emitted, after the given opening.
func (f *function) body(opening ...jen.Code) []jen.Code {
	for _, v := range f.declared {
		if !v.read {
			v.blank.Id("_").Op("=").Id(v.name)
		}
	}
	return slices.Concat(opening, f.block.hoisted, f.block.stmts)
}

// method is a func of the spec, or its init section, as a method of the lock.
type method struct {
	name string
	decl jen.Code
	// takesI says that its first argument is the running process.
	takesI bool
}

// methodKey tells apart the two forms of a func that polls or aborts. Any other has only the first.
type methodKey struct {
	sym       *ast.Symbol
	canGiveUp bool
}

// methodFor writes a func the first time that it is called, so that one which is never called is left out.
func (l *lock) methodFor(key methodKey) *method {
	if l.methods[key] != nil {
		return l.methods[key]
	}
	f, sym := l.newFunction(), key.sym
	f.result, f.canGiveUp = sym, key.canGiveUp
	var params []jen.Code
	for _, param := range sym.Func.Params {
		params = append(params, jen.Id(f.newLocal(param.Sym).name).Add(l.typeOf(param.Sym)))
	}
	f.statementsOfBody(sym.Func.Body)
	result := jen.Null()
	if sym.Func.Result != nil {
		result = l.typeOf(sym)
		if l.plan.ReachesEnd(sym.Func.Body) {
			f.emit(f.panicking("the end of " + sym.Name + " was reached"))
		}
	}
	name := l.goNames[sym]
	if key.canGiveUp {
		name = l.givingUpNames[sym]
	}
	m := f.asMethod(name, params, result)
	m.decl = documented(withSide(m.decl, sym.Func.Side), docComments(sym.Func.Above...)...)
	l.methods[key] = m
	return m
}

// writeBody writes a section as a method.
func (l *lock) writeBody(name string, body *ast.Block, canGiveUp bool) *method {
	f := l.newFunction()
	f.canGiveUp = canGiveUp
	f.statementsOfBody(body)
	return f.asMethod(name, nil, jen.Null())
}

func (f *function) asMethod(name string, params []jen.Code, result jen.Code) *method {
	m := &method{name: name, takesI: f.usesI || f.usesMe}
	if f.canGiveUp {
		params = slices.Insert(params, 0, f.cancellationParam())
	}
	opening := f.shorthands()
	switch {
	case m.takesI && f.mutex != nil:
		params = slices.Insert(params, 0, jen.Code(jen.Id("me").Op("*").Add(f.nodePointer())))
	case m.takesI:
		params = slices.Insert(params, 0, jen.Code(jen.Id("i").Int64()))
		if f.usesMe {
			opening = append(opening, declareMe())
		}
	}
	m.decl = f.method(name).Params(params...).Add(result).Block(f.body(opening...)...)
	return m
}

// funcMethods lists the funcs that have been called, in the order of the spec.
func (l *lock) funcMethods() (decls []jen.Code) {
	for _, decl := range ast.DeclsOf[*ast.FuncDecl](l.spec) {
		for _, canGiveUp := range []bool{false, true} {
			if m := l.methods[methodKey{decl.Name.Sym, canGiveUp}]; m != nil {
				decls = append(decls, m.decl)
			}
		}
	}
	return decls
}
