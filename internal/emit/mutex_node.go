package emit

import (
	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
)

// nodeUse says what the code of a mutex has used so far.
type nodeUse struct {
	// namesNode is for the type, and the next three for the methods node, giveBack and wake.
	namesNode, takesNode, givesBack, wakes bool
	// keepsNode says that the holder keeps its node until Unlock.
	keepsNode bool
}

// nodeDecls declares the node of a mutex, and the methods that take it and give it back.
func (l *lock) nodeDecls() []jen.Code {
	var decls, extra []jen.Code
	me, p, parker, parks := jen.Id("me"), jen.Id("p"), jen.Id("p").Dot("parker"), l.hasPart(layout.Parker)
	if l.takesNode {
		decls = append(decls, documented(l.method("node").Params(jen.Add(me).Op("*").Add(l.nodePointer())).Add(l.nodePointer()).Block(
			jen.If(jen.Op("*").Add(me).Op("==").Nil()).Block(callOwn("take", me)),
			jen.Return(jen.Op("*").Add(me)),
		), comment("node returns the node of a passage, which takes one when it first needs it.")), l.takeMethod(parks))
	}
	if l.givesBack {
		wipe := []jen.Code{jen.Add(p).Dot(l.cellsType).Op("=").Id(l.cellsType).Values()}
		if parks {
			wipe = append(wipe, l.lib.call(parker, "Parker.Forget"))
		}
		put := jen.Id(l.nodePool).Dot("Put").Call(p)
		decls = append(decls,
			l.method("giveBack").Params(jen.Add(p, l.nodePointer())).Block(jen.If(jen.Add(p).Op("!=").Nil()).Block(append(wipe, put)...)),
			jen.Var().Id(l.nodePool).Qual("sync", "Pool"))
	}
	if parks {
		extra = append(extra, jen.Id("parker").Add(l.lib.id(l.parkerType())))
	}
	if on := jen.Id("on"); l.wakes {
		extra = append(extra, jen.Id("lock").Qual("sync/atomic", "Pointer").Types(jen.Id(l.name)).Comment("the mutex that it was last taken for"))
		isOurs := jen.Add(p).Dot("lock").Dot("Load").Call().Op("==").Id("l")
		decls = append(decls, documented(l.method("wake").Params(jen.Add(p, l.nodePointer()), jen.Add(on).Uint32()).Block(
			jen.If(l.lib.call(parker, "Parker.IsWaiting", on).Op("&&").Add(isOurs)).Block(l.lib.call(parker, l.parkerType()+".Wake", on)),
		), comment("wake may come late, when the node serves another mutex. That one may be in another synctest bubble.")))
	}
	if !l.namesNode {
		return nil
	}
	fields := append(append([]jen.Code{jen.Id(l.cellsType)}, extra...), jen.Id("_").Index(l.lib.id("LineSize")).Byte())
	return append([]jen.Code{
		documented(jen.Type().Id(l.nodeType).Struct(fields...), commentf("%s is the memory of one passage. Its address is the spec's i.", l.nodeType)),
		jen.Type().Id(l.cellsType).Struct(l.mutexFields(true)...),
	}, decls...)
}

func (l *lock) takeMethod(parks bool) jen.Code {
	f, p := l.newFunction(), jen.Id("p")
	fresh, prepare := jen.New(l.nodeName()), jen.Null()
	if parks {
		prepare = l.lib.call(jen.Add(p).Dot("parker"), "Parker.PrepareAlone")
	}
	if l.mutex.Lease == model.Forever {
		f.emit(jen.Add(p).Op(":=").Add(fresh), prepare)
	} else {
		f.emit(jen.List(p, jen.Id("_")).Op(":=").Id(l.nodePool).Dot("Get").Call().Assert(l.nodePointer()),
			jen.If(jen.Add(p).Op("==").Nil()).Block(jen.Add(p).Op("=").Add(fresh), prepare))
	}
	if lock := jen.Add(p).Dot("lock"); l.wakes {
		f.emit(jen.If(jen.Add(lock).Dot("Load").Call().Op("!=").Id("l")).Block(jen.Add(lock).Dot("Store").Call(jen.Id("l"))))
	}
	f.emit(jen.Op("*").Id("me").Op("=").Add(p))
	for _, sym := range l.spec.Variables(ast.Private) {
		if sym.Value != nil && l.mentioned[sym] {
			f.eachCell(jen.Add(p).Dot(l.fieldName(sym)), len(sym.Dims), func(cell jen.Code) { f.setInitialValue(sym, cell) })
		}
	}
	return l.method("take").Params(jen.Id("me").Op("*").Add(l.nodePointer())).Block(f.body()...)
}
