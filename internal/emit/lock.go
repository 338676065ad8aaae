package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
)

// lock is one generated type: the plain one or the counted one.
type lock struct {
	*file
	name    string
	counted bool
	// inRegion says that its state lies in the caller's byte slice, or in a file. A counted lock's never does.
	inRegion bool
	layout   *layout.Layout
	// The types that go with it.
	slotType, cellsType, mutexType, nodeType, nodePool string
	methods                                            map[methodKey]*method
	// embeds lists the types of package support whose methods its code calls as its own.
	embeds []string
	// mentioned holds the variables whose fields its code has used.
	mentioned map[*ast.Symbol]bool
	nodeUse
}

func newLock(f *file, name string, counted bool) *lock {
	for _, api := range []string{name, name + "Size", funcName("New", name), funcName("Init", name), funcName("Open", name)} {
		f.names.taken[api] = true
	}
	prefix := lowerCamel(name)
	l := &lock{
		file:      f,
		name:      name,
		counted:   counted,
		inRegion:  (f.opts.SharedMemory || f.opts.File) && !counted,
		layout:    layout.New(f.spec, f.plan, int64(f.opts.Pad), counted),
		slotType:  f.names.take(prefix + "Slot"),
		cellsType: f.names.take(prefix + "Cells"),
		mutexType: f.names.take(prefix + "Mutex"),
		methods:   map[methodKey]*method{},
		mentioned: map[*ast.Symbol]bool{},
	}
	if l.packsForTwo() {
		l.layout.PackForTwo()
	}
	if f.mutex != nil {
		l.nodeType, l.nodePool = f.names.take(prefix+"Node"), f.names.take(prefix+"Nodes")
	}
	return l
}

// hasSlotArray reports whether the slots are an array in the lock, and not a slice.
func (l *lock) hasSlotArray() bool { return l.opts.N != 0 && !l.inRegion }

func (l *lock) hasPart(part layout.Part) bool {
	return slices.ContainsFunc(slices.Concat(l.layout.Slot, l.layout.Common), func(group layout.Group) bool {
		return slices.ContainsFunc(group.Fields, func(field layout.Field) bool { return field.Part == part })
	})
}

func (l *lock) method(name string) *jen.Statement {
	return jen.Func().Params(jen.Id("l").Op("*").Id(l.name)).Id(name)
}

func (l *lock) declarations() []jen.Code {
	if l.mutex != nil {
		return l.mutexDeclarations()
	}
	if l.opts.File {
		return l.handleDeclarations()
	}
	sections := []jen.Code{l.lockMethod(), l.unlockMethod()}
	if l.isAbortable {
		sections = append(sections, l.givingUpMethods()...)
	}
	setUp := l.setUpMethods()
	statuses := []jen.Code{
		l.statusMethod("claim", "Lock", "SlotFree", "SlotBusy", "is already in use"),
		l.statusMethod("vacate", "Unlock", "SlotBusy", "SlotFree", "does not hold the lock"),
		l.checkMadeMethod(),
	}
	return slices.Concat(l.typeDecls(), l.constructors(), sections, l.funcMethods(), l.adapters(), statuses, setUp)
}

func (l *lock) lockMethod() jen.Code {
	f := l.newFunction()
	section := l.spec.Section(ast.Acquire)
	f.statementsOfBody(section.Body)
	opening := f.opening("claim")
	return documented(l.method("Lock").Params(jen.Id("slot").Int()).Block(l.inlinedIfSmall(section, f.body(opening...))...),
		paragraph([]jen.Code{
			comment("Lock waits until the lock is free, and takes it for a slot from 0 to n-1."),
			comment("Only one goroutine at a time may use a slot."),
		}, docComments(section.Above...)...)...)
}

func (l *lock) unlockMethod() jen.Code {
	f := l.newFunction()
	section := l.spec.Section(ast.Release)
	if l.counted {
		f.emit(f.me().Dot("tally").Dot("passages").Dot("Add").Call(jen.Lit(1)))
	}
	f.releaseSection()
	opening := f.opening("vacate")
	return documented(l.method("Unlock").Params(jen.Id("slot").Int()).Block(l.inlinedIfSmall(section, f.body(opening...))...),
		paragraph([]jen.Code{comment("Unlock releases the lock, which the slot must hold.")}, docComments(section.Above...)...)...)
}

// notifiesSleepers reports whether release ends by waking those that back off. A retry sleeps in the wait that it holds,
// which has a wake of its own.
func (l *lock) notifiesSleepers() bool {
	return l.inRegion && l.hasPart(layout.Backoff) && (!l.opts.File || l.plan.Uses(pacing.BackOff, pacing.Scan, pacing.ParkIfStill))
}

func (f *function) releaseSection() {
	if f.notifiesSleepers() {
		f.emit(jen.Defer().Add(f.lib.call(jen.Id("l").Dot("backoff"), "Backoff.NotifySleepers")))
	}
	f.statementsOfBody(f.spec.Section(ast.Release).Body)
}

// The Go compiler inlines a section of up to about minWrappedNodes tree nodes as it is, and one of up to
// maxWrappedNodes if it is wrapped in a func literal.
const (
	minWrappedNodes = 7
	maxWrappedNodes = 45
)

func (l *lock) inlinedIfSmall(section *ast.SectionDecl, body []jen.Code) []jen.Code {
	nodes := 0
	ast.Inspect(section, func(node ast.Node) bool {
		if !ast.Is[*ast.Fence](node) {
			nodes++
		}
		return true
	})
	if l.counted || l.inRegion || nodes <= minWrappedNodes && onlyAssigns(section) && len(l.unfenced) == 0 || nodes > maxWrappedNodes {
		return body
	}
	return []jen.Code{l.inlined(body...)}
}

func onlyAssigns(section *ast.SectionDecl) bool {
	return !slices.ContainsFunc(ast.WithoutFences(section.Body.Stmts), func(stmt ast.Stmt) bool {
		_, assigns := stmt.(*ast.Assign)
		return !assigns
	})
}

// opening starts Lock or Unlock with a call of claim or vacate.
func (f *function) opening(method string) []jen.Code {
	call := callOwn(method, jen.Id("slot"))
	if f.usesMe {
		call = jen.Id("me").Op(":=").Add(call)
	}
	opening := append(f.shorthands(), call)
	if f.usesI {
		opening = append(opening, jen.Id("i").Op(":=").Int64().Call(jen.Id("slot")))
	}
	if len(f.block.stmts) > 1 {
		opening = append(opening, jen.Empty())
	}
	return opening
}

// statusMethod checks a slot for Lock or Unlock, and moves it from one status to the other.
func (l *lock) statusMethod(name, caller, from, to, misuse string) jen.Code {
	inUse := jen.Id("me").Dot("inUse")
	wrongStatus := []jen.Code{l.panicking(caller + " of a slot that " + misuse)}
	if l.hasSlotArray() {
		wrongStatus = slices.Insert(wrongStatus, 0, callOwn("checkMade"))
	}
	return l.method(name).Params(jen.Id("slot").Int()).Op("*").Id(l.slotType).Block(
		l.checkSlot(caller),
		jen.Id("me").Op(":=").Op("&").Id("l").Dot("procs").Index(jen.Id("slot")),
		jen.If(jen.Add(inUse).Op("!=").Add(l.lib.id(from))).Block(wrongStatus...),
		jen.Add(inUse).Op("=").Add(l.lib.id(to)),
		jen.Return(jen.Id("me")),
	)
}

func (l *lock) checkSlot(method string) jen.Code {
	outOfRange := []jen.Code{l.panicking(method + " of a slot that is out of range: it must be from 0 to n-1")}
	if !l.hasSlotArray() {
		outOfRange = slices.Insert(outOfRange, 0, callOwn("checkMade"))
	}
	return jen.If(jen.Uint().Call(jen.Id("slot")).Op(">=").Uint().Call(jen.Len(jen.Id("l").Dot("procs")))).Block(outOfRange...)
}

// checkMadeMethod panics for the zero value. Lock and Unlock call it only after a check has failed, off the fast path.
func (l *lock) checkMadeMethod() jen.Code {
	constructor := funcName("New", l.name)
	if l.inRegion {
		constructor = funcName("Init", l.name) + " or " + funcName("Open", l.name)
	}
	// Testing the slots is cheaper, which keeps a short Unlock small enough to inline.
	isZero := jen.Id("l").Dot("procs").Op("==").Nil()
	if l.hasSlotArray() {
		isZero = l.lib.call(jen.Id("l").Dot("pool"), "SlotPool.IsZero")
	}
	return l.method("checkMade").Params().Block(
		jen.If(isZero).Block(l.panicking("the zero value is a lock that no constructor made: use " + constructor)),
	)
}

// adapters declares Counts, Locker and Mutex.
func (l *lock) adapters() []jen.Code {
	var decls []jen.Code
	if l.counted {
		decls = append(decls, l.countsMethod())
	}
	locker := l.method("Locker").Params(jen.Id("slot").Int()).Qual("sync", "Locker").Block(
		l.checkSlot("Locker"),
		jen.Return(l.lib.id("SlotLocker").Values(jen.Id("l"), jen.Id("slot"))),
	)
	decls = append(decls, documented(locker, comment("Locker returns a sync.Locker that uses one slot.")))
	return append(decls, l.slotMutexDecls()...)
}

func (l *lock) countsMethod() jen.Code {
	var fields []jen.Code
	for _, name := range []string{"Passages", "Reads", "Writes", "RMWs", "RemoteDSM", "RemoteCC"} {
		fields = append(fields, jen.Id(name))
	}
	result := jen.Struct(jen.List(fields...).Uint64())
	return documented(l.method("Counts").Params(jen.Id("slot").Int()).Add(result).Block(
		l.checkSlot("Counts"),
		jen.Return(l.lib.call(jen.Id("l").Dot("procs").Index(jen.Id("slot")).Dot("tally"), "Tally.Snapshot")),
	),
		comment("Counts returns what a slot has done so far: its passages, its accesses to shared cells, and how many"),
		comment("of those were remote under distributed shared memory and under cache coherence."),
		comment("Any goroutine may call it at any time."))
}

func (l *lock) slotMutexDecls() []jen.Code {
	slot, pool := jen.Id("slot"), jen.Id("m").Dot("pool")
	lock := jen.Parens(jen.Op("*").Id(l.name)).Call(jen.Id("m"))
	method := func(name string) *jen.Statement {
		return jen.Func().Params(jen.Id("m").Op("*").Id(l.mutexType)).Id(name).Params()
	}
	return []jen.Code{
		documented(l.method("Mutex").Params().Qual("sync", "Locker").Block(
			jen.Return(jen.Parens(jen.Op("*").Id(l.mutexType)).Call(jen.Id("l"))),
		),
			comment("Mutex returns a sync.Locker for any number of goroutines, which need not unlock what they locked."),
			comment("It borrows a slot for each passage, so it must not be mixed with Lock or Locker."),
			comment("It keeps the lock's order only while there are no more goroutines than slots.")),
		jen.Type().Id(l.mutexType).Id(l.name),
		method("Lock").Block(
			jen.Add(lock).Dot("checkMade").Call(),
			jen.Add(slot).Op(":=").Add(l.lib.call(pool, "SlotPool.Borrow")),
			jen.Add(lock).Dot("Lock").Call(slot),
			l.lib.call(pool, "SlotPool.Hold", slot),
		),
		method("Unlock").Block(
			jen.Add(lock).Dot("checkMade").Call(),
			jen.Add(slot).Op(":=").Add(l.lib.call(pool, "SlotPool.Unhold", l.message("Unlock of a Mutex that is not locked"))),
			jen.Add(lock).Dot("Unlock").Call(slot),
			l.lib.call(pool, "SlotPool.GiveBack", slot),
		),
	}
}
