package tree

import (
	"fmt"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// term is a truth value or a 64-bit word, in SMT-LIB's theory of bit-vectors. Equal terms are one object.
type term struct {
	// op is a function of that theory, the name of an unknown, or "" for the constant in value.
	op     string
	args   [3]*term
	value  int64
	isBool bool
	// A word lies from lo to hi, whatever the unknowns are.
	lo, hi int64
}

func (t *term) isConstant() bool { return t.op == "" }

// name is that of a natural, or "" for a constant.
func (t *term) name() string {
	if t.isConstant() {
		return ""
	}
	return t.args[0].op
}

// terms makes terms, and works out those whose operands are constant.
type terms struct {
	made    map[term]*term
	yes, no *term
	// circuits counts the terms for which a solver needs a multiplier or a divider.
	circuits int
}

func newTerms() *terms {
	b := &terms{made: map[term]*term{}}
	b.yes, b.no = b.truth(true), b.truth(false)
	return b
}

func (b *terms) intern(t term) *term {
	if b.made[t] == nil {
		made := t
		made.lo, made.hi = t.bounds()
		b.made[t] = &made
		if t.op == "bvsdiv" || t.op == "bvsrem" || t.op == "bvmul" && !t.args[0].isConstant() && !t.args[1].isConstant() {
			b.circuits++
		}
	}
	return b.made[t]
}

func (b *terms) number(value int64) *term { return b.intern(term{value: value}) }
func (b *terms) truth(is bool) *term      { return b.intern(term{value: ast.Truth(is), isBool: true}) }

// unknown takes a name of our own, never the user's.
func (b *terms) unknown(name string, isBool bool) *term {
	return b.intern(term{op: name, isBool: isBool})
}

// natural is an unknown from 0 to 2^bits - 1.
func (b *terms) natural(name string, bits int) *term {
	return b.word("bvand", b.unknown(name, false), b.number(1<<bits-1))
}

func (b *terms) word(op string, x, y *term) *term {
	return b.intern(term{op: op, args: [3]*term{x, y}})
}

func (b *terms) test(op string, x, y *term) *term {
	return b.intern(term{op: op, args: [3]*term{x, y}, isBool: true})
}

func (b *terms) not(x *term) *term {
	switch {
	case x.isConstant():
		return b.truth(x == b.no)
	case x.op == "not":
		return x.args[0]
	}
	return b.test("not", x, nil)
}

func (b *terms) and(all ...*term) *term {
	result := b.yes
	for _, x := range all {
		switch {
		case result == b.yes || x == b.no:
			result = x
		case result != b.no && x != b.yes && x != result:
			result = b.test("and", result, x)
		}
	}
	return result
}

func (b *terms) or(x, y *term) *term { return b.not(b.and(b.not(x), b.not(y))) }

func (b *terms) choose(cond, then, otherwise *term) *term {
	switch {
	case cond == b.yes || then == otherwise:
		return then
	case cond == b.no:
		return otherwise
	}
	return b.intern(term{op: "ite", args: [3]*term{cond, then, otherwise}, isBool: then.isBool})
}

func (b *terms) equal(x, y *term) *term { return b.apply(ast.Eq, x, y) }

func (b *terms) plus(x *term, amount int64) *term { return b.apply(ast.Add, x, b.number(amount)) }

// within says that lo <= x <= hi.
func (b *terms) within(x, lo, hi *term) *term {
	return b.and(b.apply(ast.Le, lo, x), b.apply(ast.Le, x, hi))
}

// below says that 0 <= x < end.
func (b *terms) below(x, end *term) *term {
	return b.and(b.apply(ast.Le, b.number(0), x), b.apply(ast.Lt, x, end))
}

// query is SMT-LIB that asks whether a term can be true. It names each term, so its size is that of the graph of terms.
func query(root *term) string {
	var text strings.Builder
	names := map[*term]string{}
	var name func(t *term) string
	name = func(t *term) string {
		sort := "(_ BitVec 64)"
		if t.isBool {
			sort = "Bool"
		}
		switch {
		case names[t] != "":
		case t.isConstant() && t.isBool:
			return fmt.Sprint(t.value != 0)
		case t.isConstant():
			return fmt.Sprintf("(_ bv%d 64)", uint64(t.value))
		case t.args[0] == nil:
			names[t] = t.op
			fmt.Fprintf(&text, "(declare-const %s %s)\n", t.op, sort)
		default:
			words := []string{t.op}
			for _, arg := range t.args {
				if arg != nil {
					words = append(words, name(arg))
				}
			}
			names[t] = fmt.Sprint("t", len(names))
			fmt.Fprintf(&text, "(declare-const %s %s) (assert (= %[1]s (%[3]s)))\n", names[t], sort, strings.Join(words, " "))
		}
		return names[t]
	}
	asked := name(root)
	return fmt.Sprintf("(set-logic QF_BV)\n%s(assert %s)\n(check-sat)\n", &text, asked)
}
