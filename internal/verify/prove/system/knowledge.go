package system

import (
	"cmp"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// small bounds the numbers of a linear form, so that sums and products of two do not overflow.
const small = 1 << 30

type summand struct {
	atom   *smt.Term
	factor int64
}

// linear is a sum of atoms plus an offset. The atoms are sorted, so forms that are alike have equal sums.
type linear struct {
	sum    []summand
	offset int64
}

func (l *linear) add(t *smt.Term, factor int64) {
	args := t.Args()
	fits := func(t *smt.Term) bool {
		value, isLiteral := t.Constant()
		return isLiteral && -small < value && value < small && -small < value*factor && value*factor < small
	}
	switch {
	case fits(t):
		value, _ := t.Constant()
		l.offset += factor * value
	case t.Op() == smt.OpAdd:
		l.add(args[0], factor)
		l.add(args[1], factor)
	case t.Op() == smt.OpSub:
		l.add(args[0], factor)
		l.add(args[1], -factor)
	case t.Op() == smt.OpScale && fits(args[0]):
		scale, _ := args[0].Constant()
		l.add(args[1], factor*scale)
	default:
		if k := slices.IndexFunc(l.sum, func(s summand) bool { return smt.Same(s.atom, t) }); k >= 0 {
			l.sum[k].factor += factor
		} else {
			l.sum = append(l.sum, summand{t, factor})
		}
	}
}

// difference gives x - y.
func difference(x, y *smt.Term) (l linear) {
	l.add(x, 1)
	l.add(y, -1)
	l.sum = slices.DeleteFunc(l.sum, func(s summand) bool { return s.factor == 0 })
	slices.SortStableFunc(l.sum, func(a, b summand) int { return cmp.Compare(a.atom.Hash(), b.atom.Hash()) })
	return l
}

// sign is 1 if two forms have the same sum, -1 if they have opposite ones, and else 0.
func (l linear) sign(other linear) int64 {
	for _, sign := range []int64{1, -1} {
		if slices.EqualFunc(l.sum, other.sum, func(a, b summand) bool { return a.factor == sign*b.factor && smt.Same(a.atom, b.atom) }) {
			return sign
		}
	}
	return 0
}

type relation uint8

const (
	atMostZero relation = iota
	isZero
	isNotZero
)

// knowledge is a list of the comparisons that hold on a path. It decides those that differ from them only by a
// constant, which is enough to see that a loop over others skips i just once. The nil list knows nothing.
type knowledge struct {
	form     linear
	relation relation
	earlier  *knowledge
}

var zero, one = smt.Int(0), smt.Int(1)

// comparison writes any condition as a form and a relation. What does not compare integers is an atom that is 0 or 1.
func comparison(cond *smt.Term) (linear, relation) {
	switch args := cond.Args(); {
	case cond.Op() == smt.OpLe:
		return difference(args[0], args[1]), atMostZero
	case cond.Op() == smt.OpLt:
		return difference(smt.Add(args[0], one), args[1]), atMostZero
	case cond.Op() == smt.OpEq && args[0].Sort() == smt.IntSort:
		return difference(args[0], args[1]), isZero
	case cond.Op() == smt.OpNot: // never of an inequality, which smt.Not turns round
		form, negated := comparison(args[0])
		return form, isZero + isNotZero - negated
	default:
		return linear{sum: []summand{{cond, 1}}}, isNotZero
	}
}

func (k *knowledge) with(cond *smt.Term) *knowledge {
	for _, part := range conjuncts(cond) {
		form, relation := comparison(part)
		k = &knowledge{form, relation, k}
	}
	return k
}

func conjuncts(cond *smt.Term) []*smt.Term {
	switch {
	case cond == smt.True:
		return nil
	case cond.Op() == smt.OpAnd:
		return cond.Args()
	default:
		return []*smt.Term{cond}
	}
}

// values gives the range of a form, in which the ends of int64 stand for none, and values that it cannot have.
func (k *knowledge) values(form linear) (lo, hi int64, excluded []int64) {
	if len(form.sum) == 0 {
		return form.offset, form.offset, nil
	}
	lo, hi = math.MinInt64, math.MaxInt64
	for ; k != nil; k = k.earlier {
		sign := form.sign(k.form)
		at := form.offset - sign*k.form.offset // the value of form where k.form is 0
		switch {
		case sign == 0:
		case k.relation == isNotZero:
			excluded = append(excluded, at)
		case k.relation == isZero:
			lo, hi = max(lo, at), min(hi, at)
		case sign > 0:
			hi = min(hi, at)
		default:
			lo = max(lo, at)
		}
	}
	for slices.Contains(excluded, lo) {
		lo++
	}
	for slices.Contains(excluded, hi) {
		hi--
	}
	return lo, hi, excluded
}

// reduce drops from a condition what is known. The result is equivalent wherever the knowledge holds.
func (k *knowledge) reduce(cond *smt.Term) *smt.Term {
	if cond.Op() == smt.OpLiteral {
		return cond
	}
	if cond.Op() == smt.OpAnd {
		parts := slices.Clone(cond.Args())
		for j, part := range parts {
			parts[j] = k.reduce(part)
		}
		return smt.And(parts...)
	}
	form, relation := comparison(cond)
	switch lo, hi, excluded := k.values(form); {
	case relation == atMostZero && (hi <= 0 || lo > 0):
		return smt.Bool(hi <= 0)
	case relation == atMostZero:
		return cond
	case lo > 0 || hi < 0 || slices.Contains(excluded, 0):
		return smt.Bool(relation == isNotZero)
	case lo == hi:
		return smt.Bool(relation == isZero)
	default:
		return cond
	}
}
