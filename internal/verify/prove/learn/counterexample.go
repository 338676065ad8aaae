package learn

import (
	"encoding/binary"

	"github.com/mxgen/mxgen/internal/verify/prove/sample"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
	"github.com/mxgen/mxgen/internal/verify/prove/vocabulary"
)

// counterexample is the solver's model of a state in the cube of a duty. It is good until the next query.
type counterexample struct {
	*prover
	duty *duty
	// processes lists the duty's own, and then any that instantiate has found pointers to.
	processes []process
	witnesses []*smt.Term
	// looksAt lists the applications in the query and in the views.
	looksAt []*smt.Term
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
	c := &counterexample{prover: p, duty: d, witnesses: witnesses, looksAt: wanted, cells: map[cell]int64{}}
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
