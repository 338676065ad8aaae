package tla

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// binding says how tightly the text of a term holds together. TLA+ refuses to mix some operators, such as % and +,
// so these are coarser than its own precedences.
type binding uint8

const (
	loose binding = iota // a quantifier or an IF
	disjunction
	conjunction
	comparison
	signed // a negation or a remainder
	sum
	product
	atom
)

// constancy says what a term may depend on. That of a compound is the least of its parts'.
type constancy uint8

const (
	varying  constancy = iota
	fixed              // self and N
	constant           // N and named constants
	literal            // nothing
)

// term is an expression of TLA+, with what is known of its value.
type term struct {
	text    string
	binding binding
	// opposite is the text of the negation of a bool, and binds as oppositeBinding. It is empty if that takes a ~.
	opposite        string
	oppositeBinding binding
	constancy       constancy
	// value is that of a constant at the n of the export.
	value int64
	span  span
}

func named(text string) term { return term{text: text, binding: atom} }

func number(value int64) term {
	t := term{text: strconv.FormatInt(value, 10), binding: atom, constancy: literal, value: value, span: between(value, value)}
	if value < 0 {
		t.binding = signed
	}
	return t
}

func truth(holds bool) term {
	return term{text: strings.ToUpper(strconv.FormatBool(holds)), binding: atom, constancy: literal, value: ast.Truth(holds)}
}

func (t term) is(value int64) bool { return t.constancy == literal && t.value == value }

// at is the text for a place that needs this binding.
func (t term) at(least binding) string {
	if t.binding < least {
		return "(" + t.text + ")"
	}
	return t.text
}

func infix(b binding, x, op, y string) term { return term{text: x + " " + op + " " + y, binding: b} }

func call(operator string, args ...term) term {
	if len(args) == 0 {
		return named(operator)
	}
	texts := make([]string, len(args))
	for k, arg := range args {
		texts[k] = arg.text
	}
	return named(operator + "(" + strings.Join(texts, ", ") + ")")
}

func subscripts(index []term) (text string) {
	for _, t := range index {
		text += "[" + t.text + "]"
	}
	return text
}

// except is the array with one element replaced. With no index it is the new value.
func except(array term, index []term, value term) term {
	if len(index) == 0 {
		return value
	}
	return named(fmt.Sprintf("[%s EXCEPT !%s = %s]", array.text, subscripts(index), value.text))
}

func conditional(cond, x, y term) term {
	return term{text: fmt.Sprintf("IF %s THEN %s ELSE %s", cond.text, x.at(disjunction), y.text)}
}

func interval(lo, hi term) string { return lo.at(signed) + ".." + hi.at(signed) }

func not(t term) term {
	if t.constancy == literal {
		return truth(t.value == 0)
	}
	if t.opposite == "" {
		t.opposite, t.oppositeBinding = "~"+t.at(atom), comparison
	}
	t.text, t.opposite, t.binding, t.oppositeBinding, t.value = t.opposite, t.text, t.oppositeBinding, t.binding, 1-t.value
	return t
}

// connect gives `x and y` or `x or y`. TLC stops at x if that decides.
func connect(x term, op ast.Op, y term) term {
	decisive := ast.Truth(op == ast.Or)
	switch {
	case x.is(decisive), y.is(1 - decisive):
		return x
	case x.is(1 - decisive):
		return y
	}
	b, sign := conjunction, `/\`
	if op == ast.Or {
		b, sign = disjunction, `\/`
	}
	operand := func(t term) string {
		if t.binding == b {
			return t.text
		}
		return t.at(comparison)
	}
	t := infix(b, operand(x), sign, operand(y))
	t.constancy = min(x.constancy, y.constancy, constant)
	t.value, _ = op.Apply(x.value, y.value)
	return t
}

var comparisons = map[ast.Op]string{ast.Eq: "=", ast.Ne: "#", ast.Lt: "<", ast.Le: "<=", ast.Gt: ">", ast.Ge: ">="}

func relation(x term, op ast.Op, y term) term {
	t := infix(comparison, x.at(signed), comparisons[op], y.at(signed))
	t.opposite, t.oppositeBinding = infix(comparison, x.at(signed), comparisons[op.Negated()], y.at(signed)).text, comparison
	t.constancy, t.value = min(x.constancy, y.constancy, constant), ast.Truth(op.Compare(x.value, y.value))
	return t
}

// compare is relation, unless the outcome is known.
func (s sizes) compare(x term, op ast.Op, y term) term {
	if x.constancy == literal && y.constancy == literal {
		return truth(op.Compare(x.value, y.value))
	}
	if outcome, settled := s.decide(op, x.span, y.span); settled {
		return truth(outcome)
	}
	return relation(x, op, y)
}

// arithmetic gives x op y. Where the spec would fault, or the result does not fit in 32 bits, TLC stops at it.
func (s sizes) arithmetic(x term, op ast.Op, y term) term {
	value, err := op.Apply(x.value, y.value)
	least := min(x.constancy, y.constancy)
	switch {
	case err != nil:
		least = min(least, fixed)
	case least == literal:
		return number(value)
	case y.is(0) && (op == ast.Add || op == ast.Sub || op == ast.Shl || op == ast.Shr), y.is(1) && (op == ast.Mul || op == ast.Div):
		return x
	case x.is(0) && op == ast.Add, x.is(1) && op == ast.Mul:
		return y
	}
	t := s.operation(x, op, y)
	t.constancy, t.value, t.span = least, value, s.apply(op, x.span, y.span)
	return t
}

var bitOperators = map[ast.Op]string{ast.BitAnd: "BitAnd", ast.BitOr: "BitOr", ast.Xor: "BitXor"}

func (s sizes) operation(x term, op ast.Op, y term) term {
	switch op {
	case ast.Add, ast.Sub:
		if x.is(0) {
			return term{text: "-" + y.at(atom), binding: signed}
		}
		return infix(sum, x.at(sum), op.String(), y.at(product))
	case ast.Mul:
		return infix(product, x.at(atom), "*", y.at(atom))
	case ast.Div:
		if s.atLeast(x.span, 0) && s.atLeast(y.span, 1) {
			return infix(product, x.at(atom), `\div`, y.at(atom))
		}
		return call("Div", x, y)
	case ast.Mod:
		if !s.atLeast(y.span, 1) {
			y = call("Abs", y)
		}
		return infix(signed, x.at(atom), "%", y.at(atom))
	case ast.Shl:
		power := term{text: "2^" + y.at(atom), binding: product}
		if x.is(1) {
			return power
		}
		return infix(product, x.at(atom), "*", power.text)
	case ast.Shr:
		return call("ShiftRight", x, y)
	case ast.BitAnd, ast.BitOr, ast.Xor:
		return call(bitOperators[op], x, y)
	default:
		panic(ast.Unknown(op))
	}
}

var mathOperators = map[ast.MathKind]string{ast.Min: "Min", ast.Max: "Max", ast.Log2: "Log2"}

func (s sizes) math(kind ast.MathKind, args []term) term {
	x, y := args[0], args[len(args)-1]
	t := call(mathOperators[kind], args...)
	t.constancy, t.value = min(x.constancy, y.constancy), kind.Apply(x.value, y.value)
	if t.constancy == literal {
		return number(t.value)
	}
	if kind != ast.Log2 {
		t.span = s.join(x.span, y.span)
	}
	return t
}

// helper is a definition that a module has if it uses it.
type helper struct{ name, text string }

// helpers come before the names of the spec, so their parameters clash with none. Each evaluates all its arguments,
// so that a fault in one is not missed.
var helpers = []helper{
	{"none", `none == -1`},
	{"Min", `Min(x, y) == IF x < y THEN x ELSE y`},
	{"Max", `Max(x, y) == IF x > y THEN x ELSE y`},
	{"Abs", `Abs(x) == IF x < 0 THEN -x ELSE x`},
	{"Div", `Div(x, y) == (IF (x < 0) = (y < 0) THEN 1 ELSE -1) * (Abs(x) \div Abs(y))  \* rounds toward zero`},
	{"Log2", `Log2(x) == CHOOSE k \in 0..30 : x <= 2^k /\ (k = 0 \/ x > 2^(k - 1))  \* rounds up`},
	{"ShiftRight", `ShiftRight(x, k) == IF k <= 30 THEN x \div 2^k ELSE IF x < 0 THEN -1 ELSE 0`},
	{"BitAnd", `RECURSIVE BitAnd(_, _)  \* in two's complement
BitAnd(x, y) == IF {x, y} \subseteq {0, -1} THEN -(x * y) ELSE 2 * BitAnd(x \div 2, y \div 2) + (x % 2) * (y % 2)`},
	{"BitOr", `BitOr(x, y) == x + (y - BitAnd(x, y))`},
	{"BitXor", `BitXor(x, y) == BitOr(x, y) - BitAnd(x, y)`},
	{"Skip", `Skip(self, j) == IF j = self THEN j + 1 ELSE j  \* the first of the others from j on`},
}
