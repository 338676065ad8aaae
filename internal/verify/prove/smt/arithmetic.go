package smt

import (
	"cmp"
	"math"
)

// Int is a number.
func Int(value int64) *Term { return &Term{size: 1, value: value, hash: mix(0, uint64(value))} }

// split writes t as base + offset. The base of a literal is nil.
func split(t *Term) (base *Term, offset int64) {
	switch {
	case t.op == OpLiteral:
		return nil, t.value
	case t.op == OpAdd && t.args[1].op == OpLiteral:
		return t.args[0], t.args[1].value
	default:
		return t, 0
	}
}

// compare orders two terms that differ only by a constant.
func compare(x, y *Term) (order int, known bool) {
	xBase, xOffset := split(x)
	yBase, yOffset := split(y)
	return cmp.Compare(xOffset, yOffset), xBase == yBase || xBase != nil && yBase != nil && Same(xBase, yBase)
}

// Le is x ≤ y.
func Le(x, y *Term) *Term {
	expect(IntSort, x, y)
	if order, known := compare(x, y); known {
		return Bool(order <= 0)
	}
	return build(OpLe, BoolSort, x, y)
}

// Lt is x < y.
func Lt(x, y *Term) *Term {
	expect(IntSort, x, y)
	if order, known := compare(x, y); known {
		return Bool(order < 0)
	}
	return build(OpLt, BoolSort, x, y)
}

// Ge is x ≥ y.
func Ge(x, y *Term) *Term { return Le(y, x) }

// Gt is x > y.
func Gt(x, y *Term) *Term { return Lt(y, x) }

// Between is lo ≤ x ≤ hi.
func Between(lo, x, hi *Term) *Term { return And(Le(lo, x), Le(x, hi)) }

// Add is x + y. Constants are folded only if their sum fits in an int64.
func Add(x, y *Term) *Term {
	expect(IntSort, x, y)
	if x.op == OpLiteral {
		x, y = y, x
	}
	base, offset := split(x)
	sum := offset + y.value
	switch {
	case y.op != OpLiteral || (sum > offset) != (y.value > 0):
		return build(OpAdd, IntSort, x, y)
	case base == nil:
		return Int(sum)
	case sum == 0:
		return base
	default:
		return build(OpAdd, IntSort, base, Int(sum))
	}
}

// Sub is x - y.
func Sub(x, y *Term) *Term {
	expect(IntSort, x, y)
	switch {
	case y.op == OpLiteral && y.value != math.MinInt64:
		return Add(x, Int(-y.value))
	case Same(x, y):
		return Int(0)
	default:
		return build(OpSub, IntSort, x, y)
	}
}

// Neg is -x.
func Neg(x *Term) *Term { return Scale(-1, x) }

// Scale is factor * x.
func Scale(factor int64, x *Term) *Term {
	expect(IntSort, x)
	switch {
	case factor == 0:
		return Int(0)
	case factor == 1:
		return x
	case x.op == OpLiteral && math.Abs(float64(factor)*float64(x.value)) < 1<<62:
		return Int(factor * x.value)
	default:
		return build(OpScale, IntSort, Int(factor), x)
	}
}

// Div is x divided by a positive number, rounded down.
func Div(x *Term, divisor int64) *Term {
	expectDivision(x, divisor)
	switch {
	case divisor == 1:
		return x
	case x.op == OpLiteral:
		quotient, _ := divide(x.value, divisor)
		return Int(quotient)
	default:
		return build(OpDiv, IntSort, x, Int(divisor))
	}
}

// Mod is what Div leaves over, which is never negative.
func Mod(x *Term, divisor int64) *Term {
	expectDivision(x, divisor)
	if x.op == OpLiteral || divisor == 1 {
		_, rest := divide(x.value, divisor)
		return Int(rest)
	}
	return build(OpMod, IntSort, x, Int(divisor))
}

func expectDivision(x *Term, divisor int64) {
	if expect(IntSort, x); divisor <= 0 {
		panic("smt: a divisor must be positive")
	}
}

func divide(x, divisor int64) (quotient, rest int64) {
	if quotient, rest = x/divisor, x%divisor; rest < 0 {
		return quotient - 1, rest + divisor
	}
	return quotient, rest
}
