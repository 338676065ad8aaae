package machine

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// maxInvariantWork bounds the reads and laps that one invariant takes in one state.
const maxInvariantWork = 1 << 26

// invariant is a program of its own over the cells of the lock, whose acquire asserts the condition. So it has
// the meaning and the faults of any other code, and adds nothing to that of a process.
type invariant struct {
	*Program
	decl *ast.InvariantDecl
}

func (c *compiler) compileInvariants() error {
	lock, size := c.prog, len(c.prog.code)
	for _, decl := range lock.Spec.Invariants() {
		spec := decl.AsProgram(lock.Spec)
		prog := &Program{Spec: spec, N: lock.N}
		inner := newCompiler(prog)
		inner.variables, inner.constants = c.variables, c.constants
		_ = inner.declare() // it has nothing to declare
		inner.program()
		if size += len(prog.code); size > maxInstructions {
			return fmt.Errorf("%s is %w once the funcs of its invariants are inlined", spec.Name(), ErrTooLarge)
		}
		prog.words = prog.registers
		lock.invariants = append(lock.invariants, invariant{prog, decl})
		lock.SeesLeaving = lock.SeesLeaving || slices.ContainsFunc(prog.Sites, func(site *Site) bool { return site.asks == Critical })
	}
	return nil
}

// HasInvariants reports whether the spec declares any.
func (prog *Program) HasInvariants() bool { return len(prog.invariants) > 0 }

// IsObserved reports whether an invariant may read a cell of v.
func (prog *Program) IsObserved(v *Variable) bool {
	return slices.ContainsFunc(prog.invariants, func(inv invariant) bool {
		return slices.ContainsFunc(inv.Sites, func(site *Site) bool { return site.Var == v })
	})
}

// Instant is a state as an invariant sees it.
type Instant interface {
	Load(cell Cell) int64
	Phase(process int) Phase
}

// Observer evaluates the invariants of a program. It is for one goroutine.
type Observer struct {
	invariants []invariant
	readers    []*Process
	// Work counts the reads and laps so far.
	Work int64
}

// NewObserver returns one for all the invariants.
func (prog *Program) NewObserver() *Observer {
	o := &Observer{invariants: prog.invariants}
	for _, inv := range prog.invariants {
		reader, _ := inv.NewProcess(0) // it has no privates to fault
		o.readers = append(o.readers, reader)
	}
	return o
}

// Breach is an invariant that is false, or else has a Fault.
type Breach struct {
	Invariant *ast.InvariantDecl
	Fault     *Fault
	// Found has the last few different things that a false one read, as in "flag[0] = true". FoundMore says that there were others.
	Found     []string
	FoundMore bool
}

// Holds reports whether every invariant is true.
func (o *Observer) Holds(now Instant) bool {
	return !slices.ContainsFunc(o.readers, func(reader *Process) bool { return o.evaluate(reader, now, nil) != nil })
}

// Breach describes the first invariant that is not true, or is nil.
func (o *Observer) Breach(now Instant) *Breach {
	for k, reader := range o.readers {
		fault := o.evaluate(reader, now, nil)
		if fault == nil {
			continue
		}
		breach := &Breach{Invariant: o.invariants[k].decl, Fault: fault}
		if fault.Kind == AssertFailed && fault.Pos == breach.Invariant.Pos {
			breach.Fault = nil
			_ = o.evaluate(reader, now, breach) // it fails in the same way
		}
		return breach
	}
	return nil
}

// evaluate runs an invariant, and notes what it reads in breach unless that is nil.
func (o *Observer) evaluate(reader *Process, now Instant, breach *Breach) *Fault {
	fault := reader.run(reader.prog.Sites[0].pc + 1) // from the remainder
	for limit := o.Work + maxInvariantWork; fault == nil && reader.pending.Op != Leave; {
		a := &reader.pending
		if o.Work += int64(1 + reader.laps); o.Work > limit {
			return &Fault{a.Site.Pos, EndlessLoop, fmt.Sprintf("the invariant is still here after %d reads and laps in one state", maxInvariantWork)}
		}
		var found int64
		if a.Op == Read {
			found = now.Load(a.Cell)
		} else {
			found = ast.Truth(now.Phase(int(a.Value)) == a.Site.asks)
		}
		if breach != nil {
			breach.note(a, found)
		}
		fault = reader.Step(found)
	}
	return fault
}

func (b *Breach) note(a *Access, found int64) {
	const most = 8
	var text string
	switch {
	case a.Op == Read:
		text = a.Site.Var.Name(a.Cell) + " = " + a.Site.Var.Format(found)
	case a.Site.asks == Critical:
		text = fmt.Sprintf("inside(%d) = %t", a.Value, found != 0)
	default:
		text = fmt.Sprintf("dead(%d) = %t", a.Value, found != 0)
	}
	if slices.Contains(b.Found, text) {
		return
	}
	if b.Found = append(b.Found, text); len(b.Found) > most {
		b.Found, b.FoundMore = b.Found[1:], true
	}
}

// WithInvariants extends the proof to the invariants of its program. It gives nil if a shift may change what one says, or if t is nil.
func (t *TicketShift) WithInvariants(prog *Program) *TicketShift {
	if t == nil {
		return nil
	}
	extended := *t
	for _, inv := range prog.invariants {
		flow := ticketFlow{prog: inv.Program, optionals: t.optionals, period: extended.Period}
		if !flow.solve() {
			return nil
		}
		extended.Period, extended.invariantsFeelWrap = flow.period, append(extended.invariantsFeelWrap, flow.feelsWrap())
	}
	return &extended
}
