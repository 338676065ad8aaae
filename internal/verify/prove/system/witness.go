package system

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// Candidate is the number that the condition of a witness is about.
var Candidate = smt.NewConst("candidate", smt.IntSort)

// Witness is a function of the state: the highest number of a range that meets a condition, or one below the range
// if none does. A finite range always has one, so its axioms are true in every state and assume nothing.
// It lets a formula that speaks of all processes say that some process exists.
type Witness struct {
	Name string
	// now is its value in a state, and next that after a step.
	now, next    *smt.Func
	params       []*smt.Term
	lo, hi, cond *smt.Term
	// besides is something more that is true in every state, for all values of the parameters.
	besides *smt.Term
}

// Highest adds a witness with the parameters Index(0) to Index(params-1). Only cond may mention Candidate.
func (s *System) Highest(name string, params int, lo, hi, cond *smt.Term) (*Witness, error) {
	if params < 0 || params >= MaxBound || lo.Sort() != smt.IntSort || hi.Sort() != smt.IntSort || cond.Sort() != smt.BoolSort {
		return nil, fmt.Errorf("the witness %q needs a range, a condition and fewer than %d parameters", name, MaxBound)
	}
	if err := s.validate(indices[:params], lo, hi); err != nil {
		return nil, err
	}
	if err := s.validate(append([]*smt.Term{Candidate}, indices[:params]...), cond); err != nil {
		return nil, err
	}
	return s.addWitness(name, indices[:params], lo, hi, cond), nil
}

func (s *System) addWitness(name string, params []*smt.Term, lo, hi, cond *smt.Term) *Witness {
	w := &Witness{
		Name: name, now: smt.NewFunc(name, smt.IntSort, len(params)), next: smt.NewFunc(name+".new", smt.IntSort, len(params)),
		params: slices.Clip(params), lo: lo, hi: hi, cond: cond, besides: smt.True,
	}
	s.witnesses[w.now], s.witnesses[w.next] = w, w
	return w
}

// WitnessOf is the witness that f stands for, before a step or after it, or nil.
func (s *System) WitnessOf(f *smt.Func) *Witness { return s.witnesses[f] }

// Func is the function that Of applies.
func (w *Witness) Func() *smt.Func { return w.now }

// Of is the witness for some values of its parameters.
func (w *Witness) Of(params ...*smt.Term) *smt.Term { return w.now.Of(params...) }

// Definition gives what Highest was given.
func (w *Witness) Definition() (lo, hi, cond *smt.Term) { return w.lo, w.hi, w.cond }

// Axiom takes the parameters and then a candidate. It says that the witness meets its condition unless it is below
// the range, and that the candidate is no higher if it meets it too.
func (w *Witness) Axiom(args ...*smt.Term) *smt.Term {
	highest := smt.Implies(smt.And(smt.Between(w.lo, Candidate, w.hi), w.cond), smt.Le(Candidate, w.Of(w.params...)))
	return smt.Substitute(smt.And(w.found(), highest), append(w.params, Candidate), args)
}

// AxiomArity counts the arguments of Axiom.
func (w *Witness) AxiomArity() int { return len(w.params) + 1 }

func (w *Witness) found() *smt.Term {
	value := w.Of(w.params...)
	meets := smt.Substitute(w.cond, []*smt.Term{Candidate}, []*smt.Term{value})
	return smt.And(smt.Or(smt.Eq(value, smt.Sub(w.lo, one)), smt.And(smt.Between(w.lo, value, w.hi), meets)), w.besides)
}
