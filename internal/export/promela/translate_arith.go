package promela

import (
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// The spec's integers have 64 bits and Promela's 32. Wherever the ranges do not
// show that a result fits, the model asserts it, so that an overflow never passes for a verdict.

// fits asserts, by one of the macros that cannot overflow themselves, that a result fits.
func (t *translator) fits(name string, args ...term) {
	t.macros["FITS"] = true
	test := t.macro(name, nothing, args...)
	t.emit(&action{text: test.text, kind: check, reads: test.reads})
}

func (t *translator) overflow() { t.fits("FITS", word("WIDEST + 1", nothing)) }

func (t *translator) constant(x term) term {
	if x.interval.within(anything) {
		return x
	}
	t.overflow()
	return word("0", nothing)
}

func (t *translator) macro(name string, values interval, args ...term) term {
	t.macros[name] = true
	return macro(name, values, args...)
}

func (t *translator) abs(x term) term {
	if x.interval.within(naturals) {
		return x
	}
	return t.macro("ABS", interval{0, x.interval.magnitude()}, x)
}

func (t *translator) arithmetic(x term, op ast.Op, y term) term {
	values := operate(op, x.interval, y.interval)
	switch op {
	case ast.Div, ast.Mod:
		if y.interval.has(0) {
			t.assert(binary(y, ast.Ne, number(0)))
		}
		if y.interval == only(0) {
			return word("0", nothing) // SPIN would divide as it reads the model
		}
		if op == ast.Mod && !x.interval.within(naturals) {
			return t.macro("MOD", values, x, t.abs(y))
		}
	case ast.Shl, ast.Shr:
		y = t.shiftCount(y)
	}
	result := binary(x, op, y)
	switch {
	case values.within(anything):
	case op == ast.Mul:
		t.fits("PRODUCT_FITS", t.abs(x), t.abs(y))
	case op == ast.Shl:
		t.fits("SHIFT_FITS", t.abs(x), y)
	default:
		t.fits("FITS", result)
	}
	result.interval = values.meet(anything)
	return result
}

// shiftCount checks a count, and keeps it below 32, past which C does not define a shift.
func (t *translator) shiftCount(count term) term {
	if !count.interval.within(naturals) {
		t.assert(binary(count, ast.Ge, number(0)))
	}
	if count.interval.hi > 31 {
		return t.math(ast.Min, []term{count, number(31)})
	}
	return count
}

func (t *translator) math(kind ast.MathKind, args []term) term {
	result := t.macro(strings.ToUpper(kind.String()), calculate(kind, args[0].interval, args[len(args)-1].interval), args...)
	if kind == ast.Log2 {
		result.weight *= 8
	}
	return result
}
