package tree

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Loops inside loops multiply. maxWork bounds the statements and expressions that one walker runs, and maxTerms what a solver is given.
const maxWork, maxTerms = 200_000, 30_000

// port is the indices of a node, and then a side.
type port []*term

func (p port) node() port  { return p[:len(p)-1] }
func (p port) side() *term { return p[len(p)-1] }

// path is the calls of nodes that a section has made: how many, and the port of the one at the place that was asked for.
type path struct {
	length *term
	port   port
}

// state is a point in a symbolic run. It stands for all the runs that come to that point.
type state struct {
	values map[*ast.Symbol]*term
	path   path
	// reached says that the run comes here, given that it came to the start of the func or the trip.
	reached *term
}

func (s state) clone() state {
	s.values = maps.Clone(s.values)
	return s
}

// walker runs one passage of one process symbolically. It does not go into the nodes.
type walker struct {
	*terms
	state
	spec       *ast.Spec
	nodes      *nodes
	size, self *term
	constants  map[*ast.Symbol]*term

	// entry is the func of the nodes that the section may call, and place the number of the call to describe, from 0.
	entry *ast.Symbol
	place *term
	// entered says that the run comes to the start of the func or the trip.
	entered *term
	// isClimbing says that the run is inside a loop that calls nodes.
	isClimbing bool
	// fn is the func that is running, or nil. It stands for its result in values. returns has the state at each of its returns.
	fn      *ast.Symbol
	returns []state

	// faults says that the run has a fault. visits lists the calls of nodes, for the test that their ports exist.
	faults *term
	visits []visit
	work   int
	err    error
}

// visit is a call of a node, and when it is made.
type visit struct {
	when *term
	port port
}

// newWalker starts a passage. A private that the spec assigns to may hold anything by then.
func newWalker(b *terms, spec *ast.Spec, nodes *nodes, size, self *term) *walker {
	w := &walker{terms: b, spec: spec, nodes: nodes, size: size, self: self, constants: map[*ast.Symbol]*term{}, entered: b.yes, faults: b.no}
	w.state = state{values: map[*ast.Symbol]*term{}, path: w.emptyPath(), reached: b.yes}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](spec) {
		w.constant(decl.Name.Sym)
	}
	for k, private := range spec.Variables(ast.Private) {
		if len(private.Dims) > 0 {
			w.refuse(private, "the private array `%s`", private.Name)
		}
		isBool := private.Type.Kind == ast.Bool
		if w.values[private] = w.intern(term{isBool: isBool}); private.Value != nil {
			w.store(private, w.value(private.Value))
		}
		if nodes.assigned[private] {
			w.values[private] = w.unknownOf("private", k, isBool)
		}
	}
	return w
}

func (w *walker) emptyPath() path {
	return path{w.number(0), slices.Repeat(port{w.number(0)}, w.nodes.rank+1)}
}

// walk runs acquire, or after that release. The port that it gives means nothing unless 0 <= place < length.
func (w *walker) walk(kind ast.SectionKind, place *term) path {
	if w.path, w.place, w.entry = w.emptyPath(), place, w.nodes.enter; kind == ast.Release {
		w.entry = w.nodes.leave
	}
	w.run(nil, w.spec.Section(kind).Body)
	return w.path
}

func (w *walker) refuse(at ast.Node, format string, args ...any) {
	w.err = cmp.Or(w.err, refusal(at, "outside its nodes, a tree cannot have "+format, args...))
}

// proceeds counts the work on a node, and reports whether the walk is still of use.
func (w *walker) proceeds(at ast.Node) bool {
	if w.work++; w.work > maxWork || len(w.made) > maxTerms {
		w.refuse(at, "so much arithmetic")
	}
	return w.err == nil
}

// demand records a fault unless holds is true whenever the run comes here.
func (w *walker) demand(holds *term) {
	w.faults = w.or(w.faults, w.and(w.entered, w.reached, w.not(holds)))
}

func (w *walker) store(variable *ast.Symbol, value *term) {
	w.checkType(variable, value)
	w.values[variable] = value
}

func (w *walker) checkType(variable *ast.Symbol, value *term) {
	if variable.Type.Kind == ast.Proc {
		w.demand(w.within(value, w.number(-1), w.plus(w.size, -1)))
	}
}

// merge is a where cond holds, and b elsewhere. It leaves reached to the caller.
func (w *walker) merge(cond *term, a, b state) state {
	switch {
	case a.reached == w.no:
		return b
	case b.reached == w.no:
		return a
	}
	merged := state{values: map[*ast.Symbol]*term{}, path: w.mergePaths(cond, a.path, b.path)}
	for variable, value := range a.values {
		if other := b.values[variable]; other != nil {
			merged.values[variable] = w.choose(cond, value, other)
		}
	}
	return merged
}

func (w *walker) mergePaths(cond *term, a, b path) path {
	merged := path{length: w.choose(cond, a.length, b.length)}
	for k := range a.port {
		merged.port = append(merged.port, w.choose(cond, a.port[k], b.port[k]))
	}
	return merged
}

// branch runs then where cond holds, and otherwise elsewhere.
func (w *walker) branch(cond *term, then, otherwise func()) {
	before, hasReturned := w.state, false
	arm := func(cond *term, run func()) state {
		start := w.and(before.reached, cond)
		w.state = before.clone()
		w.reached = start
		run()
		hasReturned = hasReturned || w.reached != start
		return w.state
	}
	a, b := arm(cond, then), arm(w.not(cond), otherwise)
	w.state = w.merge(cond, a, b)
	if w.reached = before.reached; hasReturned {
		w.reached = w.or(a.reached, b.reached)
	}
}

// run runs the body of a func or a section, and joins the ways out of it.
func (w *walker) run(fn *ast.Symbol, body *ast.Block) {
	entered, reached, caller, returns := w.entered, w.reached, w.fn, w.returns
	w.entered, w.reached, w.fn, w.returns = w.and(entered, reached), w.yes, fn, nil
	if fn != nil {
		w.values[fn] = w.intern(term{isBool: fn.Type.Kind == ast.Bool})
	}
	outer := maps.Clone(w.values)
	w.block(body)
	for _, exit := range w.returns {
		if exit.reached != w.no {
			w.state = w.merge(exit.reached, exit, w.state)
			w.reached = w.yes
		}
	}
	maps.DeleteFunc(w.values, func(variable *ast.Symbol, _ *term) bool { return outer[variable] == nil })
	w.entered, w.reached, w.fn, w.returns = entered, reached, caller, returns
}

func (w *walker) block(block *ast.Block) {
	if block != nil {
		w.statements(block)
		w.endScope(block)
	}
}

func (w *walker) statements(block *ast.Block) {
	for _, stmt := range ast.WithoutDoorways(block.Stmts) {
		if w.proceeds(stmt) {
			w.statement(stmt)
		}
	}
}

func (w *walker) endScope(block *ast.Block) {
	for _, stmt := range ast.WithoutDoorways(block.Stmts) {
		if declaration, ok := stmt.(*ast.Var); ok {
			delete(w.values, declaration.Name.Sym)
		}
	}
}

func (w *walker) statement(stmt ast.Stmt) {
	switch stmt := stmt.(type) {
	case *ast.Var:
		w.store(stmt.Name.Sym, w.value(stmt.Value))
	case *ast.Assign:
		if stmt.Target.IsShared() {
			w.refuse(stmt, "a store to `%s`", stmt.Target.Name)
		}
		w.store(stmt.Target.Sym, w.value(stmt.Value))
	case *ast.If:
		w.branch(w.value(stmt.Cond), func() { w.block(stmt.Then) }, func() { w.block(stmt.Else) })
	case *ast.For:
		w.forLoop(stmt)
	case *ast.While:
		w.conditionalLoop(stmt, w.value(stmt.Cond), func() *term {
			w.block(stmt.Body)
			return w.value(stmt.Cond)
		})
	case *ast.Repeat:
		w.conditionalLoop(stmt, w.yes, func() *term {
			w.statements(stmt.Body)
			defer w.endScope(stmt.Body)
			return w.not(w.value(stmt.Cond))
		})
	case *ast.Assert:
		w.demand(w.value(stmt.Cond))
	case *ast.Return:
		if stmt.Value != nil {
			w.store(w.fn, w.value(stmt.Value))
		}
		w.returns, w.reached = append(w.returns, w.clone()), w.no
	case *ast.Do:
		w.value(stmt.Call)
	case *ast.Fence, *ast.Label:
	case *ast.Goto, *ast.Break, *ast.Continue, *ast.Await, *ast.Abort:
		w.refuse(stmt, "a jump or a wait")
	default:
		panic(ast.Unknown(stmt))
	}
}
