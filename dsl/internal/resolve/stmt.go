package resolve

import "github.com/mxgen/mxgen/internal/ast"

func (r *resolver) defineBody(b *body, params []*ast.Parameter) {
	b.visible, b.labels = map[string][]*local{}, map[string]*label{}
	r.body, r.bodies = b, append(r.bodies, b)
	b.openScope()
	for _, param := range params {
		r.bringIntoScope(&param.Ident)
	}
	r.block(b.block)
	r.bindGotos()
	r.body = nil
}

func (r *resolver) block(block *ast.Block) {
	r.body.openScope()
	r.stmts(block)
	r.body.closeScope()
}

// stmts resolves a block in the scope that is open.
func (r *resolver) stmts(block *ast.Block) {
	b := r.body
	outer := b.region
	b.region = &region{start: b.clock + 1}
	for k, stmt := range block.Stmts {
		b.clock++
		b.size++
		block.Stmts[k] = r.asBuiltin(stmt)
		r.stmt(block.Stmts[k])
	}
	b.region.end, b.region = b.clock, outer
}

// fenceName is hidden by any declaration, since stored specs may use it.
const fenceName = "fence"

// asBuiltin gives the statement that a call of `abort` or `fence` stands for, and any other as it is.
func (r *resolver) asBuiltin(stmt ast.Stmt) ast.Stmt {
	switch do, isCall := stmt.(*ast.Do); {
	case isCall && r.isCallOf(do.Call, abortName):
		return &ast.Abort{StmtBase: do.StmtBase}
	case isCall && r.isCallOf(do.Call, fenceName):
		return &ast.Fence{StmtBase: do.StmtBase}
	default:
		return stmt
	}
}

func (r *resolver) stmt(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.Assign:
		r.assign(stmt)
	case *ast.Var:
		r.declareLocal(stmt.Name, ast.Local, variableType(r.value(&stmt.Value)))
	case *ast.If:
		r.want(&stmt.Cond, boolType)
		r.block(stmt.Then)
		if stmt.Else != nil {
			r.block(stmt.Else)
		}
	case *ast.While:
		r.want(&stmt.Cond, boolType)
		r.inLoop(func() { r.block(stmt.Body) })
	case *ast.Repeat:
		r.repeat(stmt)
	case *ast.For:
		r.counting(stmt.Counter, stmt.Range, func() { r.inLoop(func() { r.block(stmt.Body) }) })
	case *ast.Await:
		r.needsProcess(stmt, "`await`")
		r.want(&stmt.Cond, boolType)
	case *ast.Assert:
		r.want(&stmt.Cond, boolType)
	case *ast.Return:
		r.leave(stmt)
	case *ast.Abort:
		r.needsAcquire(stmt, abortName)
	case *ast.Fence:
		r.refuseHiding(fenceName)
	case *ast.Do:
		r.expr(&stmt.Call)
		r.checkDiscarded(stmt)
	case *ast.Doorway:
		r.body.doorways = append(r.body.doorways, stmt)
		r.stmts(stmt.Body)
	default:
		r.jump(stmt)
	}
}

// checkDiscarded refuses a call, as a statement, of a builtin that only gives a value.
func (r *resolver) checkDiscarded(stmt *ast.Do) {
	switch call := stmt.Call.(type) {
	case *ast.Math:
		r.log.Errorf(stmt, "the result of `%s` is not used", call.Kind).Suggest("assign it to a variable")
	case *ast.Cancelled:
		r.log.Errorf(stmt, "the result of `cancelled` is not used").Suggest("write `if cancelled() { abort() }`")
	case *ast.Dead:
		r.log.Errorf(stmt, "the result of `dead` is not used").Suggest("test it with `if` or `await`")
	case *ast.Inside:
		r.log.Errorf(stmt, "the result of `inside` is not used").Suggest("test it in an invariant")
	}
}

func (r *resolver) assign(stmt *ast.Assign) {
	target := stmt.Target
	if r.lookup(target.Name) == nil && target.Indices == nil && !r.doubtful[target.Name] {
		if fault := r.unknown(target); fault.Fix == "" {
			fault.Suggest("declare it with `var %s = …`", target.Name)
		}
	}
	target.Type = r.ref(target)
	if sym := target.Sym; sym != nil {
		switch sym.Kind {
		case ast.Counter:
			r.log.Errorf(target, "cannot assign to the counter `%s`", sym.Name).Suggest("use a var and a `while` loop")
		case ast.Param, ast.Const, ast.Member:
			r.log.Errorf(target, "cannot assign to the %s `%s`", sym.Kind, sym.Name).Suggest("use a var, or a private or shared variable")
		}
	}
	r.want(&stmt.Value, target.Type)
}

// counting resolves a range, and then what its counter is in scope for.
func (r *resolver) counting(counter *ast.Ident, over *ast.Range, inside func()) {
	switch over.Kind {
	case ast.Procs:
	case ast.Others:
		r.needsProcess(over, "`others`")
	case ast.Up, ast.Down:
		r.want(&over.From, intType)
		r.want(&over.To, intType)
	default:
		panic(ast.Unknown(over.Kind))
	}
	r.body.openScope()
	r.declareLocal(counter, ast.Counter, intType)
	inside()
	r.body.closeScope()
}

func (r *resolver) leave(stmt *ast.Return) {
	b := r.body
	switch {
	case stmt.Value != nil && b.result == voidType:
		r.expr(&stmt.Value)
		r.log.Errorf(stmt, "`%s` gives no value", b.name).Suggest("write `return` alone; a func that gives a value names its type before the `{`")
	case stmt.Value != nil:
		r.want(&stmt.Value, b.result)
	case b.result != voidType && b.result != badType:
		r.log.Errorf(stmt, "`%s` must return %s", b.name, describe(b.result)).Suggest("add the value after `return`")
	}
}
