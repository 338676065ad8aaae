package resolve

import "github.com/mxgen/mxgen/internal/ast"

// deadName is the builtin that asks after a crash. Stored specs may use the name, so any declaration hides it.
const deadName = "dead"

// asDead gives the node for a call of the builtin, and nil for anything else.
func (r *resolver) asDead(expr ast.Expr) ast.Expr {
	call := r.builtinCall(expr, deadName)
	if call == nil {
		return nil
	}
	if len(call.Args) != 1 {
		r.wrongArity(call, 1).Suggest("the form is `dead(process)`")
		return &ast.Bad{ExprBase: call.ExprBase}
	}
	return &ast.Dead{ExprBase: call.ExprBase, Process: call.Args[0]}
}

func (r *resolver) dead(expr *ast.Dead) ast.Type {
	if r.refuseInConstant(expr, "`dead`") {
		return badType
	}
	r.needsProcess(expr, "`dead`")
	r.refuseHiding(deadName)
	r.want(&expr.Process, intType)
	return boolType
}
