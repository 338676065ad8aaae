package symbolic

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// World names the unknowns that its states share.
type World struct {
	// N is the number of processes.
	N Term
	// wraps holds the arithmetic whose result may not fit in 64 bits.
	wraps     map[operation]bool
	unknowns  map[name]*unknown
	constants map[*ast.Symbol]Term
	serial    int
}

// name identifies an unknown: the same operation on the same operands gives the same value.
type name struct {
	operation string
	symbol    *ast.Symbol
	version   int
	operands  string
}

// NewWorldOf returns a world that concludes nothing from the arithmetic of spec that may wrap round.
func NewWorldOf(spec *ast.Spec) *World {
	w := NewWorld()
	w.wraps = wrappingArithmetic(spec)
	return w
}

// NewWorld returns a world in which n is any number from 1 up, and no arithmetic wraps. That does for a guess, but not for a proof.
func NewWorld() *World {
	w := &World{unknowns: map[name]*unknown{}, constants: map[*ast.Symbol]Term{}}
	w.N = w.Fresh(ast.Type{Kind: ast.Int})
	w.N.parts[0].unknown.facts = []Fact{Compare(w.N, ast.Ge, Number(1))}
	return w
}

// Fresh is a value of the given type about which nothing else is known.
func (w *World) Fresh(of ast.Type) Term { return w.named(name{version: w.next()}, of) }

// Process is the number of any process.
func (w *World) Process() Term {
	t := w.Fresh(ast.Type{Kind: ast.Int})
	bound(t, Number(0), w.N.Minus(Number(1)))
	return t
}

func (w *World) next() int {
	w.serial++
	return w.serial
}

func (w *World) named(id name, of ast.Type) Term {
	if known := w.unknowns[id]; known != nil {
		return single(known)
	}
	w.unknowns[id] = &unknown{id: w.next()}
	t := single(w.unknowns[id])
	switch of.Kind {
	case ast.Bool:
		bound(t, Number(0), Number(1))
	case ast.Enum:
		bound(t, Number(0), Number(int64(len(of.Enum.Members)-1)))
	case ast.Proc:
		bound(t, Number(-1), w.N.Minus(Number(1)))
	}
	return t
}

func bound(t, lo, hi Term) {
	t.parts[0].unknown.facts = []Fact{Compare(t, ast.Ge, lo), Compare(t, ast.Le, hi)}
}

func (w *World) opaque(operation fmt.Stringer, operands ...Term) Term {
	return w.named(name{operation: operation.String(), operands: key(operands...)}, ast.Type{Kind: ast.Int})
}

func (w *World) number(value int64) Term {
	if t := Number(value); t.isSafe() {
		return t
	}
	return w.named(name{operation: "number", operands: key(Number(value))}, ast.Type{Kind: ast.Int})
}

// apply computes expr, which is x op y, as a new unknown where the result is not linear.
func (w *World) apply(expr ast.Expr, op ast.Op, x, y Term) Term {
	a, xKnown := x.Constant()
	b, yKnown := y.Constant()
	if xKnown && yKnown {
		if value, err := op.Apply(a, b); err == nil {
			return w.number(value)
		}
	}
	var linear Term
	switch {
	case op == ast.Add:
		linear = x.Plus(y)
	case op == ast.Sub:
		linear = x.Minus(y)
	case op == ast.Mul && xKnown:
		linear = y.times(a)
	case op == ast.Mul && yKnown:
		linear = x.times(b)
	case op == ast.Mod:
		return w.modulo(x, y)
	default:
		return w.opaque(op, x, y)
	}
	if w.wraps[operation{expr.Position(), op}] || !linear.isSafe() {
		return w.opaque(op, x, y)
	}
	return linear
}

func (w *World) modulo(dividend, modulus Term) Term {
	t := w.opaque(ast.Mod, dividend, modulus)
	if u := t.parts[0].unknown; u.modulus == nil {
		u.dividend, u.modulus = &dividend, &modulus
		if !satisfiable(nil, Compare(modulus, ast.Le, Number(0))) {
			bound(t, Number(0), modulus.Minus(Number(1)))
		}
	}
	return t
}
