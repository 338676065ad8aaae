package system

import (
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// operator is a function that linear arithmetic lacks. Where the machine would fault, its value is 0.
type operator struct {
	*smt.Func
	// op is what it computes, unless it is logarithm.
	op ast.Op
	// axiom is true of every result r for x and y.
	axiom func(x, y, r *smt.Term) *smt.Term
}

var (
	operators  = map[*smt.Func]*operator{}
	operatorOf = map[ast.Op]*operator{}
	logarithm  = &operator{Func: smt.NewFunc("log2", smt.IntSort, 1), axiom: logarithmAxiom}
)

func init() {
	operators[logarithm.Func] = logarithm
	add := func(name string, op ast.Op, axiom func(x, y, r *smt.Term) *smt.Term) {
		o := &operator{smt.NewFunc(name, smt.IntSort, 2), op, axiom}
		operators[o.Func], operatorOf[op] = o, o
	}
	add("times", ast.Mul, productAxiom)
	add("over", ast.Div, quotientAxiom)
	add("mod", ast.Mod, remainderAxiom)
	add("shl", ast.Shl, leftShiftAxiom)
	add("shr", ast.Shr, rightShiftAxiom)
	add("and", ast.BitAnd, bitAxiom(ast.BitAnd))
	add("or", ast.BitOr, bitAxiom(ast.BitOr))
	add("xor", ast.Xor, bitAxiom(ast.Xor))
}

// OperatorOf gives the binary operator of the language that f stands for. The one other operator is named log2.
func OperatorOf(f *smt.Func) (op ast.Op, ok bool) {
	if o := operators[f]; o != nil && o != logarithm {
		return o.op, true
	}
	return 0, false
}

// Compute gives the value of f as the machine does, if f is an operator.
func Compute(f *smt.Func, args []int64) (value int64, ok bool) {
	switch o := operators[f]; o {
	case nil:
		return 0, false
	case logarithm:
		return ast.Log2.Apply(args[0], args[0]), true
	default:
		value, _ = o.op.Apply(args[0], args[1])
		return value, true
	}
}

func is(t *smt.Term, value int64) *smt.Term { return smt.Eq(t, smt.Int(value)) }

func productAxiom(x, y, r *smt.Term) *smt.Term {
	all := []*smt.Term{smt.Implies(smt.And(smt.Gt(x, zero), smt.Gt(y, zero)), smt.Ge(smt.Add(r, one), smt.Add(x, y)))}
	for k := int64(-1); k <= 2; k++ {
		all = append(all, smt.Implies(is(x, k), smt.Eq(r, smt.Scale(k, y))), smt.Implies(is(y, k), smt.Eq(r, smt.Scale(k, x))))
	}
	return smt.And(all...)
}

func quotientAxiom(x, y, r *smt.Term) *smt.Term {
	return smt.Implies(smt.And(smt.Ge(x, zero), smt.Gt(y, zero)), smt.And(
		smt.Between(zero, r, x), smt.Eq(is(r, 0), smt.Lt(x, y)), smt.Eq(smt.Le(r, one), smt.Lt(x, smt.Scale(2, y))),
		smt.Implies(is(y, 1), smt.Eq(r, x)),
	))
}

// remainderAxiom is exact from -y up to 3y, which covers a step round a ring and a counter that is reset once a lap.
func remainderAxiom(x, y, r *smt.Term) *smt.Term {
	all := []*smt.Term{smt.Le(zero, r), smt.Lt(r, y)}
	for lap := int64(-1); lap <= 2; lap++ {
		rest := smt.Sub(x, smt.Scale(lap, y))
		all = append(all, smt.Implies(smt.And(smt.Le(zero, rest), smt.Lt(rest, y)), smt.Eq(r, rest)))
	}
	return smt.Implies(smt.Gt(y, zero), smt.And(all...))
}

func leftShiftAxiom(x, y, r *smt.Term) *smt.Term {
	return smt.And(
		smt.Implies(is(y, 0), smt.Eq(r, x)), smt.Implies(is(y, 1), smt.Eq(r, smt.Scale(2, x))), smt.Implies(is(x, 0), is(r, 0)),
		smt.Implies(smt.And(smt.Gt(x, zero), smt.Ge(y, zero)), smt.Ge(r, smt.Add(x, y))),
	)
}

func rightShiftAxiom(x, y, r *smt.Term) *smt.Term {
	return smt.And(
		smt.Implies(is(y, 0), smt.Eq(r, x)), smt.Implies(is(y, 1), smt.Eq(r, smt.Div(x, 2))),
		smt.Implies(smt.And(smt.Ge(x, zero), smt.Gt(y, zero)), smt.Between(zero, smt.Scale(2, r), x)),
	)
}

func logarithmAxiom(x, _, r *smt.Term) *smt.Term {
	return smt.Ite(smt.Le(x, one), is(r, 0), smt.And(smt.Le(one, r), smt.Lt(r, x)))
}

// bitAxiom is exact from -1 to 3.
func bitAxiom(op ast.Op) func(x, y, r *smt.Term) *smt.Term {
	return func(x, y, r *smt.Term) *smt.Term {
		withZero, withItself, bounds := smt.Add(x, y), x, smt.Between(zero, r, smt.Add(x, y))
		switch op {
		case ast.BitAnd:
			withZero, bounds = zero, smt.And(smt.Between(zero, r, x), smt.Le(r, y))
		case ast.Xor:
			withItself = zero
		}
		all := []*smt.Term{
			smt.Implies(smt.Or(is(x, 0), is(y, 0)), smt.Eq(r, withZero)), smt.Implies(smt.Eq(x, y), smt.Eq(r, withItself)),
			smt.Implies(smt.And(smt.Ge(x, zero), smt.Ge(y, zero)), bounds),
		}
		for _, a := range []int64{-1, 1, 2, 3} {
			for _, b := range []int64{-1, 1, 2, 3} {
				if value, _ := op.Apply(a, b); a != b {
					all = append(all, smt.Implies(smt.And(is(x, a), is(y, b)), is(r, value)))
				}
			}
		}
		return smt.And(all...)
	}
}
