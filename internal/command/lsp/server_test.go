package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// client is an editor at the other end of a pipe, with one folder of files.
type client struct {
	*testing.T
	dir       string
	uri       protocol.DocumentUri
	conn      *jsonrpc2.Conn
	published chan protocol.PublishDiagnosticsParams
	ended     chan error
}

func connect(t *testing.T) *client {
	c := &client{T: t, dir: filepath.Join(t.TempDir(), "my locks"), published: make(chan protocol.PublishDiagnosticsParams, 10), ended: make(chan error, 1)}
	c.must(os.Mkdir(c.dir, 0o755))
	c.uri = uriOf(filepath.Join(c.dir, "main.mx"), "")
	near, far := net.Pipe()
	go func() {
		c.ended <- Serve(t.Context(), far, far, Options{CatalogueDir: filepath.Join(c.dir, "cache"), Log: io.Discard})
	}()
	receive := func(_ context.Context, _ *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
		var params protocol.PublishDiagnosticsParams
		err := json.Unmarshal(*request.Params, &params)
		c.published <- params
		return nil, err
	}
	c.conn = jsonrpc2.NewConn(t.Context(), jsonrpc2.NewBufferedStream(near, jsonrpc2.VSCodeObjectCodec{}), jsonrpc2.HandlerWithError(receive))
	t.Cleanup(func() { _ = near.Close() })
	return c
}

func start(t *testing.T) *client { return startWith(t, `["markdown", "plaintext"]`) }

// startWith starts an editor that can show hovers in the given formats.
func startWith(t *testing.T, formats string) *client {
	c := connect(t)
	params := json.RawMessage(`{"capabilities": {"textDocument": {"hover": {"contentFormat": ` + formats + `}}}}`)
	result := call[protocol.InitializeResult](c, "initialize", params)
	if result.Capabilities.HoverProvider != true {
		t.Fatalf("capabilities: %+v", result.Capabilities)
	}
	c.must(c.conn.Notify(t.Context(), "initialized", struct{}{}))
	return c
}

func (c *client) must(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func call[R, P any](c *client, method string, params P) (result R) {
	c.Helper()
	c.must(c.conn.Call(c.Context(), method, params, &result))
	return result
}

func (c *client) file() protocol.TextDocumentIdentifier {
	return protocol.TextDocumentIdentifier{URI: c.uri}
}

func (c *client) open(text string) []protocol.Diagnostic {
	item := protocol.TextDocumentItem{URI: c.file().URI, LanguageID: "mx", Text: text}
	c.must(c.conn.Notify(c.Context(), "textDocument/didOpen", protocol.DidOpenTextDocumentParams{TextDocument: item}))
	return (<-c.published).Diagnostics
}

func (c *client) at(line, character protocol.UInteger) protocol.TextDocumentPositionParams {
	return protocol.TextDocumentPositionParams{TextDocument: c.file(), Position: protocol.Position{Line: line, Character: character}}
}

func (c *client) hover(line, character protocol.UInteger) string {
	return call[struct{ Contents protocol.MarkupContent }](c, "textDocument/hover", c.at(line, character)).Contents.Value
}

func span(line, from, to protocol.UInteger) protocol.Range {
	return protocol.Range{Start: protocol.Position{Line: line, Character: from}, End: protocol.Position{Line: line, Character: to}}
}

func TestDiagnosticsFollowTheText(t *testing.T) {
	c := start(t)
	const text = "lock L\r\nshared 𝑥 bool\r\nacquire { 𝑥 := ture }\r\nrelease {}"
	found := c.open(text)
	if len(found) != 1 || found[0].Range != span(2, 16, 20) || found[0].Message != "unknown name `ture`\nfix: did you mean `true`?" {
		t.Errorf("got %+v", found)
	}
	c.must(c.conn.Notify(t.Context(), "textDocument/didChange", protocol.DidChangeTextDocumentParams{
		TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: c.file(), Version: 2},
		ContentChanges: []any{protocol.TextDocumentContentChangeEventWhole{Text: strings.Replace(text, "ture", "true", 1)}},
	}))
	if found := (<-c.published).Diagnostics; found == nil || len(found) > 0 {
		t.Errorf("after the repair: %+v", found)
	}
	c.open(text)
	c.must(c.conn.Notify(t.Context(), "textDocument/didClose", protocol.DidCloseTextDocumentParams{TextDocument: c.file()}))
	if found := (<-c.published).Diagnostics; found == nil || len(found) > 0 {
		t.Errorf("after closing: %+v", found)
	}
}

func TestFormatting(t *testing.T) {
	c := start(t)
	params := protocol.DocumentFormattingParams{TextDocument: c.file()}
	c.open("lock L\nacquire{𝑥=1}")
	edits := call[[]protocol.TextEdit](c, "textDocument/formatting", params)
	want := protocol.TextEdit{Range: protocol.Range{End: protocol.Position{Line: 1, Character: 13}}, NewText: "lock L\n\nacquire {\n    𝑥 := 1\n}\n"}
	if len(edits) != 1 || edits[0] != want {
		t.Errorf("got %+v", edits)
	}
	for _, text := range []string{want.NewText, "lock L\nacquire{"} {
		c.open(text)
		if edits := call[[]protocol.TextEdit](c, "textDocument/formatting", params); len(edits) > 0 {
			t.Errorf("%q: got %+v", text, edits)
		}
	}
}

const host = `lock Host
use gate = "part.mx"(k = 2)
use pair = peterson(n = 2)
enum State { idle, busy }
shared 𝑥, flag[proc] State // who wants in
private mine int
acquire {
again:
    𝑥 := flag[i]; var j = mine
    await flag[j] == idle and typo
    gate.acquire(j); pair.acquire(0)
    if 𝑥 == busy { goto again }
}
release {}
`

const part = "lock Part\nparam k = 1\n\n// Enters.\nacquire(side int) {}\nrelease {}\n"

// openHost opens a spec that has a fault, which must not keep the rest from being understood.
func openHost(t *testing.T) *client {
	c := start(t)
	c.must(os.WriteFile(filepath.Join(c.dir, "part.mx"), []byte(part), 0o644))
	if found := c.open(host); len(found) != 1 {
		t.Fatalf("got %+v", found)
	}
	return c
}

func TestHover(t *testing.T) {
	c := openHost(t)
	for _, test := range []struct {
		line, character protocol.UInteger
		want            string
	}{
		{8, 4, "```mx\nshared 𝑥 State // who wants in\n```\nIn no process's memory: remote for all."},
		{8, 10, "shared flag[proc] State // who wants in\n```\nIn the memory of process `i`, which runs: this access is local."},
		{9, 14, "In the memory of process `j`: this access is remote"},
		{4, 12, "`flag[p]` is in the memory of process `p`"},
		{8, 28, "private mine int\n```\nPrivate"},
		{9, 15, "var j int"},
		{9, 22, "enum State { idle, busy }"},
		{10, 10, "// Enters.\nfunc acquire(side int)"},
		{10, 22, "Entered under a slot"},
		{9, 31, ""},
		{99, 99, ""},
	} {
		if got := c.hover(test.line, test.character); !strings.Contains(got, test.want) || test.want == "" && got != "" {
			t.Errorf("%d:%d: got %q, want %q", test.line, test.character, got, test.want)
		}
	}
}

func TestWordsForGivingUpAndCrashes(t *testing.T) {
	c := start(t)
	c.open("lock L\nacquire { if cancelled() { abort() } } recover { await dead(0); fence() }\nrelease {}")
	for character, want := range map[protocol.UInteger]string{14: "asked this passage", 28: "for the remainder", 40: "when it restarts", 56: "dead(process)", 66: "store buffer"} {
		if got := c.hover(1, character); !strings.Contains(got, want) {
			t.Errorf("at %d: got %q, want %q", character, got, want)
		}
		if got := call[*protocol.Location](c, "textDocument/definition", c.at(1, character)); got != nil {
			t.Errorf("at %d: a builtin is defined at %v", character, got)
		}
	}
}

func TestWordsForInvariants(t *testing.T) {
	c := start(t)
	c.open("lock L; shared x bool\ninvariant x or not inside(0)\nacquire {} release {}")
	for character, want := range map[protocol.UInteger]string{2: "in every state", 10: "shared x bool", 21: "inside(process)"} {
		if got := c.hover(1, character); !strings.Contains(got, want) {
			t.Errorf("at %d: got %q, want %q", character, got, want)
		}
	}
}

func TestDefinition(t *testing.T) {
	c := openHost(t)
	for _, test := range []struct {
		line, character protocol.UInteger
		file            string
		want            protocol.Range
	}{
		{8, 10, "main.mx", span(4, 11, 15)},
		{9, 15, "main.mx", span(8, 23, 24)},
		{4, 23, "main.mx", span(3, 5, 10)},
		{11, 26, "main.mx", span(7, 0, 5)},
		{10, 5, "main.mx", span(1, 4, 8)},
		{10, 10, "part.mx", span(4, 0, 7)},
		{1, 17, "part.mx", span(0, 0, 4)},
		{1, 21, "part.mx", span(1, 6, 7)},
	} {
		got := call[protocol.Location](c, "textDocument/definition", c.at(test.line, test.character))
		if path, _ := pathOf(got.URI); path != filepath.Join(c.dir, test.file) || got.Range != test.want {
			t.Errorf("%d:%d: got %+v, want %v in %s", test.line, test.character, got, test.want, test.file)
		}
	}
	got := call[protocol.Location](c, "textDocument/definition", c.at(10, 28))
	path, _ := pathOf(got.URI)
	text, err := os.ReadFile(path)
	c.must(err)
	if string(text) != string(spectest.Source(t, "peterson")) || strings.Split(string(text), "\n")[got.Range.Start.Line] != "acquire {" {
		t.Errorf("got %+v in\n%s", got, text)
	}
}

func TestFaultInAPartShowsAtItsUse(t *testing.T) {
	c := openHost(t)
	c.must(os.WriteFile(filepath.Join(c.dir, "part.mx"), []byte(part+"const c = d\n"), 0o644))
	c.must(c.conn.Notify(t.Context(), "textDocument/didSave", protocol.DidSaveTextDocumentParams{TextDocument: c.file()}))
	found := (<-c.published).Diagnostics
	if len(found) != 2 || found[1].Range != span(1, 0, 27) || !strings.Contains(found[1].Message, "part.mx:7:11: unknown name `d`") {
		t.Errorf("got %+v", found)
	}
	if found := c.open(part); len(found) > 0 {
		t.Errorf("a part on its own: %+v", found)
	}
}

// While a spec is typed, every prefix of it is a document.
func TestHalfTypedSpecs(t *testing.T) {
	c := openHost(t)
	text := []rune(host)
	for length := range text {
		c.open(string(text[:length]) + "\n}")
		for line := range protocol.UInteger(12) {
			c.hover(line, protocol.UInteger(length%30))
		}
	}
	if c.open(host); c.hover(8, 4) == "" {
		t.Error("the server no longer answers")
	}
}

func TestLifeCycle(t *testing.T) {
	c := connect(t)
	refuses := func(method string, code int64) {
		t.Helper()
		var refusal *jsonrpc2.Error
		if err := c.conn.Call(t.Context(), method, []int{1}, nil); !errors.As(err, &refusal) || refusal.Code != code {
			t.Errorf("%s: got %v, want code %d", method, err, code)
		}
	}
	refuses("textDocument/hover", codeNotInitialized)
	call[protocol.InitializeResult](c, "initialize", struct{}{})
	refuses("textDocument/hover", jsonrpc2.CodeInvalidParams)
	refuses("textDocument/rename", jsonrpc2.CodeMethodNotFound)
	c.must(c.conn.Call(t.Context(), "shutdown", nil, nil))
	refuses("textDocument/hover", jsonrpc2.CodeInvalidRequest)
	c.must(c.conn.Notify(t.Context(), "exit", nil))
	c.must(<-c.ended)

	c = start(t)
	c.must(c.conn.Notify(t.Context(), "exit", nil))
	if err := <-c.ended; !errors.Is(err, ErrNoShutdown) {
		t.Errorf("exit without shutdown: got %v", err)
	}
}

func TestHoverIsInAFormatThatTheEditorShows(t *testing.T) {
	const plain = "shared flag[proc] bool // `up`\n\nflag[p] is in the memory of process p: local to it, remote for the others."
	for _, formats := range []string{`null`, `["plaintext"]`, `["html", "plaintext", "markdown"]`} {
		c := startWith(t, formats)
		c.open("lock L\nshared flag[proc] bool // `up`\nacquire {}\nrelease {}")
		got := call[struct{ Contents protocol.MarkupContent }](c, "textDocument/hover", c.at(1, 8)).Contents
		if got.Kind != protocol.MarkupKindPlainText || got.Value != plain {
			t.Errorf("%s: got %+v", formats, got)
		}
	}
}

func TestDocumentsInNoFolder(t *testing.T) {
	c := start(t)
	// A file of the part's name is another file, and must not be read.
	c.must(os.WriteFile(filepath.Join(c.dir, "part.mx"), []byte("not a spec"), 0o644))
	t.Chdir(c.dir)
	path := strings.TrimPrefix(c.uri, "file://")
	uris := []string{"git:" + path + "?%7B%22ref%22%3A%22HEAD%22%7D", "untitled:Untitled-1", "vscode-vfs://github/a/b/main.mx"}
	if runtime.GOOS != "windows" {
		uris = append(uris, "file://elsewhere.invalid"+path)
	}
	for _, c.uri = range uris {
		if found := c.open(host); len(found) != 1 || !strings.Contains(found[0].Message, "unknown name `typo`") {
			t.Errorf("%s: got %+v", c.uri, found)
		}
		if got := call[protocol.Location](c, "textDocument/definition", c.at(8, 10)); got.URI != c.uri {
			t.Errorf("%s: the definition is in %s", c.uri, got.URI)
		}
	}
}

func TestDefinitionKeepsTheHost(t *testing.T) {
	c := openHost(t)
	c.uri = strings.Replace(c.uri, "file://", "file://localhost", 1)
	c.open(host)
	if got := call[protocol.Location](c, "textDocument/definition", c.at(10, 10)); got.URI != strings.Replace(c.uri, "main.mx", "part.mx", 1) {
		t.Errorf("got %s", got.URI)
	}
}

func TestPastedTextKeepsItsPlaces(t *testing.T) {
	c := start(t)
	c.must(os.WriteFile(filepath.Join(c.dir, "part.mx"), []byte(part), 0o644))
	found := c.open("lock L\nuse p = “part.mx”\nshared ﬂag bool\nacquire { // a\u2028flag ← true\n1: await ﬂag }\nrelease {}")
	if len(found) != 1 || found[0].Range != span(3, 15, 19) || *found[0].Severity != protocol.DiagnosticSeverityWarning {
		t.Errorf("got %+v", found)
	}
	for at, want := range map[protocol.Position]protocol.Range{
		{Line: 3, Character: 16}: span(2, 7, 10), {Line: 4, Character: 10}: span(2, 7, 10), {Line: 1, Character: 14}: span(0, 0, 4),
	} {
		if got := call[protocol.Location](c, "textDocument/definition", c.at(at.Line, at.Character)); got.Range != want {
			t.Errorf("%v: got %+v", at, got)
		}
	}
}
