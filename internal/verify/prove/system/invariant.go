package system

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// maxProcs bounds the ranges over procs that become the processes of one goal. Further ones become indices.
const maxProcs = 4

// Invariant is one that the spec declares. If all its goals hold in a state, then it is true there and has no fault.
type Invariant struct {
	Decl  *ast.InvariantDecl
	Goals []*Goal
	// Err is an *Unsupported if the invariant is out of reach, and then it has no goals.
	Err error
}

func (l *lowering) addInvariant(decl *ast.InvariantDecl) {
	invariant := &Invariant{Decl: decl}
	invariant.Err = attempt(func() {
		l.operands = nil
		c := &claim{instant: l.newInstant("an invariant")}
		holds := c.condition(decl.Cond, true)
		var goals []*Goal
		for _, part := range append(slices.Clone(conjuncts(holds)), conjuncts(c.takeChecks(0))...) {
			for _, f := range c.quantify(decl.Pos, part) {
				goals = append(goals, &Goal{f, Claimed, fmt.Sprintf("the invariant at line %d", decl.Origin().Line)})
			}
		}
		l.admitOperands()
		invariant.Goals = goals
	})
	l.Invariants = append(l.Invariants, invariant)
}

// claim reads an invariant. The counter of a forall that is to be true, or of an exists that is to be false, becomes
// a variable of the goal. Any other scan gets a witness. A fault for any value of a counter counts, even one after
// the value at which the machine would stop.
type claim struct {
	*instant
	// overProcs lists the counters that range over the processes.
	overProcs []*smt.Term
}

// condition evaluates expr, of which the invariant can only gain by its being as wanted.
func (c *claim) condition(expr ast.Expr, wanted bool) *smt.Term {
	switch expr := expr.(type) {
	case *ast.Unary:
		return smt.Not(c.condition(expr.X, !wanted))
	case *ast.Binary:
		if expr.Op == ast.And || expr.Op == ast.Or {
			return c.shortCircuit(expr, func(operand ast.Expr) *smt.Term { return c.condition(operand, wanted) })
		}
	case *ast.Call:
		if body := expr.Sym.Func.Body.Stmts; len(body) == 1 && ast.Is[*ast.Return](body[0]) {
			defer c.enter(expr)()
			return c.condition(body[0].(*ast.Return).Value, wanted)
		}
	case *ast.Scan:
		if wanted == (expr.Kind == ast.Forall) {
			return c.everywhere(expr, wanted)
		}
	}
	return c.value(expr)
}

func (c *claim) everywhere(expr *ast.Scan, wanted bool) *smt.Term {
	s, counter := c.span(expr.Range), smt.NewConst(expr.Counter.Name, smt.IntSort)
	reached, known, within := c.reached, c.known, smt.Between(s.lo, counter, s.hi)
	defer func() { c.reached, c.known = reached, known }()
	c.ranges[counter.Func()] = []use{{s.lo, known, s.Pos}, {s.hi, known, s.Pos}}
	c.locals[expr.Counter.Sym], c.counters, c.known = counter, append(c.counters, counter), known.with(within)
	if smt.Same(s.lo, zero) && smt.Same(s.hi, c.processes().Hi) && len(c.overProcs) < maxProcs {
		c.overProcs, within = append(c.overProcs, counter), smt.True
	}
	c.reached = smt.And(reached, within)
	if wanted {
		return smt.Implies(within, c.condition(expr.Body, wanted))
	}
	return smt.And(within, c.condition(expr.Body, wanted))
}

// quantify gives formulas that together say that body holds for all values of the counters. There is one for each
// way in which the processes among them can be equal.
func (c *claim) quantify(pos ast.Pos, body *smt.Term) (formulas []Formula) {
	var processes, others []*smt.Term
	for _, counter := range c.counters {
		switch {
		case !mentions(counter, body):
		case slices.Contains(c.overProcs, counter):
			processes = append(processes, counter)
		default:
			others = append(others, counter)
		}
	}
	if len(others) > MaxBound {
		c.refuse(pos, "so many ranges")
	}
	body = smt.Substitute(body, others, indices[:])
	var choose func(chosen []*smt.Term, distinct int)
	choose = func(chosen []*smt.Term, distinct int) {
		if len(chosen) < len(processes) {
			for k := range distinct + 1 {
				choose(append(chosen, Proc(k)), max(distinct, k+1))
			}
		} else if instance := smt.Substitute(body, processes, chosen); instance != smt.True {
			formulas = append(formulas, Formula{distinct, len(others), instance})
		}
	}
	choose(nil, 0)
	return formulas
}
