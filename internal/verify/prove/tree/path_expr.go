package tree

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// maxCircuits keeps the solver from taking gigabytes, as it does for a divider in each trip of an unrolled loop.
const maxCircuits = 48

// unknownOf is the same for all walkers of one process, and differs between processes.
func (w *walker) unknownOf(kind string, number int, isBool bool) *term {
	return w.unknown(fmt.Sprintf("%s.%s%d", w.self.name(), kind, number), isBool)
}

// value gives the term of an expression, and records its faults. Once the walk is refused, terms mean nothing.
func (w *walker) value(expr ast.Expr) *term {
	if !w.proceeds(expr) {
		return w.no
	}
	switch expr := expr.(type) {
	case *ast.IntLit:
		return w.number(expr.Value)
	case *ast.BoolLit:
		return w.truth(expr.Value)
	case *ast.None:
		return w.number(-1)
	case *ast.Self:
		return w.self
	case *ast.Size:
		return w.size
	case *ast.Ref:
		return w.named(expr)
	case *ast.Unary:
		if expr.Op == ast.Not {
			return w.not(w.value(expr.X))
		}
		return w.apply(ast.Sub, w.number(0), w.value(expr.X))
	case *ast.Binary:
		return w.binary(expr)
	case *ast.Math:
		args := w.list(expr.Args)
		return w.math(expr.Kind, args[0], args[len(args)-1])
	case *ast.Call:
		return w.call(expr)
	case *ast.TupleCompare, *ast.Atomic, *ast.Scan, *ast.Cancelled, *ast.Dead:
		w.refuse(expr, "`%s`", ast.FormatExpr(expr))
		return w.no
	}
	panic(ast.Unknown(expr))
}

func (w *walker) list(exprs []ast.Expr) (values []*term) {
	for _, expr := range exprs {
		values = append(values, w.value(expr))
	}
	return values
}

func (w *walker) named(ref *ast.Ref) *term {
	switch kind := ref.Sym.Kind; {
	case kind == ast.Member:
		return w.number(int64(ref.Sym.Ordinal))
	case kind == ast.Param || kind == ast.Const:
		return w.constant(ref.Sym)
	case w.values[ref.Sym] == nil:
		w.refuse(ref, "a read of `%s`", ref.Name)
		return w.no
	}
	return w.values[ref.Sym]
}

func (w *walker) constant(symbol *ast.Symbol) *term {
	if w.constants[symbol] == nil {
		w.constants[symbol] = w.value(symbol.Value)
	}
	return w.constants[symbol]
}

func (w *walker) binary(expr *ast.Binary) *term {
	x := w.value(expr.X)
	var y *term
	right := func() { y = w.value(expr.Y) }
	switch expr.Op {
	case ast.And:
		w.branch(x, right, func() {})
		return w.and(x, y)
	case ast.Or:
		w.branch(x, func() {}, right)
		return w.or(x, y)
	}
	switch right(); expr.Op {
	case ast.Div, ast.Mod:
		w.demand(w.apply(ast.Ne, y, w.number(0)))
	case ast.Shl, ast.Shr:
		w.demand(w.apply(ast.Ge, y, w.number(0)))
	}
	result := w.apply(expr.Op, x, y)
	if w.circuits > maxCircuits {
		w.refuse(expr, "so many products of variables, or divisions by other than a power of two")
	}
	return result
}

func (w *walker) call(call *ast.Call) *term {
	args := w.list(call.Args)
	if call.Sym == w.entry {
		w.visits = append(w.visits, visit{w.and(w.entered, w.reached), args})
		length := w.plus(w.path.length, 1)
		w.path = w.mergePaths(w.equal(w.path.length, w.place), path{length, args}, path{length, w.path.port})
		return w.no
	}
	params := call.Sym.Func.Params
	for k, param := range params {
		w.store(param.Sym, args[k])
	}
	w.run(call.Sym, call.Sym.Func.Body)
	result := w.values[call.Sym]
	delete(w.values, call.Sym)
	for _, param := range params {
		delete(w.values, param.Sym)
	}
	return result
}
