package tree

import (
	"cmp"
	"context"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// placeBits is enough for a place in a path, as the first condition tests.
const placeBits = 7

// Condition is one fact about the paths through a tree.
type Condition struct {
	// Claim is the fact in words. Query is a whole script in SMT-LIB, which is unsatisfiable if the fact holds.
	Claim, Query string
}

// FirstUnmet gives the claim of the first condition that a solver refutes, or "" if it confirms them all.
func (t *Tree) FirstUnmet(ctx context.Context, solver smt.Program) (string, error) {
	for _, condition := range t.Conditions {
		if answer, err := solver.Run(ctx, []byte(condition.Query)); err != nil || strings.TrimSpace(answer) != "unsat" {
			return condition.Claim, err
		}
	}
	return "", nil
}

// asker states the conditions, for any n that the spec allows.
type asker struct {
	*terms
	spec  *ast.Spec
	nodes *nodes
	size  *term
	err   error
}

func conditionsOf(spec *ast.Spec, nodes *nodes, sides int) ([]Condition, error) {
	b := newTerms()
	a := &asker{terms: b, spec: spec, nodes: nodes, size: b.plus(b.natural("n", SizeBits), 1)}
	p, q, k, l := b.natural("p", SizeBits), b.natural("q", SizeBits), b.natural("k", placeBits), b.natural("l", placeBits)
	one, two := b.and(a.allowed(p), b.below(p, a.size)), b.and(b.below(q, a.size), b.apply(ast.Ne, p, q))
	breaches := []struct {
		claim string
		can   *term
	}{
		{"the paths are worked out without a fault, and every node and side on them exists", a.faults(p, k, l, sides)},
		{"release leaves the nodes that acquire entered, on the same sides, last first", a.isNotReversed(p, k)},
		{"no path has the same side of a node twice", a.repeats(p, k, l)},
		{"no other process uses the side of a node at which a path starts", b.and(two, a.share(p, q, b.number(0), l))},
		{"two processes that use the same side of a node both come to it from the same node", b.and(two, a.clashes(p, q, b.plus(k, 1), b.plus(l, 1)))},
		{"the paths of any two processes end at the same node", b.and(two, a.endApart(p, q))},
	}
	if a.err != nil {
		return nil, a.err
	}
	var conditions []Condition
	for _, breach := range breaches {
		conditions = append(conditions, Condition{breach.claim, query(b.and(one, breach.can))})
	}
	return conditions, nil
}

// passage lends out a walker at the start of a passage.
func (a *asker) passage(self *term, use func(*walker)) {
	w := newWalker(a.terms, a.spec, a.nodes, a.size, self)
	use(w)
	a.err = cmp.Or(a.err, w.err)
}

func (a *asker) acquire(self, place *term) (found path) {
	a.passage(self, func(w *walker) { found = w.walk(ast.Acquire, place) })
	return found
}

func (a *asker) same(x, y port) *term {
	same := a.yes
	for k := range x {
		same = a.and(same, a.equal(x[k], y[k]))
	}
	return same
}

// allowed says that the spec allows n. A require that faults refuses that n, so its value there does not matter.
func (a *asker) allowed(self *term) *term {
	allowed := a.yes
	a.passage(self, func(w *walker) {
		for _, require := range ast.DeclsOf[*ast.RequireDecl](a.spec) {
			allowed = a.and(allowed, w.value(require.Cond))
		}
	})
	return allowed
}

// faults also counts it as one if the arrays and the loops of init do not all run over the same nodes.
func (a *asker) faults(p, k, l *term, sides int) (faults *term) {
	a.passage(p, func(w *walker) {
		for _, shared := range a.spec.Variables(ast.Shared) {
			if w.bounds(shared.Dims); shared.Value != nil {
				w.checkType(shared, w.value(shared.Value))
			}
		}
		lo, hi := w.bounds(a.nodes.extents[0])
		for _, extent := range a.nodes.extents[1:] {
			otherLo, otherHi := w.bounds(extent)
			w.demand(a.and(a.same(lo, otherLo), a.same(hi, otherHi)))
		}
		lo, hi = append(lo, a.number(0)), append(hi, a.number(int64(sides-1)))
		w.demand(a.below(w.walk(ast.Acquire, k).length, a.number(1<<placeBits)))
		w.demand(a.below(w.walk(ast.Release, l).length, a.number(1<<placeBits)))
		for _, visit := range w.visits {
			for index, value := range visit.port {
				w.demand(a.or(a.not(visit.when), a.within(value, lo[index], hi[index])))
			}
		}
		faults = w.faults
	})
	return faults
}

func (w *walker) bounds(extent []*ast.Dim) (lo, hi port) {
	for _, dim := range extent {
		if dim.IsProc() {
			lo, hi = append(lo, w.number(0)), append(hi, w.plus(w.size, -1))
		} else {
			lo, hi = append(lo, w.value(dim.Lo)), append(hi, w.value(dim.Hi))
		}
	}
	return lo, hi
}

func (a *asker) isNotReversed(p, k *term) *term {
	var up, down path
	a.passage(p, func(w *walker) {
		up = w.walk(ast.Acquire, k)
		down = w.walk(ast.Release, a.apply(ast.Sub, a.plus(up.length, -1), k))
	})
	return a.or(a.apply(ast.Ne, up.length, down.length), a.and(a.below(k, up.length), a.not(a.same(up.port, down.port))))
}

// share says that the path of p at k has the port that the path of q has at l.
func (a *asker) share(p, q, k, l *term) *term {
	x, y := a.acquire(p, k), a.acquire(q, l)
	return a.and(a.below(k, x.length), a.below(l, y.length), a.same(x.port, y.port))
}

func (a *asker) repeats(p, k, l *term) *term {
	return a.and(a.apply(ast.Lt, k, l), a.share(p, p, k, l))
}

func (a *asker) clashes(p, q, k, l *term) *term {
	return a.and(a.share(p, q, k, l), a.not(a.meetBefore(p, q, k, l)))
}

func (a *asker) endApart(p, q *term) *term {
	return a.not(a.meetBefore(p, q, a.acquire(p, a.number(0)).length, a.acquire(q, a.number(0)).length))
}

// meetBefore says that the path of p just before k is at the node where that of q is just before l.
func (a *asker) meetBefore(p, q, k, l *term) *term {
	x, y := a.acquire(p, a.plus(k, -1)), a.acquire(q, a.plus(l, -1))
	return a.and(a.apply(ast.Gt, k, a.number(0)), a.apply(ast.Gt, l, a.number(0)), a.same(x.port.node(), y.port.node()))
}
