package lsp

import (
	"os"
	"path/filepath"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/outfile"
)

func (s *server) definition(params *protocol.DefinitionParams) *protocol.Location {
	doc, found := s.mentionAt(params.TextDocumentPositionParams)
	if found == nil || found.builtin != "" {
		return nil
	}
	declared := found.declared
	for _, part := range doc.tree.Parts {
		if part.Lock.Source != declared.Source {
			continue
		}
		if part.Use.From.IsFile {
			return &protocol.Location{URI: uriOf(declared.Source.Name, doc.uri), Range: wordRange(declared)}
		}
		if path, ok := s.copyOut(declared.Source); ok {
			return &protocol.Location{URI: uriOf(path, doc.uri), Range: wordRange(declared)}
		}
		declared = part.Use.From.Pos
		break
	}
	return &protocol.Location{URI: doc.uri, Range: wordRange(declared)}
}

// copyOut puts a lock of the catalogue where an editor can open it.
func (s *server) copyOut(source *ast.Source) (path string, ok bool) {
	if s.CatalogueDir == "" || os.MkdirAll(s.CatalogueDir, 0o755) != nil {
		return "", false
	}
	path = filepath.Join(s.CatalogueDir, source.Name)
	return path, outfile.Write(path, []byte(strings.Join(source.Lines(), "\n")+"\n")) == nil
}
