// Package symbolic runs paths of a simplified graph on unknown values, for any n and any params.
//
// It errs on one side only: a path that it calls impossible is impossible, and what it proves holds.
// Values are linear terms over whole numbers, and the
// condition of a path is decided by Fourier-Motzkin elimination. The method is that of King, "Symbolic execution and program testing".
package symbolic

import (
	"fmt"
	"slices"
	"strings"
)

// Term is a constant plus multiples of unknowns. Terms are never changed in place.
type Term struct {
	constant int64
	parts    []part // by the id of their unknowns
}

type part struct {
	unknown *unknown
	factor  int64
}

// unknown is a value that linear arithmetic cannot look into.
type unknown struct {
	id int
	// facts hold on every path: the range of its type, for one.
	facts []Fact
	// dividend and modulus are set if the value is dividend mod modulus.
	dividend, modulus *Term
}

// safeMagnitude bounds every number in a term that is multiplied, so that products cannot overflow.
const safeMagnitude = 1 << 30

// Number is the term for a small constant.
func Number(value int64) Term { return Term{constant: value} }

func single(u *unknown) Term { return Term{parts: []part{{u, 1}}} }

// Plus is t + u.
func (t Term) Plus(u Term) Term { return t.plusTimes(u, 1) }

// Minus is t - u.
func (t Term) Minus(u Term) Term { return t.plusTimes(u, -1) }

func (t Term) times(factor int64) Term { return Term{}.plusTimes(t, factor) }

func (t Term) plusTimes(u Term, factor int64) Term {
	sum := Term{t.constant + factor*u.constant, slices.Clone(t.parts)}
	for _, p := range u.parts {
		at, found := slices.BinarySearchFunc(sum.parts, p.unknown.id, func(q part, id int) int { return q.unknown.id - id })
		if !found {
			sum.parts = slices.Insert(sum.parts, at, part{p.unknown, 0})
		}
		sum.parts[at].factor += factor * p.factor
	}
	sum.parts = slices.DeleteFunc(sum.parts, func(p part) bool { return p.factor == 0 })
	return sum
}

// Constant gives the value of t, if it has no unknowns.
func (t Term) Constant() (value int64, ok bool) { return t.constant, len(t.parts) == 0 }

// Same reports whether t and u are equal whatever their unknowns are.
func (t Term) Same(u Term) bool { return t.constant == u.constant && slices.Equal(t.parts, u.parts) }

// Modulo takes t apart if it is `dividend mod modulus`.
func (t Term) Modulo() (dividend, modulus Term, ok bool) {
	if t.constant != 0 || len(t.parts) != 1 || t.parts[0].factor != 1 || t.parts[0].unknown.modulus == nil {
		return Term{}, Term{}, false
	}
	return *t.parts[0].unknown.dividend, *t.parts[0].unknown.modulus, true
}

func (t Term) factorOf(u *unknown) int64 {
	for _, p := range t.parts {
		if p.unknown == u {
			return p.factor
		}
	}
	return 0
}

func (t Term) isSafe() bool {
	small := func(value int64) bool { return -safeMagnitude < value && value < safeMagnitude }
	return small(t.constant) && !slices.ContainsFunc(t.parts, func(p part) bool { return !small(p.factor) })
}

func key(terms ...Term) string {
	var text strings.Builder
	for _, t := range terms {
		fmt.Fprint(&text, t.constant)
		for _, p := range t.parts {
			fmt.Fprintf(&text, "%+d*%d", p.factor, p.unknown.id)
		}
		text.WriteByte(',')
	}
	return text.String()
}
