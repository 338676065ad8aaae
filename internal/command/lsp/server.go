// Package lsp is the language server for .mx files: diagnostics, formatting, definitions and hovers.
//
// It speaks version 3.16 of the Language Server Protocol, one message at a time. Each change parses the whole document
// again. A spec with faults still gives a partly resolved tree, so definitions and hovers work while it is being typed.
//
// A fault in a part shows on the line of its `use`. A document in no folder, such as one under git: or untitled:, is checked
// without its parts in files. In a file URI, localhost and this machine's name are local. Any other host is a share on
// Windows, and elsewhere such a document is in no folder. A malformed message gets a JSON-RPC error and a note on standard
// error, and the server goes on at the next Content-Length. It ends when its input does.
package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"slices"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

// ErrNoShutdown says that the editor left without asking the server to shut down.
var ErrNoShutdown = errors.New("the editor left without a shutdown request")

// codeNotInitialized is the protocol's answer to a request that comes before initialize.
const codeNotInitialized = -32002

// Options sets up a server.
type Options struct {
	// CatalogueDir is where the catalogue's locks are copied, so that an editor can open a definition in one.
	// If it is "", such a definition leads to the `use`.
	CatalogueDir string
	// Log receives faults in the conversation.
	Log io.Writer
}

// server handles one message at a time.
type server struct {
	Options
	documents     map[protocol.DocumentUri]*document
	isInitialized bool
	hoverFormat   protocol.MarkupKind
	// shutDown is closed by the shutdown request.
	shutDown chan struct{}
}

// Serve talks to an editor until it exits, its input ends, or ctx does.
func Serve(ctx context.Context, in io.Reader, out io.Writer, opts Options) error {
	s := &server{Options: opts, documents: map[protocol.DocumentUri]*document{}, shutDown: make(chan struct{})}
	messages := &stream{in: bufio.NewReader(in), out: out, log: log.New(opts.Log, "mxgen lsp: ", 0)}
	conn := jsonrpc2.NewConn(ctx, messages, jsonrpc2.HandlerWithError(s.handle).SuppressErrClosed(), jsonrpc2.SetLogger(messages.log))
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-conn.DisconnectNotify():
	}
	if messages.writeErr != nil {
		return fmt.Errorf("cannot answer the editor: %w", messages.writeErr)
	}
	if !s.isShutDown() {
		return ErrNoShutdown
	}
	return nil
}

func (s *server) isShutDown() bool {
	select {
	case <-s.shutDown:
		return true
	default:
		return false
	}
}

func (s *server) handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
	switch {
	case request.Method == protocol.MethodExit:
		return nil, conn.Close()
	case request.Method == protocol.MethodInitialize:
		if request.Params == nil || string(*request.Params) == "null" {
			return s.initialize(&initializeParams{}), nil
		}
		return answer(request, s.initialize)
	case !s.isInitialized:
		return nil, &jsonrpc2.Error{Code: codeNotInitialized, Message: "initialize must come first"}
	case s.isShutDown():
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the server has shut down"}
	case request.Notif:
		return nil, s.notice(ctx, conn, request)
	}
	switch request.Method {
	case protocol.MethodShutdown:
		close(s.shutDown)
		return nil, nil
	case protocol.MethodTextDocumentFormatting:
		return answer(request, s.format)
	case protocol.MethodTextDocumentDefinition:
		return answer(request, s.definition)
	case protocol.MethodTextDocumentHover:
		return answer(request, s.hover)
	}
	return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "not supported: " + request.Method}
}

// initializeParams has only the fields that the server uses, so that an odd value in any other cannot fail the request.
type initializeParams struct {
	Capabilities struct {
		TextDocument struct {
			Hover protocol.HoverClientCapabilities
		}
	}
}

func (s *server) initialize(params *initializeParams) protocol.InitializeResult {
	s.isInitialized, s.hoverFormat = true, protocol.MarkupKindPlainText
	for _, format := range params.Capabilities.TextDocument.Hover.ContentFormat { // in the editor's order of preference
		if format == protocol.MarkupKindMarkdown || format == protocol.MarkupKindPlainText {
			s.hoverFormat = format
			break
		}
	}
	whole := protocol.TextDocumentSyncKindFull
	return protocol.InitializeResult{
		ServerInfo: &protocol.InitializeResultServerInfo{Name: "mxgen"},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:           protocol.TextDocumentSyncOptions{OpenClose: &protocol.True, Change: &whole, Save: true},
			DocumentFormattingProvider: true,
			DefinitionProvider:         true,
			HoverProvider:              true,
		},
	}
}

// answer decodes the parameters of a request and passes them to its handler.
func answer[P, R any](request *jsonrpc2.Request, handler func(*P) R) (result R, err error) {
	var params *P
	if request.Params == nil || json.Unmarshal(*request.Params, &params) != nil || params == nil {
		return result, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: "bad parameters for " + request.Method}
	}
	return handler(params), nil
}

func (s *server) notice(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) error {
	var stale []protocol.DocumentUri
	var err error
	switch request.Method {
	case protocol.MethodTextDocumentDidOpen:
		stale, err = answer(request, s.opened)
	case protocol.MethodTextDocumentDidChange:
		stale, err = answer(request, s.changed)
	case protocol.MethodTextDocumentDidSave:
		stale = s.saved()
	case protocol.MethodTextDocumentDidClose:
		stale, err = answer(request, s.closed)
	}
	for _, uri := range stale {
		params := protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: s.documents[uri].diagnostics()}
		err = errors.Join(err, conn.Notify(ctx, protocol.ServerTextDocumentPublishDiagnostics, params))
	}
	return err
}

// Each of these returns the documents whose diagnostics are to be sent again.

func (s *server) opened(params *protocol.DidOpenTextDocumentParams) []protocol.DocumentUri {
	uri := params.TextDocument.URI
	s.documents[uri] = analyze(uri, params.TextDocument.Text)
	return []protocol.DocumentUri{uri}
}

func (s *server) changed(params *protocol.DidChangeTextDocumentParams) []protocol.DocumentUri {
	uri := params.TextDocument.URI
	for _, change := range params.ContentChanges {
		if whole, ok := change.(protocol.TextDocumentContentChangeEventWhole); ok {
			s.documents[uri] = analyze(uri, whole.Text)
		}
	}
	return []protocol.DocumentUri{uri}
}

// saved reads every document again, since the saved file may be a part of any.
func (s *server) saved() []protocol.DocumentUri {
	for uri, doc := range s.documents {
		s.documents[uri] = analyze(uri, doc.text)
	}
	return slices.Sorted(maps.Keys(s.documents))
}

func (s *server) closed(params *protocol.DidCloseTextDocumentParams) []protocol.DocumentUri {
	delete(s.documents, params.TextDocument.URI)
	return []protocol.DocumentUri{params.TextDocument.URI}
}
