package ir

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

func binary(op ast.Op, x, y ast.Expr) ast.Expr { return &ast.Binary{Op: op, X: x, Y: y} }

func (b *builder) spill(value ast.Expr) ast.Expr {
	held := temporary(value.Base().Type)
	b.assign(held, value)
	return Use(held)
}

// operands lowers expressions left to right.
func (b *builder) operands(first []ast.Expr, more ...ast.Expr) []ast.Expr {
	exprs := slices.Concat(first, more)
	values := make([]ast.Expr, len(exprs))
	for k, expr := range exprs {
		values[k] = b.value(expr)
		// A later call may change a private that this value reads.
		if !readsNoPrivate(values[k]) && !IsPure(exprs[k+1:]...) {
			values[k] = b.spill(values[k])
		}
	}
	return values
}

func readsNoPrivate(expr ast.Expr) bool {
	return !slices.ContainsFunc(Variables(expr), func(v *ast.Symbol) bool { return v.Kind == ast.Private })
}

// value lowers the steps of expr and returns what is left to compute.
func (b *builder) value(expr ast.Expr) ast.Expr {
	switch expr := expr.(type) {
	case *ast.IntLit, *ast.BoolLit, *ast.Self, *ast.Size, *ast.None:
		return expr
	case *ast.Ref:
		return b.reference(expr)
	}
	if expr.Base().Type.Kind == ast.Bool && !isExchange(expr) {
		return b.truth(expr)
	}
	switch expr := expr.(type) {
	case *ast.Unary:
		return b.arithmetic(expr, &ast.Unary{Op: expr.Op, X: b.value(expr.X)})
	case *ast.Binary:
		operands := b.operands(nil, expr.X, expr.Y)
		return b.arithmetic(expr, binary(expr.Op, operands[0], operands[1]))
	case *ast.Math:
		return &ast.Math{Kind: expr.Kind, Args: b.operands(expr.Args)}
	case *ast.Atomic:
		done := &Node{}
		found := b.atomic(expr, done, done)
		b.add(done)
		return found
	case *ast.Scan:
		return b.greatest(expr)
	default:
		return b.inline(expr.(*ast.Call), nil, nil)
	}
}

// arithmetic returns lowered, which may wrap round if its source may.
func (b *builder) arithmetic(source, lowered ast.Expr) ast.Expr {
	if b.mayWrap[source] {
		b.mayWrap[lowered] = true
	}
	return lowered
}

// isExchange reports whether expr is a read-modify-write that gives the value found.
func isExchange(expr ast.Expr) bool {
	atomic, ok := expr.(*ast.Atomic)
	return ok && atomic.Kind != ast.CAS
}

func (b *builder) reference(ref *ast.Ref) ast.Expr {
	symbol := ref.Sym
	switch {
	case isLocal(symbol):
		return b.values[symbol]
	case ref.IsShared():
		return b.read(ref, b.operands(ref.Indices), nil)
	case symbol.Kind == ast.Private && !b.assigned[symbol] && symbol.Value != nil && len(symbol.Dims) == 0 && isArithmetic(symbol.Value):
		return symbol.Value
	default:
		return &ast.Ref{ExprBase: ast.ExprBase{Type: symbol.Type}, Name: ref.Name, Sym: symbol, Indices: b.operands(ref.Indices)}
	}
}

func isArithmetic(expr ast.Expr) bool { return expr.Base().Type.IsInteger() && isSmall(expr) }

func (b *builder) read(ref *ast.Ref, index []ast.Expr, atomic *ast.Atomic) ast.Expr {
	found := temporary(ref.Sym.Type)
	b.add(&Node{Kind: Read, Var: found, Ref: ref, Index: index, Atomic: atomic})
	return Use(found)
}

// truth turns a condition into a value by branching, so that paths know which it was.
func (b *builder) truth(expr ast.Expr) ast.Expr {
	result := temporary(ast.Type{Kind: ast.Bool})
	ifTrue, ifFalse, done := &Node{}, &Node{}, &Node{}
	b.condition(expr, ifTrue, ifFalse)
	b.add(ifTrue)
	b.assign(result, &ast.BoolLit{Value: true})
	b.jump(done)
	b.add(ifFalse)
	b.assign(result, &ast.BoolLit{})
	b.add(done)
	return Use(result)
}

func (b *builder) greatest(scan *ast.Scan) ast.Expr {
	most := temporary(scan.Type)
	b.assign(most, &ast.IntLit{})
	b.count(scan.Counter.Sym, scan.Range, &Node{}, func(_, _ *Node) {
		b.assign(most, &ast.Math{Kind: ast.Max, Args: []ast.Expr{Use(most), b.value(scan.Body)}})
	})
	return Use(most)
}

// atomic lowers a read-modify-write to a Read, and a Write on the path where the cell changes.
func (b *builder) atomic(expr *ast.Atomic, stored, failed *Node) (found ast.Expr) {
	operands := b.operands(expr.Cell.Indices, expr.Args...)
	index, args := operands[:len(expr.Cell.Indices)], operands[len(expr.Cell.Indices):]
	found = b.read(expr.Cell, index, expr)
	value := args[len(args)-1]
	switch expr.Kind {
	case ast.CAS, ast.CmpXchg:
		expected := &Node{}
		b.branch(binary(ast.Eq, found, args[0]), expected, failed)
		b.add(expected)
	case ast.FetchAdd:
		value = b.arithmetic(expr, binary(ast.Add, found, value))
	}
	changes := &Node{}
	b.branch(binary(ast.Ne, found, value), changes, stored)
	b.add(changes)
	b.add(&Node{Kind: Write, Ref: expr.Cell, Index: index, Value: value, Atomic: expr})
	b.jump(stored)
	return found
}

// inline lowers a call. With ifTrue and ifFalse, each return goes straight to one of them.
func (b *builder) inline(expr *ast.Call, ifTrue, ifFalse *Node) ast.Expr {
	args := b.operands(expr.Args)
	decl, caller := expr.Sym.Func, b.call
	b.enter(&Frame{Body: decl.Body, Caller: caller.frame, Call: caller.stmt, Section: caller.frame.Section})
	b.stmt, b.ifTrue, b.ifFalse, b.result = caller.stmt, ifTrue, ifFalse, temporary(expr.Sym.Type)
	for k, param := range decl.Params {
		b.bind(param.Sym, args[k], readsNoPrivate)
	}
	if !b.full() {
		b.block(decl.Body)
	}
	exit, result := b.exit, b.result
	b.call = caller
	if ifTrue != nil {
		b.jump(ifFalse)
		return nil
	}
	b.add(exit)
	return Use(result)
}

// condition lowers expr as a choice between two paths.
func (b *builder) condition(expr ast.Expr, ifTrue, ifFalse *Node) {
	switch expr := expr.(type) {
	case *ast.BoolLit:
		if expr.Value {
			b.jump(ifTrue)
		} else {
			b.jump(ifFalse)
		}
	case *ast.Unary:
		b.condition(expr.X, ifFalse, ifTrue)
	case *ast.Binary:
		b.binaryCondition(expr, ifTrue, ifFalse)
	case *ast.TupleCompare:
		b.compareTuples(expr, ifTrue, ifFalse)
	case *ast.Scan:
		b.quantify(expr, ifTrue, ifFalse)
	case *ast.Call:
		b.inline(expr, ifTrue, ifFalse)
	default:
		if atomic, ok := expr.(*ast.Atomic); ok && atomic.Kind == ast.CAS {
			b.atomic(atomic, ifTrue, ifFalse)
			return
		}
		b.branch(b.value(expr), ifTrue, ifFalse)
	}
}

func (b *builder) binaryCondition(expr *ast.Binary, ifTrue, ifFalse *Node) {
	second := &Node{}
	switch expr.Op {
	case ast.And:
		b.condition(expr.X, second, ifFalse)
	case ast.Or:
		b.condition(expr.X, ifTrue, second)
	default:
		operands := b.operands(nil, expr.X, expr.Y)
		b.branch(binary(expr.Op, operands[0], operands[1]), ifTrue, ifFalse)
		return
	}
	b.add(second)
	b.condition(expr.Y, ifTrue, ifFalse)
}

func (b *builder) compareTuples(expr *ast.TupleCompare, ifTrue, ifFalse *Node) {
	operands := b.operands(expr.X, expr.Y...)
	xs, ys := operands[:len(expr.X)], operands[len(expr.X):]
	last := len(xs) - 1
	for k := range last {
		tied, decides := &Node{}, &Node{}
		b.branch(binary(ast.Eq, xs[k], ys[k]), tied, decides)
		b.add(decides)
		b.branch(binary(expr.Op, xs[k], ys[k]), ifTrue, ifFalse)
		b.add(tied)
	}
	b.branch(binary(expr.Op, xs[last], ys[last]), ifTrue, ifFalse)
}

func (b *builder) quantify(scan *ast.Scan, ifTrue, ifFalse *Node) {
	b.count(scan.Counter.Sym, scan.Range, &Node{}, func(next, _ *Node) {
		if scan.Kind == ast.Forall {
			b.condition(scan.Body, next, ifFalse)
		} else {
			b.condition(scan.Body, ifTrue, next)
		}
	})
	if scan.Kind == ast.Forall {
		b.jump(ifTrue)
	} else {
		b.jump(ifFalse)
	}
}
