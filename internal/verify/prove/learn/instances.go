package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// instancesAtHome lists the instances of a lemma at the duty's own processes, where their locations may be the lemma's.
func instancesAtHome(d *duty, l *lemma) (instances []instance) {
	if d.transition == nil {
		return nil
	}
	var choose func(args []*smt.Term)
	choose = func(args []*smt.Term) {
		switch k := len(args); {
		case k < len(l.Places):
			for slot, places := range d.Places {
				if process := system.Proc(slot); places.Meets(l.Places[k]) && !slices.Contains(args, process) {
					choose(append(args[:k:k], process))
				}
			}
		case k < len(l.Places)+l.formula.Indices:
			for _, index := range triggers(d, l, k-len(l.Places)) {
				choose(append(args[:k:k], index))
			}
		default:
			instances = append(instances, instance{lemma: l, args: args})
		}
	}
	choose(nil)
	return instances
}

// triggers lists the terms at which to assume a lemma for its kth index.
func triggers(d *duty, l *lemma, k int) []*smt.Term {
	terms := matches(l.formula.Body, system.Index(k), d.Conditions)
	if l == d.lemma && !slices.Contains(terms, system.Index(k)) {
		terms = append(terms, system.Index(k))
	}
	return terms
}

// matches lists the indices at which some terms look at the arrays that a pattern has at a variable.
func matches(pattern, variable *smt.Term, terms []*smt.Term) (indices []*smt.Term) {
	var seen smt.Set
	for _, cell := range applications(anyFunc, pattern) {
		position := slices.IndexFunc(cell.Args(), func(arg *smt.Term) bool { return smt.Same(arg, variable) })
		if position < 0 {
			continue
		}
		for _, match := range applications(func(f *smt.Func) bool { return f == cell.Func() }, terms...) {
			if seen.Add(match.Args()[position]) {
				indices = append(indices, match.Args()[position])
			}
		}
	}
	return indices
}

// witnessesOf lists the witnesses that matter to a duty, before the step and after it.
func (p *prover) witnessesOf(d *duty, lemmas []*lemma) []*smt.Term {
	terms := slices.Concat(d.Conditions, d.lemma.Conditions)
	for _, w := range p.words.Witnesses {
		if d.thorough {
			terms = append(terms, w.Of(), d.after(p.sys, w.Of()))
		} else if slices.ContainsFunc(lemmas, func(l *lemma) bool { return l.mentions(w.Func()) && len(instancesAtHome(d, l)) > 0 }) {
			terms = append(terms, w.Of())
		}
	}
	for _, l := range lemmas {
		if !l.isInVocabulary() {
			for _, i := range instancesAtHome(d, l) {
				terms = append(terms, d.formula(p.sys, i))
			}
		}
	}
	return applications(func(f *smt.Func) bool { return p.sys.WitnessOf(f) != nil }, terms...)
}

// axiomsAtHome lists the axiom of each witness at the duty's own processes and indices, and at itself across the step.
func axiomsAtHome(sys *system.System, d *duty, witnesses []*smt.Term) (axioms []instance) {
	for _, term := range witnesses {
		candidates := system.Formula{Procs: len(d.Places), Indices: d.lemma.formula.Indices}.Bound()
		for _, other := range witnesses {
			if other != term && sys.WitnessOf(other.Func()) == sys.WitnessOf(term.Func()) {
				candidates = append(candidates, other)
			}
		}
		for _, candidate := range candidates {
			axioms = append(axioms, axiomAt(sys, term, candidate))
		}
	}
	return axioms
}

func axiomAt(sys *system.System, witness, candidate *smt.Term) instance {
	w := sys.WitnessOf(witness.Func())
	return instance{witness: w, args: append(slices.Clip(witness.Args()), candidate), after: witness.Func() != w.Func()}
}

// shares lists the axioms by which the sum in a tally of one cell is at least the shares of one or two of the duty's processes.
func shares(sys *system.System, d *duty, assumed []instance) (axioms []instance) {
	procs := vocabulary.Procs(len(d.Places))
	for _, i := range assumed {
		for _, total := range applications(func(f *smt.Func) bool { return sys.SumOf(f) != nil && f.Arity() == 0 }, i.lemma.Conditions...) {
			for listed := range 2 {
				for _, args := range sample.Tuples(procs, listed+1) {
					axioms = append(axioms, instance{witness: sys.SumOf(total.Func()).Other(listed), args: args})
				}
			}
		}
	}
	return axioms
}
