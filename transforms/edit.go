package transforms

import (
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/waits"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/ir"
	"github.com/mxgen/mxgen/internal/text/stamp"
)

// edit collects changes to a spec, and then makes a changed copy.
type edit struct {
	spec *ast.Spec
	names
	// added holds the new statements for each spot. A replacement is given the copy of the node that it replaces.
	added        map[ir.Spot][]ast.Stmt
	stmtReplaced map[ast.Stmt]func(ast.Stmt) ast.Stmt
	exprReplaced map[ast.Expr]func(ast.Expr) ast.Expr
	state, funcs []ast.Decl
	// chosen remembers the names that more than one place may use.
	chosen map[string]string
}

func newEdit(spec *ast.Spec) *edit {
	return &edit{
		spec: spec, names: namesIn(spec), added: map[ir.Spot][]ast.Stmt{}, chosen: map[string]string{},
		stmtReplaced: map[ast.Stmt]func(ast.Stmt) ast.Stmt{}, exprReplaced: map[ast.Expr]func(ast.Expr) ast.Expr{},
	}
}

// local is a fresh name for a local variable, the same one each time that it is asked for.
func (e *edit) local(preferred ...string) string {
	if e.chosen[preferred[0]] == "" {
		e.chosen[preferred[0]] = e.fresh(preferred...)
	}
	return e.chosen[preferred[0]]
}

// process names the counter of a loop over processes.
func (e *edit) process() string { return e.local("k", "p", "q", "other") }

// add puts statements at a spot, after any that are there already. Traces will show them as coming from the line at from.
func (e *edit) add(spot ir.Spot, from ast.Pos, stmts ...ast.Stmt) {
	for _, stmt := range stmts {
		ast.Locate(stmt, from)
	}
	e.added[spot] = append(e.added[spot], stmts...)
}

func (e *edit) addVariable(kind ast.SymbolKind, preferred string, of ast.Type, comment string, dims ...*ast.Dim) string {
	name := e.fresh(preferred)
	decl := &ast.StateDecl{Kind: kind, Variables: []*ast.Variable{{Ident: ast.Ident{Name: name}, Dims: dims}}, Type: build.TypeName(of)}
	decl.Side = "// " + comment
	e.state = append(e.state, decl)
	return name
}

func (e *edit) addFunc(preferred string, from ast.Pos, params []*ast.Parameter, result ast.Type, comment string, body ...ast.Stmt) string {
	decl := &ast.FuncDecl{Name: build.Ident(e.fresh(preferred)), Params: params, Body: block(body...)}
	if result.Kind != ast.Void {
		decl.Result = &ast.TypeName{Name: result.String()}
	}
	decl.Pos, decl.Above = from, []string{"// " + comment}
	ast.Locate(decl.Body, from)
	e.funcs = append(e.funcs, decl)
	return decl.Name.Name
}

// apply returns the changed spec under a new name. New variables follow the author's, and new funcs precede the code.
func (e *edit) apply(name string) *ast.Spec {
	forInit := e.copiesForInit()
	var decls []ast.Decl
	for _, decl := range e.spec.Decls {
		switch decl := decl.(type) {
		case *ast.LockDecl:
			renamed := *decl
			renamed.Name, renamed.Above = name, stamp.Without(decl.Above)
			decls = append(decls, &renamed)
		case *ast.FuncDecl:
			decls = append(decls, ast.MapChildren(decl, e.copy))
			if name := forInit.chosen[decl.Name.Name]; name != "" {
				kept := ast.MapChildren(decl, forInit.copy)
				kept.DeclBase, kept.Name = ast.DeclBase{}, build.Ident(name)
				decls = append(decls, kept)
			}
		case *ast.SectionDecl:
			editor := e
			if decl.Kind == ast.Init {
				editor = forInit
			}
			decls = append(decls, ast.MapChildren(decl, editor.copy))
		default:
			decls = append(decls, decl)
		}
	}
	afterState := 1
	for k, decl := range decls {
		if ast.Is[*ast.StateDecl](decl) {
			afterState = k + 1
		}
	}
	decls = slices.Insert(decls, afterState, e.state...)
	beforeAcquire := slices.IndexFunc(decls, func(decl ast.Decl) bool {
		section, is := decl.(*ast.SectionDecl)
		return is && section.Kind == ast.Acquire
	})
	return &ast.Spec{Decls: slices.Insert(decls, beforeAcquire, e.funcs...), Closing: e.spec.Closing}
}

// copiesForInit returns the edit to apply to init. No process runs init, so it must neither wake nor sleep: if e changes
// a func that init calls, init gets unchanged copies of its funcs. The field chosen maps each name to that of the copy.
func (e *edit) copiesForInit() *edit {
	forInit := newEdit(e.spec)
	called := slices.DeleteFunc(ast.DeclsOf[*ast.FuncDecl](e.spec), func(decl *ast.FuncDecl) bool {
		return !waits.InitMentions(e.spec, decl.Name.Sym)
	})
	if !slices.ContainsFunc(called, e.changes) {
		return forInit
	}
	for _, decl := range called {
		forInit.chosen[decl.Name.Name] = e.fresh(decl.Name.Name + "_in_init")
	}
	for _, original := range ast.All[*ast.Call](e.spec) {
		forInit.exprReplaced[original] = func(copied ast.Expr) ast.Expr {
			return call(forInit.chosen[original.Name], copied.(*ast.Call).Args...)
		}
	}
	return forInit
}

// changes reports whether the edit adds or replaces anything inside a func.
func (e *edit) changes(decl *ast.FuncDecl) bool {
	touched := map[ast.Node]bool{}
	for spot := range e.added {
		touched[spot.Block], touched[spot.Stmt] = true, true
	}
	return ast.Contains(decl, func(node ast.Node) bool {
		stmt, _ := node.(ast.Stmt)
		expr, _ := node.(ast.Expr)
		return touched[node] || e.stmtReplaced[stmt] != nil || e.exprReplaced[expr] != nil
	})
}
