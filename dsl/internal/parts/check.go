package parts

import (
	"maps"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
)

// checkSettings matches the settings of the use with n and the part's params.
func (p *part) checkSettings() bool {
	params := map[string]*ast.Symbol{"n": nil}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](p.spec) {
		if decl.Kind == ast.Param {
			params[decl.Name.Name] = decl.Name.Sym
		}
	}
	p.settings = map[*ast.Symbol]ast.Expr{}
	ok := true
	for _, setting := range p.use.Settings {
		name := setting.Name.Name
		sym, isKnown := params[name]
		switch {
		case !isKnown:
			fault := p.log.Errorf(setting.Name, "%s has no param `%s`", p.use.From, name)
			fault.Suggest("it takes %s", strings.Join(slices.Sorted(maps.Keys(params)), ", "))
			p.log.SuggestNearest(fault, name, maps.Keys(params))
			ok = false
		case p.settings[sym] != nil:
			p.log.Errorf(setting.Name, "`%s` is given twice", name).Suggest("remove one")
			ok = false
		case sym != nil && sym.Type.Kind == ast.Enum && memberNamed(sym.Type, setting.Value) == nil:
			p.log.Errorf(setting.Value, "`%s` takes a member of the part's %s", name, sym.Type).Suggest("write one, such as `%s`", sym.Type.Enum.Members[0].Name)
			ok = false
		default:
			p.settings[sym], setting.Name.Sym = setting.Value, sym
		}
	}
	p.size = p.settings[nil]
	return ok
}

// memberNamed finds the member of a part's enum that the host has written, or returns nil.
func memberNamed(enum ast.Type, written ast.Expr) *ast.Symbol {
	name := ast.FormatExpr(written)
	for _, member := range enum.Enum.Members {
		if member.Name == name {
			return member.Sym
		}
	}
	return nil
}

// checkIndices checks the names and the number of the use's indices.
func (p *part) checkIndices() bool {
	if len(p.use.Indices) > maxIndices {
		p.log.Errorf(p.use.Indices[maxIndices].Dim, "an array of parts may have at most %d indices", maxIndices)
		return false
	}
	names := []*ast.Ident{p.use.Name}
	for _, index := range p.use.Indices {
		if index.Name == nil {
			continue
		}
		if slices.ContainsFunc(names[1:], func(earlier *ast.Ident) bool { return earlier.Name == index.Name.Name }) {
			p.log.Errorf(index.Name, "two indices are named `%s`", index.Name.Name).Suggest("rename one of them")
			return false
		}
		names = append(names, index.Name)
	}
	for _, name := range names {
		if len(name.Name) > maxName {
			p.log.Errorf(name, "a name in a `use` may be at most %d bytes long", maxName).Suggest("shorten it")
			return false
		}
	}
	return true
}

// checkSharing checks the `by` of the use.
func (p *part) checkSharing() bool {
	use := p.use
	p.byIndex = -1
	switch {
	case use.By == nil:
		return true
	case p.hasSlots():
		p.log.Errorf(use.By, "a part with its own `n` has no per-process cells to share").Suggest("remove `by`")
	case len(use.Indices) == 0:
		p.log.Errorf(use.By, "only an array of parts can share cells").Suggest("remove `by`")
	case use.ByBounds != nil:
		return true
	default:
		by := ast.FormatExpr(use.By)
		p.byIndex = slices.IndexFunc(use.Indices, func(index *ast.UseIndex) bool { return index.Name != nil && index.Name.Name == by })
		if p.byIndex >= 0 {
			return true
		}
		p.log.Errorf(use.By, "`%s` is not an index of `%s`, so it needs bounds", by, use.Name.Name).Suggest(
			"write `by %s in lo..hi`, or name an index: `%s[level in lo..hi]`", by, use.Name.Name)
	}
	return false
}

// checkCrashes refuses slots for a part that handles crashes, since a slot neither dies nor restarts.
func (p *part) checkCrashes() bool {
	first := p.spec.FirstAboutCrashes()
	if first == nil || !p.hasSlots() {
		return true
	}
	p.log.Errorf(p.use.From, "%s handles crashes (its line %d), so it cannot have its own `n`: a process crashes, and not a slot",
		p.use.From, first.Position().Line).Suggest("remove `n`, and enter it as the same process")
	return false
}

// checkCall returns the routine that a call names, or nil if the call does not fit it.
func (p *part) checkCall(call *ast.PartCall) *routine {
	name := call.Func.Name
	callee := p.routines[name]
	if name == "acquire" || name == "release" {
		callee = p.routines[sectionKey+name]
	}
	switch {
	case callee == nil && name == "recover" && p.spec.Section(ast.Recover) != nil:
		p.log.Errorf(call.Func, "the recover of `%s` runs by itself, before the lock's own", call.Part).Suggest("remove this call")
	case callee == nil && p.record.IsIdeal:
		p.log.Errorf(call.Func, "an ideal lock cannot stand in for `%s`: it has no func `%s`", call.Part, name).Suggest("check with the real part")
	case callee == nil:
		p.unknownFunc(call)
	case len(call.Indices) != len(p.use.Indices):
		p.log.Errorf(call, "`%s` takes %s, not %d", call.Part, diag.Count(len(p.use.Indices), "index", "indices"), len(call.Indices)).Suggest(
			"write `%s`", p.form(callee))
	case len(call.Args) != len(p.argumentNames(callee)):
		want := len(p.argumentNames(callee))
		fault := p.log.Errorf(call.Func, "`%s.%s` takes %s, not %d", call.Part, name, diag.Count(want, "argument", "arguments"), len(call.Args))
		fault.Suggest("write `%s`", p.form(callee))
		if !p.hasSlots() && len(call.Args) == want+1 {
			fault.Suggest("to enter it under a slot, give it a size: `%s(n = 2)`", p.use.From)
		}
	default:
		return callee
	}
	return nil
}

func (p *part) unknownFunc(call *ast.PartCall) {
	known := []string{"acquire", "release"}
	for _, decl := range ast.DeclsOf[*ast.FuncDecl](p.spec) {
		known = append(known, decl.Name.Name)
	}
	fault := p.log.Errorf(call.Func, "%s has no func `%s`", p.use.From, call.Func.Name)
	fault.Suggest("it has %s", strings.Join(known, ", "))
	p.log.SuggestNearest(fault, call.Func.Name, slices.Values(known))
}

func (p *part) argumentNames(callee *routine) []string {
	var names []string
	if p.hasSlots() {
		names = append(names, "slot")
	}
	for _, param := range callee.declared.Func.Params {
		names = append(names, param.Name)
	}
	return names
}

// form shows how the host calls a routine.
func (p *part) form(callee *routine) string {
	return p.use.Name.Name + strings.Repeat("[…]", len(p.use.Indices)) +
		"." + callee.declared.Name + "(" + strings.Join(p.argumentNames(callee), ", ") + ")"
}
