package emit

import (
	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/ast"
)

// constDecls lists the params and consts that root uses, in dependency order. It skips those in done, and adds the rest to it.
func constDecls(root ast.Node, done map[*ast.Symbol]bool) []*ast.Symbol {
	var order []*ast.Symbol
	var visit func(ast.Node) bool
	need := func(sym *ast.Symbol) {
		if (sym.Kind == ast.Param || sym.Kind == ast.Const) && !done[sym] {
			done[sym] = true
			ast.Inspect(sym.Value, visit)
			order = append(order, sym)
		}
	}
	visit = func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.ConstDecl:
			need(node.Name.Sym)
		case *ast.Ref:
			need(node.Sym)
		}
		return true
	}
	ast.Inspect(root, visit)
	return order
}

// evaluateConstants finds the values that are known at compile time.
func (f *file) evaluateConstants() error {
	evaluator, usesSize := ast.ConstantsAt(f.opts.N), ast.SizeDependence{}
	done := map[*ast.Symbol]bool{}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](f.spec) {
		for _, sym := range constDecls(decl, done) {
			if f.opts.N == 0 && usesSize.Of(sym.Value) {
				continue
			}
			number, err := evaluator.Eval(&ast.Ref{Sym: sym})
			if err != nil {
				return err
			}
			f.constants[sym] = number
		}
	}
	return nil
}

func (f *file) constantDecls() []jen.Code {
	own := []jen.Code{jen.Id(f.lib.goNames["LockName"]).Op("=").Lit(f.opts.Type)}
	if f.lib.bundle == nil {
		own = append(own, f.lib.lineSizeDef(f.opts.Pad))
	}
	if f.fixedN != "" {
		own = append(own, jen.Id(f.fixedN).Int64().Op("=").Lit(f.opts.N).Comment("the number of slots"))
	}
	decls := []jen.Code{jen.Const().Defs(own...)}
	var group []jen.Code
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](f.spec) {
		if _, known := f.constants[decl.Name.Sym]; known {
			group = append(group, documented(withSide(f.constantDef(decl.Name.Sym), decl.Side), docComments(decl.Above...)...))
		}
	}
	if group != nil {
		decls = append(decls, jen.Const().Defs(group...))
	}
	for _, decl := range ast.DeclsOf[*ast.EnumDecl](f.spec) {
		decls = append(decls, f.enumDecls(decl)...)
	}
	return append(decls, f.wakeBitDecls()...)
}

// wakeBitDecls numbers the arrays on which a process may park. Two that share a bit only cause needless wakes.
func (f *file) wakeBitDecls() []jen.Code {
	bitsInWord := 32
	if f.isAbortable {
		bitsInWord-- // the top one is support.OnChannel
	}
	var defs []jen.Code
	for _, sym := range f.spec.Variables(ast.Shared) {
		if name := f.bitNames[sym]; name != "" {
			defs = append(defs, jen.Id(name).Op("=").Lit(1).Op("<<").Lit(len(defs)%bitsInWord))
		}
	}
	if defs == nil {
		return nil
	}
	return []jen.Code{documented(jen.Const().Defs(defs...), comment("What a parked process may be waiting on."))}
}

// constantDef keeps the spec's expression wherever Go can take it as a constant.
func (f *file) constantDef(sym *ast.Symbol) jen.Code {
	v := f.locks[0].newFunction().value(sym.Value)
	if !v.constant {
		v = literal(f.constants[sym], sym.Type)
	}
	return jen.Id(f.goNames[sym]).Add(f.goType(sym.Type)).Op("=").Add(v.code)
}

func (f *file) enumDecls(decl *ast.EnumDecl) []jen.Code {
	name := f.goNames[decl.Name.Sym]
	var members []jen.Code
	for k, member := range decl.Members {
		def := jen.Id(f.goNames[member.Sym])
		if k == 0 {
			def.Id(name).Op("=").Iota()
		}
		members = append(members, def)
	}
	return []jen.Code{
		documented(withSide(jen.Type().Id(name).Op("=").Int64(), decl.Side), docComments(decl.Above...)...),
		jen.Const().Defs(members...),
	}
}

// magnitude returns a number of bits that is enough for the absolute value of expr.
func (f *file) magnitude(expr ast.Expr) int {
	if ref, ok := expr.(*ast.Ref); ok {
		if _, known := f.magnitudes[ref.Sym]; !known && (ref.Sym.Kind == ast.Param || ref.Sym.Kind == ast.Const) {
			f.magnitudes[ref.Sym] = f.magnitude(ref.Sym.Value)
		}
		if magnitude, known := f.magnitudes[ref.Sym]; known {
			return magnitude
		}
	}
	magnitude := ast.Magnitude(expr, f.magnitude)
	if f.plan.IsProc(expr) {
		return min(magnitude, ast.ProcMagnitude)
	}
	return magnitude
}
