package lsp

import (
	"fmt"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/mxgen/mxgen/internal/ast"
)

func (s *server) hover(params *protocol.HoverParams) *protocol.Hover {
	doc, found := s.mentionAt(params.TextDocumentPositionParams)
	var text description
	switch {
	case found == nil:
		return nil
	case found.sym != nil:
		text = description{declaration(doc.tree, found.sym), whoseMemory(found.sym, found.ref)}
	case found.part != nil:
		text = describePart(found.part)
	case found.builtin != "":
		text = description{found.form, found.builtin}
	default:
		return nil
	}
	where := wordRange(found.Pos)
	return &protocol.Hover{Contents: protocol.MarkupContent{Kind: s.hoverFormat, Value: text.in(s.hoverFormat)}, Range: &where}
}

// description is the author's code, and a sentence of ours in which backquotes mark code.
type description struct{ code, meaning string }

func (d description) in(format protocol.MarkupKind) string {
	if format == protocol.MarkupKindMarkdown {
		return strings.TrimSpace("```mx\n" + d.code + "\n```\n" + d.meaning) // inside the fence, the author's text stays text
	}
	return strings.TrimSpace(d.code + "\n\n" + strings.ReplaceAll(d.meaning, "`", ""))
}

// codeBlock shows a declaration under its comments.
func codeBlock(notes *ast.Notes, code string) string {
	var lines []string
	if notes != nil {
		start := len(notes.Above)
		for start > 0 && notes.Above[start-1] != "" {
			start--
		}
		lines = append(lines, notes.Above[start:]...)
		code = strings.TrimSpace(code + " " + notes.Side)
	}
	return strings.Join(append(lines, code), "\n")
}

func describePart(part *ast.Part) description {
	meaning := "Entered under the number of the process. Its `[proc]` cells stay local."
	if slices.ContainsFunc(part.Use.Settings, func(setting *ast.Setting) bool { return setting.Name.Name == "n" }) {
		meaning = "Entered under a slot. All its cells are remote for every process."
	}
	return description{codeBlock(&part.Lock.Notes, ast.FormatDecl(part.Use)), meaning}
}

func declaration(tree *ast.Spec, sym *ast.Symbol) string {
	if sym.Kind == ast.Func {
		return codeBlock(&sym.Func.Notes, ast.FormatDecl(sym.Func))
	}
	for _, decl := range tree.Decls {
		at := slices.IndexFunc(ast.Declared(decl), func(name *ast.Ident) bool { return name.Sym == sym })
		if at < 0 || sym.Kind == ast.Argument {
			continue
		}
		if state, ok := decl.(*ast.StateDecl); ok {
			alone := *state
			alone.Variables = state.Variables[at : at+1]
			decl = &alone
		}
		return codeBlock(decl.Comments(), ast.FormatDecl(decl))
	}
	if sym.Type.Kind == ast.Void { // it has a fault
		return codeBlock(nil, fmt.Sprintf("%s %s", sym.Kind, sym.Name))
	}
	return codeBlock(nil, fmt.Sprintf("%s %s %s", sym.Kind, sym.Name, sym.Type))
}

func whoseMemory(sym *ast.Symbol, ref *ast.Ref) string {
	switch sym.Kind {
	case ast.Shared:
		return sharedMemory(sym, ref)
	case ast.Private:
		return "Private: each process has its own, which lasts from passage to passage. Using it takes no step."
	case ast.Local, ast.Argument, ast.Counter:
		return "Private to the process that runs. Using it takes no step."
	case ast.Param, ast.Const:
		if sym.Type.Kind != ast.Void {
			return fmt.Sprintf("A constant of type `%s`.", sym.Type)
		}
	}
	return ""
}

func sharedMemory(sym *ast.Symbol, ref *ast.Ref) string {
	if !sym.IsHomed() {
		return "In no process's memory: remote for all."
	}
	if ref == nil || len(ref.Indices) == 0 {
		return fmt.Sprintf("`%s[p]` is in the memory of process `p`: local to it, remote for the others.", sym.Name)
	}
	if _, isOwn := ref.Indices[0].(*ast.Self); isOwn {
		return "In the memory of process `i`, which runs: this access is local."
	}
	return fmt.Sprintf("In the memory of process `%s`: this access is remote, unless that is `i`.", ast.FormatExpr(ref.Indices[0]))
}
