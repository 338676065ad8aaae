package system

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// widest bounds the constants that arithmetic is spelled out for, so that the spelling does not overflow.
const widest = 61

// compare is x op y.
func (e *evaluator) compare(pos ast.Pos, x *smt.Term, op ast.Op, y *smt.Term) *smt.Term {
	e.mustFit(pos, x, y)
	switch op {
	case ast.Eq:
		return smt.Eq(x, y)
	case ast.Ne:
		return smt.Ne(x, y)
	case ast.Lt:
		return smt.Lt(x, y)
	case ast.Le:
		return smt.Le(x, y)
	case ast.Gt:
		return smt.Gt(x, y)
	case ast.Ge:
		return smt.Ge(x, y)
	default:
		panic(ast.Unknown(op))
	}
}

// arithmetic is x op y.
func (e *evaluator) arithmetic(pos ast.Pos, x *smt.Term, op ast.Op, y *smt.Term) *smt.Term {
	switch op {
	case ast.Add, ast.Sub, ast.Mul:
	case ast.Div, ast.Mod:
		e.mustFit(pos, x, y)
		e.require(smt.Ne(y, zero), pos, machine.DivisionByZero, ast.ErrDivideByZero.Error())
	case ast.Shl, ast.Shr:
		e.mustFit(pos, x, y)
		e.require(smt.Ge(y, zero), pos, machine.NegativeShift, ast.ErrNegativeShift.Error())
	default:
		e.mustFit(pos, x, y)
	}
	a, xIsLiteral := x.Constant()
	b, yIsLiteral := y.Constant()
	var exact *smt.Term
	switch {
	case xIsLiteral && yIsLiteral:
		value, _ := op.Apply(a, b) // the fault is noted
		return smt.Int(value)
	case op == ast.Add:
		return smt.Add(x, y)
	case op == ast.Sub:
		return smt.Sub(x, y)
	case yIsLiteral:
		exact = withConstant(x, op, b)
	case xIsLiteral && (op == ast.Mul || op == ast.BitAnd || op == ast.BitOr || op == ast.Xor):
		exact = withConstant(y, op, a)
	}
	if exact != nil {
		return exact
	}
	apart := smt.False
	if op == ast.BitOr || op == ast.Xor {
		apart = smt.Or(fitsBelow(x, y), fitsBelow(y, x))
	}
	if apart != smt.True {
		e.approximate(pos, "`"+op.String()+"` by what is not a constant")
	}
	return smt.Ite(apart, smt.Add(x, y), operatorOf[op].Of(x, y))
}

// fitsBelow says that low has only bits that a shift has cleared in high, as when fields are packed into a word.
func fitsBelow(low, high *smt.Term) *smt.Term {
	if high.Op() != smt.OpScale {
		return smt.False
	}
	factor, _ := high.Args()[0].Constant()
	room := int64(1) << min(bits.TrailingZeros64(uint64(factor)), widest)
	if low.Op() == smt.OpMod {
		if modulus, _ := low.Args()[1].Constant(); modulus <= room {
			return smt.True
		}
	}
	return smt.Between(zero, low, smt.Int(room-1))
}

// withConstant spells out x op c in linear arithmetic, or gives nil.
func withConstant(x *smt.Term, op ast.Op, c int64) *smt.Term {
	size := max(c, -c)
	switch {
	case op == ast.Mul:
		return smt.Scale(c, x)
	case size < 0 || size > 1<<widest:
		return nil
	case (op == ast.Div || op == ast.Mod) && c == 0, (op == ast.Shl || op == ast.Shr) && c < 0:
		return zero
	case op == ast.Div:
		return smt.Scale(c/size, Quotient(x, size))
	case op == ast.Mod:
		return smt.Mod(x, size)
	case op == ast.BitAnd:
		return masked(x, c)
	case op == ast.BitOr:
		return smt.Add(masked(x, ^c), smt.Int(c))
	case op == ast.Xor:
		return smt.Sub(smt.Add(x, smt.Int(c)), smt.Scale(2, masked(x, c)))
	case c > widest:
		return nil
	case op == ast.Shl:
		return smt.Scale(1<<c, x)
	default:
		return smt.Div(x, 1<<c)
	}
}

// Quotient is the language's x / divisor, for a positive divisor. It rounds toward zero, where the solver's rounds down.
func Quotient(x *smt.Term, divisor int64) *smt.Term {
	return smt.Ite(smt.Ge(x, zero), smt.Div(x, divisor), smt.Neg(smt.Div(smt.Neg(x), divisor)))
}

// masked is x & mask, as a sum over the mask's runs of ones.
func masked(x *smt.Term, mask int64) *smt.Term {
	if mask < 0 {
		return smt.Sub(x, masked(x, ^mask))
	}
	sum := zero
	for mask != 0 {
		low := bits.TrailingZeros64(uint64(mask))
		length := bits.TrailingZeros64(^uint64(mask >> low))
		sum = smt.Add(sum, smt.Scale(1<<low, smt.Mod(smt.Div(x, 1<<low), 1<<length)))
		mask &^= (1<<length - 1) << low
	}
	return sum
}

func (e *evaluator) math(pos ast.Pos, kind ast.MathKind, x, y *smt.Term) *smt.Term {
	switch kind {
	case ast.Min:
		return smt.Ite(e.compare(pos, x, ast.Le, y), x, y)
	case ast.Max:
		return smt.Ite(e.compare(pos, x, ast.Ge, y), x, y)
	case ast.Log2:
		if value, ok := x.Constant(); ok {
			return smt.Int(kind.Apply(value, value))
		}
		e.mustFit(pos, x)
		e.approximate(pos, "`log2` of what is not a constant")
		return logarithm.Of(x)
	default:
		panic(ast.Unknown(kind))
	}
}

func (e *evaluator) approximate(pos ast.Pos, what string) {
	if use := (Construct{cmp.Or(pos, e.near), what}); !slices.Contains(e.Approximations, use) {
		e.Approximations = append(e.Approximations, use)
	}
}
