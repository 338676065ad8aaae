package tla

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// The values of pc between sections. At any other site it is the name of the action that goes on from there.
const (
	remainder = "remainder"
	critical  = "critical"
	crashed   = "crashed"
)

// process writes the actions of a process.
type process struct {
	*walker
	actionAt map[point]*operator
	// locals lists the variables that hold what is private, and localOf says which holds each symbol.
	locals  []*local
	localOf map[*ast.Symbol]*local
	// liveAt lists the sites at which each symbol is live, and mentions the cells that each line accesses.
	liveAt   map[*ast.Symbol][]*ir.Node
	mentions map[ast.Pos][]*ast.Ref
	// ranges lists those of all indices.
	ranges []indexRange
	// seesLeaving says that an invariant asks inside(), so that leaving the critical section must be a step of its own.
	seesLeaving bool
}

// local is a variable of the module with a value for each process. Symbols of one name share it, unless both are ever live at one site.
type local struct {
	name, wanted string
	// first is one of the symbols, and busy has the sites at which any is live.
	first *ast.Symbol
	busy  ir.Set
	// idle is its value at the start, and whenever none of them is live.
	idle term
}

func (l *local) own() term { return named(l.name + "[self]") }

func (l *local) update(value term) string {
	return l.name + "' = " + except(named(l.name), []term{named("self")}, value).text
}

func (e *exporter) newProcess(graph *ir.Graph) *process {
	c := &process{
		actionAt: map[point]*operator{}, localOf: map[*ast.Symbol]*local{},
		liveAt: map[*ast.Symbol][]*ir.Node{}, mentions: map[ast.Pos][]*ast.Ref{},
	}
	c.walker = &walker{
		routine: e.newRoutine(graph, isSite, graph.Start, graph.Recover), ending: c,
		implicit: []term{named("self")}, cutAt: map[point]*operator{},
	}
	c.seesLeaving = slices.ContainsFunc(e.spec.Invariants(), func(decl *ast.InvariantDecl) bool { return ast.Runs(decl, ast.Is[*ast.Inside]) })
	for _, site := range graph.Filter(isSite) {
		for _, v := range c.live.At(site) {
			c.liveAt[v] = append(c.liveAt[v], site)
		}
		if site.IsAccess() && !slices.Contains(c.mentions[lineOf(site.Ref.Pos)], site.Ref) {
			c.mentions[lineOf(site.Ref.Pos)] = append(c.mentions[lineOf(site.Ref.Pos)], site.Ref)
		}
	}
	for _, v := range slices.Concat(e.spec.Variables(ast.Shared), e.spec.Variables(ast.Private)) {
		for _, dim := range v.Dims {
			if r := e.rangeOf(dim); !slices.Contains(c.ranges, r) {
				c.ranges = append(c.ranges, r)
			}
		}
	}
	c.addAction(point{node: graph.Start}, "Start")
	c.addAction(point{node: graph.Critical}, "Leave")
	if e.Crashes > 0 {
		c.addAction(point{node: graph.Recover}, "Restart")
	}
	c.writeAll(c.begin)
	return c
}

func (c *process) addAction(at point, name string) {
	o := &operator{point: at, name: name, inRange: map[*ast.Symbol][]indexRange{}}
	if at.node.Kind != ir.Crashed {
		o.held = c.live.At(at.node)
	}
	c.actionAt[at], c.operators = o, append(c.operators, o)
}

// label is the value of pc at a site.
func (c *process) label(at point) string {
	switch at.node.Kind {
	case ir.Remainder:
		return quote(remainder)
	case ir.Critical:
		return quote(critical)
	case ir.Crashed:
		return quote(crashed)
	}
	if c.actionAt[at] == nil {
		c.addAction(at, c.names.take(fmt.Sprintf("%s_%d", at.node.Frame.Section, at.node.Position().Origin().Line)))
	}
	return quote(c.actionAt[at].name)
}

// begin takes the step that an action is named for. Its operands were checked as the process came to rest.
func (c *process) begin(p *path) {
	node, o := p.node, p.within
	for v, ranges := range o.inRange {
		for _, r := range ranges {
			p.facts[r.has(p.lookup(v)).text] = true
		}
	}
	switch node.Kind {
	case ir.Remainder:
		o.comments, p.early = []string{"The process leaves its remainder."}, true
	case ir.Critical:
		o.comments, p.early = []string{"The process leaves the critical section."}, !c.seesLeaving
	case ir.Crashed:
		o.comments = []string{"The process restarts after a crash."}
	case ir.Poll:
		answer := named(o.names.take("answer"))
		o.head, p.values[node.Var], p.values[cancelled] = call(o.name, named("self"), answer).text, answer, answer
		o.comments = []string{c.cite(node.Pos)}
	case ir.Probe:
		o.comments = []string{c.cite(node.Pos)}
		p.probe(p.quiet())
	default:
		c.describe(p)
		p.access(p.quiet())
		return
	}
	p.goTo(node.Next[0])
}

// describe cites the access that the path is at, and says which it is if its line has others.
func (c *process) describe(p *path) {
	ref := p.node.Ref
	comments := []string{c.cite(ref.Pos)}
	if len(c.mentions[lineOf(ref.Pos)]) > 1 {
		comments = append(comments, plain("The access is to "+ast.FormatExpr(ref)+"."))
	}
	for _, comment := range comments {
		if !slices.Contains(p.within.comments, comment) {
			p.within.comments = append(p.within.comments, comment)
		}
	}
}

func (c *process) stored(p *path, v *ast.Symbol) term {
	switch {
	case v.Kind == ast.Shared:
		return c.sharedTerm(v)
	case slices.Contains(p.within.held, v):
		return term{text: c.local(v).own().text, binding: atom, span: c.spans[v]}
	default:
		return c.initial(v)
	}
}

func (c *process) write(p *path, v *ast.Symbol, value term) {
	name := c.names.of[v]
	p.written[name] = name + "' = " + value.at(signed)
}

func (c *process) fail(p *path, node *ir.Node) { p.failAssertion(node) }

// stop lets a step out of the remainder or the critical section go on through its first access, as the checker's does.
// A doorway that ends before that access must be seen to end early.
func (c *process) stop(p *path, node *ir.Node) bool {
	goesOn := p.early && !p.queued && node.IsAccess()
	if p.early = false; goesOn {
		c.describe(p)
		return false
	}
	switch {
	case node.IsAccess():
		p.scope().operands(node)
	case node.Kind == ir.Probe:
		p.scope().probed(node)
	case node.Kind == ir.Critical:
		p.assert(truth(p.queued || !c.asks(ast.FCFS)), c.graph.Start.Pos, "a passage enters without going through the doorway")
	}
	p.out.updates = p.written
	site := point{node: node, queued: p.queued && c.asks(ast.FCFS) && node.Kind != ir.Remainder && node.Kind != ir.Critical}
	p.out.set("pc", fmt.Sprintf("Goto(self, %s)", c.label(site)))
	values, wasHeld := map[*local]term{}, map[*local]bool{}
	for _, v := range p.within.held {
		l := c.local(v)
		values[l], wasHeld[l] = l.idle, true
	}
	for _, v := range c.live.At(node) {
		values[c.local(v)] = p.lookup(v)
		if node.Kind != ir.Remainder && node.Kind != ir.Critical {
			c.narrowRanges(p, c.actionAt[site], v)
		}
	}
	for l, value := range values {
		if value.text != l.own().text && (wasHeld[l] || value.text != l.idle.text) {
			p.out.set(l.name, l.update(value))
		}
	}
	return true
}

// narrowRanges keeps those ranges of v at an action's site that hold on this path too. They spare the action a second check.
func (c *process) narrowRanges(p *path, action *operator, v *ast.Symbol) {
	before, isReached := action.inRange[v]
	if !isReached {
		before = c.ranges
	}
	action.inRange[v] = slices.DeleteFunc(slices.Clone(before), func(r indexRange) bool { return !p.scope().isWithin(p.lookup(v), r) })
	c.stale = c.stale || len(action.inRange[v]) < len(before)
}

// local gives the variable that holds v.
func (c *process) local(v *ast.Symbol) *local {
	if l := c.localOf[v]; l != nil {
		return l
	}
	l := &local{name: c.names.of[v], first: v, busy: ir.Set{}, idle: c.initial(v)}
	if v.Kind != ast.Private && v != cancelled {
		l.wanted = c.wantedName(v)
	}
	if k := slices.IndexFunc(c.locals, func(other *local) bool {
		return l.wanted != "" && other.wanted == l.wanted && other.idle.text == l.idle.text && !c.interferes(v, other)
	}); k >= 0 {
		l = c.locals[k]
	} else if c.locals = append(c.locals, l); l.name == "" {
		l.name = c.names.take(c.wantedName(v))
	}
	c.localOf[v] = l
	l.busy.Add(c.liveAt[v]...)
	return l
}

func lineOf(pos ast.Pos) ast.Pos { return ast.Pos{Source: pos.Source, Line: pos.Line} }

// interferes reports whether v is live at some site at which l holds another symbol.
func (c *process) interferes(v *ast.Symbol, l *local) bool {
	return slices.ContainsFunc(c.liveAt[v], l.busy.Has)
}

// actions lists those whose site passes a test, in source order.
func (c *process) actions(test func(point) bool) (found []*operator) {
	for _, o := range c.operators {
		if c.actionAt[o.point] == o && test(o.point) {
			found = append(found, o)
		}
	}
	slices.SortStableFunc(found, func(a, b *operator) int { return a.node.ID - b.node.ID })
	return found
}

// mayLoopBeforeDoorwayEnds reports whether acquire has a loop that is not counted, and that can come before the end of the doorway.
func (c *process) mayLoopBeforeDoorwayEnds() bool {
	before := ir.Reach(c.graph.Start.Next, ir.Forward, func(node *ir.Node) bool {
		return node.Kind != ir.EndDoorway && node != c.graph.Critical && node != c.graph.End
	})
	return len(before.OfKind(ir.Latch)) > 0
}
