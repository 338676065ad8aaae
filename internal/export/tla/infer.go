package tla

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

const (
	// maxAlias is the longest text that stands in place of a variable.
	maxAlias = 200
	// maxGrowth is how often the span of a variable may grow before it is given up.
	maxGrowth = 6
)

// anywhere translates an expression with what is true of its variables at every point.
func (e *exporter) anywhere() scope {
	return scope{exporter: e, lookup: func(v *ast.Symbol) term {
		if alias, ok := e.aliases[v]; ok {
			return alias
		}
		return term{text: v.Name, binding: atom, span: e.spans[v]}
	}}
}

// findAliases finds the locals that are only ever given one value, which depends on nothing but self. They need no variable.
func (e *exporter) findAliases(graph *ir.Graph) {
	definitions := map[*ast.Symbol]int{}
	for _, node := range graph.Nodes {
		definitions[node.Var]++
	}
	for _, node := range graph.Nodes {
		if node.Kind == ir.Assign && node.Var.Kind != ast.Private && definitions[node.Var] == 1 {
			if value := e.anywhere().term(node.Value); value.constancy >= fixed && len(value.text) <= maxAlias {
				e.aliases[node.Var] = value
			}
		}
	}
}

// inferSpans gives each variable of the graph a span that covers all that is ever stored in it.
func (e *exporter) inferSpans(graph *ir.Graph) {
	growth := map[*ast.Symbol]int{}
	for changed := true; changed; {
		changed = false
		for _, node := range graph.Nodes {
			e.flow(node, func(v *ast.Symbol, stored span) {
				old, seen := e.spans[v]
				if seen {
					stored = e.sizes.join(old, stored)
				}
				if !stored.known || growth[v] > maxGrowth {
					stored = e.widestSpan(v)
				}
				if !seen || stored != old {
					e.spans[v], changed = stored, true
					growth[v]++
				}
			})
		}
	}
}

// widestSpan is what the type of v promises. A parameter is checked only after it has its value.
func (e *exporter) widestSpan(v *ast.Symbol) span {
	if v.Type.Kind == ast.Proc && (v.Kind == ast.Shared || v.Kind == ast.Private) {
		return e.sizes.procs(-1)
	}
	return span{}
}

// flow tells store of each value that node may put in a variable.
func (e *exporter) flow(node *ir.Node, store func(*ast.Symbol, span)) {
	spanOf := func(expr ast.Expr) span { return e.anywhere().term(expr).span }
	switch node.Kind {
	case ir.Assign:
		if node.Var.Kind != ast.Counter {
			store(node.Var, spanOf(node.Value))
		}
	case ir.Count:
		first, last := spanOf(node.Prev[0].Value), spanOf(node.Range.Last)
		if node.Range.Stride < 0 {
			first, last = last, first
		}
		store(node.Range.Counter, stretch(first, last))
	case ir.Read:
		store(node.Var, e.spans[node.Cell()])
	case ir.Write:
		store(node.Cell(), spanOf(node.Value))
	case ir.Update:
		stored := spanOf(node.Value)
		if kind := node.Atomic.Kind; kind.Combines() {
			stored = e.sizes.apply(kind.Operator(), e.spans[node.Cell()], stored)
		}
		store(node.Cell(), stored)
		store(node.Var, e.spans[node.Cell()])
	}
}

// anchors lists the constants beyond the ticket bound that a shared ticket starts from or is set to.
// As in the checker, tickets may lie as far from each as from 0.
func (e *exporter) anchors(graph *ir.Graph) (anchors []term) {
	add := func(t term) {
		isNew := !slices.ContainsFunc(anchors, func(anchor term) bool { return anchor.text == t.text })
		if isNew && t.constancy >= constant && max(t.value, -t.value) >= e.Tickets {
			anchors = append(anchors, t)
		}
	}
	for _, v := range e.spec.Variables(ast.Shared) {
		if v.Type.Kind == ast.Ticket {
			add(e.initialCell(v))
		}
	}
	for _, node := range graph.Nodes {
		if (node.Kind == ir.Write || node.Kind == ir.Update && !node.Atomic.Kind.Combines()) && node.Cell().Type.Kind == ast.Ticket {
			add(e.anywhere().term(node.Value))
		}
	}
	return anchors
}
