package tla

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// invariant gives the name of one of the spec's invariants, and the definitions that state it.
func (e *exporter) invariant(decl *ast.InvariantDecl) (name string, definitions []string) {
	name = e.names.take(fmt.Sprint("Invariant_", decl.Origin().Line))
	if ast.Contains(decl.Cond, isCode) {
		return name, e.invariantAsCode(name, decl)
	}
	inner, counters := e.names.inner(), map[*ast.Symbol]string{}
	for _, scan := range ast.All[*ast.Scan](decl.Cond) {
		if counter := scan.Counter.Sym; slices.Contains(e.names.indices, counter.Name) && !inner.taken[counter.Name] {
			counters[counter], inner.taken[counter.Name] = counter.Name, true // it is bound nowhere else in this definition
		} else {
			counters[counter] = inner.take(counter.Name)
		}
	}
	// TLC stops by itself at a bad index or a division by zero.
	s := scope{exporter: e, lookup: func(v *ast.Symbol) term {
		if v.Kind == ast.Shared {
			return e.sharedTerm(v)
		}
		return named(counters[v])
	}}
	return name, []string{define(name, lines{s.term(decl.Cond).text}, e.cite(decl.Pos))}
}

// isCode reports whether TLA+ has no expression that TLC evaluates as the spec does this node, faults included.
func isCode(node ast.Node) bool {
	scan, isScan := node.(*ast.Scan)
	return isScan && (scan.Kind == ast.Greatest || scan.Range.Kind == ast.Down) || ast.Is[*ast.Call](node) || ast.Is[*ast.TupleCompare](node)
}

// observer writes an invariant from the graph of a program that asserts it.
type observer struct {
	*walker
	assertion ast.Stmt
}

func (o *observer) stored(_ *path, v *ast.Symbol) term {
	if v.Kind == ast.Shared {
		return o.sharedTerm(v)
	}
	return o.initial(v)
}

func (*observer) write(*path, *ast.Symbol, term) { panic("an invariant writes no cell") }
func (*observer) stop(*path, *ir.Node) bool      { return true }

func (o *observer) fail(p *path, node *ir.Node) {
	if node.Stmt == o.assertion {
		p.out.last = truth(false).text
	} else {
		p.failAssertion(node)
	}
}

func (e *exporter) invariantAsCode(name string, decl *ast.InvariantDecl) []string {
	program := decl.AsProgram(e.spec)
	graph := ir.Build(program)
	e.findAliases(graph)
	e.inferSpans(graph)
	root := &operator{point: point{node: graph.Start}, name: name}
	o := &observer{assertion: program.Section(ast.Acquire).Body.Stmts[0]}
	o.walker = &walker{
		routine: e.newRoutine(graph, func(node *ir.Node) bool { return node == graph.Critical }, graph.Start), ending: o,
		prefix: "invariant_", operators: []*operator{root}, cutAt: map[point]*operator{},
	}
	o.writeAll(func(p *path) {
		root.comments = []string{e.cite(decl.Pos)}
		p.execute()
	})
	return o.print(func(_ *operator, conjuncts []lines) []lines { return conjuncts })
}
