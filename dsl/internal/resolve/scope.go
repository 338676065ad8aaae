package resolve

import (
	"iter"

	"github.com/mxgen/mxgen/internal/ast"
)

// body is a func or a section, with what is learned of it on the way through.
type body struct {
	decl   ast.Decl
	name   string
	block  *ast.Block
	result ast.Type

	scope *scope
	// visible has, for each name, the locals of that name that are in scope, innermost last.
	visible map[string][]*local
	// clock is the number of the current statement, in source order. Each field called time holds such a number.
	clock  int
	region *region
	loop   *loop
	labels map[string]*label
	gotos  []jump

	// size counts statements and expressions.
	size     int
	calls    []*ast.Call
	doorways []*ast.Doorway
	// perProcess lists what only a process can do, which init cannot.
	perProcess []processUse
	// givesUp lists what only acquire can do.
	givesUp []processUse
}

type processUse struct {
	at   ast.Pos
	what string
}

// scope holds the locals of one block.
type scope struct {
	outer  *scope
	locals []*local
}

type local struct {
	sym   *ast.Symbol
	scope *scope
	time  int
}

func (b *body) openScope() { b.scope = &scope{outer: b.scope} }

func (b *body) closeScope() {
	for _, gone := range b.scope.locals {
		same := b.visible[gone.sym.Name]
		b.visible[gone.sym.Name] = same[:len(same)-1]
	}
	b.scope = b.scope.outer
}

// local finds the innermost local of a name. Outside any body there is none.
func (b *body) local(name string) *local {
	if b == nil || len(b.visible[name]) == 0 {
		return nil
	}
	same := b.visible[name]
	return same[len(same)-1]
}

func (r *resolver) declareLocal(name *ast.Ident, kind ast.SymbolKind, typ ast.Type) {
	name.Sym = newSymbol(name, kind, typ)
	r.bringIntoScope(name)
}

func (r *resolver) bringIntoScope(name *ast.Ident) {
	b := r.body
	if earlier := b.local(name.Name); earlier != nil && earlier.scope == b.scope {
		fault := r.redeclared(name, earlier.sym)
		if name.Sym.Kind == ast.Local {
			fault.Suggest("assign to it with `%s := …`, or choose another name", name.Name)
		}
	}
	declared := &local{name.Sym, b.scope, b.clock}
	b.scope.locals = append(b.scope.locals, declared)
	b.visible[name.Name] = append(b.visible[name.Name], declared)
}

func (r *resolver) lookup(name string) *ast.Symbol {
	if found := r.body.local(name); found != nil {
		return found.sym
	}
	return r.globals[name]
}

// names lists what is in scope and passes the test, and then the extra words.
func (r *resolver) names(passes func(*ast.Symbol) bool, extra ...string) iter.Seq[string] {
	return func(yield func(string) bool) {
		var inner *scope
		if r.body != nil {
			inner = r.body.scope
		}
		for ; inner != nil; inner = inner.outer {
			for _, declared := range inner.locals {
				if passes(declared.sym) && !yield(declared.sym.Name) {
					return
				}
			}
		}
		for name, sym := range r.globals {
			if passes(sym) && !yield(name) {
				return
			}
		}
		for _, word := range extra {
			if !yield(word) {
				return
			}
		}
	}
}

// needsProcess notes something that has no meaning in init.
func (r *resolver) needsProcess(at ast.Node, what string) {
	if r.body != nil {
		r.body.perProcess = append(r.body.perProcess, processUse{at.Position(), what})
	}
}
