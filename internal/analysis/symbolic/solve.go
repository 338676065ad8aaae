package symbolic

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Fact compares a term with zero.
type Fact struct {
	term Term
	op   ast.Op // Eq, Ne or Le
}

// Compare is the fact x op y.
func Compare(x Term, op ast.Op, y Term) Fact {
	switch op {
	case ast.Lt:
		return Fact{x.Minus(y).Plus(Number(1)), ast.Le}
	case ast.Gt:
		return Compare(y, ast.Lt, x)
	case ast.Ge:
		return Compare(y, ast.Le, x)
	default:
		return Fact{x.Minus(y), op}
	}
}

// Not is the opposite fact.
func (f Fact) Not() Fact {
	switch f.op {
	case ast.Eq:
		return Fact{f.term, ast.Ne}
	case ast.Ne:
		return Fact{f.term, ast.Eq}
	default:
		return Compare(f.term, ast.Gt, Term{})
	}
}

// Past these limits the solver stops looking, and answers that the facts may hold.
const (
	mostSplits       = 8
	mostInequalities = 200
)

// satisfiable reports whether latest may hold together with facts, which may hold by themselves.
func satisfiable(facts []Fact, latest Fact) bool {
	if value, ok := latest.term.Constant(); ok {
		return latest.op.Compare(value, 0)
	}
	var atMostZero, nonZero []Term
	for _, fact := range related(facts, latest) {
		switch fact.op {
		case ast.Le:
			atMostZero = append(atMostZero, fact.term)
		case ast.Eq:
			atMostZero = append(atMostZero, fact.term, fact.term.times(-1))
		default:
			nonZero = append(nonZero, fact.term)
		}
	}
	return split(atMostZero, nonZero[:min(len(nonZero), mostSplits)])
}

// related lists the facts that share unknowns with latest, directly or not, the nearest first.
func related(facts []Fact, latest Fact) []Fact {
	found, rest := []Fact{latest}, slices.Clone(facts)
	seen := map[*unknown]bool{}
	for k := 0; k < len(found); k++ {
		for _, p := range found[k].term.parts {
			if seen[p.unknown] {
				continue
			}
			seen[p.unknown] = true
			found = append(found, p.unknown.facts...)
			rest = slices.DeleteFunc(rest, func(fact Fact) bool {
				mentions := fact.term.factorOf(p.unknown) != 0
				if mentions {
					found = append(found, fact)
				}
				return mentions
			})
		}
	}
	return found
}

// split tries each term that is not zero as negative and as positive.
func split(atMostZero, nonZero []Term) bool {
	if !eliminate(atMostZero) {
		return false
	}
	if len(nonZero) == 0 {
		return true
	}
	for _, sign := range []int64{1, -1} {
		if split(append(slices.Clip(atMostZero), Number(1).plusTimes(nonZero[0], sign)), nonZero[1:]) {
			return true
		}
	}
	return false
}

// eliminate decides inequalities by Fourier-Motzkin elimination.
func eliminate(atMostZero []Term) bool {
	for len(atMostZero) <= mostInequalities {
		var open []Term
		for _, t := range atMostZero {
			value, closed := t.Constant()
			if closed && value > 0 {
				return false
			}
			if !closed && t.isSafe() && !slices.ContainsFunc(open, t.Same) {
				open = append(open, t)
			}
		}
		if len(open) == 0 {
			break
		}
		atMostZero = without(open, open[0].parts[len(open[0].parts)-1].unknown)
	}
	return true
}

// without combines each upper bound on u with each lower bound.
func without(atMostZero []Term, u *unknown) []Term {
	var rest []Term
	for _, upper := range atMostZero {
		up := upper.factorOf(u)
		if up == 0 {
			rest = append(rest, upper)
		}
		if up <= 0 {
			continue
		}
		for _, lower := range atMostZero {
			if down := lower.factorOf(u); down < 0 {
				rest = append(rest, upper.times(-down).plusTimes(lower, up))
			}
		}
	}
	return rest
}
