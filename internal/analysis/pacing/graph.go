package pacing

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// node is a step in the control flow of one body.
type node struct {
	// stmt is the statement that starts here, if one does.
	stmt ast.Stmt
	// exprs are evaluated here, and then target is written or defines is given its whole value.
	exprs   []ast.Expr
	target  *ast.Ref
	defines *ast.Symbol
	// loop is set on a latch: the last node of a lap, whose one successor is the first of the next.
	loop ast.Stmt
	// until is set at the head of a repeat.
	until *node

	next, previous []*node
	reached        bool
	effects        *effects
}

// graph is the control flow of a func or a section.
type graph struct {
	nodes  []*node
	end    *node
	labels map[*ast.Label]*node
	passed map[*ast.Label]bool
	// breaks and continues belong to the innermost loop.
	breaks, continues *node
}

func newGraph(body *ast.Block) *graph {
	g := &graph{labels: map[*ast.Label]*node{}, passed: map[*ast.Label]bool{}}
	start := g.add(&node{})
	g.end = g.block(start, body)
	for n := range search(start, func(n *node) []*node { return n.next }) {
		n.reached = true
	}
	return g
}

// add puts n in the graph, after each of the nodes in from.
func (g *graph) add(n *node, from ...*node) *node {
	g.nodes = append(g.nodes, n)
	for _, before := range from {
		link(before, n)
	}
	return n
}

func link(from, to *node) {
	from.next, to.previous = append(from.next, to), append(to.previous, from)
}

// block adds the statements after the node at, and returns the node from which control falls out.
func (g *graph) block(at *node, block *ast.Block) *node {
	for _, stmt := range block.Stmts {
		at = g.statement(at, stmt)
	}
	return at
}

func (g *graph) statement(at *node, stmt ast.Stmt) *node {
	n := g.add(&node{stmt: stmt}, at)
	switch stmt := stmt.(type) {
	case *ast.Assign:
		n.exprs, n.target = []ast.Expr{stmt.Value}, stmt.Target
		if len(stmt.Target.Indices) == 0 {
			n.defines = stmt.Target.Sym
		}
	case *ast.Var:
		n.exprs, n.defines = []ast.Expr{stmt.Value}, stmt.Name.Sym
	case *ast.Assert:
		n.exprs = []ast.Expr{stmt.Cond}
	case *ast.Do:
		n.exprs = []ast.Expr{stmt.Call}
	case *ast.Doorway:
		return g.block(n, stmt.Body)
	case *ast.If:
		n.exprs = []ast.Expr{stmt.Cond}
		if stmt.Else == nil {
			return g.add(&node{}, n, g.block(n, stmt.Then))
		}
		return g.add(&node{}, g.block(n, stmt.Then), g.block(n, stmt.Else))
	case *ast.Label:
		g.passed[stmt] = true
		n.stmt = nil
		link(n, g.label(stmt))
		return g.label(stmt)
	case *ast.Goto, *ast.Break, *ast.Continue, *ast.Return:
		g.jump(n)
		return g.add(&node{})
	default:
		return g.loop(n)
	}
	return n
}

func (g *graph) label(label *ast.Label) *node {
	if g.labels[label] == nil {
		g.labels[label] = g.add(&node{stmt: label})
	}
	return g.labels[label]
}

func (g *graph) jump(n *node) {
	switch stmt := n.stmt.(type) {
	case *ast.Goto:
		link(n, g.label(stmt.Target))
		if g.passed[stmt.Target] {
			n.loop = stmt
		}
	case *ast.Break:
		link(n, g.breaks)
	case *ast.Continue:
		link(n, g.continues)
	case *ast.Return:
		if stmt.Value != nil {
			n.exprs = []ast.Expr{stmt.Value}
		}
	}
}

// loop adds the loop that starts at head, and returns its exit.
func (g *graph) loop(head *node) *node {
	latch, exit := g.add(&node{loop: head.stmt}), g.add(&node{})
	switch stmt := head.stmt.(type) {
	case *ast.Await:
		head.exprs = []ast.Expr{stmt.Cond}
		link(head, latch)
		link(head, exit)
	case *ast.While:
		head.exprs = []ast.Expr{stmt.Cond}
		g.loopBody(head, stmt.Body, latch, exit)
		if !IsTrue(stmt.Cond) {
			link(head, exit)
		}
	case *ast.Repeat:
		head.until = g.add(&node{exprs: []ast.Expr{stmt.Cond}})
		g.loopBody(head, stmt.Body, head.until, exit)
		link(head.until, latch)
		link(head.until, exit)
	case *ast.For:
		if stmt.Range.From != nil {
			head.exprs = []ast.Expr{stmt.Range.From, stmt.Range.To}
		}
		counter := &ast.Ref{Sym: stmt.Counter.Sym}
		latch.loop, latch.exprs, latch.target = nil, []ast.Expr{counter}, counter
		head.defines = counter.Sym
		head = g.add(&node{}, head)
		g.loopBody(head, stmt.Body, latch, exit)
		link(head, exit)
	}
	link(latch, head)
	return exit
}

func (g *graph) loopBody(head *node, body *ast.Block, continues, breaks *node) {
	outerBreaks, outerContinues := g.breaks, g.continues
	g.breaks, g.continues = breaks, continues
	link(g.block(head, body), continues)
	g.breaks, g.continues = outerBreaks, outerContinues
}

// IsTrue reports whether cond is the literal true.
func IsTrue(cond ast.Expr) bool {
	literal, ok := cond.(*ast.BoolLit)
	return ok && literal.Value
}

// latches lists the back edges that can be reached.
func (g *graph) latches() []*node {
	return slices.DeleteFunc(slices.Clone(g.nodes), func(n *node) bool { return !n.reached || n.loop == nil })
}

// innermostFirst sorts back edges so that one that lies within another's lap comes before it.
func innermostFirst(latches []*node) []*node {
	size := map[*node]int{}
	for _, latch := range latches {
		size[latch] = len(cycleThrough(latch))
	}
	slices.SortStableFunc(latches, func(a, b *node) int { return cmp.Compare(size[a], size[b]) })
	return latches
}

// cycleThrough finds the nodes that a lap may pass on its way from the head to the latch.
func cycleThrough(latch *node) map[*node]bool {
	head := latch.next[0]
	leading := search(latch, func(n *node) []*node {
		if n == head {
			return nil
		}
		return n.previous
	})
	return search(head, func(n *node) []*node {
		return slices.DeleteFunc(slices.Clone(n.next), func(next *node) bool { return !leading[next] })
	})
}

// search returns start and all the nodes to which neighbours leads from it.
func search(start *node, neighbours func(*node) []*node) map[*node]bool {
	seen := map[*node]bool{start: true}
	for pending := []*node{start}; len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for _, neighbour := range neighbours(n) {
			if !seen[neighbour] {
				seen[neighbour] = true
				pending = append(pending, neighbour)
			}
		}
	}
	return seen
}
