package resolve

import (
	"maps"

	"github.com/mxgen/mxgen/internal/ast"
)

// region is the numbers of the first and last statements inside a block. See body.clock.
type region struct{ start, end int }

type label struct {
	stmt   *ast.Label
	region *region
	// lastVar is the last variable that the label's scope declares above it.
	lastVar *local
}

type jump struct {
	stmt *ast.Goto
	time int
}

// loop remembers its first continue, since no later one skips a var that this one does not.
type loop struct {
	firstContinue *ast.Continue
	time          int
}

func (r *resolver) inLoop(resolve func()) *loop {
	outer, inner := r.body.loop, &loop{}
	r.body.loop = inner
	resolve()
	r.body.loop = outer
	return inner
}

// jump resolves a label, goto, break or continue.
func (r *resolver) jump(stmt ast.Stmt) {
	b := r.body
	switch stmt := stmt.(type) {
	case *ast.Label:
		r.label(stmt)
	case *ast.Goto:
		b.gotos = append(b.gotos, jump{stmt, b.clock})
	case *ast.Break:
		if b.loop == nil {
			r.log.Errorf(stmt, "`break` is outside any loop").Suggest("leave with `return` or `goto`")
		}
	case *ast.Continue:
		if b.loop == nil {
			r.log.Errorf(stmt, "`continue` is outside any loop").Suggest("go back with `goto`")
		} else if b.loop.firstContinue == nil {
			b.loop.firstContinue, b.loop.time = stmt, b.clock
		}
	default:
		panic(ast.Unknown(stmt))
	}
}

func (r *resolver) label(stmt *ast.Label) {
	b := r.body
	if earlier := b.labels[stmt.Name]; earlier != nil {
		r.log.Errorf(stmt, "the label `%s` is already on line %d", stmt.Name, earlier.stmt.Line).Suggest("rename one of them")
		return
	}
	declared := &label{stmt: stmt, region: b.region}
	if locals := b.scope.locals; len(locals) > 0 {
		declared.lastVar = locals[len(locals)-1]
	}
	b.labels[stmt.Name] = declared
}

func (r *resolver) bindGotos() {
	for _, from := range r.body.gotos {
		name := from.stmt.Label
		to := r.body.labels[name]
		switch {
		case to == nil && r.doubtful[name]:
		case to == nil:
			fault := r.log.Errorf(from.stmt, "there is no label `%s` in `%s`", name, r.body.name)
			fault.Suggest("a goto stays in its own body: add `%s:` there", name)
			r.log.SuggestNearest(fault, name, maps.Keys(r.body.labels))
		case from.time < to.region.start || from.time > to.region.end:
			r.log.Errorf(from.stmt, "`goto %s` enters a block", name).Suggest("move the label on line %d out of its block", to.stmt.Line)
		case to.lastVar != nil && to.lastVar.time > from.time:
			skipped := to.lastVar.sym
			r.log.Errorf(from.stmt, "`goto %s` skips `var %s` on line %d", name, skipped.Name, skipped.Line).Suggest(
				"declare `%s` above the goto", skipped.Name)
		default:
			from.stmt.Target = to.stmt
		}
	}
}

func (r *resolver) repeat(stmt *ast.Repeat) {
	b := r.body
	b.openScope()
	defer b.closeScope()
	inner := r.inLoop(func() { r.stmts(stmt.Body) })
	r.want(&stmt.Cond, boolType)
	if inner.firstContinue == nil {
		return
	}
	for _, ref := range ast.All[*ast.Ref](stmt.Cond) {
		if read := b.local(ref.Name); read != nil && read.sym == ref.Sym && read.time > inner.time {
			r.log.Errorf(inner.firstContinue, "`continue` skips `var %s`, which `until` reads", ref.Name).Suggest(
				"declare `%s` above the continue", ref.Name)
		}
	}
}
