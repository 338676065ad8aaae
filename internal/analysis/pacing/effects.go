package pacing

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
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
	foreignWrites         set
	readsShared           bool
	parks                 bool
}

func newEffects() *effects {
	return &effects{reads: set{}, writes: set{}, own: set{}, ownWrites: set{}, homes: set{}, foreignWrites: set{}}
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
	e.foreignWrites.addAll(other.foreignWrites)
	e.remote = e.remote || other.remote
	e.readsShared = e.readsShared || other.readsShared
	e.parks = e.parks || other.parks
}

// canPark reports whether a lap touches only its own cells, and whether it is cheap to see that it changed no variable.
func (e *effects) canPark(carried []*ast.Symbol) bool {
	return !e.remote && len(e.homes) == 0 && !slices.ContainsFunc(carried, func(sym *ast.Symbol) bool { return len(sym.Dims) > 0 })
}

// summary gives the effects of a func that its callers can see.
func (p *Plan) summary(fn *ast.Symbol) *effects {
	if known := p.summaries[fn]; known != nil {
		return known
	}
	whole := p.body(fn.Func.Body)
	for home := range whole.homes {
		whole.remote = whole.remote || whole.writes[home]
	}
	isInner := func(sym *ast.Symbol, _ bool) bool { return sym.Kind != ast.Private }
	maps.DeleteFunc(whole.reads, isInner)
	maps.DeleteFunc(whole.writes, isInner)
	p.summaries[fn] = whole
	return whole
}

func (p *Plan) effectsOf(n *node) *effects {
	e := newEffects()
	for _, expr := range n.exprs {
		p.evaluate(e, expr)
	}
	switch {
	case n.target != nil:
		for _, index := range n.target.Indices {
			p.evaluate(e, index)
		}
		p.write(e, n.target)
	case n.defines != nil:
		e.writes[n.defines] = true
	}
	return e
}

func (p *Plan) evaluate(e *effects, expr ast.Expr) {
	ast.Inspect(expr, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Ref:
			if node.IsShared() {
				e.readsShared = true
				p.touch(e, node)
			} else {
				e.reads[node.Sym] = true
			}
		case *ast.Atomic:
			p.write(e, node.Cell)
		case *ast.Call:
			callee := p.summary(node.Sym)
			e.mergeCall(callee)
			for k, param := range node.Sym.Func.Params {
				if callee.homes[param.Sym] {
					p.visitHome(e, node.Args[k])
				}
			}
		}
		return true
	})
}

func (p *Plan) write(e *effects, target *ast.Ref) {
	if !target.IsShared() {
		e.writes[target.Sym] = true
		return
	}
	p.touch(e, target)
	e.ownWrites[target.Sym] = true
	if !p.IsOwn(target) {
		e.foreignWrites[target.Sym] = true
	}
}

func (p *Plan) touch(e *effects, cell *ast.Ref) {
	if !cell.Sym.IsHomed() {
		e.remote = true
		return
	}
	e.own[cell.Sym] = true
	p.visitHome(e, cell.Indices[0])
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
