package tla

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// maxInline is the longest value that is written out wherever it is used. A longer one gets a LET.
const maxInline = 48

// path is the state of a symbolic execution.
type path struct {
	*walker
	point
	within *operator
	out    *formula
	values map[*ast.Symbol]term
	// written has the conjuncts for the shared variables that the step has changed.
	written map[string]string
	facts   map[string]bool
}

// wantedName is that of a variable in the spec. A temporary is named for what it holds.
func (r *routine) wantedName(v *ast.Symbol) string {
	if local, ok := r.graph.Locals[v]; !ok || local.Source != nil {
		return v.Name
	}
	switch first := r.firstToAssign[v]; {
	case first.IsAccess():
		return first.Cell().Name + "_seen"
	case first.Role == ir.Limit:
		return "limit"
	case ast.Is[*ast.IntLit](first.Value) && first.Next[0].Role == ir.Declare && first.Next[0].Var.Kind == ast.Counter:
		return "greatest"
	default:
		return "result"
	}
}

func (p *path) scope() scope { return scope{p.exporter, p.lookup, p.assert, p.facts} }

// quiet is for operands that were checked before.
func (p *path) quiet() scope {
	s := p.scope()
	s.guard = func(term, ast.Pos, string) {}
	return s
}

func (p *path) lookup(v *ast.Symbol) term {
	if value, ok := p.values[v]; ok {
		return value
	}
	if alias, ok := p.aliases[v]; ok {
		return alias
	}
	return p.stored(p, v)
}

func (p *path) assert(cond term, pos ast.Pos, fault string) {
	if !cond.is(1) && !p.facts[cond.text] {
		p.facts[cond.text] = true
		p.out.asserts = append(p.out.asserts, assertion{cond, quote(p.place(pos) + ": " + fault)})
	}
}

func (p *path) assign(v *ast.Symbol, value term) {
	if _, isAlias := p.aliases[v]; isAlias {
		return
	}
	if len(value.text) > maxInline {
		value = p.within.define(p.out, p.wantedName(v), value)
	}
	p.values[v] = value
}

// fork goes on in both ways, unless it is known whether cond holds.
func (p *path) fork(cond term, then, otherwise func(*path)) {
	switch {
	case cond.is(1) || p.facts[cond.text]:
		then(p)
	case cond.is(0) || p.facts[not(cond).text]:
		otherwise(p)
	default:
		out, other := p.out, *p
		other.values, other.written, other.facts = maps.Clone(p.values), maps.Clone(p.written), maps.Clone(p.facts)
		out.cond, out.then, out.otherwise = cond, &formula{}, &formula{}
		p.out, p.facts[cond.text] = out.then, true
		other.out, other.facts[not(cond).text] = out.otherwise, true
		then(p)
		otherwise(&other)
	}
}

func toward(node *ir.Node) func(*path) { return func(p *path) { p.goTo(node) } }

// goTo runs the code from node to the end of the path.
func (p *path) goTo(node *ir.Node) {
	p.node = node
	if _, isCut := p.cuts[node]; isCut {
		p.callCut()
	} else if !p.stops(node) || !p.stop(p, node) {
		p.execute()
	}
}

// grow adds to a list of some operator, which must then be written again.
func (w *walker) grow(list *[]*ast.Symbol, v *ast.Symbol) {
	if !slices.Contains(*list, v) {
		*list, w.stale = append(*list, v), true
	}
}

func (p *path) callCut() {
	callee := p.cutAt[p.point]
	if callee == nil {
		kind := "join"
		if p.cuts[p.node] {
			kind = "loop"
		}
		callee = &operator{point: p.point, name: p.names.take(fmt.Sprintf("%s%s_%d", p.prefix, kind, p.node.Position().Origin().Line))}
		p.cutAt[p.point], p.operators = callee, append(p.operators, callee)
	}
	for _, v := range slices.Concat(p.live.At(p.node), p.spec.Variables(ast.Shared)) {
		if _, isAssigned := p.values[v]; isAssigned {
			p.grow(&callee.params, v)
		}
	}
	for _, v := range p.within.held {
		p.grow(&callee.held, v)
	}
	args := slices.Clone(p.implicit)
	for _, v := range callee.params {
		args = append(args, p.lookup(v))
	}
	p.within.callees = append(p.within.callees, callee)
	p.out.updates, p.out.last, p.out.callee, p.out.args = p.written, callee.name, callee, args
}

// execute carries out the node that the path is at, and goes on.
func (p *path) execute() {
	node, s := p.node, p.scope()
	switch node.Kind {
	case ir.Mark, ir.Place, ir.Call, ir.Fence, ir.Latch, ir.Remainder, ir.Critical, ir.Crashed:
	case ir.Assign:
		if len(node.Index) > 0 {
			index := s.indices(node.Var, node.Index, node.Ref.Pos)
			p.assign(node.Var, except(p.lookup(node.Var), index, s.term(node.Value)))
		} else {
			p.assign(node.Var, s.term(node.Value))
		}
	case ir.Read, ir.Write, ir.Update:
		p.access(s)
		return
	case ir.Probe:
		p.probe(s)
	case ir.Branch:
		p.fork(s.term(node.Value), toward(node.Next[0]), toward(node.Next[1]))
		return
	case ir.Count, ir.Step:
		p.count()
		return
	case ir.CheckIndex:
		s.requireIndex(s.term(node.Value), node.Ref.Sym, node.Dim, node.Ref.Pos)
	case ir.CheckProc:
		s.requireProc(s.term(node.Value), node.Pos, node.Holder)
	case ir.Abort:
		p.assert(p.lookup(cancelled), node.Position(), "abort() is reached although cancelled() has not been true")
	case ir.Fail:
		p.fail(p, node)
		return
	case ir.EnterDoorway:
		p.assert(truth(!p.queued || !p.asks(ast.FCFS)), node.Position(), "a passage begins its doorway a second time")
	case ir.EndDoorway:
		p.queued = p.early || p.asks(ast.FCFS)
	default:
		panic(ast.Unknown(node.Kind))
	}
	p.goTo(node.Next[0])
}

func (p *path) failAssertion(node *ir.Node) {
	p.out.asserts = append(p.out.asserts, assertion{truth(false), quote(p.place(node.Position()) + ": the assertion fails")})
}

// count starts a range, or moves on in it.
func (p *path) count() {
	node, next := p.node, successors(p.node)
	if len(next) == 1 {
		p.goTo(next[0])
		return
	}
	over, skips := node.Range, bodyOfOthers(node.Range) != nil
	counter, last := p.lookup(over.Counter), p.quiet().term(over.Last)
	within, short := ast.Le, ast.Lt
	if over.Stride < 0 {
		within, short = ast.Ge, ast.Gt
	}
	goesOn := p.sizes.compare(counter, within, last)
	if node.Kind == ir.Step {
		goesOn = p.sizes.compare(counter, short, last)
		counter = p.sizes.arithmetic(counter, map[int64]ast.Op{1: ast.Add, -1: ast.Sub}[over.Stride], number(1))
	}
	if skips {
		counter = call("Skip", p.self(), counter)
		if goesOn = relation(counter, ast.Lt, p.size()); node.Kind == ir.Count && p.sizes.least > 1 {
			goesOn = truth(true)
		}
	}
	p.fork(goesOn, func(p *path) {
		if counter.constancy != literal {
			counter.span = p.spans[over.Counter]
		}
		p.assign(over.Counter, counter)
		p.goTo(next[0])
	}, toward(next[1]))
}

// operands evaluates those of an access, in their order.
func (s scope) operands(node *ir.Node) (index []term, expected, value term) {
	index = s.indices(node.Cell(), node.Index, node.Ref.Pos)
	if node.Expected != nil {
		expected = s.term(node.Expected)
	}
	if node.Value != nil {
		value = s.term(node.Value)
	}
	return index, expected, value
}

// access makes the access that the path is at, with s for its operands, and goes on.
func (p *path) access(s scope) {
	node, cell := p.node, p.node.Cell()
	index, expected, value := s.operands(node)
	found := s.element(cell, index)
	if node.Kind == ir.Update && node.Atomic.Kind.Combines() {
		value = p.sizes.arithmetic(found, node.Atomic.Kind.Operator(), value)
	}
	finish := func(stores bool) func(*path) {
		return func(p *path) {
			result, next := found, node.Next[0]
			if node.Kind == ir.Update && node.Atomic.Kind == ast.CAS {
				if result = truth(stores); !stores {
					next = node.Next[len(node.Next)-1]
				}
			}
			if stores && cell.Type.Kind == ast.Proc {
				p.scope().requireProc(value, node.Ref.Pos, cell)
			}
			if stores {
				p.write(p, cell, except(p.lookup(cell), index, value))
			}
			if node.Var != nil {
				p.assign(node.Var, result)
			}
			p.goTo(next)
		}
	}
	if node.Expected == nil {
		finish(node.Kind != ir.Read)(p)
	} else {
		p.fork(p.sizes.compare(found, ast.Eq, expected), finish(true), finish(false))
	}
}

// probed evaluates the process that dead or inside asks about.
func (s scope) probed(node *ir.Node) term {
	process := s.term(node.Value)
	s.requireWithin(process, s.procs(), node.Pos, "there is no such process")
	return process
}

func (p *path) probe(s scope) {
	answer := truth(false)
	if process := s.probed(p.node); p.node.Inside {
		answer = call("Inside", process)
	} else if p.Crashes > 0 {
		answer = isDead(process)
	}
	p.assign(p.node.Var, answer)
}
