package emit

import (
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
)

var useComments = map[layout.Use]string{
	layout.Private:   "For the owner alone.",
	layout.Published: "The owner writes these, and others read them.",
	layout.Watched:   "The owner parks on these, and a write wakes it.",
	layout.Mailbox:   "Others write these.",
}

func (l *lock) typeDecls() []jen.Code {
	decls := []jen.Code{
		documented(jen.Type().Id(l.name).Struct(l.lockFields()...), l.typeDoc()...),
		documented(l.groupStruct(l.slotType, l.layout.Slot), commentf("%s is the memory of one process.", l.slotType)),
	}
	assertions := []jen.Code{l.assertSize(l.slotType, l.layout.Slot)}
	if l.layout.Common != nil {
		doc := "%s holds the cells that belong to no process, each on a line of its own."
		if l.layout.IsPacked {
			doc = "%s holds the cells of both processes on one line, since each reads what the other writes."
		}
		decls = append(decls, documented(l.groupStruct(l.cellsType, l.layout.Common), commentf(doc, l.cellsType)))
		assertions = append(assertions, l.assertSize(l.cellsType, l.layout.Common))
	}
	return append(decls, documented(jen.Var().Defs(assertions...), comment("The build fails here unless the padding comes to whole lines.")))
}

func (l *lock) typeDoc() []jen.Code {
	if l.counted {
		return []jen.Code{commentf("%s is %s with a count of every access. It is for measuring, and is much slower.", l.name, l.opts.Type)}
	}
	var claims []string
	for _, claim := range l.spec.Claims() {
		claims = append(claims, claim.String())
	}
	doc := []jen.Code{
		commentf("%s is a lock for n goroutines at a time, each with a slot of its own. It must not be copied.", l.name),
		commentf("Its spec claims: %s.", strings.Join(claims, ", ")),
	}
	if l.mutex != nil {
		doc[0] = commentf("%s is a mutex for any number of goroutines. Its zero value is unlocked. It must not be copied after use.", l.name)
	}
	if l.opts.File {
		doc[0] = commentf("%s is a handle on a lock between processes, and on the data that it guards. Any number of goroutines may share it.", l.name)
	}
	notes := l.spec.Decls[0].Comments()
	return paragraph(doc, docComments(append(slices.Clone(notes.Above), notes.Side)...)...)
}

func (l *lock) lockFields() []jen.Code {
	fields := []jen.Code{jen.Id("_").Index(l.lib.id("LineSize")).Byte()}
	cells, slots := jen.Id(l.cellsType), jen.Index()
	if l.inRegion {
		fields = []jen.Code{jen.Id("_").Index(jen.Lit(0)).Qual("sync", "Mutex").Comment("lets vet catch a copy")}
		cells = jen.Op("*").Add(cells)
	}
	for _, typ := range l.embeds {
		fields = append(fields, l.lib.id(typ))
	}
	if l.layout.Common != nil {
		if !l.inRegion && !slices.ContainsFunc(l.layout.Common, l.usesGroup) {
			cells = jen.Id("_").Add(cells)
		}
		fields = append(fields, cells)
	}
	if l.hasSlotArray() {
		slots = jen.Index(jen.Id(l.fixedN))
	}
	fields = append(fields, jen.Id("procs").Add(slots).Id(l.slotType))
	for _, sym := range l.layout.Arrays {
		fields = append(fields, l.variableField(sym, l.sliceType(sym, len(layout.Dims(sym)))))
	}
	if l.fixedN == "" {
		fields = append(fields, jen.Id("n").Int64())
	}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](l.spec) {
		if _, known := l.constants[decl.Name.Sym]; !known {
			field := jen.Id(l.goNames[decl.Name.Sym]).Add(l.goType(decl.Name.Sym.Type))
			fields = append(fields, documented(withSide(field, decl.Side), docComments(decl.Above...)...))
		}
	}
	if l.opts.File {
		return append(fields, jen.Id("handle").Add(l.lib.id("Handle")))
	}
	return append(fields, jen.Id("pool").Add(l.lib.id("SlotPool")))
}

func (l *lock) usesGroup(group layout.Group) bool {
	return slices.ContainsFunc(group.Fields, func(field layout.Field) bool { return field.Part != layout.Variable || l.mentioned[field.Sym] })
}

func (l *lock) groupStruct(name string, groups []layout.Group) jen.Code {
	var fields []jen.Code
	for k, group := range groups {
		if k > 0 {
			fields = append(fields, jen.Empty())
		}
		if text := useComments[group.Use]; text != "" {
			fields = append(fields, comment(text))
		}
		for _, field := range group.Fields {
			fields = append(fields, l.structField(field))
		}
		fields = append(fields, jen.Id("_").Index(jen.Lit(int(group.Padding))).Byte())
	}
	return jen.Type().Id(name).Struct(fields...)
}

func (l *lock) structField(field layout.Field) jen.Code {
	switch field.Part {
	case layout.Parker:
		return jen.Id("parker").Add(l.lib.id(l.parkerType()))
	case layout.Tally:
		return jen.Id("tally").Add(l.lib.id("Tally"))
	case layout.Status:
		if l.opts.File {
			return jen.Id("_").Uint32() // the handle keeps the status
		}
		return jen.Id("inUse").Add(l.lib.id("SlotStatus"))
	case layout.Backoff:
		return jen.Id("backoff").Add(l.lib.id("Backoff"))
	case layout.Variable:
		if l.layout.IsPacked && field.Sym.Kind == ast.Shared && field.Sym.IsHomed() {
			return l.variableField(field.Sym, jen.Index(jen.Lit(2)).Add(l.cellType(field.Sym)))
		}
		return l.variableField(field.Sym, l.cellType(field.Sym))
	default:
		panic(ast.Unknown(field.Part))
	}
}

// variableField declares a variable of the spec, with the comments of its declaration if it is the first there.
// One that no code uses becomes a blank field, so that the layout depends only on the spec's declarations.
func (l *lock) variableField(sym *ast.Symbol, typ jen.Code) jen.Code {
	field := jen.Id("_").Add(typ)
	if l.mentioned[sym] {
		field = jen.Id(l.goNames[sym]).Add(typ)
	}
	if notes := l.notes[sym]; notes != nil {
		return documented(withSide(field, notes.Side), docComments(notes.Above...)...)
	}
	return field
}

// cellType is the type of one cell of a variable.
func (l *lock) cellType(sym *ast.Symbol) *jen.Statement {
	if sym.Kind == ast.Private {
		return l.goType(sym.Type)
	}
	name, plain := "Int", "Int64"
	if sym.Type.Kind == ast.Bool {
		name, plain = "Bool", "Bool"
	}
	if l.counted {
		name = "Tallied" + name
	}
	switch {
	case layout.IsPadded(sym):
		return l.lib.id("Padded" + name)
	case l.counted:
		return l.lib.id(name)
	default:
		return jen.Qual("sync/atomic", plain)
	}
}

func (l *lock) sliceType(sym *ast.Symbol, depth int) *jen.Statement {
	return jen.Op(strings.Repeat("[]", depth)).Add(l.cellType(sym))
}

func (l *lock) assertSize(typ string, groups []layout.Group) jen.Code {
	lines := int(layout.Total(groups) / l.layout.Line)
	return jen.Id("_").Op("*").Index(jen.Lit(lines).Op("*").Add(l.lib.id("LineSize"))).Byte().Op("=").
		Parens(jen.Op("*").Index(sizeOf(typ)).Byte()).Call(jen.Nil())
}

func sizeOf(typ string) jen.Code { return jen.Qual("unsafe", "Sizeof").Call(jen.Id(typ).Values()) }
