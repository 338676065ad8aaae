package lsp

import (
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

// mention is a name in a document, with what it stands for.
type mention struct {
	ast.Pos
	name string
	// declared is where the name is declared.
	declared ast.Pos
	// At most one of these is set.
	sym  *ast.Symbol
	part *ast.Part
	// builtin says what a word for giving up or for crashes does. It has no declaration, and form is how it is written.
	builtin, form string
	// ref is the use of a variable, if the mention is one.
	ref *ast.Ref
}

// mentionAt finds the name under the cursor.
func (s *server) mentionAt(params protocol.TextDocumentPositionParams) (*document, *mention) {
	doc := s.documents[params.TextDocument.URI]
	if doc == nil || doc.tree == nil {
		return nil, nil
	}
	start := startOfWord(doc.tree.Source, params.Position)
	word := spelling(string(wordAt(start)))
	for _, found := range mentions(doc.tree) {
		// The name must match too: nodes that expansion added share the places of the author's words.
		if found.Pos == start && spelling(found.name) == word && (found.declared.IsValid() || found.builtin != "") {
			return doc, &found
		}
	}
	return nil, nil
}

// spelling is the same for a word as it is typed and as the tree has it.
func spelling(word string) string {
	return glyph.Plain(strings.TrimFunc(word, func(r rune) bool { return glyph.Closers(r) != "" }))
}

func mentions(tree *ast.Spec) []mention {
	enums := map[string]*ast.Symbol{}
	for _, enum := range ast.DeclsOf[*ast.EnumDecl](tree) {
		enums[enum.Name.Name] = enum.Name.Sym
	}
	var found []mention
	for _, part := range tree.Parts {
		found = append(found, partMentions(part)...)
	}
	for _, node := range ast.All[ast.Node](tree) {
		for _, name := range ast.Declared(node) {
			found = append(found, ofSymbol(name.Pos, name.Name, name.Sym))
		}
		for _, typ := range ast.TypeNames(node) {
			found = append(found, ofSymbol(typ.Pos, typ.Name, enums[typ.Name]))
		}
		found = append(found, useIn(node))
	}
	return found
}

func ofSymbol(at ast.Pos, name string, sym *ast.Symbol) mention {
	if sym == nil {
		return mention{}
	}
	return mention{Pos: at, name: name, declared: sym.Pos, sym: sym}
}

// useIn gives the name that a node uses, or the zero mention.
func useIn(node ast.Node) mention {
	switch node := node.(type) {
	case *ast.Ref:
		found := ofSymbol(node.Pos, node.Name, node.Sym)
		found.ref = node
		return found
	case *ast.Call:
		return ofSymbol(node.Pos, node.Name, node.Sym)
	case *ast.Cancelled:
		return mention{Pos: node.Pos, name: "cancelled", form: "cancelled()",
			builtin: "Whether the caller has asked this passage to give up. It is a step, and costs no reference."}
	case *ast.Abort:
		return mention{Pos: node.Pos, name: "abort", form: "abort()",
			builtin: "Leaves `acquire` for the remainder, with no `release`. `cancelled()` must have been true."}
	case *ast.Fence:
		return mention{Pos: node.Pos, name: "fence", form: "fence()",
			builtin: "Waits until this process's store buffer is empty. Under sequential consistency it does nothing."}
	case *ast.Dead:
		return mention{Pos: node.Pos, name: "dead", form: "dead(process)",
			builtin: "Whether that process has crashed, and has not restarted. It is a step, and costs no reference."}
	case *ast.Inside:
		return mention{Pos: node.Pos, name: "inside", form: "inside(process)",
			builtin: "Whether that process is in the critical section. Only an invariant can ask."}
	case *ast.InvariantDecl:
		return mention{Pos: node.Pos, name: "invariant", form: "invariant CONDITION",
			builtin: "Checked in every state. It reads shared cells at one instant, takes no step and costs nothing."}
	case *ast.SectionDecl:
		if node.Kind == ast.Recover {
			return mention{Pos: node.Pos, name: "recover", form: "recover { … }",
				builtin: "What a process runs when it restarts after a crash, with its privates reset. It is then in its remainder."}
		}
	case *ast.Goto:
		if node.Target != nil {
			return mention{Pos: node.LabelPos, name: node.Label, declared: node.Target.Pos}
		}
	}
	return mention{}
}

func partMentions(part *ast.Part) []mention {
	use := part.Use
	found := []mention{
		{Pos: use.Name.Pos, name: use.Name.Name, declared: use.Name.Pos, part: part},
		{Pos: use.From.Pos, name: use.From.String(), declared: part.Lock.Pos, part: part},
	}
	for _, setting := range use.Settings {
		found = append(found, ofSymbol(setting.Name.Pos, setting.Name.Name, setting.Name.Sym))
	}
	for _, call := range part.Calls {
		found = append(found,
			mention{Pos: call.Pos, name: call.Part, declared: use.Name.Pos, part: part},
			ofSymbol(call.Func.Pos, call.Func.Name, call.Func.Sym))
	}
	return found
}
