package smt

import "slices"

// Walk calls visit on t and, unless that returns false, walks its operands.
func Walk(t *Term, visit func(*Term) bool) {
	if visit(t) {
		for _, arg := range t.args {
			Walk(arg, visit)
		}
	}
}

// Mentions reports whether t applies a function that matches.
func Mentions(t *Term, matches func(*Func) bool) bool {
	return t.fn != nil && matches(t.fn) || slices.ContainsFunc(t.args, func(arg *Term) bool { return Mentions(arg, matches) })
}

// Rewrite replaces the applications in t, from the inside out. Replace gets the rewritten arguments, and returns
// nil to keep the function. What it returns is not rewritten again.
func Rewrite(t *Term, replace func(f *Func, args []*Term) *Term) *Term {
	args, changed := t.args, false
	for k, arg := range t.args {
		if rewritten := Rewrite(arg, replace); rewritten != arg {
			if !changed {
				args, changed = slices.Clone(t.args), true
			}
			args[k] = rewritten
		}
	}
	if t.op == OpApply {
		if replaced := replace(t.fn, args); replaced != nil {
			expect(t.sort, replaced)
			return replaced
		}
	}
	if !changed {
		return t
	}
	return t.with(args)
}

// Substitute puts each term of to in the place of the constant of from, all at once.
func Substitute(t *Term, from, to []*Term) *Term {
	return Rewrite(t, func(f *Func, _ []*Term) *Term {
		for k, constant := range from {
			if constant.fn == f {
				return to[k]
			}
		}
		return nil
	})
}

// with applies the operator of t to other operands.
func (t *Term) with(args []*Term) *Term {
	switch t.op {
	case OpApply:
		return t.fn.Of(args...)
	case OpNot:
		return Not(args[0])
	case OpAnd:
		return And(args...)
	case OpOr:
		return Or(args...)
	case OpImplies:
		return Implies(args[0], args[1])
	case OpIte:
		return Ite(args[0], args[1], args[2])
	case OpEq:
		return Eq(args[0], args[1])
	case OpLe:
		return Le(args[0], args[1])
	case OpLt:
		return Lt(args[0], args[1])
	case OpAdd:
		return Add(args[0], args[1])
	case OpSub:
		return Sub(args[0], args[1])
	case OpScale:
		return Scale(args[0].value, args[1])
	case OpDiv:
		return Div(args[0], args[1].value)
	case OpMod:
		return Mod(args[0], args[1].value)
	default:
		panic("smt: a literal has no operands")
	}
}

// Model gives the value of a function. It must not keep args.
type Model func(f *Func, args []int64) int64

// Eval computes t in a model, in 64 bits, and only as much of it as decides the value.
func Eval(t *Term, model Model) int64 {
	e := evaluator{model: model}
	return e.eval(t)
}

type evaluator struct {
	model Model
	stack []int64
}

func (e *evaluator) eval(t *Term) int64 {
	switch t.op {
	case OpLiteral:
		return t.value
	case OpApply:
		base := len(e.stack)
		for _, arg := range t.args {
			value := e.eval(arg)
			e.stack = append(e.stack, value)
		}
		value := e.model(t.fn, e.stack[base:])
		e.stack = e.stack[:base]
		return value
	case OpNot:
		return 1 - e.eval(t.args[0])
	case OpAnd, OpOr:
		decisive := Bool(t.op == OpOr).value
		for _, arg := range t.args {
			if e.eval(arg) == decisive {
				return decisive
			}
		}
		return 1 - decisive
	case OpImplies:
		return Bool(e.eval(t.args[0]) == 0 || e.eval(t.args[1]) != 0).value
	case OpIte:
		return e.eval(t.args[2-e.eval(t.args[0])])
	default:
		return t.op.apply(e.eval(t.args[0]), e.eval(t.args[1]))
	}
}

func (op Op) apply(x, y int64) int64 {
	switch op {
	case OpEq:
		return Bool(x == y).value
	case OpLe:
		return Bool(x <= y).value
	case OpLt:
		return Bool(x < y).value
	case OpAdd:
		return x + y
	case OpSub:
		return x - y
	case OpScale:
		return x * y
	case OpDiv:
		quotient, _ := divide(x, y)
		return quotient
	case OpMod:
		_, rest := divide(x, y)
		return rest
	default:
		panic("smt: not a binary operator")
	}
}
