package system

import (
	"math"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// interval is the integers from lo to hi. Either end may be infinite, and every operation rounds outward.
type interval struct{ lo, hi float64 }

var everything = interval{math.Inf(-1), math.Inf(1)}

// outward makes up for the rounding of ends that are too large for a float64 to be exact.
func outward(lo, hi float64) interval {
	if math.Abs(lo) >= 1<<53 {
		lo = math.Nextafter(lo, math.Inf(-1))
	}
	if math.Abs(hi) >= 1<<53 {
		hi = math.Nextafter(hi, math.Inf(1))
	}
	return interval{lo, hi}
}

func within(magnitude float64) interval { return outward(-magnitude, magnitude) }

func (x interval) magnitude() float64 { return max(-x.lo, x.hi, 0) }

func (x interval) join(y interval) interval { return interval{min(x.lo, y.lo), max(x.hi, y.hi)} }

// meet gives the common part. If there is none, the code is never reached, and it gives the nearest end of y.
func (x interval) meet(y interval) interval {
	return interval{min(max(x.lo, y.lo), y.hi), max(min(x.hi, y.hi), y.lo)}
}

func (x interval) plus(y interval) interval { return outward(x.lo+y.lo, x.hi+y.hi) }

func (x interval) times(y interval) interval {
	a, b, c, d := product(x.lo, y.lo), product(x.lo, y.hi), product(x.hi, y.lo), product(x.hi, y.hi)
	return outward(min(a, b, c, d), max(a, b, c, d))
}

func product(x, y float64) float64 {
	if x == 0 || y == 0 {
		return 0
	}
	return x * y
}

// of bounds an integer term where something is known.
func (g *growth) of(t *smt.Term, known *knowledge) interval {
	if value, ok := t.Constant(); ok {
		return outward(float64(value), float64(value))
	}
	tested := everything
	lo, hi, _ := known.values(difference(t, zero))
	if lo > math.MinInt64 {
		tested.lo = float64(lo)
	}
	if hi < math.MaxInt64 {
		tested.hi = float64(hi)
	}
	return g.computed(t, known).meet(outward(tested.lo, tested.hi))
}

func (g *growth) computed(t *smt.Term, known *knowledge) interval {
	args := t.Args()
	arg := func(k int) interval { return g.of(args[k], known) }
	switch t.Op() {
	case smt.OpIte:
		return g.of(args[1], known.with(args[0])).join(g.of(args[2], known.with(smt.Not(args[0]))))
	case smt.OpAdd:
		return arg(0).plus(arg(1))
	case smt.OpSub:
		return arg(0).plus(arg(1).times(interval{-1, -1}))
	case smt.OpScale:
		return arg(0).times(arg(1))
	case smt.OpDiv:
		x, by := arg(0), max(1, arg(1).lo)
		return outward(math.Floor(min(x.lo, 0)/by), math.Ceil(max(x.hi, 0)/by))
	case smt.OpMod:
		return outward(0, arg(1).hi-1)
	}
	switch o := operators[t.Func()]; o {
	case nil:
		return g.ofFunc(t.Func())
	case logarithm:
		return interval{0, math.Ceil(math.Log2(max(1, arg(0).hi))) + 1}
	default:
		return operate(arg(0), o.op, arg(1))
	}
}

func operate(x interval, op ast.Op, y interval) interval {
	switch op {
	case ast.Mul:
		return x.times(y)
	case ast.Div:
		return within(x.magnitude())
	case ast.Mod:
		return interval{0, y.magnitude()}
	case ast.Shl:
		return x.times(interval{0, math.Exp2(max(0, y.hi))})
	case ast.Shr:
		return x.join(interval{})
	default: // the bits of the result come from those of the operands
		both := x.join(y)
		if math.IsInf(both.magnitude(), 0) {
			return everything
		}
		_, bits := math.Frexp(max(-both.lo-1, both.hi, 0))
		power := math.Ldexp(1, bits)
		if both.lo < 0 {
			return outward(-power, power-1)
		}
		return outward(0, power-1)
	}
}
