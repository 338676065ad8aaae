package ir

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// builder lowers statements and expressions to nodes.
type builder struct {
	*Graph
	// tail is the node that the next one follows, or nil after a jump.
	tail *Node
	// assigned holds the variables that some statement assigns to after their declaration.
	assigned map[*ast.Symbol]bool
	// slot is the lowest that is free, and doorways counts those that are open.
	slot, doorways int
	*call
}

// call is the builder's state inside one frame.
type call struct {
	frame *Frame
	stmt  ast.Stmt
	scope *scope
	// locals maps the source's locals to their copies in this call.
	locals                    map[*ast.Symbol]*ast.Symbol
	labels                    map[*ast.Label]target
	breakTo, continueTo, exit target
	// result takes what a func returns, unless it is called as a condition.
	result *ast.Symbol
}

// target is a node to jump to, and the number of doorways that it lies in.
type target struct {
	*Node
	doorways int
}

// Build lowers a checked spec. The limit that the parser sets on inlining bounds the size of the graph.
func Build(spec *ast.Spec) *Graph {
	b := &builder{Graph: &Graph{Spec: spec, Locals: map[*ast.Symbol]Local{}}, assigned: spec.Assigned()}
	acquire, release := spec.Section(ast.Acquire), spec.Section(ast.Release)
	b.enter(&Frame{Body: &ast.Block{}})
	b.add(&Node{})
	for _, private := range spec.Variables(ast.Private) {
		b.initialise(private)
	}
	b.Start, b.Critical = &Node{Kind: Remainder, Pos: acquire.Pos}, &Node{Kind: Critical, Pos: release.Pos}
	b.End, b.Init = &Node{}, &Node{}
	b.section(acquire, b.Start, b.Critical)
	b.section(release, &Node{}, b.End)
	b.goBack(b.Start)
	recovery := b.optional(ast.Recover)
	b.Recover = &Node{Kind: Crashed, Pos: recovery.Pos}
	b.section(recovery, b.Recover, &Node{})
	b.goBack(b.Start)
	b.section(b.optional(ast.Init), b.Init, &Node{Kind: Halt})
	b.adopt(b.Nodes)
	return b.Graph
}

// optional gives a section, or an empty one if the spec leaves it out.
func (b *builder) optional(kind ast.SectionKind) *ast.SectionDecl {
	if section := b.Spec.Section(kind); section != nil {
		return section
	}
	return &ast.SectionDecl{Kind: kind, Body: &ast.Block{}}
}

func (b *builder) initialise(private *ast.Symbol) {
	if private.Value != nil {
		defer b.mark()()
		b.add(&Node{Kind: Assign, Var: private, Value: b.checkProc(private, private.Pos, b.value(private.Value))})
	}
}

func (b *builder) section(decl *ast.SectionDecl, first, last *Node) {
	b.enter(&Frame{Body: decl.Body, Section: decl.Kind})
	b.exit.Node = last
	b.add(first)
	b.block(decl.Body)
	b.add(last)
}

func (b *builder) enter(frame *Frame) {
	b.call = &call{frame: frame, locals: map[*ast.Symbol]*ast.Symbol{}, labels: map[*ast.Label]target{}, exit: b.newTarget()}
	b.declareLabels(frame.Body)
}

func (b *builder) declareLabels(block *ast.Block) {
	ast.Inspect(block, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Label:
			b.labels[node] = b.newTarget()
		case *ast.Doorway:
			b.doorways++
			b.declareLabels(node.Body)
			b.doorways--
			return false
		}
		return true
	})
}

func (b *builder) newTarget() target { return target{&Node{}, b.doorways} }

// add appends node to the current path.
func (b *builder) add(node *Node) *Node {
	node.Stmt, node.Frame = b.stmt, b.frame
	b.Nodes = append(b.Nodes, node)
	b.jump(node)
	b.tail = node
	return node
}

// fork appends a node that ends the current path with the given successors.
func (b *builder) fork(node *Node, next ...*Node) {
	b.add(node).Next = next
	b.tail = nil
}

func (b *builder) branch(cond ast.Expr, ifTrue, ifFalse *Node) {
	b.fork(&Node{Kind: Branch, Value: cond}, ifTrue, ifFalse)
}

// jump ends the current path at a node.
func (b *builder) jump(to *Node) {
	if b.tail != nil {
		b.tail.Next = []*Node{to}
	}
	b.tail = nil
}

func (b *builder) goBack(head *Node) { b.fork(&Node{Kind: Latch}, head) }

// leave jumps out of some statements, and ends or enters a doorway on the way if it must.
func (b *builder) leave(to target) {
	switch {
	case to.doorways < b.doorways:
		b.add(&Node{Kind: EndDoorway})
	case to.doorways > b.doorways:
		b.add(&Node{Kind: EnterDoorway})
	}
	if isBehind := to.Frame != nil; isBehind {
		b.goBack(to.Node)
	} else {
		b.jump(to.Node)
	}
}

func (b *builder) place(spot Spot) *Node {
	return b.add(&Node{Kind: Place, Spot: spot, scope: b.scope})
}

func (b *builder) assign(role Role, variable *ast.Symbol, value ast.Expr) {
	b.add(&Node{Kind: Assign, Role: role, Var: variable, Value: value})
}

// checkProc checks a value that is about to go into holder, if that is declared proc, and returns the value.
func (b *builder) checkProc(holder *ast.Symbol, pos ast.Pos, value ast.Expr) ast.Expr {
	if holder.Type.Kind == ast.Proc {
		value = b.hold(Early, value)
		b.add(&Node{Kind: CheckProc, Holder: holder, Pos: pos, Value: value})
	}
	return value
}

// mark returns a func that frees the slots that are taken from now on, and ends the scope of their variables.
func (b *builder) mark() (release func()) {
	slot, scope, call := b.slot, b.scope, b.call
	return func() { b.slot, call.scope = slot, scope }
}

func (b *builder) allocate(variable *ast.Symbol, local Local) *ast.Symbol {
	local.Slot = b.slot
	b.Locals[variable] = local
	b.slot++
	b.Slots = max(b.Slots, b.slot)
	return variable
}

func (b *builder) temporary(of ast.Type) *ast.Symbol {
	return b.allocate(&ast.Symbol{Name: fmt.Sprint("%", b.slot), Kind: ast.Local, Type: of}, Local{})
}

// declare gives a source variable a symbol of its own in this call, and its first value.
func (b *builder) declare(source *ast.Symbol, value ast.Expr) *ast.Symbol {
	copied := *source
	variable := b.allocate(&copied, Local{Source: source, Varies: b.assigned[source] || source.Kind == ast.Counter})
	b.locals[source], b.scope = variable, &scope{variable: variable, outer: b.scope}
	b.assign(Declare, variable, value)
	return variable
}
