package learn

import (
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// instantiate adds to a duty the instances of lemmas and of axioms that the counterexample breaks, and reports whether there are any.
func (a *attempt) instantiate(d *duty, c *counterexample, lemmas []*lemma) bool {
	before := len(d.extras)
	add := func(i instance) {
		if !slices.ContainsFunc(d.extras, i.equals) {
			d.extras = append(d.extras, i)
		}
	}
	c.followPointers()
	for _, i := range c.axioms() {
		if c.eval(d.formula(a.sys, i)) == 0 {
			add(i)
		}
	}
	if d.transition == nil {
		return len(d.extras) > before
	}
	own := c.processes[:len(d.Places)]
	for _, p := range c.processes[len(own):] {
		if at := c.location(p); at < 0 || at >= a.sys.Fault.ID {
			add(instance{lemma: a.lemmas[system.NoFault], args: []*smt.Term{p.term}})
		}
	}
	tuples := map[int][][]process{}
	for _, l := range lemmas {
		if tuples[len(l.Places)] == nil {
			tuples[len(l.Places)] = sample.Tuples(c.processes, len(l.Places))
		}
		for _, tuple := range tuples[len(l.Places)] {
			if l.formula.Indices == 0 && slices.ContainsFunc(tuple, func(p process) bool { return !slices.Contains(own, p) }) && isIn(l.Cube, tuple, c.location, c.value) {
				i := instance{lemma: l}
				for _, p := range tuple {
					i.args = append(i.args, p.term)
				}
				add(i)
			}
		}
	}
	return len(d.extras) > before
}

// isIn reports whether some processes of a state are in a cube.
func isIn(c sample.Cube, processes []process, location func(process) int, state smt.Model) bool {
	for k, p := range processes {
		if at := location(p); at < 0 || !c.Places[k].Has(at) {
			return false
		}
	}
	model := bind(processes, state)
	return !slices.ContainsFunc(c.Conditions, func(condition *smt.Term) bool { return smt.Eval(condition, model) == 0 })
}

// followPointers adds the processes that a witness, a shared cell or one of the duty's own points to, and those whose cells it looks at.
func (c *counterexample) followPointers() {
	own, pointers := c.processes, slices.Clone(c.witnesses)
	for _, p := range own {
		for _, value := range c.words.Values[:c.words.Ends[1].Values] {
			if value.IsPointer && c.sys.WitnessOf(value.Term.Func()) == nil && (value.Live[0] == nil || value.Live[0].Has(c.location(p))) {
				pointers = append(pointers, smt.Substitute(value.Term, vocabulary.Procs(1), []*smt.Term{p.term}))
			}
		}
	}
	for _, access := range applications(func(f *smt.Func) bool { return c.sys.VariableOf(f) != nil }, c.duty.Conditions...) {
		if dims := c.sys.VariableOf(access.Func()).Dims; len(dims) > 0 && dims[0].IsProc {
			pointers = append(pointers, access.Args()[len(access.Args())-len(dims)])
		}
	}
	var wanted []*smt.Term
	for _, pointer := range pointers {
		id := c.eval(pointer)
		if 0 <= id && id < c.eval(c.sys.N) && !slices.ContainsFunc(c.processes, func(p process) bool { return p.id == id }) {
			c.processes = append(c.processes, process{pointer, id})
			wanted = append(wanted, c.sight([]*smt.Term{smt.Int(id)})...)
		}
	}
	c.fetch(wanted)
}

// axioms lists the axiom of each witness at each process, index and witness, and wherever the query looks at its arrays.
func (c *counterexample) axioms() (axioms []instance) {
	common := slices.Concat(system.Formula{Indices: c.duty.lemma.formula.Indices}.Bound(), c.witnesses)
	for _, p := range c.processes {
		common = append(common, p.term)
	}
	for _, term := range c.witnesses {
		candidates := slices.Clip(common)
		_, _, cond := c.sys.WitnessOf(term.Func()).Definition()
		candidates = append(candidates, matches(cond, system.Candidate, c.looksAt)...)
		var seen smt.Set
		for _, candidate := range candidates {
			if seen.Add(candidate) {
				axioms = append(axioms, axiomAt(c.sys, term, candidate))
			}
		}
	}
	return axioms
}
