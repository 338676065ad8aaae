package resolve

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl/internal/syntax"
	"github.com/mxgen/mxgen/internal/ast"
)

// constantContext is a place outside any body, where only what ast.Constants evaluates may stand.
type constantContext struct {
	what       string      // the place, for messages
	defines    *ast.Symbol // the param or const, if it is the value of one
	allowsSelf bool
}

func (r *resolver) inConstant(context *constantContext, resolve func()) {
	outerContext, outerBody := r.constant, r.body
	r.constant, r.body = context, nil
	resolve()
	r.constant, r.body = outerContext, outerBody
}

// refuseInConstant reports an expression that is not constant, if it stands where it must be.
func (r *resolver) refuseInConstant(at ast.Node, what string) bool {
	if r.constant == nil {
		return false
	}
	r.log.Errorf(at, "%s cannot use %s", r.constant.what, what).Suggest(
		"it may use numbers, `n`, params, consts, min, max and log2; compute anything else in `init` or a func")
	return true
}

// defineConstant resolves the value of a param or const, the first time that it is needed.
func (r *resolver) defineConstant(sym *ast.Symbol) {
	decl := r.pending[sym]
	if decl == nil {
		return
	}
	delete(r.pending, sym)
	if len(r.stack) >= syntax.MaxChain {
		r.tooLongChain(sym)
		return
	}
	r.stack = append(r.stack, sym)
	r.inConstant(&constantContext{what: "a " + sym.Kind.String(), defines: sym}, func() {
		sym.Type = variableType(r.value(&decl.Value))
		if demanded, ok := r.demands[decl]; ok && !mixes(sym.Type, demanded) {
			r.match(decl.Value, demanded)
			sym.Type = badType
		}
	})
	r.stack = r.stack[:len(r.stack)-1]
	sym.Value = decl.Value
	if r.height[sym] == syntax.MaxChain {
		r.tooLongChain(sym)
	}
}

func (r *resolver) tooLongChain(sym *ast.Symbol) {
	r.log.Errorf(sym, "a chain of consts is longer than the limit of %d", syntax.MaxChain)
}

// useConstant checks a mention of a param or const.
func (r *resolver) useConstant(ref *ast.Ref) {
	sym := ref.Sym
	if r.constant == nil || r.constant.defines == nil {
		r.defineConstant(sym)
		return
	}
	user := r.constant.defines
	if user.Kind == ast.Param && sym.Kind == ast.Param && precedes(user.Pos, sym.Pos) {
		r.log.Errorf(ref, "the default of `%s` cannot use the later param `%s`", user.Name, sym.Name).Suggest("declare `%s` first", sym.Name)
		return
	}
	if sym.Value == nil && r.pending[sym] == nil {
		if k := slices.Index(r.stack, sym); k >= 0 {
			r.log.Errorf(ref, "`%s` is defined by itself: %s", sym.Name, cycle(r.stack[k:], func(s *ast.Symbol) string { return s.Name }))
		}
		return
	}
	r.defineConstant(sym)
	r.height[user] = max(r.height[user], r.height[sym]+1)
}

func precedes(a, b ast.Pos) bool { return a.Line < b.Line || a.Line == b.Line && a.Col < b.Col }

// cycle prints a cycle as `a → b → a`, and shortens a long one.
func cycle[T any](ring []T, name func(T) string) string {
	const shown = 6
	var names []string
	for _, member := range ring[:min(len(ring), shown)] {
		names = append(names, name(member))
	}
	if len(ring) > shown {
		names = append(names, "…")
	}
	return strings.Join(append(names, names[0]), " → ")
}

func (r *resolver) defineState(decl *ast.StateDecl) {
	for _, variable := range decl.Variables {
		r.defineDims(variable.Dims)
	}
	typ := decl.Variables[0].Sym.Type
	switch {
	case decl.Any && decl.Kind == ast.Private:
		r.log.Errorf(decl.Type, "a private cannot start as `any`").Suggest("give it a value, or make it shared")
	case decl.Any && (typ == intType || typ == ticketType):
		r.log.Errorf(decl.Type, "%s cannot start as `any`: it has too many values to check", describe(typ)).Suggest(
			"give it a value, or make it a proc, a bool or an enum")
	case decl.Init != nil:
		context := &constantContext{what: "the initial value of a " + decl.Kind.String() + " variable", allowsSelf: decl.Kind == ast.Private}
		r.inConstant(context, func() { r.want(&decl.Init, typ) })
	}
	for _, variable := range decl.Variables {
		variable.Sym.Value = decl.Init
	}
}

func (r *resolver) defineDims(dims []*ast.Dim) {
	r.inConstant(&constantContext{what: "a bound"}, func() {
		for _, dim := range dims {
			if !dim.IsProc() {
				r.want(&dim.Lo, intType)
				r.want(&dim.Hi, intType)
			}
		}
	})
}
