package ast

import "math/bits"

// A magnitude is a number of bits that is enough for the absolute value of a number.
const (
	// AnyMagnitude is that of a number which may have wrapped round.
	AnyMagnitude = 64
	// ProcMagnitude is that of n at its limit, and so of any process.
	ProcMagnitude = 21
)

// Magnitude bounds expr, given the bounds that inner finds for the expressions inside it.
// It gives AnyMagnitude for whatever is not a literal or arithmetic.
func Magnitude(expr Expr, inner func(Expr) int) int {
	switch expr := expr.(type) {
	case *IntLit:
		return bits.Len64(uint64(max(expr.Value, -expr.Value)))
	case *Size, *Self, *None:
		return ProcMagnitude
	case *Unary:
		return inner(expr.X)
	case *Binary:
		return expr.Op.Magnitude(inner(expr.X), inner(expr.Y))
	case *Math:
		if expr.Kind == Log2 {
			return bits.Len(AnyMagnitude)
		}
		return max(inner(expr.Args[0]), inner(expr.Args[1]))
	default:
		return AnyMagnitude
	}
}

// Magnitude bounds x op y, given bounds on x and y.
func (op Op) Magnitude(x, y int) int {
	switch op {
	case Add, Sub, Xor:
		return min(max(x, y)+1, AnyMagnitude)
	case Mul:
		return min(x+y, AnyMagnitude)
	case Div, Shr:
		return x
	case Mod:
		return y
	default:
		return AnyMagnitude
	}
}
