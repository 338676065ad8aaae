package system

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// path is one way through a step, as far as it has been followed.
type path struct {
	evaluator
	*exploration
	guard   []*smt.Term
	updates []Update
	repeats ast.Stmt
	// trail lists the nodes so far, the last first.
	trail *visit
}

// fork returns a copy of p that goes on only if cond holds, or nil if it is known not to.
func (p *path) fork(cond *smt.Term) *path {
	if cond = p.known.reduce(cond); cond == smt.False {
		return nil
	}
	q := *p
	q.scope, q.checks = &q, nil
	q.assume(cond)
	return &q
}

func (p *path) assume(cond *smt.Term) {
	p.guard, p.known = append(slices.Clip(p.guard), conjuncts(cond)...), p.known.with(cond)
}

// branch follows the paths on which cond holds and fails.
func (p *path) branch(cond *smt.Term, ifTrue, ifFalse func(*path)) {
	if p.settle() {
		if q := p.fork(cond); q != nil {
			ifTrue(q)
		}
		if q := p.fork(smt.Not(p.known.reduce(cond))); q != nil {
			ifFalse(q)
		}
	}
}

func onTo(node *ir.Node) func(*path) { return func(p *path) { p.run(node) } }

// settle sends the failures of the pending checks to Fault, and reports whether p can pass them all.
func (p *path) settle() bool {
	for _, c := range p.checks {
		holds := p.known.reduce(c.holds)
		if q := p.fork(smt.Not(holds)); q != nil {
			q.fail(c.fault)
		}
		if holds == smt.False {
			return false
		}
		p.assume(holds)
	}
	p.checks = nil
	return true
}

func (p *path) fail(fault *machine.Fault) {
	p.arrivals = append(p.arrivals, arrival{nil, &Transition{Guard: smt.And(p.guard...), Fault: fault, known: p.known}})
}

func (p *path) rest(node *ir.Node) {
	t := &Transition{Guard: smt.And(p.guard...), Updates: slices.Clone(p.updates), repeats: p.repeats, known: p.known}
	p.arrivals = append(p.arrivals, arrival{node, t})
}

func (p *path) load(sym *ast.Symbol, index []*smt.Term) *smt.Term {
	return p.get(p.declared[sym], index...)
}

func (p *path) act(expr ast.Expr) *smt.Term { panic(ast.Unknown(expr)) }

func (v *Variable) arguments(index []*smt.Term) []*smt.Term {
	if v.Kind == Shared {
		return index
	}
	return append([]*smt.Term{Self}, index...)
}

func (p *path) get(v *Variable, index ...*smt.Term) *smt.Term {
	return updated(v, v.arguments(index), p.updates)
}

// updated is the value of v at args after the updates.
func updated(v *Variable, args []*smt.Term, updates []Update) *smt.Term {
	value := v.Of(args...)
	for _, u := range updates {
		if u.Variable == v {
			value = smt.Ite(allEqual(args, u.Args), u.Value, value)
		}
	}
	return value
}

func allEqual(xs, ys []*smt.Term) *smt.Term {
	equal := make([]*smt.Term, len(xs))
	for k := range xs {
		equal[k] = smt.Eq(xs[k], ys[k])
	}
	return smt.And(equal...)
}

func (p *path) set(v *Variable, value *smt.Term, index ...*smt.Term) {
	update := Update{v, v.arguments(index), value}
	p.updates = append(slices.DeleteFunc(slices.Clone(p.updates), func(u Update) bool {
		return u.Variable == v && slices.EqualFunc(u.Args, update.Args, smt.Same)
	}), update)
}

// run follows the private code from a node to the places where it rests.
func (p *path) run(node *ir.Node) {
	switch {
	case p.cut != nil || !p.settle():
	case !p.restsAt(node):
		if p.visit(node) {
			p.execute(node)
		}
	case node.IsAccess():
		// The machine works out the operands of an access in the step before it.
		if p.operandsOf(node); p.settle() {
			p.rest(node)
		}
	default:
		p.rest(node)
	}
}

func (p *path) operandsOf(node *ir.Node) (index []*smt.Term, expected, value *smt.Term) {
	index = p.index(node.Ref, node.Index)
	if node.Expected != nil {
		expected = p.value(node.Expected)
	}
	if node.Value != nil {
		value = p.value(node.Value)
	}
	return index, expected, value
}

func (p *path) execute(node *ir.Node) {
	switch p.near = node.Position(); node.Kind {
	case ir.Mark, ir.Place, ir.Call, ir.Fence, ir.EnterDoorway, ir.EndDoorway, ir.Critical:
	case ir.Remainder:
		p.set(p.cancelled, smt.False)
	case ir.Latch:
		if node.Next[0] != p.graph.Start {
			p.repeats = node.Stmt
		}
	case ir.Assign:
		p.assign(node)
	case ir.Read, ir.Write, ir.Update:
		p.access(node)
		return
	case ir.Poll:
		p.poll(node)
		return
	case ir.Branch:
		p.branch(p.value(node.Value), onTo(node.Next[0]), onTo(node.Next[1]))
		return
	case ir.Count:
		p.enterRange(node)
		return
	case ir.Step:
		p.stepRange(node)
		return
	case ir.CheckIndex:
		p.requireWithin(p.value(node.Value), p.declared[node.Ref.Sym].Dims[node.Dim], node.Ref.Pos, node.Ref.Sym.Name)
	case ir.CheckProc:
		p.requireProc(p.value(node.Value), node.Pos, node.Holder.Name)
	case ir.Abort:
		p.require(p.get(p.cancelled), node.Stmt.Position(), machine.NeedlessAbort, "abort() is reached although cancelled() has not been true")
	case ir.Fail:
		p.fail(&machine.Fault{Pos: node.Stmt.Position(), Kind: machine.AssertFailed, Message: "the assertion fails"})
		return
	default:
		panic(ast.Unknown(node.Kind))
	}
	p.run(node.Next[0])
}

func (p *path) assign(node *ir.Node) {
	index, value := p.index(node.Ref, node.Index), p.value(node.Value)
	if p.fixed[node.Var] == nil {
		p.set(p.declared[node.Var], value, index...)
	}
	if node.Var.Kind == ast.Counter {
		p.noteEnd(p.declared[node.Var], value)
	}
}

// access is the first node of its path.
func (p *path) access(node *ir.Node) {
	index, expected, value := p.operandsOf(node)
	// The step that came here made these checks, and only this process can have changed its registers since.
	p.assume(p.takeChecks(0))
	cell := p.declared[node.Cell()]
	p.from.Cell, p.from.Index = cell, index
	found := cell.Of(index...)
	if node.Var != nil {
		p.set(p.declared[node.Var], found) // nothing reads that of a cas, which branches instead
	}
	store := func(p *path) {
		if cell.Type.Kind == ast.Proc {
			p.requireProc(value, node.Ref.Pos, cell.Name)
		}
		p.set(cell, value, index...)
		p.run(node.Next[0])
	}
	switch {
	case node.Kind == ir.Read:
		p.run(node.Next[0])
	case expected != nil:
		p.branch(p.compare(node.Ref.Pos, found, ast.Eq, expected), store, onTo(node.Next[len(node.Next)-1]))
	case node.Kind == ir.Update && node.Atomic.Kind.Combines():
		value = p.arithmetic(node.Ref.Pos, found, node.Atomic.Kind.Operator(), value)
		fallthrough
	default:
		store(p)
	}
}

// poll may always give true, and false until it has given true.
func (p *path) poll(node *ir.Node) {
	for _, answer := range []*smt.Term{smt.False, smt.True} {
		q := p.fork(smt.Or(answer, smt.Not(p.get(p.cancelled))))
		q.set(p.declared[node.Var], answer)
		q.set(p.cancelled, answer)
		q.run(node.Next[0])
	}
}
