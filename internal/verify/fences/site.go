package fences

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// Site is a source line with plain shared stores. A fence on it follows each of them.
// Each use of a part has a source of its own, and so sites of its own.
type Site struct {
	// Pos is the place of the first store.
	ast.Pos
	Stores []*ast.Assign
}

// Code gives the stores as the checked spec has them, as in "victim := i".
func (s *Site) Code() string {
	texts := make([]string, len(s.Stores))
	for k, store := range s.Stores {
		texts[k] = ast.FormatStmt(store)
	}
	return strings.Join(texts, "; ")
}

// Sites lists those of a spec in source order. Init has none, since it writes straight to memory.
func Sites(spec *ast.Spec) []*Site {
	var sites []*Site
	byLine := map[ast.Pos]*Site{}
	for _, decl := range spec.Decls {
		if section, ok := decl.(*ast.SectionDecl); ok && section.Kind == ast.Init {
			continue
		}
		for _, store := range ast.All[*ast.Assign](decl) {
			if !store.Target.IsShared() {
				continue
			}
			line := lineOf(store.Target.Pos)
			if byLine[line] == nil {
				byLine[line] = &Site{Pos: store.Target.Pos}
				sites = append(sites, byLine[line])
			}
			byLine[line].Stores = append(byLine[line].Stores, store)
		}
	}
	return sites
}

func lineOf(pos ast.Pos) ast.Pos { return ast.Pos{Source: pos.Source, Line: pos.Line} }

// Fenced is the value for model.TSO.Fenced that puts a fence on each of some sites.
func Fenced(sites []*Site) func(*machine.Site) bool {
	return func(store *machine.Site) bool {
		return slices.ContainsFunc(sites, func(site *Site) bool { return site.Line == store.Line && site.Source == store.Source })
	}
}
