package emit

import (
	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
)

// statementsOfBody emits a func or a section.
func (f *function) statementsOfBody(body *ast.Block) {
	if len(f.prefix) > maxPlainPrefix {
		f.shortNames = map[string]string{}
	}
	f.findJumps(body)
	f.statements(body)
}

// statements emits a block's statements into the current Go block. It leaves out those that cannot be reached, which vet rejects.
func (f *function) statements(block *ast.Block) {
	f.claimLabels(block.Stmts)
	f.emit(docComments(block.Opening)...)
	for _, stmt := range block.Stmts {
		if f.plan.Reaches(stmt) {
			f.commented(stmt)
		} else if v, ok := stmt.(*ast.Var); ok {
			f.declareUnreached(v)
		}
	}
	f.emit(specComments(block.Closing...)...)
}

// declareUnreached keeps a variable in scope for code that a jump reaches.
func (f *function) declareUnreached(stmt *ast.Var) {
	v := f.newLocal(stmt.Name.Sym)
	f.block.hoisted = append(f.block.hoisted, jen.Var().Id(v.name).Add(f.typeOf(stmt.Name.Sym)), v.blank)
}

func (f *function) commented(stmt ast.Stmt) {
	notes := stmt.Comments()
	f.emit(specComments(notes.Above...)...)
	before := len(f.block.stmts)
	f.statement(stmt)
	if last := len(f.block.stmts) - 1; last >= before {
		f.block.stmts[last] = withSide(f.block.stmts[last], notes.Side)
	} else {
		f.emit(docComments(notes.Side)...)
	}
	if v, ok := stmt.(*ast.Var); ok {
		f.emit(f.locals[v.Name.Sym].blank)
	}
}

func (f *function) statement(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.Assign:
		f.assign(stmt)
	case *ast.Var:
		v := f.value(stmt.Value)
		f.declare(f.newLocal(stmt.Name.Sym).name, v)
	case *ast.If:
		f.conditional(stmt)
	case *ast.While:
		f.while(stmt)
	case *ast.Await:
		f.await(stmt)
	case *ast.Repeat:
		f.repeat(stmt)
	case *ast.For:
		f.forStatement(stmt)
	case *ast.Label:
		f.label(stmt)
	case *ast.Goto:
		f.jump(stmt)
	case *ast.Break:
		f.emit(jen.Break())
	case *ast.Continue:
		f.continueLoop()
	case *ast.Assert:
		failed := f.value(stmt.Cond).not()
		f.emit(jen.If(failed.code).Block(f.panicking("assertion failed: " + ast.FormatExpr(stmt.Cond))))
	case *ast.Return:
		f.leave(stmt)
	case *ast.Abort:
		f.abort()
	case *ast.Fence: // every store is a fence already
	case *ast.Do:
		f.do(stmt.Call)
	case *ast.Doorway:
		f.emit(comment("The doorway begins."))
		f.statements(stmt.Body)
		f.emit(comment("The doorway ends."))
	default:
		panic(ast.Unknown(stmt))
	}
}

// panicking panics with a constant, which keeps a small function cheap enough to inline.
func (f *file) panicking(message string) jen.Code { return jen.Panic(f.message(message)) }

func (f *file) message(text string) jen.Code { return f.lib.id("LockName").Op("+").Lit(": " + text) }

func (f *function) conditional(stmt *ast.If) {
	if f.isOnlyForGivingUp(stmt) {
		return
	}
	cond := f.value(stmt.Cond)
	code := jen.If(cond.code).Block(f.nested(func() { f.statements(stmt.Then) })...)
	if stmt.Else != nil {
		otherwise := f.nested(func() { f.statements(stmt.Else) })
		if stmt.Chained && len(otherwise) == 1 && stmt.Else.Stmts[0].Comments().Side == "" {
			code.Else().Add(otherwise[0])
		} else {
			code.Else().Block(otherwise...)
		}
	}
	f.emit(code)
}

func (f *function) leave(stmt *ast.Return) {
	switch {
	case f.finish != nil:
		f.emit(f.finish()...)
	case stmt.Value == nil:
		f.emit(jen.Return())
	default:
		v := f.checked(f.value(stmt.Value), stmt.Value, f.result)
		f.emit(jen.Return(v.code))
	}
}

func (f *function) do(call ast.Expr) {
	switch call := call.(type) {
	case *ast.Atomic:
		f.atomic(call, false)
	case *ast.Call:
		f.call(call, false)
	default:
		panic(ast.Unknown(call))
	}
}
