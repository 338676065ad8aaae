package system

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// MaxListed is the most processes that an axiom about counting can set apart.
const MaxListed = 4

// Sum is a function of the state: the total, over all processes, of a weight that each has by its own state.
// A step changes only the weight of the process that takes it, so After can say what becomes of the total.
type Sum struct {
	Name   string
	fn     *smt.Func
	params []*smt.Term
	weight *smt.Term
	others [MaxListed + 1]*Witness
}

// Sum adds a sum with the parameters Index(0) to Index(params-1). The weight may read the location and the registers
// of the process Candidate, and nothing else of the state. A weight below 0 counts as 0, and a true condition as 1.
func (s *System) Sum(name string, params int, weight *smt.Term) (*Sum, error) {
	if params < 0 || params+MaxListed >= MaxBound {
		return nil, fmt.Errorf("the sum %q needs fewer than %d parameters", name, MaxBound-MaxListed)
	}
	if err := s.validate(append([]*smt.Term{Candidate}, indices[:params]...), weight); err != nil {
		return nil, err
	}
	if !s.isOwn(weight) {
		return nil, fmt.Errorf("the weight in the sum %q reads more than the state of one process", name)
	}
	sum := &Sum{Name: name, fn: smt.NewFunc(name, smt.IntSort, params), params: indices[:params:params]}
	counts := weight.Sort() == smt.BoolSort
	if counts {
		sum.weight = smt.Ite(weight, one, zero)
	} else {
		sum.weight = smt.Ite(smt.Gt(weight, zero), weight, zero)
		weight = smt.Gt(weight, zero)
	}
	s.sums[sum.fn] = sum
	for k := range sum.others {
		listed := indices[params : params+k]
		other := s.addWitness(name+".other", indices[:params+k], zero, s.processes().Hi, smt.And(weight, isNone(Candidate, listed)))
		weights := s.total(listed, func(p *smt.Term) *smt.Term { return sum.weightOf(p, sum.params) })
		found, rest := other.Of(other.params...), smt.Sub(sum.Of(sum.params...), weights)
		other.besides = smt.Ite(smt.Lt(found, zero), smt.Eq(rest, zero), smt.Ge(rest, sum.weightOf(found, sum.params)))
		if counts {
			other.besides = smt.And(other.besides, smt.Le(rest, s.unlisted(listed)))
		}
		sum.others[k] = other
	}
	return sum, nil
}

func (s *System) isOwn(weight *smt.Term) bool {
	own := true
	smt.Walk(weight, func(t *smt.Term) bool {
		v := s.variables[t.Func()]
		own = own && s.witnesses[t.Func()] == nil && s.sums[t.Func()] == nil &&
			(v == nil || v.Kind != Shared && t.Args()[0].Func() == Candidate.Func())
		return own
	})
	return own
}

// SumOf is the sum that f stands for, or nil.
func (s *System) SumOf(f *smt.Func) *Sum { return s.sums[f] }

// Of is the sum for some values of its parameters.
func (sum *Sum) Of(params ...*smt.Term) *smt.Term { return sum.fn.Of(params...) }

// Weight is what the process Candidate adds.
func (sum *Sum) Weight() *smt.Term { return sum.weight }

// Other is the highest process with some weight, leaving out so many listed ones, which follow the sum's own
// parameters. Its axioms say that the sum is the weight of those listed if there is none, and else at least theirs and
// its; and that a count leaves out no more than the rest of the processes. Facts has those of Other(0) for every sum.
func (sum *Sum) Other(listed int) *Witness { return sum.others[listed] }

func (sum *Sum) weightOf(p *smt.Term, params []*smt.Term) *smt.Term {
	return smt.Substitute(sum.weight, append(sum.params, Candidate), append(slices.Clip(params), p))
}

func isNone(t *smt.Term, listed []*smt.Term) *smt.Term {
	differs := make([]*smt.Term, len(listed))
	for k, p := range listed {
		differs[k] = smt.Ne(t, p)
	}
	return smt.And(differs...)
}

// total adds up a value for each process that is listed, once however often it is.
func (s *System) total(listed []*smt.Term, value func(p *smt.Term) *smt.Term) *smt.Term {
	total := zero
	for k, p := range listed {
		total = smt.Add(total, smt.Ite(smt.And(s.IsProc(p), isNone(p, listed[:k])), value(p), zero))
	}
	return total
}

// unlisted counts the processes that are not listed.
func (s *System) unlisted(listed []*smt.Term) *smt.Term {
	return smt.Sub(s.N, s.total(listed, func(*smt.Term) *smt.Term { return one }))
}

// Pigeonhole adds two witnesses for a term that has a value at each Candidate from lo to hi.
// Twin(x) is another place with the same value as x. Crowded(p…), of so many listed processes, is a place that has a
// twin, or whose value is listed or is no process. Its axioms say that there is one if the places outnumber the
// unlisted processes, since otherwise each place would have one of those to itself.
func (s *System) Pigeonhole(name string, listed int, lo, hi, value *smt.Term) (crowded, twin *Witness, err error) {
	if listed < 0 || listed > MaxListed || value.Sort() != smt.IntSort {
		return nil, nil, fmt.Errorf("the pigeonholes %q need integer values, and at most %d processes", name, MaxListed)
	}
	if err := s.validate(nil, lo, hi); err != nil {
		return nil, nil, err
	}
	if err := s.validate([]*smt.Term{Candidate}, value); err != nil {
		return nil, nil, err
	}
	same := smt.Eq(value, smt.Substitute(value, []*smt.Term{Candidate}, indices[:1]))
	if twin, err = s.Highest(name+".twin", 1, lo, hi, smt.And(smt.Ne(Candidate, Index(0)), same)); err != nil {
		return nil, nil, err
	}
	free := smt.And(s.IsProc(value), isNone(value, indices[:listed]))
	crowded = s.addWitness(name+".crowded", indices[:listed], lo, hi, smt.Or(smt.Not(free), smt.Le(lo, twin.Of(Candidate))))
	crowded.besides = smt.Implies(smt.Ge(smt.Sub(hi, lo), s.unlisted(crowded.params)), smt.Le(lo, crowded.Of(crowded.params...)))
	return crowded, twin, nil
}
