package wording

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// precedence is how tightly a phrase binds, as in the language.
type precedence uint8

const (
	disjunction precedence = iota
	conjunction
	comparison
	sum
	product
	atom
)

// term words t, in parentheses if it binds less tightly than its place needs.
func (w *writer) term(t *smt.Term, needs precedence) string {
	text, binds := w.phrase(t)
	if binds < needs {
		return "(" + text + ")"
	}
	return text
}

var infixes = map[smt.Op]struct {
	sign  string
	binds precedence
}{
	smt.OpAnd: {"and", conjunction}, smt.OpAdd: {"+", sum}, smt.OpSub: {"-", sum},
	smt.OpScale: {"*", product}, smt.OpDiv: {"/", product}, smt.OpMod: {"mod", product},
}

func (w *writer) phrase(t *smt.Term) (string, precedence) {
	if pc := w.subjectOf(t); pc != nil {
		return w.whereabouts(pc, t), comparison
	}
	switch args := t.Args(); t.Op() {
	case smt.OpLiteral:
		return w.literal(t, nil), atom
	case smt.OpApply:
		return w.application(t)
	case smt.OpNot:
		if args[0].Op() == smt.OpEq {
			return w.compare(args[0].Args(), "!=", "!="), comparison
		}
		return "not " + w.term(args[0], atom), comparison
	case smt.OpOr:
		var cases []string
		for _, arg := range args {
			cases = append(cases, w.term(arg, comparison))
		}
		return strings.Join(cases, " or "), disjunction
	case smt.OpImplies:
		return w.phrase(smt.Or(smt.Not(args[0]), args[1]))
	case smt.OpIte:
		if isQuotient(t) {
			return w.phrase(args[1])
		}
		return fmt.Sprintf("(%s if %s, else %s)", w.term(args[1], sum), w.term(args[0], disjunction), w.term(args[2], sum)), atom
	case smt.OpEq:
		return w.compare(args, "==", "=="), comparison
	case smt.OpLe:
		return w.compare(args, "<=", ">="), comparison
	case smt.OpLt:
		return w.compare(args, "<", ">"), comparison
	case smt.OpAdd:
		if value, ok := args[1].Constant(); ok && value < 0 && -value > 0 {
			return w.infix("-", sum, args[0], smt.Int(-value)), sum
		}
	}
	op, ok := infixes[t.Op()]
	if !ok {
		panic(ast.Unknown(t.Op()))
	}
	return w.infix(op.sign, op.binds, t.Args()...), op.binds
}

// isQuotient reports whether a choice is only the lowering of a division, which the reader knows as x / c.
func isQuotient(choice *smt.Term) bool {
	division := choice.Args()[1]
	if division.Op() != smt.OpDiv {
		return false
	}
	divisor, _ := division.Args()[1].Constant()
	return smt.Same(choice, system.Quotient(division.Args()[0], divisor))
}

func (w *writer) infix(sign string, binds precedence, operands ...*smt.Term) string {
	words := []string{w.term(operands[0], binds)}
	for _, operand := range operands[1:] {
		words = append(words, w.term(operand, binds+1))
	}
	return strings.Join(words, " "+sign+" ")
}

// compare puts a constant on the right.
func (w *writer) compare(args []*smt.Term, sign, mirrored string) string {
	x, y := args[0], args[1]
	if x.Op() == smt.OpLiteral {
		x, y, sign = y, x, mirrored
	}
	if y.Op() == smt.OpLiteral {
		return fmt.Sprintf("%s %s %s", w.term(x, sum), sign, w.literal(y, w.sys.VariableOf(x.Func())))
	}
	return fmt.Sprintf("%s %s %s", w.term(x, sum), sign, w.term(y, sum))
}

// literal words a constant as a value of a variable, which may be nil.
func (w *writer) literal(t *smt.Term, of *system.Variable) string {
	switch value, _ := t.Constant(); {
	case t.Sort() == smt.BoolSort:
		return strconv.FormatBool(value != 0)
	case of != nil && of.Type.Kind == ast.Enum && value >= 0 && value < int64(len(of.Type.Enum.Members)):
		return of.Type.Enum.Members[value].Name
	case of != nil && of.Type.Kind == ast.Proc && value == -1:
		return "none"
	default:
		return strconv.FormatInt(value, 10)
	}
}

func (w *writer) application(t *smt.Term) (string, precedence) {
	f, args := t.Func(), t.Args()
	if op, ok := system.OperatorOf(f); ok {
		return "(" + w.infix(op.String(), product, args...) + ")", atom
	}
	switch v := w.sys.VariableOf(f); {
	case v != nil && v.Kind == system.Shared:
		return v.Name + w.indices(args), atom
	case v != nil && v.Symbol == nil && strings.Contains(v.Name, " "):
		return fmt.Sprintf("%s's <%s>", w.term(args[0], atom), v.Name), atom
	case v != nil:
		return fmt.Sprintf("%s's %s%s", w.term(args[0], atom), v.Name, w.indices(args[1:])), atom
	}
	name := w.nameOf(f)
	if len(args) == 0 {
		return name, atom
	}
	var words []string
	for _, arg := range args {
		words = append(words, w.term(arg, disjunction))
	}
	return fmt.Sprintf("%s(%s)", name, strings.Join(words, ", ")), atom
}

func (w *writer) indices(args []*smt.Term) (text string) {
	for _, arg := range args {
		text += "[" + w.term(arg, disjunction) + "]"
	}
	return text
}

// nameOf names a function that is not the spec's. A letter gets a prime if a shared variable has that name.
func (w *writer) nameOf(f *smt.Func) string {
	name := f.Name()
	for k := range system.MaxBound {
		switch f {
		case system.Proc(k).Func():
			name = "pqrstuvw"[k : k+1]
		case system.Index(k).Func():
			name = "xyzabcde"[k : k+1]
		case system.Candidate.Func():
			name = "k"
		}
	}
	if w.sys.WitnessOf(f) != nil || w.sys.SumOf(f) != nil {
		if !slices.Contains(w.auxiliary, f) {
			w.auxiliary = append(w.auxiliary, f)
		}
		name = strings.ToUpper(letters(slices.Index(w.auxiliary, f)))
	}
	if slices.ContainsFunc(w.sys.Variables, func(v *system.Variable) bool { return v.Kind == system.Shared && v.Name == name }) {
		name += "'"
	}
	return name
}

// define says what a witness or a sum stands for.
func (w *writer) define(f *smt.Func) string {
	params := make([]*smt.Term, f.Arity())
	for k := range params {
		params[k] = system.Index(k)
	}
	name, candidate := w.term(f.Of(params...), atom), w.term(system.Candidate, atom)
	if witness := w.sys.WitnessOf(f); witness != nil {
		lo, hi, cond := witness.Definition()
		return fmt.Sprintf("%s is the highest %s in %s..%s for which %s, or %s if there is none",
			name, candidate, w.term(lo, sum), w.term(hi, sum), w.term(cond, disjunction), w.term(smt.Add(lo, smt.Int(-1)), sum))
	}
	weight := w.sys.SumOf(f).Weight()
	if args := weight.Args(); weight.Op() == smt.OpIte && smt.Same(args[1], smt.Int(1)) && smt.Same(args[2], smt.Int(0)) {
		return fmt.Sprintf("%s counts the processes %s for which %s", name, candidate, w.term(args[0], disjunction))
	}
	return fmt.Sprintf("%s is the sum over all processes %s of %s", name, candidate, w.term(weight, sum))
}
