package learn

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// forgetEvery is the number of queries after which the solver forgets the instances that it has been given. Keeping them
// saves it reading them again, but it pays in each query for those that no longer matter.
const forgetEvery = 100

// prover asks a solver about duties. No query has a quantifier: each lemma is assumed at the duty's own processes, and
// elsewhere only once a counterexample has shown the need.
//
// Each instance has a switch, a constant that a query assumes to turn it on, and by which the solver says that it was used.
type prover struct {
	*search
	words  *vocabulary.Vocabulary
	solver *smt.Solver
	// kept has the switches of the instances that the solver keeps from query to query, and facts what else it keeps.
	kept  map[placed]*smt.Term
	facts *smt.Set
	// switches has all that were ever made, to be used again. Those of kept come first.
	switches []*smt.Term
	// sights has, for each number of processes, all that their views look at, and ranges the facts about that.
	sights, ranges map[int][]*smt.Term
	asked          int
}

// placed is a lemma at some of the processes of a duty.
type placed struct {
	lemma *lemma
	slots [system.MaxBound]int8
}

func startProver(s *search, words *vocabulary.Vocabulary) (*prover, error) {
	solver, err := s.opts.Solver.Start(s.ctx)
	if err != nil {
		return nil, err
	}
	p := &prover{search: s, words: words, solver: solver, sights: map[int][]*smt.Term{}, ranges: map[int][]*smt.Term{}}
	solver.Assert(s.sys.Background)
	solver.Assert(s.sys.Facts(s.sys.Background)...)
	solver.Declare(system.Formula{Procs: system.MaxBound, Indices: system.MaxBound}.Bound()...)
	for _, v := range s.sys.Variables {
		solver.Declare(v.Of(slices.Repeat([]*smt.Term{smt.Int(0)}, v.Func.Arity())...))
	}
	for _, value := range words.Values {
		solver.Declare(value.Term)
	}
	solver.Push()
	return p, nil
}

// sight lists the applications in the views of some processes.
func (p *prover) sight(processes []*smt.Term) []*smt.Term {
	var terms []*smt.Term
	for _, process := range processes {
		terms = append(terms, p.sys.PC.Of(process))
	}
	width := min(len(processes), p.words.Width)
	for _, tuple := range sample.Tuples(processes, width) {
		for _, value := range p.words.Values[:p.words.Ends[width].Values] {
			terms = append(terms, smt.Substitute(value.Term, vocabulary.Procs(width), tuple))
		}
	}
	return applications(anyFunc, terms...)
}

// prepare has the solver know the facts about the views of so many processes, and gives what those look at.
func (p *prover) prepare(width int) []*smt.Term {
	if p.asked%forgetEvery == 0 {
		p.solver.Pop()
		p.solver.Push()
		p.kept, p.facts = map[placed]*smt.Term{}, &smt.Set{}
	}
	if p.sights[width] == nil {
		p.sights[width] = p.sight(vocabulary.Procs(width))
		p.ranges[width] = p.sys.Facts(p.sights[width]...)
	}
	for _, fact := range p.ranges[width] {
		if p.facts.Add(fact) {
			p.solver.Assert(fact)
		}
	}
	return p.sights[width]
}

// assume asserts that the kth switch turns a formula on.
func (p *prover) assume(k int, formula *smt.Term) *smt.Term {
	if k == len(p.switches) {
		p.switches = append(p.switches, smt.NewConst("use", smt.BoolSort))
	}
	p.solver.Assert(smt.Implies(p.switches[k], formula))
	return p.switches[k]
}

// keep gives the switch of a learnt lemma at some of the processes of a duty.
func (p *prover) keep(i instance) *smt.Term {
	key := placed{lemma: i.lemma}
	for k, arg := range i.args {
		key.slots[k] = int8(vocabulary.Slot(arg))
	}
	if p.kept[key] == nil {
		p.kept[key] = p.assume(len(p.kept), smt.Substitute(i.lemma.formula.Body, i.lemma.formula.Bound(), i.args))
	}
	return p.kept[key]
}

// ask finds whether the lemmas exclude the cube of a duty. If so the duty is done, and else answer sees a counterexample.
func (p *prover) ask(d *duty, lemmas []*lemma, answer func(*counterexample) error) error {
	sight, witnesses := p.prepare(len(d.Places)), p.witnessesOf(d, lemmas)
	var assumed, extras []instance
	var switches []*smt.Term
	for _, l := range lemmas {
		for _, i := range instancesAtHome(d, l) {
			if l.isInVocabulary() {
				assumed, switches = append(assumed, i), append(switches, p.keep(i))
			} else {
				extras = append(extras, i)
			}
		}
	}
	p.solver.Push()
	defer p.solver.Pop()
	p.solver.Assert(p.sys.Breach(system.Formula{Procs: len(d.Places), Body: smt.Not(inCube(p.sys, d.Cube))}))
	facts := func(terms ...*smt.Term) []*smt.Term { return slices.DeleteFunc(p.sys.Facts(terms...), p.facts.Has) }
	if d.transition == nil {
		facts = p.sys.InitialFacts
		p.solver.Assert(facts(sight...)...)
	}
	others := slices.Concat(d.Conditions, witnesses)
	p.solver.Assert(facts(others...)...)
	for k, i := range slices.Concat(extras, axiomsAtHome(p.sys, d, witnesses), shares(p.sys, d, extras), d.extras) {
		// A certificate has the facts about an instance only if it has the instance, so one switch turns on both.
		formula := d.formula(p.sys, i)
		on := p.assume(len(p.kept)+k, smt.And(append(facts(formula), formula)...))
		assumed, switches, others = append(assumed, i), append(switches, on), append(others, formula)
	}
	p.queries++
	p.asked++
	sat, err := p.solver.Check(switches...)
	if err != nil {
		return err
	}
	if sat {
		c := newCounterexample(p, d, witnesses, applications(anyFunc, slices.Concat(sight, others)...))
		if c.err == nil {
			err = answer(c)
		}
		return cmp.Or(c.err, err)
	}
	core, err := p.solver.Core()
	d.done, d.core = err == nil, nil
	for _, on := range core {
		d.core = append(d.core, assumed[slices.Index(switches, on)])
	}
	return err
}
