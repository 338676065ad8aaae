package system

import (
	"cmp"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// maxTermSize bounds the value of one expression.
const maxTermSize = 1 << 14

// evaluator turns expressions into terms, and notes what must hold for them not to fault.
type evaluator struct {
	*lowering
	// scope is nil for a constant.
	scope scope
	// reached is the condition under which the present expression is evaluated, and known what holds anyway.
	reached *smt.Term
	known   *knowledge
	checks  []check
	// near is the place of an expression that the graph has made up, and so has none of its own.
	near ast.Pos
}

// scope gives a meaning to what is not constant.
type scope interface {
	// load is the value of a variable, at indices that have been checked.
	load(sym *ast.Symbol, index []*smt.Term) *smt.Term
	// act is the value of a call, a scan, a read-modify-write or a question. No expression of the graph has one.
	act(expr ast.Expr) *smt.Term
}

// check is a condition without which there is a fault.
type check struct {
	holds *smt.Term
	fault *machine.Fault
}

func (l *lowering) newEvaluator() *evaluator {
	return &evaluator{lowering: l, reached: smt.True, known: l.given}
}

func (e *evaluator) require(cond *smt.Term, pos ast.Pos, kind machine.FaultKind, message string) {
	if holds := smt.Implies(e.reached, e.known.reduce(cond)); holds != smt.True {
		e.checks = append(e.checks, check{holds, &machine.Fault{Pos: pos, Kind: kind, Message: message}})
	}
}

// takeChecks says that nothing since the check numbered from has faulted, and forgets those checks.
func (e *evaluator) takeChecks(from int) *smt.Term {
	var all []*smt.Term
	for _, c := range e.checks[from:] {
		all = append(all, c.holds)
	}
	e.checks = e.checks[:from]
	return smt.And(all...)
}

func (e *evaluator) requireProc(value *smt.Term, pos ast.Pos, holder string) {
	e.mustFit(pos, value)
	e.require(e.isProcOrNone(value), pos, machine.ProcOutOfRange, "a value is out of range for "+holder)
}

func (s *System) isProcOrNone(t *smt.Term) *smt.Term {
	return smt.And(smt.Le(smt.Int(-1), t), smt.Lt(t, s.N))
}

func (e *evaluator) requireWithin(index *smt.Term, dim Dim, pos ast.Pos, array string) {
	e.mustFit(pos, index, dim.Lo, dim.Hi)
	e.require(smt.Between(dim.Lo, index, dim.Hi), pos, machine.IndexOutOfRange, "an index is out of range for "+array)
}

// index evaluates and checks the indices of an element of ref's array, one by one.
func (e *evaluator) index(ref *ast.Ref, exprs []ast.Expr) []*smt.Term {
	index := make([]*smt.Term, len(exprs))
	for k, expr := range exprs {
		index[k] = e.value(expr)
		e.requireWithin(index[k], e.declared[ref.Sym].Dims[k], ref.Pos, ref.Sym.Name)
	}
	return index
}

func sortOf(t ast.Type) smt.Sort {
	if t.Kind == ast.Bool {
		return smt.BoolSort
	}
	return smt.IntSort
}

func literal(sort smt.Sort, value int64) *smt.Term {
	if sort == smt.BoolSort {
		return smt.Bool(value != 0)
	}
	return smt.Int(value)
}

func (e *evaluator) value(expr ast.Expr) *smt.Term {
	e.near = cmp.Or(expr.Position(), e.near)
	pos := e.near
	e.spend(pos)
	return limited(pos, e.evaluate(expr))
}

func limited(pos ast.Pos, t *smt.Term) *smt.Term {
	if t.Size() > maxTermSize {
		refuse(pos, "a value whose formula grows this large")
	}
	return t
}

func (e *evaluator) evaluate(expr ast.Expr) *smt.Term {
	switch expr := expr.(type) {
	case *ast.IntLit:
		return smt.Int(expr.Value)
	case *ast.BoolLit:
		return smt.Bool(expr.Value)
	case *ast.None:
		return smt.Int(-1)
	case *ast.Size:
		return e.N
	case *ast.Self:
		return Self
	case *ast.Ref:
		return e.reference(expr)
	case *ast.Unary:
		if expr.Op == ast.Not {
			return smt.Not(e.value(expr.X))
		}
		return e.arithmetic(expr.Pos, zero, ast.Sub, e.value(expr.X))
	case *ast.Binary:
		return e.binary(expr)
	case *ast.Math:
		args := e.values(expr.Args)
		return e.math(expr.Pos, expr.Kind, args[0], args[len(args)-1])
	case *ast.TupleCompare:
		return e.compareTuples(expr)
	case *ast.Call, *ast.Scan, *ast.Atomic, *ast.Inside:
		return e.scope.act(expr)
	default:
		panic(ast.Unknown(expr))
	}
}

func (e *evaluator) values(exprs []ast.Expr) []*smt.Term {
	values := make([]*smt.Term, len(exprs))
	for k, expr := range exprs {
		values[k] = e.value(expr)
	}
	return values
}

func (e *evaluator) reference(ref *ast.Ref) *smt.Term {
	switch sym := ref.Sym; {
	case e.fixed[sym] != nil:
		return e.fixed[sym]
	case sym.Kind == ast.Member:
		return smt.Int(int64(sym.Ordinal))
	case sym.Kind == ast.Param || sym.Kind == ast.Const:
		constant := e.newEvaluator()
		e.fixed[sym] = constant.value(sym.Value)
		e.starts = append(e.starts, constant.takeChecks(0))
		return e.fixed[sym]
	default:
		return e.scope.load(sym, e.index(ref, ref.Indices))
	}
}

func (e *evaluator) binary(expr *ast.Binary) *smt.Term {
	if expr.Op == ast.And || expr.Op == ast.Or {
		return e.shortCircuit(expr, e.value)
	}
	x, y := e.value(expr.X), e.value(expr.Y)
	if expr.Op.IsComparison() {
		return e.compare(expr.Pos, x, expr.Op, y)
	}
	return e.arithmetic(expr.Pos, x, expr.Op, y)
}

func (e *evaluator) shortCircuit(expr *ast.Binary, value func(ast.Expr) *smt.Term) *smt.Term {
	x, outer := value(expr.X), e.reached
	defer func() { e.reached = outer }()
	if expr.Op == ast.And {
		e.reached = smt.And(outer, x)
		return smt.And(x, value(expr.Y))
	}
	e.reached = smt.And(outer, smt.Not(x))
	return smt.Or(x, value(expr.Y))
}

func (e *evaluator) compareTuples(expr *ast.TupleCompare) *smt.Term {
	xs, ys := e.values(expr.X), e.values(expr.Y)
	last := len(xs) - 1
	result := e.compare(expr.Pos, xs[last], expr.Op, ys[last])
	for k := last - 1; k >= 0; k-- {
		result = smt.Ite(smt.Eq(xs[k], ys[k]), result, e.compare(expr.Pos, xs[k], expr.Op, ys[k]))
	}
	return result
}
