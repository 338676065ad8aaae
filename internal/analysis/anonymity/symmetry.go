package anonymity

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// Symmetric reports whether renaming the n processes in any state renames its steps, and changes nothing else in
// them. If the spec has invariants, they must also be true of a state just if they are true of its renamings.
//
// That is so if no operation can tell one process number from another: a copy, a test for equality and a `[proc]`
// index of a shared array all commute with a renaming. So the rules are those of a mutex, with these differences.
//
//   - The states in which runs start need no symmetry, so init and the initial values do not count.
//   - n is a number like any other. So is the counter of a loop over procs, which therefore cannot name a process.
//   - A constant that is no process at this n may stand beside process numbers, as none does. No renaming moves it.
//   - Any index of a shared array may be `[proc]`, and dead and inside take a process.
//   - An invariant may quantify over procs, where the order cannot matter.
func Symmetric(spec *ast.Spec, n int) (Facts, bool) {
	f, constants := Facts{map[*ast.Symbol]bool{}}, ast.ConstantsAt(n)
	code := &ast.Spec{Source: spec.Source, Decls: append([]ast.Decl{spec.Decls[0]}, aliasesOfSelf(spec)...)}
	for _, section := range ast.DeclsOf[*ast.SectionDecl](spec) {
		if section.Kind != ast.Init {
			include(code, section)
		}
	}
	if ast.Contains(code, func(node ast.Node) bool { over := rangeOf(node); return over != nil && over.Kind == ast.Others }) {
		return f, false // it compares its counter with i
	}
	running := len(code.Decls)
	for _, invariant := range spec.Invariants() {
		include(code, invariant)
	}
	f.addQuantifiers(code.Decls[running:])
	err := f.infer(code, func(expr ast.Expr) bool {
		value, err := constants.Eval(expr)
		return err == nil && (value < 0 || value >= int64(n))
	})
	for sym := range f.holders {
		if sym.Type.Kind == ast.Ticket {
			return f, false // the ticket bound goes by its size
		}
	}
	return f, err == nil
}

// include adds a declaration to code, with the funcs that it reaches.
func include(code *ast.Spec, decl ast.Decl) {
	code.Decls = append(code.Decls, decl)
	for _, fn := range ast.Callees(decl) {
		if !slices.Contains(code.Decls, ast.Decl(fn)) {
			code.Decls = append(code.Decls, fn)
		}
	}
}

// aliasesOfSelf declares the privates that start from i and never change, so that their initial values count after all.
// Taken for plain numbers they would be sound, but would tell the processes apart in every state.
func aliasesOfSelf(spec *ast.Spec) (decls []ast.Decl) {
	changes := spec.Assigned()
	for _, sym := range spec.Variables(ast.Private) {
		if sym.Value != nil && !changes[sym] && ast.Contains(sym.Value, ast.Is[*ast.Self]) {
			decls = append(decls, &ast.StateDecl{Kind: ast.Private, Variables: []*ast.Variable{{Ident: ast.Ident{Sym: sym}}}, Init: sym.Value})
		}
	}
	return decls
}

// addQuantifiers takes for processes the counters of those scans over procs whose order cannot matter. The declarations
// are evaluated at one instant and change nothing, so it matters only where an early stop may or may not hide a fault.
func (f Facts) addQuantifiers(decls []ast.Decl) {
	var scans []*ast.Scan
	overProcs, failsOnStop := map[*ast.Symbol]bool{}, map[*ast.Scan]bool{}
	for _, decl := range decls {
		if invariant, ok := decl.(*ast.InvariantDecl); ok {
			markDecisive(invariant.Cond, true, failsOnStop)
		}
		for _, scan := range ast.All[*ast.Scan](decl) {
			if scan.Range.Kind == ast.Procs {
				scans, overProcs[scan.Counter.Sym] = append(scans, scan), true
			}
		}
	}
	for _, scan := range scans {
		if scan.Kind == ast.Greatest || failsOnStop[scan] || !mayFault(scan.Body, overProcs) {
			f.holders[scan.Counter.Sym] = true
		}
	}
}

// markDecisive marks the scans that stop early only if the invariant fails, as it does by a fault.
// The invariant fails unless cond has the value that is needed.
func markDecisive(cond ast.Expr, needed bool, failsOnStop map[*ast.Scan]bool) {
	switch cond := cond.(type) {
	case *ast.Unary:
		markDecisive(cond.X, !needed, failsOnStop)
	case *ast.Binary:
		if cond.Op == ast.And && needed || cond.Op == ast.Or && !needed {
			markDecisive(cond.X, needed, failsOnStop)
		}
		if cond.Op == ast.And || cond.Op == ast.Or {
			markDecisive(cond.Y, needed, failsOnStop)
		}
	case *ast.Scan:
		if cond.Kind == ast.Forall && needed || cond.Kind == ast.Exists && !needed {
			failsOnStop[cond] = true
			markDecisive(cond.Body, needed, failsOnStop)
		}
	}
}

// mayFault is false only if expr calls nothing, has no arithmetic that can fail, and indexes only by counters over procs.
func mayFault(expr ast.Expr, overProcs map[*ast.Symbol]bool) bool {
	return ast.Contains(expr, func(node ast.Node) bool {
		processes := processesNamedBy(node)
		switch node := node.(type) {
		case *ast.Call:
			return true
		case *ast.Binary:
			return node.Op == ast.Div || node.Op == ast.Mod || node.Op == ast.Shl || node.Op == ast.Shr
		case *ast.Ref:
			if len(node.Indices) > len(processes) {
				return true
			}
		}
		return slices.ContainsFunc(processes, func(process ast.Expr) bool { return !overProcs[holderOf(process)] })
	})
}
