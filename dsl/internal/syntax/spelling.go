package syntax

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

// Text pasted from a paper may have `flag` with a ligature, or `i` in mathematical italics. Such a spelling is read as
// the plain word, unless the spec declares it as a separate name.

// predeclared lists the words that have a meaning without a declaration, but are not reserved.
var predeclared = slices.Concat(declarationWords, strings.Fields(`by bool int proc ticket
	exclusion deadlock_free starvation_free fcfs abortable cancelled abort swap cas cmpxchg fetch_add forall exists min max log2`))

// laterWords are such words too, but a stored spec may declare one in a variant spelling and use it in the plain one.
var laterWords = strings.Fields("recover dead fetch_or fetch_and local_spin invariant inside fence")

func hasVariantSpelling(t token) bool { return t.kind == nameToken && glyph.Plain(t.text) != t.text }

// respell gives names their plain spelling where that is needed and certain. spec is the tree of the tokens as they stand.
func respell(tokens []token, spec *ast.Spec) {
	spellings := map[string]map[string]bool{}
	for _, t := range tokens {
		if t.kind != nameToken {
			continue
		}
		plain := glyph.Plain(t.text)
		if spellings[plain] == nil {
			spellings[plain] = map[string]bool{}
		}
		spellings[plain][t.text] = true
	}
	declared, isMeant := declaredNames(spec), map[string]bool{}
	for plain, typed := range spellings {
		declarations := 0
		for spelling := range typed {
			if declared[spelling] {
				declarations++
			}
		}
		switch {
		case slices.Contains(laterWords, plain):
			isMeant[plain] = declarations == 0 || declarations == 1 && len(typed) > 1
		case wordKind(plain) != nameToken || slices.Contains(predeclared, plain):
			isMeant[plain] = declarations == 0 || declarations == 1 && declared[plain]
		default:
			isMeant[plain] = declarations <= 1 && len(typed) > 1
		}
	}
	for k, t := range tokens {
		if plain := glyph.Plain(t.text); t.kind == nameToken && isMeant[plain] {
			tokens[k].kind, tokens[k].text = wordKind(plain), plain
		}
	}
}

// declaredNames has the names that a spec declares in any scope, and those that it takes from its parts.
func declaredNames(spec *ast.Spec) map[string]bool {
	names := map[string]bool{}
	for _, node := range ast.All[ast.Node](spec) {
		for _, name := range ast.Declared(node) {
			names[name.Name] = true
		}
		switch node := node.(type) {
		case *ast.LockDecl:
			names[node.Name] = true
		case *ast.Label:
			names[node.Name] = true
		case *ast.PartCall:
			names[node.Func.Name] = true
		case *ast.UseDecl:
			names[node.Name.Name], names[node.From.Name] = true, true
			for _, setting := range node.Settings {
				names[setting.Name.Name] = true
			}
			for _, index := range node.Indices {
				if index.Name != nil {
					names[index.Name.Name] = true
				}
			}
		}
	}
	return names
}
