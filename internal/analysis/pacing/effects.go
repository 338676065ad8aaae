package pacing

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
)

type set map[*ast.Symbol]bool

func (s set) addAll(other set) { maps.Copy(s, other) }

func compareSymbols(a, b *ast.Symbol) int {
	return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Col, b.Col), cmp.Compare(a.Name, b.Name))
}

// effects is what a piece of code may do.
type effects struct {
	// reads and writes hold variables that are not shared.
	reads, writes set
	// own and ownWrites hold the shared arrays that it touches or writes in the process's own memory,
	// if each parameter in homes is i. It touches other cells if remote is set.
	own, ownWrites, homes set
	remote                bool
	// mine holds the arrays of which it is sure to touch a cell of its own, whatever else it touches.
	mine                 set
	foreignWrites        set
	readsShared          bool
	polls, probes, parks bool
}

func newEffects() *effects {
	return &effects{reads: set{}, writes: set{}, own: set{}, ownWrites: set{}, homes: set{}, mine: set{}, foreignWrites: set{}}
}

func (e *effects) merge(other *effects) {
	e.mergeCall(other)
	e.homes.addAll(other.homes)
}

// mergeCall adds all but the homes, which mean nothing outside their func.
func (e *effects) mergeCall(other *effects) {
	e.reads.addAll(other.reads)
	e.writes.addAll(other.writes)
	e.own.addAll(other.own)
	e.ownWrites.addAll(other.ownWrites)
	e.mine.addAll(other.mine)
	e.foreignWrites.addAll(other.foreignWrites)
	e.remote = e.remote || other.remote
	e.readsShared = e.readsShared || other.readsShared
	e.polls = e.polls || other.polls
	e.probes = e.probes || other.probes
	e.parks = e.parks || other.parks
}

// canPark reports whether a lap touches only its own cells, and whether it is cheap to see that it changed no variable.
func (e *effects) canPark(carried []*ast.Symbol) bool {
	return !e.remote && len(e.own) > 0 && len(e.homes) == 0 && !slices.ContainsFunc(carried, func(sym *ast.Symbol) bool { return len(sym.Dims) > 0 })
}

// summary gives the effects of a call that its caller can see. The first call of a func stands for all.
func (p *Plan) summary(call *ir.Node) *effects {
	fn := call.Callee.Expr.Sym
	if known := p.summaries[fn]; known != nil {
		return known
	}
	whole := p.planBody(call.Next[0])
	for _, param := range fn.Func.Params {
		whole.remote = whole.remote || whole.homes[param.Sym] && whole.writes[param.Sym]
	}
	isInner := func(sym *ast.Symbol, _ bool) bool { return sym.Kind != ast.Private }
	maps.DeleteFunc(whole.reads, isInner)
	maps.DeleteFunc(whole.writes, isInner)
	p.summaries[fn] = whole
	return whole
}

// source is the tree's symbol for a variable of the graph, or nil for a temporary.
func (p *Plan) source(variable *ast.Symbol) *ast.Symbol {
	if variable.Kind == ast.Private {
		return variable
	}
	return p.graph.Locals[variable].Source
}

// effectsOf returns nil for a node that has none.
func (p *Plan) effectsOf(node *ir.Node) *effects {
	switch node.Kind {
	case ir.Mark, ir.Place, ir.Latch, ir.Abort, ir.Fence, ir.Fail, ir.EnterDoorway, ir.EndDoorway, ir.Remainder, ir.Critical, ir.Crashed, ir.Halt:
		return nil
	case ir.Assign, ir.Read, ir.Write, ir.Update, ir.Branch, ir.Count, ir.Step, ir.Call, ir.CheckIndex, ir.CheckProc, ir.Poll, ir.Probe:
	default:
		panic(ast.Unknown(node.Kind))
	}
	e := newEffects()
	for _, variable := range ir.Variables(node.Operands()...) {
		e.reads[p.source(variable)] = true
	}
	if isParameter := node.Role == ir.Declare && node.Var.Kind == ast.Argument; node.Var != nil && !isParameter {
		e.writes[p.source(node.Var)] = true
	}
	delete(e.reads, nil)
	delete(e.writes, nil)
	e.polls, e.probes = node.Kind == ir.Poll, node.Kind == ir.Probe
	if node.IsAccess() {
		p.access(e, node)
	}
	if node.Kind == ir.Call {
		callee, call := p.summary(node), node.Callee.Expr
		e.mergeCall(callee)
		for k, param := range call.Sym.Func.Params {
			if callee.homes[param.Sym] {
				p.visitHome(e, call.Args[k])
			}
		}
	}
	return e
}

func (p *Plan) access(e *effects, node *ir.Node) {
	array := node.Cell()
	e.readsShared = node.Kind != ir.Write
	if node.Kind != ir.Read {
		if e.ownWrites[array] = true; !p.IsOwn(node.Ref) {
			e.foreignWrites[array] = true
		}
	}
	if p.IsOwn(node.Ref) {
		e.mine[array] = true
	}
	if e.remote = !array.IsHomed(); !e.remote {
		e.own[array] = true
		p.visitHome(e, node.Ref.Indices[0])
	}
}

// visitHome notes an access to the memory of the process that home names.
func (p *Plan) visitHome(e *effects, home ast.Expr) {
	ref, named := home.(*ast.Ref)
	switch {
	case p.IsSelf(home):
	case named && ref.Sym.Kind == ast.Argument:
		e.homes[ref.Sym] = true
	default:
		e.remote = true
	}
}
