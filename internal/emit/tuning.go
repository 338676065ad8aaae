package emit

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
)

// isTuned reports whether the lock is for x86-64, where it has waits and a layout that suit plain stores.
func (l *lock) isTuned() bool { return l.opts.TSO && !l.counted }

// packsForTwo reports whether the lock is known to have two slots, and is free to choose its layout.
func (l *lock) packsForTwo() bool {
	saysTwo := func(require *ast.RequireDecl) bool { return ast.FormatExpr(require.Cond) == "n == 2" }
	hasTwo := l.opts.N == 2 || slices.ContainsFunc(ast.DeclsOf[*ast.RequireDecl](l.spec), saysTwo)
	return hasTwo && l.isTuned() && !l.inRegion && l.mutex == nil
}

// triesFirst reports whether the first lap of a wait goes ahead of its loop. That keeps the loop's variables, and
// their spills, off the path that does not wait.
func (f *function) triesFirst(wait ast.Stmt) bool {
	return f.isTuned() && f.plan.Loop(wait).Pace == pacing.BackOff
}

// unless emits a loop that runs only if cond is false. Each side of an or gets its own if, or Go would work out a bool and test it again.
func (f *function) unless(cond ast.Expr, loop func()) {
	if either, ok := cond.(*ast.Binary); ok && either.Op == ast.Or {
		f.unless(either.X, func() { f.unless(either.Y, loop) })
		return
	}
	unmet := f.value(cond).not()
	f.emit(jen.If(unmet.code).Block(f.nested(loop)...))
}
