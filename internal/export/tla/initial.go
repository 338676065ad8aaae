package tla

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

// initialCell is the declared value of v, or of each of its elements.
func (e *exporter) initialCell(v *ast.Symbol) term {
	switch {
	case v.Value != nil && (v.Kind == ast.Shared || v.Kind == ast.Private):
		return e.constantTerm(v.Value)
	case v.Type.Kind == ast.Bool:
		return truth(false)
	case v.Type.Kind == ast.Enum:
		return e.member(v.Type.Enum.Members[0].Sym)
	default:
		return number(0)
	}
}

// initial is the declared value of the whole of v.
func (e *exporter) initial(v *ast.Symbol) term {
	t := e.initialCell(v)
	for depth, dim := range slices.Backward(v.Dims) {
		t = named(fmt.Sprintf(`[%s \in %s |-> %s]`, e.names.index(depth), e.rangeOf(dim).text, t.text))
	}
	return t
}

// choices is the set of values for a variable that is declared `= any`.
func (e *exporter) choices(v *ast.Symbol) string {
	set := "Procs"
	switch v.Type.Kind {
	case ast.Bool:
		set = "BOOLEAN"
	case ast.Enum:
		set = e.names.of[v.Type.Enum.Name.Sym]
	}
	for _, dim := range slices.Backward(v.Dims) {
		set = fmt.Sprintf("[%s -> %s]", e.rangeOf(dim).text, set)
	}
	return set
}

func (e *exporter) sharedTerm(v *ast.Symbol) term {
	return term{text: e.names.of[v], binding: atom, span: e.spans[v]}
}

// declare refuses a variable that TLC cannot hold, and starts its span.
func (e *exporter) declare(v *ast.Symbol) {
	cells := int64(1)
	for _, dim := range v.Dims {
		lo, hi, err := e.constants.Bounds(dim)
		if err != nil && e.err == nil {
			e.err = err
		}
		e.rangeOf(dim)
		if cells *= max(min(hi-lo+1, maxCells+1), 1); cells > maxCells {
			e.refuse(v.Pos, fmt.Errorf("%s is %w: the limit is %d cells", v.Name, ErrTooLarge, maxCells))
			break
		}
	}
	if e.spans[v] = e.initialCell(v).span; v.Any && v.Type.Kind == ast.Proc {
		e.spans[v] = e.sizes.procs(0)
	}
}

// declaredFaults asserts that the declared values have no fault.
func (e *exporter) declaredFaults() (items []lines) {
	for _, v := range slices.Concat(e.spec.Variables(ast.Shared), e.spec.Variables(ast.Private)) {
		if v.Value == nil {
			continue
		}
		s := scope{exporter: e, guard: func(cond term, pos ast.Pos, fault string) {
			text := assertion{cond, quote(e.place(pos) + ": " + fault)}.String()
			if mentioned(text)["self"] {
				text = `\A self \in Procs : ` + text
			}
			items = append(items, lines{text})
		}}
		if value := s.term(v.Value); v.Type.Kind == ast.Proc {
			s.requireProc(value, v.Pos, v)
		}
	}
	return items
}

// setup writes init, in which shared variables are assigned as private ones are.
type setup struct {
	*walker
	// used lists the shared variables that init accesses.
	used []*ast.Symbol
}

func (s *setup) stored(_ *path, v *ast.Symbol) term       { return s.initial(v) }
func (s *setup) write(p *path, v *ast.Symbol, value term) { p.assign(v, value) }
func (s *setup) fail(p *path, node *ir.Node)              { p.failAssertion(node) }

func (s *setup) stop(p *path, _ *ir.Node) bool {
	for _, v := range s.used {
		p.out.set(s.names.of[v], s.names.of[v]+" = "+p.lookup(v).at(signed))
	}
	return true
}

// initShared gives the conjuncts of Init for the shared variables, and the definitions that they use.
func (e *exporter) initShared(graph *ir.Graph) (items []lines, definitions []string) {
	s := &setup{}
	for _, v := range e.spec.Variables(ast.Shared) {
		switch {
		case slices.ContainsFunc(graph.Nodes[graph.Init.ID:], func(node *ir.Node) bool { return node.IsAccess() && node.Cell() == v }):
			s.used = append(s.used, v)
		case v.Any:
			items = append(items, lines{e.names.of[v] + ` \in ` + e.choices(v)})
		default:
			items = append(items, lines{e.names.of[v] + " = " + e.initial(v).at(signed)})
		}
	}
	section := e.spec.Section(ast.Init)
	if section == nil {
		return items, nil
	}
	root := &operator{point: point{node: graph.Init}, name: e.names.take("InitSection")}
	s.walker = &walker{
		routine: e.newRoutine(graph, func(node *ir.Node) bool { return node.Kind == ir.Halt }, graph.Init), ending: s,
		prefix: "init_", operators: []*operator{root}, cutAt: map[point]*operator{},
	}
	var chosen []string
	s.writeAll(func(p *path) {
		root.comments, chosen = []string{e.cite(section.Pos)}, nil
		for _, v := range s.used {
			if v.Any {
				p.values[v] = term{text: root.names.take(v.Name + "_"), binding: atom, span: e.spans[v]}
				chosen = append(chosen, fmt.Sprintf(`\E %s \in %s : `, p.values[v].text, e.choices(v)))
			}
		}
		p.execute()
	})
	for _, o := range s.operators {
		o.owes = e.namesOf(s.used)
	}
	return append(items, lines{root.name}), s.print(func(_ *operator, conjuncts []lines) []lines {
		body := and(conjuncts...)
		for _, choice := range slices.Backward(chosen) {
			body = body.after(choice)
		}
		return []lines{body}
	})
}

func (e *exporter) namesOf(symbols []*ast.Symbol) (names []string) {
	for _, v := range symbols {
		names = append(names, e.names.of[v])
	}
	return names
}
