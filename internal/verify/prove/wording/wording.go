// Package wording puts lemmas into sentences, in the names and the lines of the spec.
//
// A lemma says that some conditions never hold together. Its sentence grants all but one, and denies that one.
package wording

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/verify/prove/certificate"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

// Argument is some lemmas in words.
type Argument struct {
	// Lemmas has a sentence for each. In it p, q, r and so on are any different processes, and x and y any numbers.
	Lemmas []string
	// Definitions explains the names that the lemmas use and the spec lacks.
	Definitions []string
	// Places lists the steps that the sentences mean by a line.
	Places []Place
}

// Explain words lemmas about a system.
func Explain(sys *system.System, lemmas []*certificate.Lemma) Argument {
	w := &writer{sys: sys, places: placesOf(sys)}
	argument := Argument{Places: w.places}
	for _, lemma := range lemmas {
		argument.Lemmas = append(argument.Lemmas, w.lemma(lemma))
	}
	for k := 0; k < len(w.auxiliary); k++ {
		argument.Definitions = append(argument.Definitions, w.define(w.auxiliary[k]))
	}
	return argument
}

type writer struct {
	sys    *system.System
	places []Place
	// auxiliary lists the witnesses and the sums that have been mentioned.
	auxiliary []*smt.Func
}

func (w *writer) lemma(lemma *certificate.Lemma) string {
	switch goal := lemma.Goal; {
	case goal == nil:
		return w.sentence(lemma.Formula)
	case goal.Kind == system.NoFault:
		return "no process meets a fault, such as a bad index or a false assert"
	case goal.Kind == system.Claimed:
		return goal.Name + ": " + w.sentence(goal.Formula)
	default:
		return w.sentence(goal.Formula)
	}
}

// sentence denies the last condition that is not about a place, if there is one.
func (w *writer) sentence(f system.Formula) string {
	var places, others []*smt.Term
	for _, cond := range w.joinPlaces(conjuncts(smt.Not(f.Body))) {
		if w.subjectOf(cond) == nil {
			others = append(others, cond)
		} else if w.listPlaces(smt.Not(cond)) != nil {
			places = append(places, cond)
		}
	}
	slices.SortStableFunc(others, func(a, b *smt.Term) int { return w.interest(a) - w.interest(b) })
	conds := slices.Concat(places, others)
	if len(conds) == 0 {
		return "no such processes exist"
	}
	var premises []string
	for _, cond := range conds[:len(conds)-1] {
		premises = append(premises, w.term(cond, conjunction+1))
	}
	conclusion := w.term(smt.Not(conds[len(conds)-1]), disjunction)
	if premises == nil {
		return "always, " + conclusion
	}
	and := " and "
	if slices.ContainsFunc(premises, func(premise string) bool {
		return strings.Contains(premise, " or ") || strings.Contains(premise, " nor ")
	}) {
		and = ", and "
	}
	return fmt.Sprintf("if %s, then %s", strings.Join(premises, and), conclusion)
}

// interest ranks a condition as the one to deny: the best says that something does not hold, and mentions a shared cell.
func (w *writer) interest(cond *smt.Term) (rank int) {
	if cond.Op() == smt.OpNot {
		rank++
	}
	if smt.Mentions(cond, func(f *smt.Func) bool { return w.sys.VariableOf(f) != nil }) {
		rank += 2
	}
	if smt.Mentions(cond, func(f *smt.Func) bool { v := w.sys.VariableOf(f); return v != nil && v.Kind == system.Shared }) {
		rank += 2
	}
	return rank
}

// conjuncts splits a term into conditions that all hold just if it does.
func conjuncts(t *smt.Term) (all []*smt.Term) {
	negated := smt.Not(t)
	switch {
	case t == smt.True:
	case t.Op() == smt.OpAnd:
		for _, arg := range t.Args() {
			all = append(all, conjuncts(arg)...)
		}
	case negated.Op() == smt.OpOr:
		for _, arg := range negated.Args() {
			all = append(all, conjuncts(smt.Not(arg))...)
		}
	case negated.Op() == smt.OpImplies:
		all = append(conjuncts(negated.Args()[0]), conjuncts(smt.Not(negated.Args()[1]))...)
	default:
		all = []*smt.Term{t}
	}
	return all
}

// joinPlaces makes one condition of those that say where the same process is.
func (w *writer) joinPlaces(conds []*smt.Term) (joined []*smt.Term) {
	for _, cond := range conds {
		subject := w.subjectOf(cond)
		k := slices.IndexFunc(joined, func(earlier *smt.Term) bool {
			return subject != nil && w.subjectOf(earlier) != nil && smt.Same(subject, w.subjectOf(earlier))
		})
		if k >= 0 {
			joined[k] = smt.And(joined[k], cond)
		} else {
			joined = append(joined, cond)
		}
	}
	return joined
}
