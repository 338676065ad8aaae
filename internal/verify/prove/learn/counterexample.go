package learn

import (
	"encoding/binary"
	"slices"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/system"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// counterexample is the solver's model of a state in the cube of a duty. It is good until the next query.
type counterexample struct {
	*prover
	duty *duty
	// processes lists the duty's own, and then any that instantiate has found pointers to.
	processes    []process
	witnesses    []*smt.Term
	hasWitnesses bool
	// cells has the values that have been fetched.
	cells map[cell]int64
	// err is the first trouble in fetching. The values after it mean nothing.
	err error
}

// process is a process of a counterexample, with a term that names it.
type process struct {
	term *smt.Term
	id   int64
}

// cell is a function at some arguments. Those after the first are packed.
type cell struct {
	f     *smt.Func
	first int64
	rest  string
}

func cellOf(f *smt.Func, args []int64) cell {
	if len(args) == 0 {
		return cell{f: f}
	}
	var rest []byte
	for _, arg := range args[1:] {
		rest = binary.AppendVarint(rest, arg)
	}
	return cell{f, args[0], string(rest)}
}

func newCounterexample(p *prover, d *duty, witnesses, wanted []*smt.Term) *counterexample {
	c := &counterexample{prover: p, duty: d, witnesses: witnesses, hasWitnesses: len(witnesses) > 0, cells: map[cell]int64{}}
	c.fetch(wanted)
	for _, term := range vocabulary.Procs(len(d.places)) {
		c.processes = append(c.processes, process{term, c.eval(term)})
	}
	return c
}

// fetch asks for some applications at once, which is much quicker than one by one. The inner ones come first.
func (c *counterexample) fetch(wanted []*smt.Term) {
	if c.err != nil {
		return
	}
	var values []int64
	values, c.err = c.solver.Values(wanted...)
	for k, value := range values {
		c.cells[c.cellAt(wanted[k], c.value)] = value
	}
}

func (c *counterexample) cellAt(application *smt.Term, model smt.Model) cell {
	args := make([]int64, len(application.Args()))
	for k, arg := range application.Args() {
		args[k] = smt.Eval(arg, model)
	}
	return cellOf(application.Func(), args)
}

func (c *counterexample) value(f *smt.Func, args []int64) int64 {
	key := cellOf(f, args)
	if _, ok := c.cells[key]; !ok {
		literals := make([]*smt.Term, len(args))
		for k, arg := range args {
			literals[k] = smt.Int(arg)
		}
		c.fetch([]*smt.Term{f.Of(literals...)})
	}
	return c.cells[key]
}

func (c *counterexample) eval(t *smt.Term) int64 { return smt.Eval(t, c.value) }

func (c *counterexample) location(p process) int { return int(c.value(c.sys.PC.Func, []int64{p.id})) }

// before is the state before the step, with some processes as system.Proc(0) and those after it.
func (c *counterexample) before(processes []process) smt.Model { return bind(processes, c.value) }

// after is as before, for the state after the step.
func (c *counterexample) after(processes []process) smt.Model {
	return bind(processes, func(f *smt.Func, args []int64) int64 {
		literals := make([]*smt.Term, len(args))
		for k, arg := range args {
			literals[k] = smt.Int(arg)
		}
		return c.eval(c.duty.after(c.sys, f.Of(literals...)))
	})
}

func bind(processes []process, model smt.Model) smt.Model {
	return func(f *smt.Func, args []int64) int64 {
		if k := sample.Slot(f); k >= 0 {
			return processes[k].id
		}
		return model(f, args)
	}
}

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
	if d.transition == nil || len(d.extras) > before {
		return len(d.extras) > before
	}
	own := c.processes[:len(d.places)]
	for _, p := range c.processes[len(own):] {
		if at := c.location(p); at < 0 || at >= a.sys.Fault.ID {
			add(instance{lemma: a.lemmas[system.NoFault], args: []*smt.Term{p.term}})
		}
	}
	tuples := map[int][][]process{}
	for _, l := range lemmas {
		if tuples[len(l.places)] == nil {
			tuples[len(l.places)] = vocabulary.Tuples(c.processes, len(l.places))
		}
		for _, tuple := range tuples[len(l.places)] {
			if l.formula.Indices == 0 && slices.ContainsFunc(tuple, func(p process) bool { return !slices.Contains(own, p) }) && c.breaks(l, tuple) {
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

func (c *counterexample) breaks(l *lemma, processes []process) bool {
	for k, p := range processes {
		if at := c.location(p); at < 0 || !l.places[k].Has(at) {
			return false
		}
	}
	model := c.before(processes)
	return !slices.ContainsFunc(l.conditions, func(condition *smt.Term) bool { return smt.Eval(condition, model) == 0 })
}

// followPointers adds the processes that a witness, a shared cell or one of the duty's own points to.
func (c *counterexample) followPointers() {
	own, pointers := c.processes, slices.Clone(c.witnesses)
	for _, p := range own {
		for _, value := range c.words.Values[:c.words.Ends[1].Values] {
			if value.IsPointer && (value.Live[0] == nil || value.Live[0].Has(c.location(p))) {
				pointers = append(pointers, smt.Substitute(value.Term, vocabulary.Procs(1), []*smt.Term{p.term}))
			}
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

// axioms lists the axiom of each witness at each process, index and witness.
func (c *counterexample) axioms() (axioms []instance) {
	candidates := slices.Concat(system.Formula{Indices: c.duty.lemma.formula.Indices}.Bound(), c.witnesses)
	for _, p := range c.processes {
		if !slices.Contains(candidates, p.term) {
			candidates = append(candidates, p.term)
		}
	}
	for _, term := range c.witnesses {
		w := c.sys.WitnessOf(term.Func())
		for _, candidate := range candidates {
			axioms = append(axioms, instance{witness: w, args: append(slices.Clip(term.Args()), candidate), after: term.Func() != w.Func()})
		}
	}
	return axioms
}
