package resolve

import "github.com/mxgen/mxgen/internal/ast"

// The builtins for giving up. Stored specs may use these names, so any declaration hides them.
const (
	cancelledName = "cancelled"
	abortName     = "abort"
)

// builtinCall gives expr if it calls the builtin of that name, which a spec's own declaration hides, and else nil.
func (r *resolver) builtinCall(expr ast.Expr, name string) *ast.Call {
	if call, ok := expr.(*ast.Call); ok && call.Name == name && r.lookup(name) == nil && !r.doubtful[name] {
		return call
	}
	return nil
}

// isCallOf reports whether expr calls the builtin of that name, which takes no arguments.
func (r *resolver) isCallOf(expr ast.Expr, name string) bool {
	call := r.builtinCall(expr, name)
	if call == nil {
		return false
	}
	if len(call.Args) > 0 {
		r.wrongArity(call, 0).Suggest("the form is `%s()`", name)
	}
	return true
}

// needsAcquire notes a use of one of the two builtins.
func (r *resolver) needsAcquire(at ast.Node, name string) {
	if r.refuseInConstant(at, "`"+name+"()`") {
		return
	}
	r.body.givesUp = append(r.body.givesUp, processUse{at.Position(), "`" + name + "()`"})
	r.refuseHiding(name)
}

// refuseHiding reports a declaration that hides a builtin where it is in use, which only a part can bring about.
func (r *resolver) refuseHiding(name string) {
	if hiding := r.lookup(name); hiding != nil {
		r.log.Errorf(hiding.Pos, "a lock cannot hide `%s`, which one of its parts needs", name).Suggest("choose another name")
	}
}

// checkGivingUp refuses the two builtins in a body that a section other than acquire runs.
func (r *resolver) checkGivingUp(b *body, section ast.SectionKind) {
	for _, use := range b.givesUp {
		fault := r.log.Errorf(use.at, "only acquire can reach %s, and %s does", use.what, section)
		fault.Suggest("only a passage that has yet to enter can give up; give %s a func of its own", section)
	}
}
