package lsp

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func frame(body string) string { return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body) }

func TestServerOutlivesAMalformedMessage(t *testing.T) {
	const (
		notJSON   = `"id":null,"error":{"code":-32700`
		noRequest = `"id":null,"error":{"code":-32600`
		badParams = `"id":7,"error":{"code":-32602`
		unknown   = `{"id":7,"method":"what"}`
		answered  = `"id":7,"error":{"code":-32601`
	)
	for message, want := range map[string]string{
		frame(`{"id":7,`):               notJSON,
		frame(`{nope}`):                 notJSON,
		frame(``):                       notJSON,
		frame(`null`):                   noRequest,
		frame(`[]`):                     noRequest,
		frame(`[` + unknown + `]`):      noRequest,
		frame(`{"id":{},"method":"a"}`): noRequest,
		frame(`{"id":7,"method":3}`):    `"id":7,"error":{"code":-32600`,
		frame(`{"id":7,"method":"textDocument/hover","params":{"position":{"line":"x"}}}`): badParams,
		frame(`{"id":7,"method":"textDocument/hover","params":null}`):                      badParams,
		frame(`{"method":"textDocument/didOpen","params":3}`) + frame(unknown):             answered,
		"Content-Length: many\r\n\r\n" + unknown:                                           notJSON,
		"Content-Length: -1\r\n\r\n" + unknown:                                             notJSON,
		"Content-Length: 99999999999\r\n\r\n" + unknown:                                    notJSON,
		"Content-Type: text\r\n\r\n" + unknown:                                             notJSON,
		"Content-Length: 5\r\n\r\n" + unknown:                                              notJSON,
		"Content-Length: 30\r\n\r\n" + unknown:                                             answered,
		"Content-Length: 50\r\n\r\n{nope}":                                                 notJSON,
		"content-length:24\n\n" + unknown + "\r\n":                                         answered,
	} {
		var out strings.Builder
		in := frame(`{"id":1,"method":"initialize"}`) + message + frame(`{"id":2,"method":"shutdown"}`) + frame(`{"method":"exit"}`)
		err := Serve(t.Context(), strings.NewReader(in), &out, Options{Log: io.Discard})
		if err != nil || !strings.Contains(out.String(), want) || !strings.Contains(out.String(), `"id":2,"result":null`) {
			t.Errorf("%q: got %v and\n%s", message, err, &out)
		}
	}
}

func TestServerEndsWhenItCannotWrite(t *testing.T) {
	editor, out := io.Pipe()
	_ = editor.Close()
	err := Serve(t.Context(), strings.NewReader(frame(`{"id":1,"method":"initialize"}`)), out, Options{Log: io.Discard})
	if !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
