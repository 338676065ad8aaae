package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/model"
)

// Each section of a mutex is split in two. Its first statements, as far as they need no node and cannot wait, are the fast
// path, which is inlined. The rest is a method with a node pointer, own, which is filled on first use through its address, me.

var mutexOwnNames = []string{
	"hold", "holder", "node", "take", "giveBack", "wake", "lock", "p", "on", "own", "keep", "lockSlow", "unlockSlow", "unlockWithNode",
}

func isSlow(node ast.Node) bool {
	switch node.(type) {
	case *ast.While, *ast.Repeat, *ast.Await, *ast.For, *ast.Goto, *ast.Label:
		return true
	}
	return needsNode(node) || isGivingUp(node)
}

// halves is a section of a mutex.
type halves struct {
	fast, rest *ast.Block
	// goesOn says that control can come to the rest, and fallsOff that it can come to the end of the section.
	goesOn, fallsOff bool
	// usesNode says that the rest may.
	usesNode bool
}

func (l *lock) splitSection(kind ast.SectionKind) halves {
	body := l.spec.Section(kind).Body
	stmts := ast.WithoutDoorways(body.Stmts)
	end := slices.IndexFunc(stmts, func(stmt ast.Stmt) bool { return ast.Is[*ast.Var](stmt) || ast.Runs(stmt, isSlow) })
	if end < 0 {
		return halves{fast: &ast.Block{Stmts: stmts}, fallsOff: l.plan.ReachesEnd(body)}
	}
	h := halves{fast: &ast.Block{Stmts: stmts[:end]}, rest: &ast.Block{Stmts: stmts[end:]}, goesOn: l.plan.Reaches(stmts[end])}
	h.fallsOff, h.usesNode = l.plan.ReachesEnd(body), h.goesOn && ast.Runs(h.rest, needsNode)
	return h
}

// fastPath writes the first half, which is followed by slow. Where it ends the section, it runs finish, which must return.
func (l *lock) fastPath(h halves, finish func() []jen.Code, slow ...jen.Code) []jen.Code {
	f := l.newFunction()
	f.finish = finish
	if f.statementsOfBody(h.fast); h.goesOn {
		f.emit(slow...)
	} else if h.fallsOff {
		f.emit(finish()...)
	}
	return f.body(f.shorthands()...)
}

// slowPath writes the second half. It is all one function, since each frame under a sleep costs a mispredicted return.
func (f *function) slowPath(h halves, finish func() []jen.Code) []jen.Code {
	f.finish = finish
	if f.statementsOfBody(h.rest); h.fallsOff {
		f.emit(finish()...)
	}
	opening := f.shorthands()
	if f.usesMe {
		opening = append(opening, jen.Id("me").Op(":=").Op("&").Id("own"))
	}
	return f.body(opening...)
}

func (l *lock) mutexDeclarations() []jen.Code {
	acquire, release := l.splitSection(ast.Acquire), l.splitSection(ast.Release)
	l.keepsNode = acquire.usesNode && l.mutex.Lease != model.UntilEntry
	methods := slices.Concat(l.mutexLock(acquire), l.mutexUnlock(release))
	if l.isAbortable {
		methods = append(methods, l.mutexGivingUp(acquire)...)
	}
	fields := []jen.Code{jen.Id("_").Index(jen.Lit(0)).Qual("sync", "Mutex").Comment("lets vet catch a copy")}
	for _, typ := range l.embeds {
		fields = append(fields, l.lib.id(typ))
	}
	if l.keepsNode {
		fields = append(fields, jen.Id("holder").Add(l.nodePointer(), comment("the node that the holder took, if any")))
	}
	typ := jen.Type().Id(l.name).Struct(append(append(fields, l.mutexFields(false)...), jen.Id("hold").Add(l.lib.id("Holding")))...)
	return slices.Concat([]jen.Code{documented(typ, l.typeDoc()...)}, methods, l.funcMethods(), l.nodeDecls())
}

func (l *lock) setHold(to string) jen.Code { return jen.Id("l").Dot("hold").Op("=").Add(l.lib.id(to)) }

// entered is the finish of a fast path that takes the mutex.
func (l *lock) entered(result ...jen.Code) func() []jen.Code {
	return func() []jen.Code { return []jen.Code{l.setHold("Held"), jen.Return(result...)} }
}

func (l *lock) inlined(body ...jen.Code) jen.Code {
	return l.lib.id("Inlined").Call(jen.Func().Params().Block(body...))
}

// outlined keeps a slow path from being inlined into the fast one.
func outlined(decl jen.Code) jen.Code { return jen.Comment("//go:noinline").Line().Add(decl) }

// giveBack returns the node in own to its pool, if there may be one.
func (l *lock) giveBack(mayHaveNode bool) jen.Code {
	if !mayHaveNode || l.mutex.Lease == model.Forever {
		return jen.Null()
	}
	l.givesBack = true
	return callOwn("giveBack", jen.Id("own"))
}

// slowAcquire is the rest of acquire. On entry it keeps its node or gives it back, and returns the result.
func (l *lock) slowAcquire(acquire halves, canGiveUp bool, result ...jen.Code) []jen.Code {
	f, own := l.newFunction(), jen.Id("own")
	f.canGiveUp = canGiveUp
	f.gaveUp = func() []jen.Code { return []jen.Code{l.giveBack(acquire.usesNode), jen.Return(jen.False())} }
	body := f.slowPath(acquire, func() []jen.Code {
		if l.keepsNode {
			return []jen.Code{callOwn("keep", own), jen.Return(result...)}
		}
		return []jen.Code{l.setHold("Held"), l.giveBack(acquire.usesNode), jen.Return(result...)}
	})
	if f.usesMe || l.keepsNode || acquire.usesNode && l.mutex.Lease != model.Forever {
		return slices.Insert(body, 0, jen.Code(jen.Var().Add(own, l.nodePointer())))
	}
	return body
}

func (l *lock) mutexLock(acquire halves) []jen.Code {
	lock := l.method("Lock").Params().Block(l.inlined(l.fastPath(acquire, l.entered(), callOwn("lockSlow"))...))
	doc := paragraph([]jen.Code{comment("Lock waits until the mutex is free, and takes it.")}, docComments(l.spec.Section(ast.Acquire).Above...)...)
	decls := []jen.Code{documented(lock, doc...)}
	if acquire.goesOn {
		decls = append(decls, outlined(l.method("lockSlow").Params().Block(l.slowAcquire(acquire, false)...)))
	}
	if p := jen.Id("p"); l.keepsNode {
		decls = append(decls, l.method("keep").Params(jen.Add(p, l.nodePointer())).Block(
			jen.If(l.setHold("Held"), jen.Add(p).Op("!=").Nil()).Block(jen.Id("l").Dot("holder").Op("=").Add(p), l.setHold("HeldWithNode"))))
	}
	return decls
}

func (l *lock) mutexUnlock(release halves) []jen.Code {
	var decls []jen.Code
	own, holder, hasNode := jen.Id("own"), jen.Id("l").Dot("holder"), l.keepsNode || release.usesNode
	done := func() []jen.Code { return []jen.Code{l.giveBack(hasNode), jen.Return()} }
	param, none := jen.Null(), jen.Null()
	if hasNode {
		param, none = jen.Add(own, l.nodePointer()), jen.Nil()
	}
	if release.goesOn {
		decls = append(decls, outlined(l.method("unlockSlow").Params(param).Block(l.newFunction().slowPath(release, done)...)))
	}
	misuse := l.panicking("Unlock of a mutex that is not locked")
	unusual := []jen.Code{misuse}
	if l.keepsNode {
		opening := []jen.Code{jen.If(jen.Id("l").Dot("hold").Op("==").Add(l.lib.id("NotHeld"))).Block(misuse), jen.Add(holder).Op("=").Nil(), l.setHold("NotHeld")}
		body := l.fastPath(release, done, callOwn("unlockSlow", own))
		decls = append(decls, outlined(l.method("unlockWithNode").Params(param).Block(append(opening, body...)...)))
		unusual = []jen.Code{callOwn("unlockWithNode", holder), jen.Return()}
	}
	opening := []jen.Code{jen.If(jen.Id("l").Dot("hold").Op("!=").Add(l.lib.id("Held"))).Block(unusual...), l.setHold("NotHeld")}
	body := l.fastPath(release, func() []jen.Code { return []jen.Code{jen.Return()} }, callOwn("unlockSlow", none))
	doc := []jen.Code{comment("Unlock releases the mutex, and panics if it is not locked. Any goroutine may call it.")}
	unlock := l.method("Unlock").Params().Block(l.inlined(append(opening, body...)...))
	return slices.Insert(decls, 0, documented(unlock, paragraph(doc, docComments(l.spec.Section(ast.Release).Above...)...)...))
}

func (l *lock) mutexGivingUp(acquire halves) []jen.Code {
	decls := l.tryAndContext(jen.Null(), jen.Null(), func(entered jen.Code, slow ...jen.Code) []jen.Code {
		return l.fastPath(acquire, l.entered(entered), slow...)
	})
	if acquire.goesOn {
		decls = append(decls, l.method("lockOrGiveUp").Params(l.cancellationParam()).Bool().Block(l.slowAcquire(acquire, true, jen.True())...))
	}
	return decls
}
