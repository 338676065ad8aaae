package lsp

import (
	"errors"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
)

// document is an open file, with what the parser made of it.
type document struct {
	uri        protocol.DocumentUri
	path, text string
	source     *ast.Source
	// tree is nil if nothing could be resolved. With faults, any Sym in it may be nil.
	tree   *ast.Spec
	faults dsl.ErrorList
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func analyze(uri protocol.DocumentUri, text string) *document {
	path, isFile := pathOf(uri)
	var opts []dsl.Option
	if !isFile {
		opts = append(opts, dsl.WithoutFiles())
	}
	doc := &document{uri: uri, path: path, text: text}
	doc.source = ast.NewSource(doc.path, lineEnds.Replace(strings.TrimPrefix(text, "\uFEFF")))
	spec, err := dsl.Parse(doc.path, []byte(text), opts...)
	var unfinished *ast.Unfinished
	switch {
	case err == nil:
		doc.tree = ast.Unseal((*ast.Sealed)(spec))
	case errors.As(err, &unfinished):
		doc.tree = unfinished.Tree
		if !unfinished.IsPart {
			errors.As(err, &doc.faults)
		}
	}
	// An unsaved buffer has no folder to find its parts in, which is not an error in its text.
	doc.faults = slices.DeleteFunc(doc.faults, func(fault *dsl.Error) bool { return fault.NeedsFile })
	return doc
}

// diagnostics is never nil, since only an empty list clears those in the editor. A closed document has none.
func (d *document) diagnostics() []protocol.Diagnostic {
	list := []protocol.Diagnostic{}
	if d == nil {
		return list
	}
	severity, name := protocol.DiagnosticSeverityError, "mxgen"
	for _, fault := range d.faults {
		where, message := d.locate(fault)
		if fault.Fix != "" {
			message += "\nfix: " + fault.Fix
		}
		list = append(list, protocol.Diagnostic{Range: where, Severity: &severity, Source: &name, Message: message})
	}
	if d.tree == nil {
		return list
	}
	lesser := protocol.DiagnosticSeverityWarning
	for _, warning := range d.tree.Source.Warnings {
		list = append(list, protocol.Diagnostic{Range: wordRange(warning.Pos), Severity: &lesser, Source: &name, Message: warning.Message})
	}
	return list
}

// locate puts a fault in a part on the line that uses the part, or else on the first.
func (d *document) locate(fault *dsl.Error) (where protocol.Range, message string) {
	if fault.UseLine == 0 && fault.File == d.path {
		return wordRange(ast.Pos{Source: d.source, Line: fault.Line, Col: fault.Col}), fault.Message
	}
	headline, _, _ := strings.Cut(fault.Error(), "\n")
	start := ast.Pos{Source: d.source, Line: max(fault.UseLine, 1), Col: 1}
	return charRange(start, len(start.WholeLine())), headline
}

// format gives no edit for a text with syntax errors, which the diagnostics show.
func (s *server) format(params *protocol.DocumentFormattingParams) []protocol.TextEdit {
	doc := s.documents[params.TextDocument.URI]
	if doc == nil {
		return nil
	}
	formatted, err := dsl.Format(doc.path, []byte(doc.text))
	old := lineEnds.Replace(doc.text) // the editor keeps its own kind of line end
	if err != nil || string(formatted) == old {
		return nil
	}
	lastLine := old[strings.LastIndexByte(old, '\n')+1:]
	end := protocol.Position{Line: protocol.UInteger(strings.Count(old, "\n")), Character: units([]rune(lastLine))}
	return []protocol.TextEdit{{Range: protocol.Range{End: end}, NewText: string(formatted)}}
}
