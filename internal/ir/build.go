package ir

import "github.com/mxgen/mxgen/internal/ast"

// builder lowers statements and expressions to nodes.
type builder struct {
	nodes  []*Node
	budget *budget
	// tail is the node that the next one follows, or nil after a jump.
	tail *Node
	// assigned holds the variables that some statement assigns to after their declaration.
	assigned map[*ast.Symbol]bool
	mayWrap  map[ast.Expr]bool
	*call
}

// call is the builder's state inside one frame.
type call struct {
	frame *Frame
	stmt  ast.Stmt
	scope *scope
	// values maps the source's locals to what stands for them in this call.
	values                map[*ast.Symbol]ast.Expr
	labels                map[*ast.Label]*Node
	breakTo, continueTo   *Node
	exit, ifTrue, ifFalse *Node
	result                *ast.Symbol
}

// Build returns the graph of spec. It and all that walks the graph must run under WithinBudget.
func Build(spec *ast.Spec) (*Graph, error) {
	b := &builder{budget: &budget{spec: spec}, assigned: spec.Assigned(), mayWrap: wrappingArithmetic(spec)}
	g := &Graph{Spec: spec, Places: map[Spot][]*Node{}, MayWrap: b.mayWrap}
	g.Start, g.Critical = b.section(spec.Section(ast.Acquire))
	_, g.End = b.section(spec.Section(ast.Release))
	if b.full() {
		return nil, b.budget.tooLarge()
	}
	g.link(b.nodes)
	g.findLoops(NewSet(g.Nodes...), nil)
	return g, nil
}

func (b *builder) section(decl *ast.SectionDecl) (first, last *Node) {
	b.enter(&Frame{Body: decl.Body, Section: decl.Kind})
	first = b.add(&Node{})
	b.block(decl.Body)
	return first, b.add(b.exit)
}

func (b *builder) enter(frame *Frame) {
	b.call = &call{frame: frame, values: map[*ast.Symbol]ast.Expr{}, labels: map[*ast.Label]*Node{}, exit: &Node{}}
}

func (b *builder) full() bool { return len(b.nodes) > maxNodes }

// add appends node to the current path.
func (b *builder) add(node *Node) *Node {
	node.ID, node.Stmt, node.Frame, node.budget = len(b.nodes), b.stmt, b.frame, b.budget
	b.nodes = append(b.nodes, node)
	b.jump(node)
	b.tail = node
	return node
}

// jump ends the current path at target.
func (b *builder) jump(target *Node) {
	if b.tail != nil {
		b.tail.Next = []*Node{target}
	}
	b.tail = nil
}

func (b *builder) branch(cond ast.Expr, ifTrue, ifFalse *Node) {
	b.add(&Node{Kind: Branch, Value: cond}).Next = []*Node{ifTrue, ifFalse}
	b.tail = nil
}

func (b *builder) place(spot Spot) *Node {
	return b.add(&Node{Kind: Place, Spot: spot, scope: b.scope})
}

func (b *builder) assign(variable *ast.Symbol, value ast.Expr) {
	b.add(&Node{Kind: Assign, Var: variable, Value: value})
}

func temporary(of ast.Type) *ast.Symbol { return &ast.Symbol{Kind: ast.Local, Type: of} }

// declare gives a source variable a symbol of its own in this call.
func (b *builder) declare(source *ast.Symbol) *ast.Symbol {
	variable := *source
	b.values[source] = Use(&variable)
	b.scope = &scope{variable: &variable, outer: b.scope}
	return &variable
}

// link keeps the nodes that the passage can reach, and fills in their predecessors.
func (g *Graph) link(all []*Node) {
	reached := Reach([]*Node{g.Start}, Forward, func(*Node) bool { return true })
	for _, node := range all {
		if !reached[node] {
			continue
		}
		g.Nodes = append(g.Nodes, node)
		for _, next := range node.Next {
			next.Prev = append(next.Prev, node)
		}
		if node.Kind == Place {
			g.Places[node.Spot] = append(g.Places[node.Spot], node)
		}
	}
}
