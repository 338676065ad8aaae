package resolve

import (
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// defineInvariant resolves an invariant as a body of its own, since it may scan and call funcs.
func (r *resolver) defineInvariant(decl *ast.InvariantDecl) {
	block := decl.AsBlock()
	r.defineBody(&body{decl: decl, name: "invariant", block: block}, nil)
	decl.Cond = block.Stmts[0].(*ast.Assert).Cond
}

// checkInvariants refuses what an invariant cannot do, and `inside` wherever a process could reach it.
func (r *resolver) checkInvariants(g *callGraph) {
	var invariants, sections []ast.Decl
	for _, decl := range r.spec.Decls {
		switch decl := decl.(type) {
		case *ast.InvariantDecl:
			invariants = append(invariants, decl)
		case *ast.SectionDecl:
			sections = append(sections, decl)
		case *ast.ClaimDecl:
			if slices.Contains(decl.Properties, ast.Invariant) && r.spec.Invariants() == nil && r.spec.IdealParts() == nil {
				r.log.Errorf(decl, "the lock claims `invariant`, and has none").Suggest("declare one: `invariant CONDITION`")
			}
		}
	}
	observes, runs := g.reach(invariants...), g.reach(sections...)
	for _, b := range r.bodies {
		if observes[b] {
			r.checkObserver(b)
		}
		for _, inside := range ast.All[*ast.Inside](b.block) {
			if runs[b] || !observes[b] {
				r.log.Errorf(inside, "only an invariant can ask `inside`, or a func that only invariants call").Suggest(
					"a process knows no more than it reads: keep the answer in a shared cell")
			}
		}
	}
}

// checkObserver checks a body that an invariant runs.
func (r *resolver) checkObserver(b *body) {
	who := "an invariant"
	if ast.Is[*ast.FuncDecl](b.decl) {
		who = "`" + b.name + "`, which an invariant calls,"
	}
	for _, node := range ast.All[ast.Node](b.block) {
		if what, fix := unobservable(node); what != "" {
			r.log.Errorf(node, "%s cannot %s", who, what).Fix = fix
		}
	}
}

// unobservable says what an invariant cannot do that node does, if anything, and how to mend it.
func unobservable(node ast.Node) (what, fix string) {
	const (
		noProcess = "it belongs to no process: write `forall(p in procs: …)`"
		readsOnly = "it only reads shared cells, all at one instant"
	)
	switch node := node.(type) {
	case *ast.Self:
		return "use `i`", noProcess
	case *ast.Scan:
		if node.Range.Kind == ast.Others {
			return "use `others`", noProcess
		}
	case *ast.For:
		if node.Range.Kind == ast.Others {
			return "use `others`", noProcess
		}
	case *ast.Ref:
		if node.Sym != nil && node.Sym.Kind == ast.Private {
			return "use the private `" + node.Name + "`", "declare it `shared " + node.Name + "[proc]`, or `assert` it in the code"
		}
	case *ast.Assign:
		if node.Target.Sym != nil && node.Target.IsShared() {
			return "write `" + node.Target.Name + "`", readsOnly
		}
	case *ast.Atomic:
		return "use `" + node.Kind.String() + "`", readsOnly
	case *ast.Await:
		return "wait", readsOnly
	case *ast.Doorway:
		return "have a doorway", readsOnly
	case *ast.Cancelled:
		return "use `cancelled()`", readsOnly
	case *ast.Fence:
		return "use `fence()`", readsOnly
	case *ast.Abort:
		return "use `abort()`", readsOnly
	}
	return "", ""
}
