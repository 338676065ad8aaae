package tla

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// point is a node, with as much of the way to it as the code from there depends on.
type point struct {
	node *ir.Node
	// queued says that the passage has ended its doorway.
	queued bool
	// early says that the step has left the remainder or the critical section, and has still to make its access.
	early bool
}

// operator is a definition that runs the code from a point: an action, or the rest of one from a cut.
type operator struct {
	point
	name   string
	params []*ast.Symbol
	// held lists the variables whose values the state may hold as the step begins.
	held []*ast.Symbol
	// inRange has, for each of them, the ranges that it is known to lie in on every way to the action's site.
	inRange map[*ast.Symbol][]indexRange
	// owes lists the variables of the module that it must settle.
	owes []string

	head     string
	comments []string
	body     *formula
	callees  []*operator
	names    *namer
}

// ending says what a walk of one routine does where the code leaves it a choice.
type ending interface {
	// stored is the value of a variable that the walk has not assigned.
	stored(p *path, v *ast.Symbol) term
	// write stores a new value of a whole shared variable.
	write(p *path, v *ast.Symbol, value term)
	// stop ends the path at a node where the routine stops, or else reports that it goes on through it.
	stop(p *path, node *ir.Node) (stopped bool)
	fail(p *path, node *ir.Node)
}

// walker writes the operators of a routine.
type walker struct {
	*routine
	ending
	// prefix starts the name of each operator, and implicit lists the parameters that all have.
	prefix   string
	implicit []term
	// operators has them in the order in which they were found. Stale says that one has gained a variable.
	operators []*operator
	cutAt     map[point]*operator
	stale     bool
}

// writeAll writes every operator, again and again until each has all the parameters that its callers need.
// The last round also sees every name of the module, and so gives no parameter one of those.
func (w *walker) writeAll(begin func(*path)) {
	for taken := -1; w.stale || taken != len(w.names.taken); {
		w.stale, taken = false, len(w.names.taken)
		for k := 0; k < len(w.operators); k++ { //nolint:intrange // the list grows
			o := w.operators[k]
			o.comments, o.callees, o.names, o.body = nil, nil, w.names.inner(), &formula{}
			p := &path{w, o.point, o, o.body, map[*ast.Symbol]term{}, map[string]string{}, map[string]bool{}}
			params := slices.Clone(w.implicit)
			for _, v := range o.params {
				p.values[v] = term{text: o.names.take(w.wantedName(v) + "_"), binding: atom, span: w.spans[v]}
				params = append(params, p.values[v])
			}
			if o.head = call(o.name, params...).text; w.cutAt[o.point] == o {
				o.comments = []string{"The rest of a step, from " + w.cite(o.node.Position())}
				p.execute()
			} else {
				begin(p)
			}
		}
	}
	for _, o := range w.operators {
		o.body.fold()
		o.body.hoist()
		w.defineArguments(o, o.body)
	}
}

// define gives a name to a value, within f.
func (o *operator) define(f *formula, wanted string, value term) term {
	let := definition{name: o.names.take(wanted + "_"), value: value.text, strict: o.isChained(value), after: len(f.asserts)}
	f.lets = append(f.lets, let)
	return term{text: let.name, binding: atom, span: value.span}
}

// isChained reports whether a value is worked out from a parameter or a LET.
func (o *operator) isChained(value term) bool {
	for name := range mentioned(value.text) {
		if o.names.taken[name] && name != value.text {
			return true
		}
	}
	return false
}

// defineArguments names those within f that are chained.
func (w *walker) defineArguments(o *operator, f *formula) {
	if f.then != nil {
		w.defineArguments(o, f.then)
		w.defineArguments(o, f.otherwise)
	}
	for k := len(w.implicit); k < len(f.args); k++ {
		if o.isChained(f.args[k]) {
			f.args[k] = o.define(f, w.wantedName(f.callee.params[k-len(w.implicit)]), f.args[k])
		}
	}
}

// print gives the operators, each after those that it calls. Where they call each other, RECURSIVE declares one beforehand.
// For an operator that is no cut, frame adds to the conjuncts.
func (w *walker) print(frame func(*operator, []lines) []lines) (texts []string) {
	const unseen, open, declared, printed = 0, 1, 2, 3
	status := map[*operator]int{}
	var visit func(*operator)
	visit = func(o *operator) {
		switch status[o] {
		case open:
			status[o] = declared
			texts = append(texts, "RECURSIVE "+call(o.name, slices.Repeat([]term{named("_")}, len(w.implicit)+len(o.params))...).text)
		case unseen:
			status[o] = open
			for _, callee := range o.callees {
				visit(callee)
			}
			conjuncts := o.body.conjuncts(o.owes)
			if w.cutAt[o.point] != o {
				conjuncts = frame(o, conjuncts)
			}
			status[o], texts = printed, append(texts, define(o.head, and(conjuncts...), o.comments...))
		}
	}
	for _, o := range slices.SortedStableFunc(slices.Values(w.operators), func(a, b *operator) int { return cmp.Compare(a.node.ID, b.node.ID) }) {
		if w.cutAt[o.point] != o {
			visit(o)
		}
	}
	return texts
}

func define(head string, body lines, comments ...string) string {
	var text lines
	for _, comment := range comments {
		text = append(text, `\* `+comment)
	}
	return slices.Concat(text, lines{head + " =="}, body.after("  ")).String()
}
