package pacing

import "github.com/mxgen/mxgen/internal/ast"

func (s set) isNamedBy(expr ast.Expr) bool {
	ref, ok := expr.(*ast.Ref)
	return ok && s[ref.Sym]
}

func isSelf(expr ast.Expr) bool {
	_, ok := expr.(*ast.Self)
	return ok
}

func isProc(expr ast.Expr) bool {
	switch expr := expr.(type) {
	case *ast.Self, *ast.None:
		return true
	case *ast.IntLit:
		return expr.Value == 0
	case *ast.Ref:
		return expr.Sym.Type.Kind == ast.Proc
	case *ast.Call:
		return expr.Sym.Type.Kind == ast.Proc
	case *ast.Atomic:
		return expr.Cell.Sym.Type.Kind == ast.Proc
	case *ast.Binary:
		_, byN := expr.Y.(*ast.Size)
		return expr.Op == ast.Mod && byN
	}
	return false
}

// variablesAlways finds the variables and parameters whose every value passes the test, or is a copy of one that does.
func variablesAlways(spec *ast.Spec, passes func(ast.Expr) bool) set {
	values := valuesGiven(spec)
	found := set{}
	copies := map[*ast.Symbol][]*ast.Symbol{}
	var failed []*ast.Symbol
	for sym, given := range values {
		found[sym] = true
		for _, value := range given {
			switch ref, named := value.(*ast.Ref); {
			case passes(value):
			case named && values[ref.Sym] != nil:
				copies[ref.Sym] = append(copies[ref.Sym], sym)
			default:
				failed = append(failed, sym)
			}
		}
	}
	for ; len(failed) > 0; failed = failed[1:] {
		if sym := failed[0]; found[sym] {
			delete(found, sym)
			failed = append(failed, copies[sym]...)
		}
	}
	return found
}

// valuesGiven lists what each scalar that is not shared may be set to. Nil stands for the zero value.
func valuesGiven(spec *ast.Spec) map[*ast.Symbol][]ast.Expr {
	values := map[*ast.Symbol][]ast.Expr{}
	give := func(sym *ast.Symbol, value ast.Expr) {
		if sym.Kind != ast.Shared && len(sym.Dims) == 0 {
			values[sym] = append(values[sym], value)
		}
	}
	count := func(counter *ast.Ident, over *ast.Range) {
		if over.From == nil {
			give(counter.Sym, &ast.IntLit{}) // stands for any process
		}
	}
	for _, sym := range spec.Variables(ast.Private) {
		give(sym, sym.Value)
	}
	for _, decl := range spec.Decls {
		ast.Inspect(decl, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.Var:
				give(node.Name.Sym, node.Value)
			case *ast.Assign:
				give(node.Target.Sym, node.Value)
			case *ast.For:
				count(node.Counter, node.Range)
			case *ast.Scan:
				count(node.Counter, node.Range)
			case *ast.Call:
				for k, param := range node.Sym.Func.Params {
					give(param.Sym, node.Args[k])
				}
			}
			return true
		})
	}
	return values
}
