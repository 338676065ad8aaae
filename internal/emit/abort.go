package emit

import (
	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
)

// A spec that claims abortable has its acquire translated twice, and so has each func that polls or aborts. In the form
// that Lock calls, cancelled() is false. The other takes a support.Cancellation, and returns at once after an abort.

var givingUpOwnNames = []string{"context", "ctx", "c", "acquireOrGiveUp", "lockOrGiveUp"}

func isGivingUp(node ast.Node) bool { return ast.Is[*ast.Cancelled](node) || ast.Is[*ast.Abort](node) }

func (f *function) poll() value {
	if !f.canGiveUp {
		return literal(0, boolType)
	}
	if f.opts.File {
		return operand(f.onHandle("Poll", jen.Id("c")), boolType).with(steps)
	}
	return operand(f.lib.call(jen.Id("c"), "Cancellation.Poll"), boolType).with(steps)
}

func (f *function) abort() {
	const misuse = "abort() in a passage that is not cancelled"
	if f.canGiveUp {
		f.emit(f.lib.call(jen.Id("c"), "Cancellation.Abort", f.message(misuse)))
		f.emit(f.unwind()...)
	} else {
		f.emit(f.panicking(misuse))
	}
}

// unwind returns from a function whose passage has given up.
func (f *function) unwind() []jen.Code {
	switch {
	case f.gaveUp != nil:
		return f.gaveUp()
	case f.result == nil || f.result.Func.Result == nil:
		return []jen.Code{jen.Return()}
	default:
		return []jen.Code{jen.Return(f.zeroOf(f.result))}
	}
}

// isOnlyForGivingUp reports whether this form can leave out an `if cancelled()`. It keeps one that a label or the end of a loop needs.
func (f *function) isOnlyForGivingUp(stmt *ast.If) bool {
	jumps := func(node ast.Node) bool {
		return ast.Is[*ast.Goto](node) || ast.Is[*ast.Break](node) || ast.Is[*ast.Continue](node)
	}
	return !f.canGiveUp && ast.Is[*ast.Cancelled](stmt.Cond) && stmt.Else == nil && !ast.Contains(stmt.Then, jumps)
}

func (l *lock) cancellationParam() jen.Code { return jen.Id("c").Op("*").Add(l.lib.id("Cancellation")) }

func isGivenUp() jen.Code { return jen.Id("c").Dot("isGivenUp") }

// givingUpMethods declares TryLock and LockContext for a lock with slots.
func (l *lock) givingUpMethods() []jen.Code {
	acquire, slot := l.writeBody("acquireOrGiveUp", l.spec.Section(ast.Acquire).Body, true), jen.Id("slot")
	process := jen.Null()
	if acquire.takesI {
		process = jen.Int64().Call(slot)
	}
	lockOrGiveUp := l.method("lockOrGiveUp").Params(jen.Add(slot).Int(), l.cancellationParam()).Bool().Block(
		jen.Id("me").Op(":=").Add(callOwn("claim", slot)),
		jen.If(callOwn(acquire.name, process, jen.Id("c")), isGivenUp()).Block(jen.Id("me").Dot("inUse").Op("=").Add(l.lib.id("SlotFree"))),
		jen.Return(jen.Op("!").Add(isGivenUp())),
	)
	noFastPath := func(_ jen.Code, slow ...jen.Code) []jen.Code { return slow }
	return append(l.tryAndContext(jen.Add(slot).Int(), slot, noFastPath), lockOrGiveUp, acquire.decl)
}

// tryAndContext declares the two methods around lockOrGiveUp. Each may start with a fast path that returns entered.
func (l *lock) tryAndContext(param, arg jen.Code, fastPath func(entered jen.Code, slow ...jen.Code) []jen.Code) []jen.Code {
	attempt := func(field string, value jen.Code) jen.Code {
		return callOwn("lockOrGiveUp", arg, jen.Op("&").Add(l.lib.id("Cancellation")).Values(jen.Id(field).Op(":").Add(value)))
	}
	ctx := jen.Id("ctx")
	return []jen.Code{
		documented(l.method("TryLock").Params(param).Bool().Block(fastPath(jen.True(), jen.Return(attempt("isCancelled", jen.True())))...),
			comment("TryLock is Lock, cancelled from the start, and reports whether it took the lock."),
			comment("It may fail while another goroutine is on its way in or out.")),
		documented(l.method("LockContext").Params(jen.Add(ctx).Qual("context", "Context"), param).Error().Block(append(
			[]jen.Code{ifError(jen.Add(ctx).Dot("Err").Call(), jen.Return(jen.Err()))},
			fastPath(jen.Nil(), jen.If(attempt("ctx", ctx)).Block(jen.Return(jen.Nil())), jen.Return(jen.Add(ctx).Dot("Err").Call()))...,
		)...),
			comment("LockContext is Lock, but gives up once ctx is done. If it returns nil, the lock is held."),
			comment("Otherwise it returns ctx.Err(), and the lock is not held.")),
	}
}
