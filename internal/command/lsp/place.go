package lsp

import (
	"strings"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

// The protocol counts lines from 0 and columns in UTF-16 units from 0. A Pos counts both from 1, columns in characters.

func units(text []rune) protocol.UInteger { return protocol.UInteger(len(utf16.Encode(text))) }

// charRange covers so many characters from pos, as far as its line goes.
func charRange(pos ast.Pos, length int) protocol.Range {
	text := []rune(pos.WholeLine())
	at := func(col int) protocol.Position {
		return protocol.Position{Line: protocol.UInteger(pos.Line - 1), Character: units(text[:min(col-1, len(text))])}
	}
	return protocol.Range{Start: at(pos.Col), End: at(pos.Col + length)}
}

// wordRange covers the word or the quoted name at pos, or else one character.
func wordRange(pos ast.Pos) protocol.Range { return charRange(pos, max(len(wordAt(pos)), 1)) }

func wordAt(pos ast.Pos) []rune {
	text := []rune(pos.WholeLine())
	text = text[min(pos.Col-1, len(text)):]
	closers := ""
	for k, r := range text {
		switch {
		case k == 0 && glyph.Closers(r) != "":
			closers = glyph.Closers(r)
		case strings.ContainsRune(closers, r):
			return text[:k+1]
		case closers == "" && !glyph.InName(r):
			return text[:k]
		}
	}
	return text
}

// startOfWord finds the word or the quoted name that the cursor is in or just after.
func startOfWord(source *ast.Source, cursor protocol.Position) ast.Pos {
	pos := ast.Pos{Source: source, Line: int(cursor.Line) + 1}
	text := []rune(pos.WholeLine())
	at, openQuote := 0, -1
	for passed := 0; at < len(text) && passed < int(cursor.Character); at++ {
		passed += utf16.RuneLen(text[at])
		if openQuote < 0 && glyph.Closers(text[at]) != "" {
			openQuote = at
		} else if openQuote >= 0 && strings.ContainsRune(glyph.Closers(text[openQuote]), text[at]) {
			openQuote = -1
		}
	}
	for at > 0 && glyph.InName(text[at-1]) {
		at--
	}
	if openQuote >= 0 {
		at = openQuote
	}
	pos.Col = at + 1
	return pos
}
