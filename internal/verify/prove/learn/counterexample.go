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
	processes []process
	witnesses []*smt.Term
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
	c := &counterexample{prover: p, duty: d, witnesses: witnesses, cells: map[cell]int64{}}
	c.fetch(wanted)
	for _, term := range vocabulary.Procs(len(d.Places)) {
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
		c.fetch([]*smt.Term{f.Of(sample.Literals(args)...)})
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
		return c.eval(c.duty.after(c.sys, f.Of(sample.Literals(args)...)))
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

// axioms lists the axiom of each witness at each process, index and witness.
func (c *counterexample) axioms() (axioms []instance) {
	candidates := slices.Concat(system.Formula{Indices: c.duty.lemma.formula.Indices}.Bound(), c.witnesses)
	for _, p := range c.processes {
		if !slices.Contains(candidates, p.term) {
			candidates = append(candidates, p.term)
		}
	}
	for _, term := range c.witnesses {
		for _, candidate := range candidates {
			axioms = append(axioms, axiomAt(c.sys, term, candidate))
		}
	}
	return axioms
}
