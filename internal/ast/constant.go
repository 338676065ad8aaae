package ast

import (
	"errors"
	"fmt"
)

// Error is a fault at a place in a spec.
type Error struct {
	Pos
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", e.Origin(), e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// ErrNotConstant says that an expression depends on more than n, i, the params and the consts.
var ErrNotConstant = errors.New("not a constant")

// Constants evaluates expressions over literals, n, i, params, consts and enum members, for one n.
type Constants struct {
	N int64
	// known caches the values. Without it, a chain of consts that each use the one before twice would take exponential time.
	known map[*Symbol]int64
}

// ConstantsAt returns the constants for n processes.
func ConstantsAt(n int) *Constants {
	return &Constants{N: int64(n), known: map[*Symbol]int64{}}
}

// Eval computes expr, in which i is not constant. A failure is an *Error.
func (c *Constants) Eval(expr Expr) (int64, error) { return c.EvalFor(-1, expr) }

// EvalFor computes expr as process self would, or as Eval does if self is negative.
func (c *Constants) EvalFor(self int, expr Expr) (int64, error) {
	switch expr := expr.(type) {
	case *IntLit:
		return expr.Value, nil
	case *BoolLit:
		return Truth(expr.Value), nil
	case *None:
		return -1, nil
	case *Size:
		return c.N, nil
	case *Self:
		if self >= 0 {
			return int64(self), nil
		}
	case *Ref:
		return c.named(expr)
	case *Unary:
		return c.operate(self, expr, expr.Op, expr.X, &IntLit{})
	case *Binary:
		return c.operate(self, expr, expr.Op, expr.X, expr.Y)
	case *Math:
		args, err := c.list(self, expr.Args)
		if err != nil {
			return 0, err
		}
		return expr.Kind.Apply(args[0], args[len(args)-1]), nil
	case *TupleCompare:
		return c.compareTuples(self, expr)
	case *Call, *PartCall, *Atomic, *Scan, *Cancelled, *Dead, *Bad:
	default:
		panic(Unknown(expr))
	}
	return 0, &Error{expr.Position(), ErrNotConstant}
}

func (c *Constants) named(ref *Ref) (int64, error) {
	switch ref.Sym.Kind {
	case Member:
		return int64(ref.Sym.Ordinal), nil
	case Param, Const:
		if value, ok := c.known[ref.Sym]; ok {
			return value, nil
		}
		value, err := c.Eval(ref.Sym.Value)
		if err == nil {
			c.known[ref.Sym] = value
		}
		return value, err
	default:
		return 0, &Error{ref.Pos, ErrNotConstant}
	}
}

func (c *Constants) operate(self int, whole Expr, op Op, left, right Expr) (int64, error) {
	x, err := c.EvalFor(self, left)
	if err != nil || op == And && x == 0 || op == Or && x == 1 {
		return x, err
	}
	y, err := c.EvalFor(self, right)
	if err != nil {
		return 0, err
	}
	value, err := op.Apply(x, y)
	if err != nil {
		return 0, &Error{whole.Position(), err}
	}
	return value, nil
}

func (c *Constants) list(self int, exprs []Expr) ([]int64, error) {
	values := make([]int64, len(exprs))
	for k, expr := range exprs {
		var err error
		if values[k], err = c.EvalFor(self, expr); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (c *Constants) compareTuples(self int, expr *TupleCompare) (int64, error) {
	xs, err := c.list(self, expr.X)
	if err != nil {
		return 0, err
	}
	ys, err := c.list(self, expr.Y)
	if err != nil {
		return 0, err
	}
	k := 0
	for k < len(xs)-1 && xs[k] == ys[k] {
		k++
	}
	return Truth(expr.Op.Compare(xs[k], ys[k])), nil
}

// Bounds gives the lowest and highest value of an index. The array is empty if they cross.
func (c *Constants) Bounds(dim *Dim) (lo, hi int64, err error) {
	if dim.IsProc() {
		return 0, c.N - 1, nil
	}
	if lo, err = c.Eval(dim.Lo); err != nil {
		return 0, 0, err
	}
	hi, err = c.Eval(dim.Hi)
	return lo, hi, err
}

// Allows returns nil if the spec can run with n processes, and otherwise an error that says why not.
func (s *Spec) Allows(n int) error {
	if n < 1 {
		return fmt.Errorf("n = %d: a lock needs at least one process", n)
	}
	constants := ConstantsAt(n)
	for _, require := range DeclsOf[*RequireDecl](s) {
		holds, err := constants.Eval(require.Cond)
		if err != nil {
			return err
		}
		if holds == 0 {
			return &Error{require.Pos, fmt.Errorf("%s does not allow n = %d", s.Name(), n)}
		}
	}
	return nil
}

// SizeDependence remembers which params and consts depend on n.
type SizeDependence map[*Symbol]bool

// Of reports whether expr mentions n, itself or through a param or a const.
func (known SizeDependence) Of(expr Expr) bool {
	return Contains(expr, func(node Node) bool {
		ref, ok := node.(*Ref)
		if !ok {
			return Is[*Size](node)
		}
		if _, seen := known[ref.Sym]; !seen && (ref.Sym.Kind == Param || ref.Sym.Kind == Const) {
			known[ref.Sym] = known.Of(ref.Sym.Value)
		}
		return known[ref.Sym]
	})
}
