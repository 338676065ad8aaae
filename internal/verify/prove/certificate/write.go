package certificate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
)

type writer struct {
	*smt.Script
	sys    *system.System
	lemmas []*Lemma
	// defined abbreviates each lemma.
	defined map[*Lemma]*smt.Func
	// assumed holds the facts that every later query has.
	assumed smt.Set
	queries int
}

// Write gives the certificate that the lemmas prove the goals of the system, and those of the given invariants.
// A goal that no lemma stands for is added with no hints. It does not tell whether the proof is right: Check does.
func Write(sys *system.System, lemmas []*Lemma, invariants []*system.Invariant) (*Certificate, error) {
	goals := slices.Clone(sys.Goals)
	for _, invariant := range invariants {
		if invariant.Err != nil {
			return nil, invariant.Err
		}
		goals = append(goals, invariant.Goals...)
	}
	w := &writer{Script: smt.NewScript(), sys: sys, lemmas: withGoals(goals, lemmas), defined: map[*Lemma]*smt.Func{}}
	for k, lemma := range w.lemmas {
		if err := w.validate(lemma); err != nil {
			return nil, fmt.Errorf("lemma %d: %w", k+1, err)
		}
	}
	w.state()
	w.define()
	w.corollaries()
	w.initial()
	w.steps()
	return &Certificate{append([]byte(w.header(invariants)), w.Bytes()...), w.queries, w.lemmas}, nil
}

func withGoals(goals []*system.Goal, lemmas []*Lemma) (all []*Lemma) {
	for _, goal := range goals {
		if k := slices.IndexFunc(lemmas, func(lemma *Lemma) bool { return lemma.Goal == goal }); k >= 0 {
			all = append(all, lemmas[k])
		} else {
			all = append(all, &Lemma{Formula: goal.Formula, Goal: goal})
		}
	}
	for _, lemma := range lemmas {
		if !slices.Contains(all, lemma) {
			all = append(all, lemma)
		}
	}
	return all
}

func (l *Lemma) formula() system.Formula {
	if l.Goal != nil {
		return l.Goal.Formula
	}
	return l.Formula
}

func (w *writer) validate(lemma *Lemma) error {
	if err := w.sys.Validate(lemma.formula()); err != nil {
		return err
	}
	if slices.ContainsFunc(lemma.InitialUses, func(use Instance) bool { return use.Lemma != nil || use.After }) {
		return errors.New("the initial state can assume no lemma and no step")
	}
	for _, use := range slices.Concat(lemma.Uses, lemma.InitialUses) {
		var arity int
		switch {
		case use.Lemma != nil && (use.After || !slices.Contains(w.lemmas, use.Lemma)):
			return errors.New("it assumes a lemma that is not proved, or one after the step")
		case lemma.IsCorollary && (use.After || use.Lemma != nil && use.Lemma.IsCorollary):
			return errors.New("a corollary can assume no step and no corollary")
		case use.Lemma != nil:
			arity = use.Lemma.formula().Procs + use.Lemma.formula().Indices
		case use.Witness == nil || w.sys.WitnessOf(use.Witness.Func()) != use.Witness:
			return errors.New("it uses neither a lemma nor a witness of this system")
		default:
			arity = use.Witness.AxiomArity()
		}
		if len(use.Args) != arity || slices.ContainsFunc(use.Args, func(arg *smt.Term) bool { return arg.Sort() != smt.IntSort }) {
			return fmt.Errorf("an instance needs %d integer terms", arity)
		}
	}
	return nil
}

func (w *writer) header(invariants []*system.Invariant) string {
	lines := []string{
		fmt.Sprintf("A proof by mxgen that %s has mutual exclusion and meets no fault, for every n that it allows.", w.sys.Spec.Name()),
	}
	for _, invariant := range invariants {
		lines = append(lines, fmt.Sprintf("It also proves the invariant at %s.", invariant.Decl.Origin()))
	}
	return Header(lines, w.sys.Wrap.Assumption(), w.queries)
}

// Header is the comment that opens a certificate: the lines on what it proves, any assumption, and how to check it.
func Header(lines []string, assumption string, queries int) string {
	if assumption != "" {
		lines = append(lines, "It assumes "+assumption+".")
	}
	return smt.Comment(strings.Join(append(lines,
		fmt.Sprintf("It is right if a solver prints `unsat` %d times and nothing else: try `z3 FILE` or `cvc5 --incremental FILE`.", queries),
	), "\n"))
}

func (w *writer) section(comment string) {
	w.Blank()
	w.Comment(comment)
}

func (w *writer) state() {
	w.section("The state. A private variable takes its process as the first argument. The values of pc:")
	for _, at := range w.sys.Locations {
		w.Comment(fmt.Sprintf("%4d  %s", at.ID, at))
	}
	for _, v := range w.sys.Variables {
		w.Declare(v.Func)
	}
	w.Assert(w.sys.Background)
	w.assume(w.sys.Facts(w.sys.Background))
}

func (w *writer) assume(facts []*smt.Term) {
	for _, fact := range facts {
		if w.assumed.Add(fact) {
			w.Assert(fact)
		}
	}
}

func (w *writer) define() {
	w.section("The lemmas. Each holds for all values of its arguments, of which p0, p1 and so on are processes.")
	for k := range system.MaxBound {
		if slices.ContainsFunc(w.lemmas, func(lemma *Lemma) bool { return lemma.formula().Procs > k }) {
			w.Declare(system.Proc(k).Func())
		}
	}
	for k, lemma := range w.lemmas {
		f := lemma.formula()
		w.defined[lemma] = smt.Define(fmt.Sprint("lemma", k+1), f.Bound(), w.sys.Instance(f, f.Bound()...))
		if lemma.Goal != nil {
			w.Comment("The goal: " + lemma.Goal.Name + ".")
		}
		if lemma.Comment != "" {
			w.Comment(lemma.Comment)
		}
		w.Declare(w.defined[lemma])
	}
}

// query collects what is asserted, and the same with the lemmas written out, of which the facts are wanted.
type query struct {
	asserted, expanded []*smt.Term
	seen               smt.Set
}

func (q *query) add(asserted, expanded *smt.Term) {
	if q.seen.Add(asserted) {
		q.asserted, q.expanded = append(q.asserted, asserted), append(q.expanded, expanded)
	}
}

func (w *writer) use(q *query, use Instance) {
	var asserted, expanded *smt.Term
	if use.Lemma != nil {
		asserted, expanded = w.defined[use.Lemma].Of(use.Args...), w.sys.Instance(use.Lemma.formula(), use.Args...)
	} else {
		bound := system.Formula{Indices: len(use.Args)}.Bound()
		if asserted = use.Witness.Axiom(bound...); use.After {
			asserted = w.sys.After(asserted)
		}
		asserted = smt.Substitute(asserted, bound, use.Args)
		expanded = asserted
	}
	q.add(asserted, expanded)
}

func (w *writer) ask(q *query, facts func(...*smt.Term) []*smt.Term) {
	w.Push()
	w.Assert(q.asserted...)
	w.Assert(slices.DeleteFunc(facts(q.expanded...), w.assumed.Has)...)
	w.CheckSat()
	w.Pop()
	w.queries++
}

func (w *writer) corollaries() {
	for k, lemma := range w.lemmas {
		if lemma.IsCorollary {
			w.section(fmt.Sprintf("Lemma %d follows from the others.", k+1))
			w.refute(w.sys.Breach(lemma.formula()), lemma.Uses)
		}
	}
}

func (w *writer) initial() {
	w.section("No initial state breaks a lemma, or has a location, an enum or a proc out of range.")
	var q query
	types := w.sys.Breach(w.sys.Types())
	breaches, expanded := []*smt.Term{types}, []*smt.Term{types}
	for _, lemma := range w.lemmas {
		if lemma.IsCorollary {
			continue
		}
		f := lemma.formula()
		breaches, expanded = append(breaches, smt.Not(w.defined[lemma].Of(f.Bound()...))), append(expanded, w.sys.Breach(f))
		for _, use := range lemma.InitialUses {
			w.use(&q, use)
		}
	}
	q.add(smt.Or(breaches...), smt.Or(expanded...))
	w.ask(&q, w.sys.InitialFacts)
}

func (w *writer) steps() {
	w.section("Process i takes a step. Each fromA.toB is one way from location A to B, and x.new is what it stores in x.")
	if relation := w.sys.Step.Relation; relation.Op() == smt.OpAnd {
		w.Assert(relation.Args()...)
	} else {
		w.Assert(relation)
	}
	w.Comment("The ranges of the values that it reads, and what is known of operators.")
	w.assume(w.sys.Facts(w.sys.Step.Relation))
	w.section("No step puts a location, an enum or a proc out of range.")
	w.refute(w.sys.After(w.sys.Breach(w.sys.Types())), nil)
	for k, lemma := range w.lemmas {
		if f := lemma.formula(); !lemma.IsCorollary {
			w.section(fmt.Sprintf("No step breaks lemma %d.", k+1))
			w.refute(w.sys.After(w.sys.Breach(f)), append([]Instance{{Lemma: lemma, Args: f.Bound()}}, lemma.Uses...))
		}
	}
}

func (w *writer) refute(breach *smt.Term, uses []Instance) {
	var q query
	q.add(breach, breach)
	for _, use := range uses {
		w.use(&q, use)
	}
	w.ask(&q, w.sys.Facts)
}
