package tree

import (
	"math"
	"math/bits"

	"github.com/mxgen/mxgen/internal/ast"
)

// A solver takes words bit by bit, and needs seconds to see that (x >> k) / 2 is x >> (k + 1). So terms know their
// bounds, which decide most tests of sign, and constants are moved to the outside of sums and shifts.

// bounds works out those of a term from those of its operands.
func (t *term) bounds() (lo, hi int64) {
	x, y, z := t.args[0], t.args[1], t.args[2]
	switch {
	case t.isConstant():
		return t.value, t.value
	case t.op == "ite":
		return min(y.lo, z.lo), max(y.hi, z.hi)
	case t.op == "bvadd" && x.isSmall() && y.isSmall():
		return x.lo + y.lo, x.hi + y.hi
	case t.op == "bvsub" && x.isSmall() && y.isSmall():
		return x.lo - y.hi, x.hi - y.lo
	case t.op == "bvashr" && x.lo >= 0:
		return 0, x.hi
	case t.op == "bvand" && y.lo >= 0:
		return 0, y.hi
	case t.op == "bvor" && x.lo >= 0 && y.lo >= 0:
		return 0, 1<<bits.Len64(uint64(x.hi|y.hi)) - 1
	}
	return math.MinInt64, math.MaxInt64
}

// isSmall says that the sum or the difference of two such words cannot wrap.
func (t *term) isSmall() bool { return -1<<62 < t.lo && t.hi < 1<<62 }

var wordOperators = map[ast.Op]string{ast.Mul: "bvmul", ast.Xor: "bvxor", ast.BitOr: "bvor", ast.BitAnd: "bvand", ast.Shl: "bvshl"}

// apply is [ast.Op.Apply] for a comparison or for arithmetic on two words. Where that fails, the term means nothing.
func (b *terms) apply(op ast.Op, x, y *term) *term {
	switch {
	case op.IsComparison():
		return b.compare(op, x, y)
	case x.isConstant() && y.isConstant():
		value, _ := op.Apply(x.value, y.value)
		return b.number(value)
	case op == ast.Add || op == ast.Sub:
		return b.sum(op, x, y)
	case op == ast.Div || op == ast.Mod:
		return b.divide(op, x, y)
	case op == ast.Shr:
		return b.shiftRight(x, y)
	case wordOperators[op] == "":
		panic(ast.Unknown(op))
	}
	return b.word(wordOperators[op], x, y)
}

func (b *terms) compare(op ast.Op, x, y *term) *term {
	switch {
	case x == y, x.hi < y.lo, y.hi < x.lo:
		return b.truth(op.Compare(x.lo, y.lo))
	case op == ast.Eq:
		return b.test("=", x, y)
	case op == ast.Gt:
		return b.compare(ast.Lt, y, x)
	case op != ast.Lt:
		return b.not(b.compare(op.Negated(), x, y))
	case x.lo >= y.hi:
		return b.no
	}
	return b.test("bvslt", x, y)
}

// split gives a word as a term plus a constant.
func (b *terms) split(t *term) (rest *term, offset int64) {
	switch {
	case t.isConstant():
		return b.number(0), t.value
	case t.op == "bvadd" && t.args[1].isConstant():
		return t.args[0], t.args[1].value
	}
	return t, 0
}

func (b *terms) sum(op ast.Op, x, y *term) *term {
	x, xOffset := b.split(x)
	y, yOffset := b.split(y)
	offset, _ := op.Apply(xOffset, yOffset)
	switch zero := b.number(0); {
	case y == zero:
	case op == ast.Sub:
		x = b.word("bvsub", x, y)
	case x == zero:
		x = y
	default:
		x = b.word("bvadd", x, y)
	}
	if offset == 0 {
		return x
	}
	return b.word("bvadd", x, b.number(offset))
}

func (b *terms) shiftRight(x, count *term) *term {
	isCount := func(t *term) bool { return t.lo >= 0 && t.isSmall() }
	switch rest, offset := b.split(count); {
	case count == b.number(0):
		return x
	case count.isConstant() && isCount(count) && x.op == "bvashr" && x.args[1].isConstant() && isCount(x.args[1]):
		return b.word("bvashr", x.args[0], b.number(x.args[1].value+count.value))
	case !count.isConstant() && isCount(rest) && offset > 0 && isCount(b.number(offset)):
		return b.shiftRight(b.word("bvashr", x, rest), b.number(offset))
	}
	return b.word("bvashr", x, count)
}

// divide spares the solver a divider if y is a power of two.
func (b *terms) divide(op ast.Op, x, y *term) *term {
	isNegative := func(x *term) *term { return b.apply(ast.Lt, x, b.number(0)) }
	isPower := y.isConstant() && y.value > 0 && y.value&(y.value-1) == 0
	switch {
	case isPower && op == ast.Mod:
		return b.apply(ast.BitAnd, x, b.plus(y, -1))
	case isPower:
		roundsToZero := b.choose(isNegative(x), b.plus(x, y.value-1), x)
		return b.apply(ast.Shr, roundsToZero, b.number(int64(bits.TrailingZeros64(uint64(y.value)))))
	case op == ast.Div:
		return b.word("bvsdiv", x, y)
	}
	rest := b.word("bvsrem", x, y)
	return b.choose(isNegative(rest), b.choose(isNegative(y), b.apply(ast.Sub, rest, y), b.apply(ast.Add, rest, y)), rest)
}

// math is [ast.MathKind.Apply].
func (b *terms) math(kind ast.MathKind, x, y *term) *term {
	switch kind {
	case ast.Min:
		return b.choose(b.apply(ast.Lt, x, y), x, y)
	case ast.Max:
		return b.choose(b.apply(ast.Lt, x, y), y, x)
	case ast.Log2:
		return b.bitLength(b.plus(b.math(ast.Max, x, b.number(1)), -1))
	}
	panic(ast.Unknown(kind))
}

// bitLength is for a word that is not negative. It finds the highest bit of 2x + 1 by halving.
func (b *terms) bitLength(x *term) *term {
	zero, one := b.number(0), b.number(1)
	x, length := b.apply(ast.BitOr, b.apply(ast.Shl, x, one), one), zero
	for half := int64(32); half > 0; half /= 2 {
		upper := b.apply(ast.BitAnd, b.apply(ast.Shr, x, b.number(half)), b.number(1<<half-1))
		isLow := b.equal(upper, zero)
		x, length = b.choose(isLow, x, upper), b.apply(ast.BitOr, length, b.choose(isLow, zero, b.number(half)))
	}
	return length
}
