package resolve

import (
	"maps"
	"slices"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
)

// builtin describes a builtin that takes a list of arguments.
type builtin struct {
	form     string
	arity    int
	isAtomic bool
	atomic   ast.AtomicKind
	math     ast.MathKind
	// isLater says that stored specs may use the name for anything, so that any declaration hides it.
	isLater bool
}

var builtins = map[string]builtin{
	"swap":      {form: "swap(cell, value)", arity: 2, isAtomic: true, atomic: ast.Swap},
	"cas":       {form: "cas(cell, old, new)", arity: 3, isAtomic: true, atomic: ast.CAS},
	"cmpxchg":   {form: "cmpxchg(cell, old, new)", arity: 3, isAtomic: true, atomic: ast.CmpXchg},
	"fetch_add": {form: "fetch_add(cell, amount)", arity: 2, isAtomic: true, atomic: ast.FetchAdd},
	"fetch_or":  {form: "fetch_or(cell, mask)", arity: 2, isAtomic: true, atomic: ast.FetchOr, isLater: true},
	"fetch_and": {form: "fetch_and(cell, mask)", arity: 2, isAtomic: true, atomic: ast.FetchAnd, isLater: true},
	"min":       {form: "min(a, b)", arity: 2, math: ast.Min},
	"max":       {form: "max(a, b)` or `max(j in RANGE: VALUE)", arity: 2, math: ast.Max},
	"log2":      {form: "log2(x)", arity: 1, math: ast.Log2},
}

// IsBuiltin reports whether a func of this name would hide a builtin that the language has always had.
func IsBuiltin(name string) bool { return builtins[name].arity > 0 && !builtins[name].isLater }

var foreignCalls = map[string]string{
	"test_and_set": "swap(cell, true)", "tas": "swap(cell, true)",
	"fetch_and_store": "swap(cell, value)", "fas": "swap(cell, value)", "xchg": "swap(cell, value)",
	"compare_and_swap": "cas(cell, old, new)",
	"fetch_and_add":    "fetch_add(cell, amount)", "faa": "fetch_add(cell, amount)", "fetch_and_increment": "fetch_add(cell, 1)",
	"fetch_and_or": "fetch_or(cell, mask)", "fetch_and_and": "fetch_and(cell, mask)",
	"mfence": "fence()", "smp_mb": "fence()", "membar": "fence()", "memory_barrier": "fence()",
	"crashed": "dead(process)", "alive": "not dead(process)",
	"forall": "forall(j in RANGE: CONDITION)", "exists": "exists(j in RANGE: CONDITION)",
}

// call resolves a call and returns the node that stands for it. Only a func can hide one of the first builtins.
func (r *resolver) call(call *ast.Call) (ast.Expr, ast.Type) {
	sym := r.lookup(call.Name)
	if sym != nil && sym.Kind == ast.Func {
		return call, r.funcCall(call, sym)
	}
	known, isBuiltin := builtins[call.Name]
	switch {
	case !isBuiltin || known.isLater && sym != nil || r.globals[call.Name] != nil && r.globals[call.Name].Kind == ast.Func:
		r.notCallable(call, sym)
	case len(call.Args) != known.arity:
		r.wrongArity(call, known.arity).Suggest("the form is `%s`", known.form)
	case known.isAtomic:
		return r.atomic(call, known.atomic)
	default:
		return r.math(call, known.math)
	}
	for k := range call.Args {
		r.expr(&call.Args[k])
	}
	return call, badType
}

func (r *resolver) notCallable(call *ast.Call, sym *ast.Symbol) {
	switch {
	case sym != nil && len(sym.Dims) > 0:
		cell := &ast.Ref{Name: call.Name, Indices: call.Args}
		r.log.Errorf(call, "`%s` is an array, not a func", call.Name).Suggest("write `%s`", ast.FormatExpr(cell))
	case sym != nil:
		r.log.Errorf(call, "`%s` is not a func", call.Name).Suggest("it is declared on line %d", sym.Line)
	case call.Name == abortName || call.Name == fenceName:
		r.log.Errorf(call, "`%s()` gives no value", call.Name).Suggest("make it a statement of its own")
	case !r.doubtful[call.Name]:
		fault := r.log.Errorf(call, "unknown func `%s`", call.Name)
		isFunc := func(sym *ast.Symbol) bool { return sym.Kind == ast.Func }
		r.log.SuggestNearest(fault, call.Name, r.names(isFunc, slices.AppendSeq([]string{cancelledName, abortName, deadName, fenceName}, maps.Keys(builtins))...))
		if form, ok := foreignCalls[call.Name]; ok {
			fault.Suggest("write `%s`", form)
		}
	}
}

func (r *resolver) funcCall(call *ast.Call, sym *ast.Symbol) ast.Type {
	if r.refuseInConstant(call, "the func `"+sym.Name+"`") {
		return badType
	}
	call.Sym = sym
	r.body.calls = append(r.body.calls, call)
	r.arguments(call, sym.Func)
	return sym.Type
}

func (r *resolver) arguments(call *ast.Call, callee *ast.FuncDecl) {
	if len(call.Args) != len(callee.Params) && !r.log.Full() {
		r.wrongArity(call, len(callee.Params)).Suggest("it is declared `%s`", ast.FormatDecl(callee))
	}
	for k := range call.Args {
		if len(call.Args) == len(callee.Params) {
			r.want(&call.Args[k], callee.Params[k].Sym.Type)
		} else {
			r.expr(&call.Args[k])
		}
	}
}

func (r *resolver) wrongArity(call *ast.Call, arity int) *diag.Fault {
	return r.log.Errorf(call, "`%s` takes %s, not %d", call.Name, diag.Count(arity, "argument", "arguments"), len(call.Args))
}

func (r *resolver) atomic(call *ast.Call, kind ast.AtomicKind) (ast.Expr, ast.Type) {
	if r.refuseInConstant(call, "`"+call.Name+"`") {
		return call, badType
	}
	typ := r.value(&call.Args[0])
	cell, isRef := call.Args[0].(*ast.Ref)
	switch {
	case typ == badType:
	case !isRef || !cell.IsShared():
		r.log.Errorf(call.Args[0], "`%s` works on a shared cell", kind).Suggest("assign to anything else with `:=`")
		typ = badType
	case kind == ast.FetchAdd && !typ.IsInteger():
		r.log.Errorf(cell, "`fetch_add` cannot add to %s", describe(typ)).Suggest("use `swap` or `cas`")
		typ = badType
	case kind.Combines() && !typ.IsInteger():
		r.log.Errorf(cell, "`%s` works on an integer, not on %s", kind, describe(typ)).Suggest("use `swap` or `cas`")
		typ = badType
	}
	for k := 1; k < len(call.Args); k++ {
		r.want(&call.Args[k], typ)
	}
	if typ == badType {
		return call, badType
	}
	if kind == ast.CAS {
		typ = boolType
	}
	return &ast.Atomic{ExprBase: call.ExprBase, Kind: kind, Cell: cell, Args: call.Args[1:]}, typ
}

func (r *resolver) math(call *ast.Call, kind ast.MathKind) (ast.Expr, ast.Type) {
	typ := intType
	for k := range call.Args {
		r.want(&call.Args[k], intType)
		if kind != ast.Log2 && call.Args[k].Base().Type == ticketType {
			typ = ticketType
		}
	}
	return &ast.Math{ExprBase: call.ExprBase, Kind: kind, Args: call.Args}, typ
}
