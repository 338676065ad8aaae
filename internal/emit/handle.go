package emit

import (
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
)

// A lock in a file is laid out as one in a region is. Its API is that of a support.Handle, which calls the spec's sections.

var handleOwnNames = []string{"bytes", "fs", "io", "list", "os", "handle", "acquire", "release", "restart", "path", "size"}

func (l *lock) onHandle(method string, args ...jen.Code) *jen.Statement {
	return l.lib.call(jen.Id("l").Dot("handle"), "Handle."+method, args...)
}

// dead asks the kernel for a lock in a file. Elsewhere no process crashes.
func (f *function) dead(call *ast.Dead) value {
	p := f.value(call.Process)
	var code jen.Code
	switch {
	case !f.opts.File:
		code = f.builtin("ProcCheck", "dead", p.code, f.size().code)
	case f.plan.MayPutOff(call):
		code = f.onHandle("DeadIfDue", p.code, jen.Op("&").Add(f.me()).Dot("parker").Dot("bell"))
	default:
		code = f.onHandle("Dead", p.code)
	}
	return operand(code, boolType, p).with(steps)
}

func (l *lock) handleDeclarations() []jen.Code {
	sections := []jen.Code{
		l.sectionMethod("acquire", ast.Acquire, func(f *function) {
			f.canGiveUp = true
			f.statementsOfBody(l.spec.Section(ast.Acquire).Body)
		}),
		l.sectionMethod("release", ast.Release, (*function).releaseSection),
		l.sectionMethod("restart", ast.Recover, (*function).restart),
	}
	setUp := l.setUpMethods()
	return slices.Concat(l.typeDecls(), l.openFunc(), l.handleMethods(), sections, l.funcMethods(), setUp)
}

// sectionMethod declares a method of support.Sections, which takes i whether it uses it or not.
func (l *lock) sectionMethod(name string, kind ast.SectionKind, write func(*function)) jen.Code {
	f := l.newFunction()
	write(f)
	f.usesI = true
	decl := f.asMethod(name, nil, jen.Null()).decl
	if section := l.spec.Section(kind); section != nil {
		return documented(decl, docComments(section.Above...)...)
	}
	return decl
}

// restart resets the private variables, as a crash does, and runs recover.
func (f *function) restart() {
	for _, sym := range f.spec.Variables(ast.Private) {
		f.eachOwnCell(sym, func(sym *ast.Symbol, cell jen.Code) {
			if sym.Value != nil {
				f.setInitialValue(sym, cell)
			} else {
				f.emit(jen.Add(cell).Op("=").Add(f.zeroOf(sym)))
			}
		})
	}
	if section := f.spec.Section(ast.Recover); section != nil {
		f.statementsOfBody(section.Body)
	}
}

func (l *lock) openFunc() []jen.Code {
	hash, open := l.names.take(l.prefix+"Hash"), funcName("Open", l.name)
	n, slots := jen.Int64().Call(jen.Id("n")), "n"
	if l.fixedN != "" {
		n, slots = jen.Id(l.fixedN), strconv.Itoa(l.opts.N)
	}
	shape := l.lib.id("Shape").Values(jen.Id(hash), n, callOwn("footprint"), jen.Int64().Call(jen.Id("size")))
	body := append(l.configuring(n, returnError()),
		ifError(l.onHandle("Open", jen.Id("path"), shape, jen.Id("l")), returnError()),
		jen.Return(jen.Id("l"), jen.Nil()))
	return []jen.Code{
		documented(jen.Const().Id(hash).Op("=").Op(l.hash()), commentf("%s tells this lock's files from those of any other.", hash)),
		documented(jen.Func().Id(open).Params(jen.Id("path").String(), l.nParam(), jen.Id("size").Int()).Params(jen.Op("*").Id(l.name), jen.Error()).Block(body...),
			commentf("%s creates or opens the file at path. It allows %s handles at a time, and has size bytes of data, zero at first.", open, slots),
			comment("Any number of processes may call it at once. A file that was made otherwise is an error, and is left untouched."),
			comment("On a system other than 64-bit Linux, the error wraps errors.ErrUnsupported.")),
	}
}

func (l *lock) handleMethods() []jen.Code {
	ctx, abandoned := jen.Id("ctx"), jen.Id("abandoned").Bool()
	return []jen.Code{
		documented(l.method("Lock").Params(jen.Add(ctx).Qual("context", "Context")).Params(abandoned, jen.Err().Error()).Block(jen.Return(l.onHandle("Lock", ctx))),
			comment("Lock waits for the lock, and holds it if err is nil. Otherwise err is ctx.Err(), or wraps os.ErrClosed."),
			comment("If abandoned is set, a holder has died, and the data may be half written. Each holder is told so until one unlocks.")),
		documented(l.method("TryLock").Params().Params(jen.Id("ok"), abandoned).Block(jen.Return(l.onHandle("TryLock"))),
			comment("TryLock is Lock without the wait. It may fail while another process is on its way in or out.")),
		documented(l.method("Unlock").Params().Block(l.onHandle("Unlock")),
			comment("Unlock releases the lock, and vouches for the data. Any goroutine may call it."),
			comment("It panics if this handle does not hold the lock, and does nothing after Close.")),
		documented(l.method("Data").Params().Index().Byte().Block(jen.Return(l.onHandle("Data"))),
			comment("Data returns the mapped bytes, aligned to a cache line. Use them under the lock, and never after Close.")),
		documented(l.method("Close").Params().Error().Block(jen.Return(l.onHandle("Close"))),
			comment("Close makes this handle's waiters fail, unmaps the data and frees the slot. Closing while holding counts as a death.")),
	}
}
