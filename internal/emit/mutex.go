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
	"hold", "holder", "node", "take", "giveBack", "wake", "lock", "p", "on", "acquire", "release", "lockSlow", "unlockSlow", "unlockWithNode",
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

// halves is a section of a mutex.
type halves struct {
	fast, rest *ast.Block
	// goesOn says that control can come to the rest, and fallsOff that it can come to the end of a section that has none.
	goesOn, fallsOff bool
	// slow is the rest as a method, if it goesOn.
	slow *method
}

func (l *lock) splitSection(kind ast.SectionKind) halves {
	body := l.spec.Section(kind).Body
	stmts := withoutDoorways(body.Stmts)
	end := slices.IndexFunc(stmts, func(stmt ast.Stmt) bool { return ast.Is[*ast.Var](stmt) || ast.Runs(stmt, isSlow) })
	if end < 0 {
		return halves{fast: &ast.Block{Stmts: stmts}, fallsOff: l.plan.ReachesEnd(body)}
	}
	h := halves{fast: &ast.Block{Stmts: stmts[:end]}, rest: &ast.Block{Stmts: stmts[end:]}, goesOn: l.plan.Reaches(stmts[end])}
	if h.goesOn {
		h.slow = l.writeBody(kind.String(), h.rest, false)
	}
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

func (l *lock) mutexDeclarations() []jen.Code {
	acquire, release := l.splitSection(ast.Acquire), l.splitSection(ast.Release)
	var givingUp *method
	if l.isAbortable && acquire.goesOn {
		givingUp = l.writeBody("acquireOrGiveUp", acquire.rest, true)
	}
	l.keepsNode = (acquire.slow.takesNode() || givingUp.takesNode()) && l.mutex.Lease != model.UntilEntry
	methods := slices.Concat(l.mutexLock(acquire), l.mutexUnlock(release))
	if l.isAbortable {
		methods = append(methods, l.mutexGivingUp(acquire, givingUp)...)
	}
	for _, m := range []*method{acquire.slow, givingUp, release.slow} {
		if m != nil {
			methods = append(methods, m.decl)
		}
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

func (m *method) takesNode() bool { return m != nil && m.takesI }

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

func (l *lock) giveBack() jen.Code {
	if l.mutex.Lease == model.Forever {
		return jen.Null()
	}
	l.givesBack = true
	return callOwn("giveBack", jen.Id("me"))
}

// entering calls the rest of acquire, and keeps the node or gives it back. With c, it returns false after an abort.
func (l *lock) entering(rest *method, c ...jen.Code) []jen.Code {
	var stmts, giveBack []jen.Code
	me, mayAbort := jen.Id("me"), len(c) > 0
	if rest.takesI {
		stmts, c = append(stmts, jen.Var().Add(me, l.nodePointer())), append([]jen.Code{jen.Op("&").Add(me)}, c...)
		giveBack = append(giveBack, l.giveBack())
	}
	if stmts = append(stmts, callOwn(rest.name, c...)); mayAbort {
		stmts = append(stmts, jen.If(isGivenUp()).Block(append(giveBack, jen.Return(jen.False()))...))
	}
	if stmts = append(stmts, l.setHold("Held")); rest.takesI && l.keepsNode {
		return append(stmts, jen.If(jen.Add(me).Op("!=").Nil()).Block(jen.Id("l").Dot("holder").Op("=").Add(me), l.setHold("HeldWithNode")))
	}
	return append(stmts, giveBack...)
}

func (l *lock) mutexLock(acquire halves) []jen.Code {
	lock := l.method("Lock").Params().Block(l.inlined(l.fastPath(acquire, l.entered(), callOwn("lockSlow"))...))
	doc := paragraph([]jen.Code{comment("Lock waits until the mutex is free, and takes it.")}, docComments(l.spec.Section(ast.Acquire).Above...)...)
	decls := []jen.Code{documented(lock, doc...)}
	if acquire.goesOn {
		decls = append(decls, outlined(l.method("lockSlow").Params().Block(l.entering(acquire.slow)...)))
	}
	return decls
}

func (l *lock) mutexUnlock(release halves) []jen.Code {
	var decls []jen.Code
	me, holder := jen.Id("me"), jen.Id("l").Dot("holder")
	slow := func(node jen.Code) []jen.Code {
		if release.slow.takesNode() {
			return []jen.Code{callOwn("unlockSlow", node)}
		}
		return []jen.Code{callOwn("release")}
	}
	if release.slow.takesNode() {
		decls = append(decls, outlined(l.method("unlockSlow").Params(jen.Add(me, l.nodePointer())).Block(callOwn("release", jen.Op("&").Add(me)), l.giveBack())))
	}
	misuse := l.panicking("Unlock of a mutex that is not locked")
	unusual := []jen.Code{misuse}
	if l.keepsNode {
		rest, node := slow(me), jen.Add(me).Op(":=").Add(holder)
		if !release.slow.takesNode() {
			if rest = append(rest, l.giveBack()); l.mutex.Lease == model.Forever {
				node = jen.Null()
			}
		}
		body := l.fastPath(release, func() []jen.Code { return []jen.Code{l.giveBack(), jen.Return()} }, rest...)
		opening := []jen.Code{jen.If(jen.Id("l").Dot("hold").Op("==").Add(l.lib.id("NotHeld"))).Block(misuse), node, jen.Add(holder).Op("=").Nil(), l.setHold("NotHeld")}
		decls = append(decls, outlined(l.method("unlockWithNode").Params().Block(append(opening, body...)...)))
		unusual = []jen.Code{callOwn("unlockWithNode"), jen.Return()}
	}
	opening := []jen.Code{jen.If(jen.Id("l").Dot("hold").Op("!=").Add(l.lib.id("Held"))).Block(unusual...), l.setHold("NotHeld")}
	body := l.fastPath(release, func() []jen.Code { return []jen.Code{jen.Return()} }, slow(jen.Nil())...)
	doc := []jen.Code{comment("Unlock releases the mutex, and panics if it is not locked. Any goroutine may call it.")}
	unlock := l.method("Unlock").Params().Block(l.inlined(append(opening, body...)...))
	return slices.Insert(decls, 0, documented(unlock, paragraph(doc, docComments(l.spec.Section(ast.Release).Above...)...)...))
}

func (l *lock) mutexGivingUp(acquire halves, rest *method) []jen.Code {
	decls := l.tryAndContext(jen.Null(), jen.Null(), func(entered jen.Code, slow ...jen.Code) []jen.Code {
		return l.fastPath(acquire, l.entered(entered), slow...)
	})
	if rest != nil {
		decls = append(decls, l.method("lockOrGiveUp").Params(l.cancellationParam()).Bool().Block(append(l.entering(rest, jen.Id("c")), jen.Return(jen.True()))...))
	}
	return decls
}
