package system

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// instant runs code that no process interleaves with: init, or an invariant. It follows the tree, since it sums up
// whole loops. Both arms of a choice are run, and each effect is made conditional on being reached.
type instant struct {
	*evaluator
	// what names the code in errors.
	what   string
	locals map[*ast.Symbol]*smt.Term
	// memory has the value of each shared variable over Index(0) and up. It is nil in an invariant, which sees the state.
	memory map[*Variable]*smt.Term
	result *smt.Term
	// broke and continued say when the innermost loop has been left in those ways.
	broke, continued *smt.Term
	// counters lists the constants that stand for any value of a counter, and summary the innermost such loop.
	counters []*smt.Term
	summary  *summary
}

func (l *lowering) newInstant(what string) *instant {
	in := &instant{evaluator: l.newEvaluator(), what: what, locals: map[*ast.Symbol]*smt.Term{}}
	in.scope = in
	return in
}

// runInit turns the declared values of the shared variables into their first ones.
func (l *lowering) runInit() {
	section := l.Spec.Section(ast.Init)
	if section == nil {
		return
	}
	in := l.newInstant("init")
	in.memory = map[*Variable]*smt.Term{}
	for _, sym := range l.Spec.Variables(ast.Shared) {
		in.memory[l.declared[sym]] = l.declared[sym].Initial
	}
	in.block(section.Body)
	for v, value := range in.memory {
		v.Initial = value
	}
	l.starts = append(l.starts, in.takeChecks(0))
}

func (in *instant) load(sym *ast.Symbol, index []*smt.Term) *smt.Term {
	v := in.declared[sym]
	switch {
	case v == nil:
		return in.locals[sym]
	case in.memory == nil:
		return v.Of(index...)
	default:
		in.summary.noteRead(v)
		return smt.Substitute(in.memory[v], indices[:len(index)], index)
	}
}

func (in *instant) store(target *ast.Ref, index []*smt.Term, value *smt.Term) {
	if target.Sym.Type.Kind == ast.Proc {
		in.requireProc(value, target.Pos, target.Sym.Name)
	}
	if v := in.declared[target.Sym]; v != nil {
		in.write(write{target.Pos, v, smt.And(in.reached, allEqual(indices[:len(index)], index)), value})
		return
	}
	if in.summary != nil && in.summary.outer[target.Sym] != nil {
		in.refuse(target.Pos, "a variable that is carried round a loop over n")
	}
	in.locals[target.Sym] = limited(target.Pos, smt.Ite(in.reached, value, in.locals[target.Sym]))
}

// write changes the cells of a variable at which a condition on Index(0) and up holds.
type write struct {
	ast.Pos
	variable     *Variable
	where, value *smt.Term
}

func (in *instant) write(w write) {
	if in.summary != nil {
		in.summary.writes = append(in.summary.writes, w)
	} else {
		in.memory[w.variable] = limited(w.Pos, smt.Ite(w.where, w.value, in.memory[w.variable]))
	}
}

func (in *instant) refuse(pos ast.Pos, what string) { refuse(pos, what+" in "+in.what) }

func (in *instant) act(expr ast.Expr) *smt.Term {
	switch expr := expr.(type) {
	case *ast.Call:
		return in.call(expr)
	case *ast.Scan:
		return in.scan(expr)
	case *ast.Atomic:
		return in.atomic(expr)
	case *ast.Inside:
		p := in.value(expr.Process)
		in.requireWithin(p, in.processes(), expr.Pos, "inside()")
		return in.At(p, in.Critical)
	default:
		panic(ast.Unknown(expr))
	}
}

func (in *instant) atomic(expr *ast.Atomic) *smt.Term {
	index, args := in.index(expr.Cell, expr.Cell.Indices), in.values(expr.Args)
	found := in.load(expr.Cell.Sym, index)
	result, value := found, args[len(args)-1]
	switch {
	case expr.Kind.Combines():
		value = in.arithmetic(expr.Pos, found, expr.Kind.Operator(), value)
	case len(args) == 2:
		stores := in.compare(expr.Pos, found, ast.Eq, args[0])
		if value = smt.Ite(stores, value, found); expr.Kind == ast.CAS {
			result = stores
		}
	}
	in.store(expr.Cell, index, value)
	return result
}

func (in *instant) call(expr *ast.Call) *smt.Term {
	leave := in.enter(expr)
	in.result = literal(sortOf(expr.Sym.Type), 0)
	in.block(expr.Sym.Func.Body)
	result := in.result
	if leave(); expr.Sym.Type.Kind == ast.Proc {
		in.requireProc(result, expr.Pos, expr.Name)
	}
	return result
}

// enter binds the parameters of a call, and returns the func that goes back to the caller.
func (in *instant) enter(expr *ast.Call) (leave func()) {
	args := in.values(expr.Args)
	reached, result, caller := in.reached, in.result, in.locals
	in.locals = map[*ast.Symbol]*smt.Term{}
	for k, param := range expr.Sym.Func.Params {
		if in.locals[param.Sym] = args[k]; param.Sym.Type.Kind == ast.Proc {
			in.requireProc(args[k], expr.Args[k].Position(), param.Name)
		}
	}
	return func() { in.reached, in.result, in.locals = reached, result, caller }
}

func (in *instant) block(block *ast.Block) {
	for _, stmt := range block.Stmts {
		if in.reached != smt.False {
			in.statement(stmt)
			limited(stmt.Position(), in.reached)
		}
	}
}

func (in *instant) statement(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.Var:
		in.locals[stmt.Name.Sym] = in.value(stmt.Value)
	case *ast.Assign:
		index := in.index(stmt.Target, stmt.Target.Indices)
		in.store(stmt.Target, index, in.value(stmt.Value))
	case *ast.Do:
		in.value(stmt.Call)
	case *ast.Assert:
		in.require(in.value(stmt.Cond), stmt.Pos, machine.AssertFailed, "the assertion fails")
	case *ast.If:
		in.choose(stmt)
	case *ast.For:
		in.forLoop(stmt)
	case *ast.While:
		in.unroll(stmt.Pos, stmt.Body, func(int) *smt.Term { return in.value(stmt.Cond) })
	case *ast.Repeat:
		in.unroll(stmt.Pos, stmt.Body, func(lap int) *smt.Term {
			if lap == 0 {
				return smt.True
			}
			return smt.Not(in.value(stmt.Cond))
		})
	case *ast.Return:
		if stmt.Value != nil {
			value := in.value(stmt.Value)
			in.result = smt.Ite(in.reached, value, in.result)
		}
		in.reached = smt.False
	case *ast.Break:
		in.broke, in.reached = smt.Or(in.broke, in.reached), smt.False
	case *ast.Continue:
		in.continued, in.reached = smt.Or(in.continued, in.reached), smt.False
	case *ast.Fence:
	case *ast.Label, *ast.Goto:
		in.refuse(stmt.Position(), "a label or a goto")
	default:
		panic(ast.Unknown(stmt))
	}
}

func (in *instant) choose(stmt *ast.If) {
	cond := in.known.reduce(in.value(stmt.Cond))
	before := in.reached
	starts := []*smt.Term{smt.And(before, cond), smt.And(before, smt.Not(cond))}
	ends := slices.Clone(starts)
	for k, arm := range []*ast.Block{stmt.Then, stmt.Else} {
		if in.reached = starts[k]; arm != nil {
			in.block(arm)
			ends[k] = in.reached
		}
	}
	if in.reached = before; !slices.Equal(starts, ends) {
		in.reached = smt.Or(ends...)
	}
}
