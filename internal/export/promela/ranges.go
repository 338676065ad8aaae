package promela

import "github.com/mxgen/mxgen/internal/ast"

// A bound that still moves after exactRounds is given up on; narrowingRounds then win back what they can.
const (
	exactRounds     = 12
	narrowingRounds = 4
)

// ranges knows which values each variable can hold, wherever it is read.
// That chooses its type, and says which checks the model can do without.
type ranges struct {
	spec      *ast.Spec
	constants *ast.Constants
	tickets   int64
	known     map[*ast.Symbol]span
	// runByInit marks the bodies that init runs, where the ticket bound does not apply.
	runByInit map[*ast.Block]bool
}

func findRanges(spec *ast.Spec, constants *ast.Constants, tickets int64) *ranges {
	r := &ranges{spec: spec, constants: constants, tickets: tickets, known: map[*ast.Symbol]span{}, runByInit: map[*ast.Block]bool{}}
	if section := spec.Section(ast.Init); section != nil {
		markReached(section.Body, r.runByInit)
	}
	for round, grew := 0, true; grew; round++ {
		grew = false
		r.eachStore(func(sym *ast.Symbol, stored span) {
			if old := r.of(sym); !stored.within(old) {
				r.known[sym], grew = grow(old, stored, round), true
			}
		})
		if round > 4*exactRounds {
			r.giveUp() // a long chain of copies would take a round for each
			break
		}
	}
	for range narrowingRounds {
		narrowed := &ranges{known: map[*ast.Symbol]span{}}
		r.eachStore(func(sym *ast.Symbol, stored span) { narrowed.known[sym] = narrowed.of(sym).join(stored) })
		r.known = narrowed.known
	}
	return r
}

func grow(old, stored span, round int) span {
	grown := old.join(stored)
	if round < exactRounds || old.isEmpty() {
		return grown
	}
	if grown.lo < old.lo {
		grown.lo = -widest
	}
	if grown.hi > old.hi {
		grown.hi = widest
	}
	return grown
}

func (r *ranges) giveUp() {
	r.eachStore(func(sym *ast.Symbol, _ span) { r.known[sym] = anything })
}

func (r *ranges) of(sym *ast.Symbol) span {
	if known, ok := r.known[sym]; ok {
		return known
	}
	return nothing
}

func (r *ranges) processes() span { return span{0, r.constants.N - 1} }

// isCut reports whether a store of too large a ticket into sym ends the run.
func isCut(sym *ast.Symbol) bool {
	return sym.Type.Kind == ast.Ticket && (sym.Kind == ast.Shared || sym.Kind == ast.Private)
}

// escapesCut reports whether a ticket is sure to be within the bound.
func (r *ranges) escapesCut(stored span) bool { return stored.within(span{-r.tickets, r.tickets}) }

// admitted is the part of stored that gets past the checks on a store into sym.
func (r *ranges) admitted(sym *ast.Symbol, stored span) span {
	if sym.Type.Kind == ast.Proc {
		return stored.meet(span{-1, r.constants.N - 1})
	}
	return stored.meet(anything)
}

// eachStore tells store of every value that the spec puts in a variable, an argument or a result.
func (r *ranges) eachStore(store func(*ast.Symbol, span)) {
	uncut := func(sym *ast.Symbol, stored span, _ bool) { store(sym, r.admitted(sym, stored)) }
	cut := func(sym *ast.Symbol, stored span, isFixed bool) {
		if isCut(sym) && !isFixed && !r.escapesCut(stored) {
			stored = span{max(min(stored.lo, 0), -r.tickets), r.tickets}
		}
		uncut(sym, stored, isFixed)
	}
	for _, kind := range []ast.SymbolKind{ast.Shared, ast.Private} {
		for _, sym := range r.spec.Variables(kind) {
			uncut(sym, r.initial(sym), true)
		}
	}
	for _, decl := range r.spec.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			r.storesIn(decl.Body, decl.Name.Sym, cut)
			if r.runByInit[decl.Body] {
				r.storesIn(decl.Body, decl.Name.Sym, uncut)
			}
		case *ast.SectionDecl:
			if decl.Kind == ast.Init {
				r.storesIn(decl.Body, nil, uncut)
			} else {
				r.storesIn(decl.Body, nil, cut)
			}
		}
	}
}

// isFixed reports whether expr is a constant. As a ticket, such as one that stands for "no ticket", it is never cut.
func (r *ranges) isFixed(expr ast.Expr) bool {
	_, err := r.constants.Eval(expr)
	return err == nil
}

// markReached marks a block and the bodies of the funcs that it may call.
func markReached(block *ast.Block, reached map[*ast.Block]bool) {
	reached[block] = true
	ast.Inspect(block, func(node ast.Node) bool {
		if call, ok := node.(*ast.Call); ok && !reached[call.Sym.Func.Body] {
			markReached(call.Sym.Func.Body, reached)
		}
		return true
	})
}

func (r *ranges) initial(sym *ast.Symbol) span {
	switch {
	case sym.Value != nil:
		// The value is computed exactly, so its parts need not fit the model.
		values := nothing
		for self := range int(r.constants.N) {
			value, _ := r.constants.EvalFor(self, sym.Value) // the translator reports a failure
			values = values.join(only(value))
		}
		return values
	case !sym.Any:
		return only(0)
	case sym.Type.Kind == ast.Bool:
		return truths
	case sym.Type.Kind == ast.Enum:
		return span{0, int64(len(sym.Type.Enum.Members)) - 1}
	default:
		return r.processes()
	}
}

func (r *ranges) storesIn(body *ast.Block, fn *ast.Symbol, store func(sym *ast.Symbol, stored span, isFixed bool)) {
	put := func(sym *ast.Symbol, value ast.Expr) { store(sym, r.value(value), r.isFixed(value)) }
	ast.Inspect(body, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Assign:
			put(node.Target.Sym, node.Value)
		case *ast.Var:
			put(node.Name.Sym, node.Value)
		case *ast.For:
			store(node.Counter.Sym, r.counted(node.Range), false)
		case *ast.Scan:
			store(node.Counter.Sym, r.counted(node.Range), false)
		case *ast.Return:
			if node.Value != nil {
				put(fn, node.Value)
			}
		case *ast.Call:
			for k, param := range node.Sym.Func.Params {
				put(param.Sym, node.Args[k])
			}
		case *ast.Atomic:
			if sym, last := node.Cell.Sym, node.Args[len(node.Args)-1]; node.Kind == ast.FetchAdd {
				store(sym, operate(ast.Add, r.of(sym), r.value(last)), false)
			} else {
				put(sym, last)
			}
		}
		return true
	})
}

func (r *ranges) counted(over *ast.Range) span {
	if over.From == nil {
		return r.processes()
	}
	from, to := r.value(over.From), r.value(over.To)
	switch {
	case from.isEmpty() || to.isEmpty():
		return nothing
	case over.Kind == ast.Down:
		return span{to.lo, from.hi}
	default:
		return span{from.lo, to.hi}
	}
}

func (r *ranges) value(expr ast.Expr) span {
	if expr.Base().Type.Kind == ast.Bool {
		return truths
	}
	switch expr := expr.(type) {
	case *ast.Self:
		return r.processes()
	case *ast.Unary:
		return operate(ast.Sub, only(0), r.value(expr.X))
	case *ast.Binary:
		return operate(expr.Op, r.value(expr.X), r.value(expr.Y)).meet(anything)
	case *ast.Math:
		x := r.value(expr.Args[0])
		if expr.Kind == ast.Log2 {
			return calculate(expr.Kind, x, x)
		}
		return calculate(expr.Kind, x, r.value(expr.Args[1]))
	case *ast.Call:
		return r.of(expr.Sym)
	case *ast.Atomic:
		return r.of(expr.Cell.Sym)
	case *ast.Scan:
		return r.value(expr.Body).meet(naturals).join(only(0))
	case *ast.Ref:
		if !isConstant(expr.Sym) {
			return r.of(expr.Sym)
		}
	}
	value, _ := r.constants.Eval(expr) // the translator has evaluated every const
	return only(value).meet(anything)
}

func isConstant(sym *ast.Symbol) bool {
	return sym.Kind == ast.Param || sym.Kind == ast.Const || sym.Kind == ast.Member
}
