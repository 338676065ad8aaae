package promela

import (
	"math"
	"math/bits"

	"github.com/mxgen/mxgen/internal/ast"
)

// widest is the largest magnitude that the model computes with. The sum of two such numbers fits in 32 bits.
const widest = 1<<30 - 1

// span holds every value that an expression can have. It is empty for one that never gives a value.
type span struct{ lo, hi int64 }

var (
	nothing  = span{1, 0}
	anything = span{-widest, widest}
	truths   = span{0, 1}
	naturals = span{0, widest}
)

func only(value int64) span { return span{value, value} }

func (s span) isEmpty() bool { return s.lo > s.hi }

func (s span) has(value int64) bool { return s.lo <= value && value <= s.hi }

func (s span) within(outer span) bool { return s.isEmpty() || outer.lo <= s.lo && s.hi <= outer.hi }

func (s span) size() int64 { return max(s.hi-s.lo+1, 0) }

func (s span) magnitude() int64 { return max(-s.lo, s.hi) }

func (s span) join(other span) span {
	switch {
	case s.isEmpty():
		return other
	case other.isEmpty():
		return s
	default:
		return span{min(s.lo, other.lo), max(s.hi, other.hi)}
	}
}

func (s span) meet(other span) span { return span{max(s.lo, other.lo), min(s.hi, other.hi)} }

// operate gives the span of x op y, for operands that fit the model. The result may not fit.
func operate(op ast.Op, x, y span) span {
	switch {
	case op <= ast.Ge:
		return truths
	case x.isEmpty() || y.isEmpty():
		return nothing
	}
	switch op {
	case ast.Xor:
		if x.size() == 1 && y.size() == 1 {
			return only(x.lo ^ y.lo)
		}
		top := int64(1)<<bits.Len64(uint64(max(x.magnitude(), y.magnitude()))) - 1
		if x.lo >= 0 && y.lo >= 0 {
			return span{0, top}
		}
		return span{-top - 1, top}
	case ast.Div:
		return corners(op, x, y.meet(span{1, widest})).join(corners(op, x, y.meet(span{-widest, -1})))
	case ast.Mod:
		return span{0, y.magnitude() - 1}
	case ast.Shl, ast.Shr:
		// A count of 31 moves every bit out of the model's range, as any larger one does.
		return corners(op, x, span{min(max(y.lo, 0), 31), min(y.hi, 31)})
	default:
		return corners(op, x, y)
	}
}

// corners gives the span of an operation that is monotonic in each operand.
func corners(op ast.Op, x, y span) span {
	result := nothing
	if y.isEmpty() {
		return result
	}
	for _, a := range []int64{x.lo, x.hi} {
		for _, b := range []int64{y.lo, y.hi} {
			value, _ := op.Apply(a, b) // the callers leave out zero divisors and negative counts
			result = result.join(only(value))
		}
	}
	return result
}

// calculate gives the span of min, max or log2, which are monotonic.
func calculate(kind ast.MathKind, x, y span) span {
	if x.isEmpty() || y.isEmpty() {
		return nothing
	}
	return span{kind.Apply(x.lo, y.lo), kind.Apply(x.hi, y.hi)}
}

// storage is a Promela type.
type storage struct {
	name  string
	bytes int64
}

// storage is the narrowest type that holds s.
func (s span) storage() storage {
	switch {
	case s.within(truths):
		return storage{"bit", 1}
	case s.within(span{0, math.MaxUint8}):
		return storage{"byte", 1}
	case s.within(span{math.MinInt16, math.MaxInt16}):
		return storage{"short", 2}
	default:
		return storage{"int", 4}
	}
}
