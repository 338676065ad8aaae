package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
)

// nParam is the constructor's n, which it lacks if n is fixed.
func (l *lock) nParam() jen.Code {
	if l.fixedN != "" {
		return jen.Null()
	}
	return jen.Id("n").Int()
}

// configuring makes a lock called l, and checks n. If n is not allowed, refuse runs with the reason in err.
func (l *lock) configuring(n, refuse jen.Code) []jen.Code {
	stmts := []jen.Code{jen.Id("l").Op(":=").New(jen.Id(l.name))}
	if l.fixedN == "" {
		stmts = append(stmts, ifError(jen.Id("l").Dot("configure").Call(n), refuse))
	}
	return stmts
}

func ifError(call, then jen.Code) jen.Code {
	return jen.If(jen.Err().Op(":=").Add(call), jen.Err().Op("!=").Nil()).Block(then)
}

func panicWithError() jen.Code { return jen.Panic(jen.Err().Dot("Error").Call()) }

func (l *lock) constructors() []jen.Code {
	if l.inRegion {
		return l.regionConstructors()
	}
	name := funcName("New", l.name)
	doc := commentf("%s returns an unlocked lock with n slots. It panics if n is not allowed.", name)
	if l.fixedN != "" {
		doc = commentf("%s returns an unlocked lock with %d slots.", name, l.opts.N)
	}
	body := append(l.configuring(jen.Int64().Call(jen.Id("n")), panicWithError()),
		jen.Id("l").Dot("allocate").Call(),
		jen.Id("l").Dot("initialise").Call(),
		jen.Return(jen.Id("l")))
	return []jen.Code{documented(jen.Func().Id(name).Params(l.nParam()).Op("*").Id(l.name).Block(body...), doc)}
}

func (l *lock) setUpMethods() []jen.Code {
	var decls []jen.Code
	if l.fixedN == "" {
		decls = append(decls, l.configureMethod())
	}
	if l.fixedN == "" || l.inRegion {
		decls = append(decls, l.footprintMethod())
	}
	return append(append(decls, l.allocateMethod()), l.initialiseMethods()...)
}

// configureMethod tests each require as early as it can, so that no const is worked out for an n that is not allowed.
func (l *lock) configureMethod() jen.Code {
	f := l.newFunction()
	n := f.size().code
	refuse := func(cond jen.Code, format string, args ...jen.Code) {
		reason := jen.Qual("fmt", "Errorf").Call(append([]jen.Code{l.message("n = %d " + format), n}, args...)...)
		f.emit(jen.If(cond).Block(jen.Return(reason)))
	}
	done := map[*ast.Symbol]bool{}
	workOut := func(decl ast.Decl) {
		for _, sym := range constDecls(decl, done) {
			if _, known := l.constants[sym]; !known {
				v := f.value(sym.Value)
				f.emit(l.field(sym).Op("=").Add(v.code))
			}
		}
	}
	refuse(jen.Add(n).Op("<").Lit(1).Op("||").Add(n).Op(">").Add(l.lib.id("MaxSlots")), "is not allowed: it must be from 1 to %d", l.lib.id("MaxSlots"))
	f.emit(jen.Id("l").Dot("n").Op("=").Add(n))
	for _, require := range ast.DeclsOf[*ast.RequireDecl](l.spec) {
		workOut(require)
		f.emit(docComments(require.Above...)...)
		f.emit(docComments(require.Side)...)
		refuse(f.value(require.Cond).not().code, "is not allowed: the spec requires %s", jen.Lit(ast.FormatExpr(require.Cond)))
	}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](l.spec) {
		workOut(decl)
	}
	refuse(jen.Id("l").Dot("footprint").Call().Op(">").Add(l.lib.id("MaxBytes")), "is too large: the lock would take more than %d bytes", l.lib.id("MaxBytes"))
	f.emit(jen.Return(jen.Nil()))
	return documented(l.method("configure").Params(jen.Id("n").Int64()).Error().Block(f.body()...),
		comment("configure works out the constants for n slots, or says why n is not allowed."))
}

// length is the number of values that an index takes.
func (f *function) length(dim *ast.Dim) jen.Code {
	if dim.IsProc() {
		return f.size().code
	}
	return f.lib.id("RangeLength").Call(f.value(dim.Lo).code, f.value(dim.Hi).code)
}

func (l *lock) footprintMethod() jen.Code {
	f := l.newFunction()
	bytes := jen.Id(f.tempName("bytes"))
	f.emit(jen.Add(bytes).Op(":=").Add(f.size().code).Op("*").Int64().Call(sizeOf(l.slotType)))
	add := func(code jen.Code) { f.emit(jen.Add(bytes).Op("+=").Add(code)) }
	array := func(cell int64, lengths ...jen.Code) jen.Code {
		return l.lib.id("Footprint").Call(append([]jen.Code{l.lib.id("LineSize"), jen.Lit(int(cell))}, lengths...)...)
	}
	if l.layout.Common != nil {
		add(jen.Int64().Call(sizeOf(l.cellsType)))
	}
	for _, sym := range l.layout.Arrays {
		var lengths []jen.Code
		for _, dim := range layout.Dims(sym) {
			lengths = append(lengths, f.length(dim))
		}
		add(jen.Add(array(l.layout.CellBytes(sym), lengths...), comment(l.goNames[sym])))
	}
	if l.hasRegionHeader() {
		add(jen.Lit(2).Op("*").Add(l.lib.id("LineSize")).Op("+").Add(array(lentBytes, f.size().code), comment("the header and the pool")))
	}
	f.emit(jen.Return(bytes))
	return documented(f.asMethod("footprint", nil, jen.Int64()).decl, comment("footprint returns the bytes that the lock's state takes."))
}

func (l *lock) allocateMethod() jen.Code {
	f := l.newFunction()
	n, pool, procs := f.size().code, jen.Id("l").Dot("pool"), jen.Id("l").Dot("procs")
	params, doc := []jen.Code{}, "allocate makes room for the cells."
	if l.inRegion {
		params, doc = []jen.Code{jen.Id("rest").Index().Byte()}, "allocate finds the cells in what follows the header of a region."
		if l.layout.Common != nil {
			f.emit(jen.Id("l").Dot(l.cellsType).Op("=").Op("&").Add(l.row(jen.Id(l.cellsType), jen.Lit(1))).Index(jen.Lit(0)))
		}
	}
	if !l.hasSlotArray() {
		f.emit(jen.Add(procs).Op("=").Add(l.row(jen.Id(l.slotType), n)))
	}
	for _, sym := range l.layout.Arrays {
		f.allocateArray(sym, l.field(sym), layout.Dims(sym))
	}
	if l.hasRegionHeader() {
		f.emit(l.lib.call(pool, "SlotPool.Attach", jen.Op("&").Id("rest"), n))
	} else if !l.inRegion {
		f.emit(l.lib.call(pool, "SlotPool.Fill", n))
	}
	return documented(f.asMethod("allocate", params, jen.Null()).decl, comment(doc))
}

// row makes cells that share no line with anything else.
func (l *lock) row(typ, length jen.Code) jen.Code {
	if l.inRegion {
		return l.lib.id("Carve").Types(typ).Call(jen.Op("&").Id("rest"), length)
	}
	return l.lib.id("NewRow").Types(typ).Call(length)
}

func (f *function) allocateArray(sym *ast.Symbol, array jen.Code, dims []*ast.Dim) {
	length := f.length(dims[0])
	if len(dims) == 1 {
		f.emit(jen.Add(array).Op("=").Add(f.row(f.cellType(sym), length)))
		return
	}
	f.emit(jen.Add(array).Op("=").Make(f.sliceType(sym, len(dims)), length))
	f.eachElement(array, func(element jen.Code) { f.allocateArray(sym, element, dims[1:]) })
}

func (f *function) eachElement(slice jen.Code, write func(element jen.Code)) {
	f.emit(f.nested(func() {
		k := jen.Id(f.headerName("k"))
		f.emit(jen.For(jen.Add(k).Op(":=").Range().Add(slice)).Block(f.nested(func() { write(jen.Add(slice).Index(k)) })...))
	})...)
}

func (f *function) eachCell(array jen.Code, depth int, write func(cell jen.Code)) {
	if depth == 0 {
		write(array)
		return
	}
	f.eachElement(array, func(element jen.Code) { f.eachCell(element, depth-1, write) })
}

// initialiseMethods gives every variable its first value and runs init. The counting starts only after that.
func (l *lock) initialiseMethods() []jen.Code {
	f := l.newFunction()
	if l.hasPart(layout.Backoff) {
		f.emit(l.lib.call(jen.Id("l").Dot("backoff"), "Backoff.Tune", f.size().code))
	}
	f.eachVariable(f.prepareSlot, func(sym *ast.Symbol) bool { return sym.Value != nil }, f.setInitialValue)
	var decls []jen.Code
	if section := l.spec.Section(ast.Init); section != nil {
		m, process := l.writeBody("runInit", section.Body, false), jen.Null()
		if m.takesI {
			process = jen.Lit(0)
		}
		f.emit(jen.Id("l").Dot("runInit").Call(process))
		decls = append(decls, documented(m.decl, paragraph([]jen.Code{comment("runInit is the spec's init section.")}, docComments(section.Above...)...)...))
	}
	if l.counted {
		f.eachVariable(f.prepareTally, func(sym *ast.Symbol) bool { return sym.Kind == ast.Shared }, f.track)
	}
	f.usesI, f.usesMe = false, false // the loops over the slots declare both
	decl := documented(f.asMethod("initialise", nil, jen.Null()).decl, comment("initialise gives the cells their first values."))
	return append([]jen.Code{decl}, decls...)
}

// eachVariable visits every cell of the chosen variables. It visits those of a process in a loop over i, after forSlot.
func (f *function) eachVariable(forSlot func(), chosen func(*ast.Symbol) bool, visit func(sym *ast.Symbol, cell jen.Code)) {
	var owned []*ast.Symbol
	for _, sym := range append(f.spec.Variables(ast.Shared), f.spec.Variables(ast.Private)...) {
		switch {
		case !chosen(sym):
		case sym.IsHomed() || sym.Kind == ast.Private:
			owned = append(owned, sym)
		default:
			f.eachCell(f.field(sym), len(sym.Dims), func(cell jen.Code) { visit(sym, cell) })
		}
	}
	f.usesMe = false
	body := f.nested(func() {
		forSlot()
		for _, sym := range owned {
			f.eachOwnCell(sym, visit)
		}
	})
	if f.usesMe {
		body = slices.Insert(body, 0, declareMe())
	}
	if len(body) > 0 {
		f.emit(jen.For(jen.Id("i").Op(":=").Range().Add(f.size().code)).Block(body...))
	}
}

// eachOwnCell visits the cells that process i has of a variable.
func (f *function) eachOwnCell(sym *ast.Symbol, visit func(sym *ast.Symbol, cell jen.Code)) {
	if layout.IsArray(sym) || f.layout.IsPacked && sym.Kind == ast.Shared {
		f.eachCell(f.field(sym).Index(f.self().code), len(layout.Dims(sym))-1, func(cell jen.Code) { visit(sym, cell) })
	} else {
		visit(sym, f.me().Dot(f.fieldName(sym)))
	}
}

func (f *function) prepareSlot() {
	if f.opts.File {
		return
	}
	f.emit(f.me().Dot("inUse").Op("=").Add(f.lib.id("SlotFree")))
	if f.hasPart(layout.Parker) && !f.opts.SharedMemory {
		first := jen.Op("&").Id("l").Dot("procs").Index(jen.Lit(0)).Add(f.plainParker())
		f.emit(f.lib.call(f.me().Dot("parker"), "Parker.Prepare", f.size().code, first))
	}
}

func (f *function) prepareTally() {
	f.emit(f.me().Dot("tally").Dot("process").Op("=").Id("i"))
}

func (f *function) setInitialValue(sym *ast.Symbol, cell jen.Code) {
	v := f.checked(f.value(sym.Value), sym.Value, sym)
	switch {
	case sym.Kind == ast.Private:
		f.emit(jen.Add(cell).Op("=").Add(v.code))
	case f.counted:
		f.emit(f.lib.call(cell, talliedType(sym.Type.Kind == ast.Bool)+".Set", v.code))
	default:
		f.emit(jen.Add(cell).Dot("Store").Call(v.code))
	}
}

func (f *function) track(sym *ast.Symbol, cell jen.Code) {
	home := jen.Id("i")
	if !sym.IsHomed() {
		home = f.lib.id("None")
	}
	f.emit(f.lib.call(cell, talliedType(sym.Type.Kind == ast.Bool)+".Track", home, f.size().code))
}
