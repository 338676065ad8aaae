package system

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// Step is all the transitions as one condition. Constants name what the step stores, so the state after it needs
// no functions of its own: see After.
type Step struct {
	// Relation says that the process Self takes one of the transitions.
	Relation *smt.Term
	// Taken has a Bool constant for each of System.Transitions.
	Taken []*smt.Term
	// Cell has the indices of the shared cell that the step accesses, and at least one constant.
	Cell []*smt.Term

	stores map[*Variable][]*store
}

// store names one update of a variable. Only a private array can need more than one.
type store struct {
	happens *smt.Term
	args    []*smt.Term
	value   *smt.Term
	// by lists the transitions that make it.
	by []*smt.Term
}

func (s *System) nameStep() {
	step := &s.Step
	step.stores, step.Cell = map[*Variable][]*store{}, []*smt.Term{smt.NewConst("cell", smt.IntSort)}
	for _, v := range s.Variables {
		for v.Kind == Shared && len(step.Cell) < len(v.Dims) {
			step.Cell = append(step.Cell, smt.NewConst("cell", smt.IntSort))
		}
	}
	all := []*smt.Term{s.IsProc(Self)}
	for _, t := range s.Transitions {
		taken := smt.NewConst(fmt.Sprintf("from%d.to%d", t.From.ID, t.To.ID), smt.BoolSort)
		effects, count := []*smt.Term{s.At(Self, t.From), t.Guard, allEqual(t.From.Index, step.Cell)}, map[*Variable]int{}
		for _, u := range s.updatesOf(t) {
			st := step.store(u.Variable, count[u.Variable])
			count[u.Variable]++
			st.by, effects = append(st.by, taken), append(effects, smt.Eq(st.value, u.Value))
			if u.Variable.Kind != Shared {
				effects = append(effects, allEqual(st.args, u.Args))
			}
		}
		step.Taken, all = append(step.Taken, taken), append(all, smt.Implies(taken, smt.And(effects...)))
	}
	all = append(all, smt.Or(step.Taken...))
	for _, v := range s.Variables {
		for _, st := range step.stores[v] {
			if v == s.PC {
				st.happens = smt.True
			} else {
				all = append(all, smt.Eq(st.happens, smt.Or(st.by...)))
			}
		}
	}
	step.Relation = smt.And(all...)
}

func (s *System) updatesOf(t *Transition) []Update {
	return append(slices.Clip(t.Updates), Update{s.PC, []*smt.Term{Self}, smt.Int(int64(t.To.ID))})
}

func (step *Step) store(v *Variable, k int) *store {
	if k == len(step.stores[v]) {
		st := &store{happens: smt.NewConst(v.Name+".changes", smt.BoolSort), value: smt.NewConst(v.Name+".new", v.Func.Result())}
		if v.Kind == Shared {
			st.args = step.Cell[:len(v.Dims)]
		} else {
			st.args = []*smt.Term{Self}
			for range v.Dims {
				st.args = append(st.args, smt.NewConst(v.Name+".at", smt.IntSort))
			}
		}
		step.stores[v] = append(step.stores[v], st)
	}
	return step.stores[v][k]
}

// After is the value that a term about one state has after the Step.
func (s *System) After(t *smt.Term) *smt.Term {
	return s.after(t, func(v *Variable, args []*smt.Term) *smt.Term {
		value := v.Of(args...)
		for _, st := range s.Step.stores[v] {
			value = smt.Ite(smt.And(st.happens, allEqual(args, st.args)), st.value, value)
		}
		return value
	})
}

// AfterTransition is as After, for a step that takes the given transition. It needs no constants of the Step.
func (s *System) AfterTransition(taken *Transition, t *smt.Term) *smt.Term {
	return s.afterUpdates(t, s.updatesOf(taken))
}

func (s *System) afterUpdates(t *smt.Term, updates []Update) *smt.Term {
	return s.after(t, func(v *Variable, args []*smt.Term) *smt.Term { return updated(v, args, updates) })
}

func (s *System) after(t *smt.Term, value func(*Variable, []*smt.Term) *smt.Term) *smt.Term {
	return smt.Rewrite(t, func(f *smt.Func, args []*smt.Term) *smt.Term {
		if v := s.variables[f]; v != nil {
			return value(v, args)
		}
		if w := s.witnesses[f]; w != nil {
			return w.next.Of(args...)
		}
		if sum := s.sums[f]; sum != nil {
			weight := sum.weightOf(Self, sum.params)
			if changed := s.after(weight, value); !smt.Same(changed, weight) {
				return smt.Add(f.Of(args...), smt.Substitute(smt.Sub(changed, weight), sum.params, args))
			}
		}
		return nil
	})
}

// Types says that each location, enum and declared proc is in its range. A certificate proves it with the lemmas.
func (s *System) Types() Formula {
	types := Formula{Procs: 1}
	var all []*smt.Term
	for _, v := range s.Variables {
		args := indices[:len(v.Dims)]
		if v.Kind != Shared {
			args = append([]*smt.Term{Proc(0)}, args...)
		}
		if fits := s.inRange(v, v.Of(args...)); fits != smt.True {
			all, types.Indices = append(all, fits), max(types.Indices, len(v.Dims))
		}
	}
	types.Body = smt.And(all...)
	return types
}

func (s *System) inRange(v *Variable, value *smt.Term) *smt.Term {
	switch {
	case v == s.PC:
		return smt.Between(zero, value, smt.Int(int64(s.Fault.ID)))
	case v.Type.Kind == ast.Enum:
		return smt.Between(zero, value, smt.Int(int64(len(v.Type.Enum.Members)-1)))
	case v.Type.Kind == ast.Proc && v.Symbol != nil && (v.Kind == Shared || v.Symbol.Kind == ast.Private):
		return s.isProcOrNone(value)
	default:
		return smt.True
	}
}

// Facts lists what is known of the applications in some terms, and in the facts themselves: what Types says of a
// variable, the axiom of an operator, and that a witness is what it is meant to be.
func (s *System) Facts(terms ...*smt.Term) []*smt.Term {
	return s.facts(terms, func(v *Variable, t *smt.Term) *smt.Term {
		if v.Kind == Shared {
			return s.inRange(v, t)
		}
		return smt.Implies(s.IsProc(t.Args()[0]), s.inRange(v, t))
	})
}

// InitialFacts is as Facts, but says of each variable that it has its first value.
func (s *System) InitialFacts(terms ...*smt.Term) []*smt.Term {
	return s.facts(terms, func(v *Variable, t *smt.Term) *smt.Term {
		return smt.Eq(t, smt.Substitute(v.Initial, indices[:len(t.Args())], t.Args()))
	})
}

func (s *System) facts(terms []*smt.Term, ofVariable func(*Variable, *smt.Term) *smt.Term) (facts []*smt.Term) {
	var seen smt.Set
	var visit func(*smt.Term) bool
	visit = func(t *smt.Term) bool {
		if t.Func() == nil {
			return true
		}
		if !seen.Add(t) {
			return false
		}
		if fact := s.fact(t, ofVariable); fact != smt.True {
			facts = append(facts, fact)
			smt.Walk(fact, visit)
		}
		return true
	}
	for _, t := range terms {
		smt.Walk(t, visit)
	}
	return facts
}

func (s *System) fact(t *smt.Term, ofVariable func(*Variable, *smt.Term) *smt.Term) *smt.Term {
	f, args := t.Func(), t.Args()
	if v := s.variables[f]; v != nil {
		return ofVariable(v, t)
	}
	if o := operators[f]; o != nil {
		return o.axiom(args[0], args[len(args)-1], t)
	}
	if w := s.witnesses[f]; w != nil && f == w.now {
		return smt.Substitute(w.found(), w.params, args)
	} else if w != nil {
		return smt.Substitute(s.After(w.found()), w.params, args)
	}
	if sum := s.sums[f]; sum != nil {
		return smt.Substitute(sum.Other(0).found(), sum.params, args)
	}
	for _, v := range s.Variables {
		if v.chosen == f && v.Type.Kind == ast.Proc {
			return s.IsProc(t)
		} else if v.chosen == f {
			return s.inRange(v, t)
		}
	}
	return smt.True
}
