package tla

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// scope translates expressions.
type scope struct {
	*exporter
	// lookup gives the value of a variable, or of a whole array.
	lookup func(*ast.Symbol) term
	// guard, if set, is told of each condition without which the spec faults.
	guard func(cond term, pos ast.Pos, fault string)
	// facts has the texts of conditions that are known to hold.
	facts map[string]bool
}

// constantTerm translates an expression that reads no variable.
func (e *exporter) constantTerm(expr ast.Expr) term { return scope{exporter: e}.term(expr) }

func (e *exporter) self() term {
	return term{text: "self", binding: atom, constancy: fixed, span: e.sizes.procs(0)}
}

func (e *exporter) size() term {
	return term{text: "N", binding: atom, constancy: constant, value: int64(e.N), span: e.sizes.n()}
}

func none() term {
	t := number(-1)
	t.text, t.binding = "none", atom
	return t
}

func (s scope) terms(exprs []ast.Expr) (terms []term) {
	for _, expr := range exprs {
		terms = append(terms, s.term(expr))
	}
	return terms
}

func (s scope) term(expr ast.Expr) term {
	t := s.translate(expr)
	if t.constancy >= constant && !fits(t.value) {
		s.refuse(expr.Position(), fmt.Errorf("%d is %w, whose integers have 32 bits", t.value, ErrTooLarge))
	}
	return t
}

func (s scope) translate(expr ast.Expr) term {
	switch expr := expr.(type) {
	case *ast.IntLit:
		return number(expr.Value)
	case *ast.BoolLit:
		return truth(expr.Value)
	case *ast.None:
		return none()
	case *ast.Self:
		return s.self()
	case *ast.Size:
		return s.size()
	case *ast.Ref:
		return s.reference(expr)
	case *ast.Unary:
		if expr.Op == ast.Not {
			return not(s.term(expr.X))
		}
		return s.sizes.arithmetic(number(0), ast.Sub, s.term(expr.X))
	case *ast.Binary:
		return s.binary(s.term(expr.X), expr.Op, s.term(expr.Y), expr.Pos)
	case *ast.Math:
		return s.sizes.math(expr.Kind, s.terms(expr.Args))
	case *ast.TupleCompare:
		xs, ys := s.terms(expr.X), s.terms(expr.Y)
		t := relation(xs[len(xs)-1], expr.Op, ys[len(xs)-1])
		for k := len(xs) - 2; k >= 0; k-- {
			t = choose(relation(xs[k], ast.Eq, ys[k]), t, relation(xs[k], expr.Op, ys[k]))
		}
		return t
	case *ast.Scan:
		return s.quantifier(expr)
	case *ast.Dead:
		return isDead(s.term(expr.Process))
	case *ast.Inside:
		return call("Inside", s.term(expr.Process))
	default:
		panic(ast.Unknown(expr))
	}
}

func isDead(process term) term {
	return relation(named("pc["+process.text+"]"), ast.Eq, named(quote(crashed)))
}

// choose is the bool that is x where cond holds, and y elsewhere.
func choose(cond, x, y term) term {
	isImplied := func(sign string) bool {
		return cond.binding == comparison && strings.Replace(y.text, sign, " = ", 1) == cond.text
	}
	if y.text != cond.text && (isImplied(" < ") || isImplied(" > ")) {
		return connect(y, ast.Or, connect(cond, ast.And, x)) // as two tuples compare
	}
	return connect(connect(cond, ast.And, x), ast.Or, connect(not(cond), ast.And, y))
}

func (s scope) binary(x term, op ast.Op, y term, pos ast.Pos) term {
	switch {
	case op == ast.And || op == ast.Or:
		return connect(x, op, y)
	case op.IsComparison() && s.guard == nil:
		return relation(x, op, y) // TLC must evaluate the operands, since nothing else looks for their faults
	case op.IsComparison():
		return s.sizes.compare(x, op, y)
	case op == ast.Div || op == ast.Mod:
		s.require(s.sizes.compare(y, ast.Ne, number(0)), pos, ast.ErrDivideByZero.Error())
	case op == ast.Shl || op == ast.Shr:
		s.require(s.sizes.compare(y, ast.Ge, number(0)), pos, ast.ErrNegativeShift.Error())
	}
	return s.sizes.arithmetic(x, op, y)
}

func (s scope) require(cond term, pos ast.Pos, fault string) {
	if s.guard != nil && !cond.is(1) {
		s.guard(cond, pos, fault)
	}
}

// isWithin reports whether a value is known to lie in a range.
func (s scope) isWithin(value term, r indexRange) bool {
	known := value.span
	if known.lo == (bound{plus: -1}) && s.facts[relation(value, ast.Ne, none()).text] {
		known.lo.plus = 0
	}
	return s.sizes.within(known, r.lo.span, r.hi.span) || s.facts[r.has(value).text]
}

func (s scope) requireWithin(value term, r indexRange, pos ast.Pos, fault string) {
	if !s.isWithin(value, r) {
		s.require(r.has(value), pos, fault)
	}
}

func (s scope) requireProc(value term, pos ast.Pos, holder *ast.Symbol) {
	r := s.procs()
	r.lo, r.text = none(), `Procs \cup {none}`
	s.requireWithin(value, r, pos, "a proc is out of range for "+holder.Name)
}

func (s scope) requireIndex(index term, array *ast.Symbol, dim int, pos ast.Pos) {
	s.requireWithin(index, s.rangeOf(array.Dims[dim]), pos, "an index is out of range for "+array.Name)
}

// indices translates and checks those of an element of array.
func (s scope) indices(array *ast.Symbol, exprs []ast.Expr, pos ast.Pos) (index []term) {
	for dim, expr := range exprs {
		index = append(index, s.term(expr))
		s.requireIndex(index[dim], array, dim, pos)
	}
	return index
}

func (s scope) element(array *ast.Symbol, index []term) term {
	if len(index) == 0 {
		return s.lookup(array)
	}
	return term{text: s.lookup(array).text + subscripts(index), binding: atom, span: s.spans[array]}
}

func (s scope) reference(ref *ast.Ref) term {
	switch ref.Sym.Kind {
	case ast.Member:
		return s.member(ref.Sym)
	case ast.Param, ast.Const:
		return s.namedConstant(ref.Sym)
	default:
		return s.element(ref.Sym, s.indices(ref.Sym, ref.Indices, ref.Pos))
	}
}

// quantifier translates a forall or an exists that counts upward, as TLC does.
func (s scope) quantifier(scan *ast.Scan) term {
	sign, over := `\A`, s.procs().text
	if scan.Kind == ast.Exists {
		sign = `\E`
	}
	if scan.Range.Kind == ast.Up {
		over = interval(s.term(scan.Range.From), s.term(scan.Range.To))
	}
	return term{text: fmt.Sprintf(`%s %s \in %s : %s`, sign, s.lookup(scan.Counter.Sym).text, over, s.term(scan.Body).text)}
}

// indexRange is the values of one index.
type indexRange struct {
	lo, hi term
	text   string
}

func (r indexRange) has(value term) term { return infix(comparison, value.at(signed), `\in`, r.text) }

func (e *exporter) procs() indexRange {
	return indexRange{number(0), e.sizes.arithmetic(e.size(), ast.Sub, number(1)), "Procs"}
}

func (e *exporter) rangeOf(dim *ast.Dim) indexRange {
	if dim.IsProc() {
		return e.procs()
	}
	lo, hi := e.constantTerm(dim.Lo), e.constantTerm(dim.Hi)
	return indexRange{lo, hi, interval(lo, hi)}
}

func (e *exporter) member(sym *ast.Symbol) term {
	return term{text: e.names.of[sym], binding: atom, constancy: literal, value: int64(sym.Ordinal)}
}

// namedConstant gives the name of a param or a const, and defines it.
func (e *exporter) namedConstant(sym *ast.Symbol) term {
	if t, ok := e.terms[sym]; ok {
		return t
	}
	if _, err := e.constants.Eval(sym.Value); err != nil && e.err == nil {
		e.err = err
	}
	value := e.constantTerm(sym.Value)
	t := term{text: e.names.of[sym], binding: atom, constancy: min(value.constancy, constant), value: value.value, span: value.span}
	if sym.Type.IsInteger() && (!t.span.known || t.span.lo != t.span.hi) {
		t.span = exactly(bound{base: sym, times: 1})
	}
	e.terms[sym], e.definitions = t, append(e.definitions, t.text+" == "+value.text)
	return t
}

func orderedEnums(spec *ast.Spec) map[*ast.EnumDecl]bool {
	ordered := map[*ast.EnumDecl]bool{}
	note := func(op ast.Op, operands ...ast.Expr) {
		for _, operand := range operands {
			if enum := operand.Base().Type.Enum; enum != nil && op != ast.Eq && op != ast.Ne {
				ordered[enum] = true
			}
		}
	}
	ast.Inspect(spec, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Binary:
			note(node.Op, node.X, node.Y)
		case *ast.TupleCompare:
			note(node.Op, slices.Concat(node.X, node.Y)...)
		}
		return true
	})
	return ordered
}
