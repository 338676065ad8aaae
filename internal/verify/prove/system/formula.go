package system

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// MaxBound is the most processes, and the most indices, that a formula can be about.
const MaxBound = 8

var procs, indices = constants("p"), constants("x")

func constants(prefix string) (terms [MaxBound]*smt.Term) {
	for k := range terms {
		terms[k] = smt.NewConst(prefix+strconv.Itoa(k), smt.IntSort)
	}
	return terms
}

// Proc is the kth process of a formula.
func Proc(k int) *smt.Term { return procs[k] }

// Index is the kth index of a formula.
func Index(k int) *smt.Term { return indices[k] }

// Formula says that Body holds for all distinct processes Proc(0) to Proc(Procs-1), and for all integers Index(0)
// to Index(Indices-1).
type Formula struct {
	Procs, Indices int
	Body           *smt.Term
}

// Bound lists the processes of the formula, and then its indices.
func (f Formula) Bound() []*smt.Term { return slices.Concat(procs[:f.Procs], indices[:f.Indices]) }

// Instance is what a formula says about args, which stand for its Bound. It follows from the formula for any terms.
func (s *System) Instance(f Formula, args ...*smt.Term) *smt.Term {
	return smt.Implies(s.distinct(args[:f.Procs]), smt.Substitute(f.Body, f.Bound(), args))
}

// Breach says that a formula fails for its Bound, taken as constants.
func (s *System) Breach(f Formula) *smt.Term {
	return smt.And(s.distinct(procs[:f.Procs]), smt.Not(f.Body))
}

func (s *System) distinct(processes []*smt.Term) *smt.Term {
	var all []*smt.Term
	for k, p := range processes {
		all = append(all, s.IsProc(p))
		for _, q := range processes[:k] {
			all = append(all, smt.Ne(q, p))
		}
	}
	return smt.And(all...)
}

// Validate checks that a formula is about one state: it may not mention the step, or any constant of its own.
func (s *System) Validate(f Formula) error {
	if min(f.Procs, f.Indices) < 0 || max(f.Procs, f.Indices) > MaxBound || f.Body == nil || f.Body.Sort() != smt.BoolSort {
		return fmt.Errorf("a formula needs a condition about at most %d processes and %[1]d indices", MaxBound)
	}
	return s.validate(f.Bound(), f.Body)
}

func (s *System) validate(bound []*smt.Term, terms ...*smt.Term) (err error) {
	for _, t := range terms {
		smt.Mentions(t, func(f *smt.Func) bool {
			if !s.isOfState(f) && position(bound, f) < 0 {
				err = fmt.Errorf("%q is no part of a state of %s", f.Name(), s.Spec.Name())
			}
			return err != nil
		})
	}
	return err
}

func (s *System) isOfState(f *smt.Func) bool {
	w := s.witnesses[f]
	return s.variables[f] != nil || operators[f] != nil || s.sums[f] != nil || f == s.N.Func() || w != nil && f == w.now
}

// position finds the constant whose function is f.
func position(constants []*smt.Term, f *smt.Func) int {
	return slices.IndexFunc(constants, func(t *smt.Term) bool { return t.Func() == f })
}

// GoalKind says why a formula must hold.
type GoalKind uint8

// The kinds of goal. Claimed is a part of one of the spec's invariants.
const (
	Exclusion GoalKind = iota
	NoFault
	Claimed
)

// Goal is a formula that must hold in every reachable state.
type Goal struct {
	Formula
	Kind GoalKind
	Name string
}

func (s *System) addGoals() {
	s.Goals = []*Goal{
		{Formula{2, 0, smt.Not(smt.And(s.At(Proc(0), s.Critical), s.At(Proc(1), s.Critical)))}, Exclusion, "exclusion"},
		{Formula{1, 0, smt.Not(s.At(Proc(0), s.Fault))}, NoFault, "no fault"},
	}
}
