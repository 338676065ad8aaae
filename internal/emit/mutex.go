package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
)

// Each section of a mutex is split in two. Its first statements, as far as they need no node and cannot wait, are the fast
// path, which is inlined. The rest runs in a method that is given the address of a node pointer, and fills it on first use.

var mutexOwnNames = []string{
	"isLocked", "holder", "node", "take", "giveBack", "wake", "lock", "p", "on",
	"acquire", "release", "acquireFast", "releaseFast", "lockSlow", "unlockSlow", "unlockWithNode",
}

func withoutDoorways(stmts []ast.Stmt) (flat []ast.Stmt) {
	for _, stmt := range stmts {
		if doorway, ok := stmt.(*ast.Doorway); ok {
			flat = append(flat, withoutDoorways(doorway.Body.Stmts)...)
		} else {
			flat = append(flat, stmt)
		}
	}
	return flat
}

func isSlow(node ast.Node) bool {
	switch node.(type) {
	case *ast.While, *ast.Repeat, *ast.Await, *ast.For, *ast.Goto, *ast.Label:
		return true
	}
	return needsNode(node) || isGivingUp(node)
}

// halves is a section of a mutex. Either method is nil if it would be empty.
type halves struct {
	fast, rest *method
	restBlock  *ast.Block
}

func (l *lock) writeSection(kind ast.SectionKind) (h halves) {
	body := l.spec.Section(kind).Body
	stmts := withoutDoorways(body.Stmts)
	end := slices.IndexFunc(stmts, func(stmt ast.Stmt) bool { return ast.Is[*ast.Var](stmt) || ast.Runs(stmt, isSlow) })
	if end < 0 {
		end = len(stmts)
	}
	h.restBlock = &ast.Block{Stmts: stmts[end:]}
	goesOn := end < len(stmts) && l.plan.Reaches(stmts[end])
	if end > 0 {
		f := l.newFunction()
		f.returned = jen.True()
		if f.statementsOfBody(&ast.Block{Stmts: stmts[:end]}); goesOn || l.plan.ReachesEnd(body) {
			f.emit(jen.Return(jen.Lit(!goesOn)))
		}
		h.fast = f.asMethod(kind.String()+"Fast", nil, jen.Bool())
		h.fast.decl = documented(h.fast.decl, commentf("%s is the start of %s, and reports whether that was all.", h.fast.name, kind))
	}
	if goesOn {
		h.rest = l.writeBody(kind.String(), h.restBlock, false)
	}
	return h
}

// run is the fast path, and then slow unless that was all.
func (h halves) run(slow ...jen.Code) jen.Code {
	switch {
	case h.fast == nil && h.rest == nil:
		return jen.Null()
	case h.fast == nil:
		return slow[0]
	case h.rest == nil:
		return callOwn(h.fast.name)
	default:
		return jen.If(jen.Op("!").Add(callOwn(h.fast.name))).Block(slow...)
	}
}

func (l *lock) mutexDeclarations() []jen.Code {
	acquire, release := l.writeSection(ast.Acquire), l.writeSection(ast.Release)
	var givingUp *method
	if l.isAbortable {
		givingUp = l.writeBody("acquireOrGiveUp", acquire.restBlock, true)
	}
	l.keepsNode = (acquire.rest.takesNode() || givingUp.takesNode()) && l.mutex.Lease != model.UntilEntry
	methods := slices.Concat(l.mutexLock(acquire), l.mutexUnlock(release))
	if givingUp != nil {
		methods = append(methods, l.mutexGivingUp(acquire, givingUp)...)
	}
	for _, m := range []*method{acquire.fast, acquire.rest, givingUp, release.fast, release.rest} {
		if m != nil {
			methods = append(methods, m.decl)
		}
	}
	fields := []jen.Code{jen.Id("_").Index(jen.Lit(0)).Qual("sync", "Mutex").Comment("lets vet catch a copy")}
	for _, typ := range l.embeds {
		fields = append(fields, l.lib.id(typ))
	}
	if fields = append(fields, l.mutexFields(false)...); l.keepsNode {
		// It goes first, since a pointer after the narrow fields could leave a gap.
		fields = slices.Insert(fields, 1+len(l.embeds), jen.Code(jen.Id("holder").Add(l.nodePointer(), comment("the node that the holder took, if any"))))
	}
	typ := jen.Type().Id(l.name).Struct(append(fields, jen.Id("isLocked").Bool())...)
	return slices.Concat([]jen.Code{documented(typ, l.typeDoc()...)}, methods, l.funcMethods(), l.nodeDecls())
}

func (m *method) takesNode() bool { return m != nil && m.takesI }

func setLocked(to bool) jen.Code { return jen.Id("l").Dot("isLocked").Op("=").Lit(to) }

func (l *lock) inlined(body ...jen.Code) jen.Code {
	return l.lib.id("Inlined").Call(jen.Func().Params().Block(body...))
}

func (l *lock) giveBack() jen.Code {
	if l.mutex.Lease == model.Forever {
		return jen.Null()
	}
	l.givesBack = true
	return callOwn("giveBack", jen.Id("me"))
}

// entering calls the rest of acquire, and keeps the node or gives it back. If gaveUp is set, it runs after an abort.
func (l *lock) entering(rest *method, c, gaveUp jen.Code) []jen.Code {
	declare, me, giveBack, keep := jen.Code(jen.Null()), jen.Null(), jen.Code(jen.Null()), jen.Code(jen.Null())
	if rest.takesI {
		declare, me = jen.Var().Id("me").Add(l.nodePointer()), jen.Op("&").Id("me")
		if keep = jen.Id("l").Dot("holder").Op("=").Id("me"); !l.keepsNode {
			keep = l.giveBack()
		}
	}
	stmts := []jen.Code{declare, callOwn(rest.name, me, c)}
	if gaveUp != nil {
		if rest.takesI {
			giveBack = l.giveBack()
		}
		stmts = append(stmts, jen.If(isGivenUp()).Block(giveBack, gaveUp))
	}
	return append(stmts, keep)
}

func (l *lock) mutexLock(acquire halves) []jen.Code {
	lock := l.method("Lock").Params().Block(l.inlined(acquire.run(callOwn("lockSlow")), setLocked(true)))
	doc := paragraph([]jen.Code{comment("Lock waits until the mutex is free, and takes it.")}, docComments(l.spec.Section(ast.Acquire).Above...)...)
	decls := []jen.Code{documented(lock, doc...)}
	if acquire.rest != nil {
		decls = append(decls, l.method("lockSlow").Params().Block(l.entering(acquire.rest, jen.Null(), nil)...))
	}
	return decls
}

func (l *lock) mutexUnlock(release halves) []jen.Code {
	var decls []jen.Code
	me, holder := jen.Id("me"), jen.Id("l").Dot("holder")
	slow := callOwn("unlockSlow")
	if release.rest.takesNode() {
		slow = callOwn("unlockSlow", jen.Nil())
		decls = append(decls, l.method("unlockSlow").Params(jen.Add(me, l.nodePointer())).Block(callOwn(release.rest.name, jen.Op("&").Add(me)), l.giveBack()))
	} else if release.rest != nil {
		slow = callOwn(release.rest.name)
	}
	run := []jen.Code{release.run(slow)}
	if l.keepsNode {
		body := []jen.Code{jen.Add(holder).Op("=").Nil()}
		switch {
		case !release.rest.takesNode():
			body = append(body, run[0], l.giveBack())
		case release.fast == nil:
			body = append(body, callOwn("unlockSlow", me))
		default:
			body = append(body, release.run(callOwn("unlockSlow", me), jen.Return()), l.giveBack())
		}
		decls = append(decls, l.method("unlockWithNode").Params(jen.Add(me, l.nodePointer())).Block(body...))
		run = slices.Insert(run, 0, jen.Code(jen.If(jen.Add(holder).Op("!=").Nil()).Block(callOwn("unlockWithNode", holder), jen.Return())))
	}
	check := jen.If(jen.Op("!").Id("l").Dot("isLocked")).Block(l.panicking("Unlock of a mutex that is not locked"))
	unlock := l.method("Unlock").Params().Block(l.inlined(append([]jen.Code{check, setLocked(false)}, run...)...))
	doc := []jen.Code{comment("Unlock releases the mutex, and panics if it is not locked. Any goroutine may call it.")}
	return slices.Insert(decls, 0, documented(unlock, paragraph(doc, docComments(l.spec.Section(ast.Release).Above...)...)...))
}

func (l *lock) mutexGivingUp(acquire halves, rest *method) []jen.Code {
	fast := func(result jen.Code) jen.Code {
		if acquire.fast == nil {
			return jen.Null()
		}
		return jen.If(callOwn(acquire.fast.name)).Block(setLocked(true), jen.Return(result))
	}
	body := append(l.entering(rest, jen.Id("c"), jen.Return(jen.False())), setLocked(true), jen.Return(jen.True()))
	return append(l.tryAndContext(jen.Null(), jen.Null(), fast(jen.True()), fast(jen.Nil())),
		l.method("lockOrGiveUp").Params(l.cancellationParam()).Bool().Block(body...))
}
