package tla

import (
	"math/bits"

	"github.com/mxgen/mxgen/internal/ast"
)

// bound is times * base + plus. The base is N if it is nil, and else a const that is not linear in N.
type bound struct {
	base        *ast.Symbol
	times, plus int64
}

// combine gives a + factor * b, if that is a bound and small enough for the arithmetic here to be exact.
func (a bound) combine(factor int64, b bound) (sum bound, ok bool) {
	sum = bound{a.base, a.times + factor*b.times, a.plus + factor*b.plus}
	switch {
	case sum.times == 0:
		sum.base = nil
	case a.times == 0:
		sum.base = b.base
	}
	return sum, (a.times == 0 || b.times == 0 || a.base == b.base) && fits(factor) && fits(sum.times) && fits(sum.plus)
}

func fits(value int64) bool { return -widest <= value && value <= widest }

// span is the integers from lo to hi, whatever N is. The zero value stands for all integers.
type span struct {
	lo, hi bound
	known  bool
}

func between(lo, hi int64) span { return span{bound{plus: lo}, bound{plus: hi}, fits(lo) && fits(hi)} }

func exactly(b bound) span { return span{b, b, true} }

// stretch runs from the low end of one span to the high end of another.
func stretch(from, to span) span { return span{from.lo, to.hi, from.known && to.known} }

// combine covers x + factor * y.
func (x span) combine(factor int64, y span) span {
	if factor < 0 {
		y.lo, y.hi = y.hi, y.lo
	}
	lo, hasLo := x.lo.combine(factor, y.lo)
	hi, hasHi := x.hi.combine(factor, y.hi)
	return span{lo, hi, x.known && y.known && hasLo && hasHi}
}

func (x span) plus(k int64) span { return x.combine(1, between(k, k)) }

// number is the only value in x, if it has just one.
func (x span) number() (int64, bool) { return x.lo.plus, x.known && x.lo == x.hi && x.lo.times == 0 }

// sizes is what the module assumes of N.
type sizes struct {
	least int64
	// only says that no other size is allowed.
	only bool
}

func sizesOf(spec *ast.Spec, n int) sizes {
	for _, require := range ast.DeclsOf[*ast.RequireDecl](spec) {
		if test, ok := require.Cond.(*ast.Binary); ok && test.Op == ast.Eq && ast.Is[*ast.Size](test.X) && ast.Is[*ast.IntLit](test.Y) {
			return sizes{int64(n), true}
		}
	}
	least := min(n, 2) // which spares every scan of the others a case
	for spec.Allows(least) != nil {
		least++
	}
	return sizes{least: int64(least)}
}

func (s sizes) n() span {
	if s.only {
		return between(s.least, s.least)
	}
	return exactly(bound{times: 1})
}

// procs runs from first to N - 1.
func (s sizes) procs(first int64) span { return stretch(between(first, first), s.n().plus(-1)) }

// atMost reports whether a <= b at every size.
func (s sizes) atMost(a, b bound) bool {
	gap, ok := b.combine(-1, a)
	return ok && gap.base == nil && gap.times >= 0 && gap.times*s.least+gap.plus >= 0
}

// below reports whether every value of x is less than every value of y.
func (s sizes) below(x, y span) bool {
	x = x.plus(1)
	return x.known && y.known && s.atMost(x.hi, y.lo)
}

func (s sizes) atLeast(x span, least int64) bool { return s.below(between(least-1, least-1), x) }

// within reports whether x lies between any value of lo and any of hi.
func (s sizes) within(x, lo, hi span) bool { return s.below(lo.plus(-1), x) && s.below(x, hi.plus(1)) }

// join covers both.
func (s sizes) join(x, y span) span {
	if !x.known || !y.known {
		return span{}
	}
	if s.atMost(y.lo, x.lo) {
		x.lo = y.lo
	}
	if s.atMost(x.hi, y.hi) {
		x.hi = y.hi
	}
	if !s.atMost(x.lo, y.lo) || !s.atMost(y.hi, x.hi) {
		return span{}
	}
	return x
}

// apply covers x op y, for an operator of arithmetic that does not fault.
func (s sizes) apply(op ast.Op, x, y span) span {
	zero := between(0, 0)
	xNumber, xIsNumber := x.number()
	yNumber, yIsNumber := y.number()
	switch {
	case op == ast.Add:
		return x.combine(1, y)
	case op == ast.Sub:
		return x.combine(-1, y)
	case op == ast.Mul && xIsNumber:
		return zero.combine(xNumber, y)
	case op == ast.Mul && yIsNumber:
		return zero.combine(yNumber, x)
	case op == ast.Mod && s.atLeast(y, 1):
		return stretch(zero, y.plus(-1))
	case op == ast.BitAnd && s.atLeast(y, 0):
		return stretch(zero, y)
	case !s.atLeast(x, 0):
		return span{}
	case op == ast.BitAnd, op == ast.Shr, op == ast.Div && s.atLeast(y, 0):
		return stretch(zero, x)
	case (op == ast.BitOr || op == ast.Xor) && s.atLeast(y, 0) && x.hi.times == 0 && y.hi.times == 0:
		return between(0, 1<<bits.Len64(uint64(max(x.hi.plus, y.hi.plus, 0)))-1)
	default:
		return span{}
	}
}

// decide gives the outcome of a comparison, if the spans settle it.
func (s sizes) decide(op ast.Op, x, y span) (outcome, settled bool) {
	less, equal, greater := !s.below(y, x.plus(1)), !s.below(x, y) && !s.below(y, x), !s.below(x, y.plus(1))
	mayHold := func(op ast.Op) bool {
		return less && op.Compare(0, 1) || equal && op.Compare(0, 0) || greater && op.Compare(1, 0)
	}
	return mayHold(op), mayHold(op) != mayHold(op.Negated())
}
