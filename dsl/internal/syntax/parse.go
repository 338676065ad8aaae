// Package syntax reads the text of a spec into a tree that has no symbols or types yet.
//
// The scanner makes tokens. A recursive-descent parser matches the braces and cuts the tokens into clauses: a clause is a
// declaration or statement as far as its brace or its end. A participle grammar parses each clause on its own, so an error
// in one does not hide those in the next. Expressions come out of it flat, and get their shape by precedence climbing.
//
// Specs are often pasted from papers, so the package also accepts line numbers (numbering.go), typeset letters and signs
// (spelling.go, scan.go) and unusual line ends (breaks.go).
package syntax

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
)

// The limits on a spec's text.
const (
	// MaxSize is the greatest length in bytes.
	MaxSize = 1 << 20
	// MaxNesting bounds the blocks and brackets around any token, and a run of `not` or `-`.
	MaxNesting = 200
	// MaxChain bounds the operators in a row that bind alike, the `else if`s of one if, and a chain of consts that use one another.
	MaxChain = 1000
	// maxDepth bounds the depth that nested chains of operators, or of `else if`s, reach together.
	maxDepth = 2000
	// maxClause bounds the tokens of one clause.
	maxClause = 50_000
)

// File is a parsed text. After an error it holds what could be read.
type File struct {
	// Spec is nil if too little could be read for further checks to be of use.
	Spec *ast.Spec
	// Doubtful has the names in the clauses that could not be read. Those may have declared them, so none is reported as unknown.
	Doubtful map[string]bool
	// HasParts says that the spec uses or calls a part.
	HasParts bool
}

type parser struct {
	log      *diag.Log
	source   *ast.Source
	tokens   []token
	at       int
	clause   clause
	doubtful map[string]bool
	hasParts bool
	// shapes caches the parses of statements by clause.shape, and remembered counts their tokens.
	shapes     map[string]*statement
	remembered int
	// nesting counts the open blocks, and elseIfs the `else if`s of all the open ifs.
	nesting, elseIfs int
	// inExpr says that an expression is being lowered.
	inExpr bool
	// misaligned is the first block of this declaration whose closing brace is indented less than its opening line.
	misaligned *ast.Block
	// lost says that the braces do not match, so the tree is of no use. halted says that a limit has ended the parse.
	lost, halted bool
}

// Parse reads a spec and logs its syntax errors.
func Parse(filename string, src []byte, reading Reading, log *diag.Log) File {
	if len(src) > MaxSize {
		start := ast.Pos{Source: ast.NewSource(filename, ""), Line: 1, Col: 1}
		log.Errorf(start, "the spec is larger than the limit of 1 MiB").Suggest("check that this is the file you meant")
		return File{}
	}
	text := decode(src)
	source := ast.NewSource(filename, text)
	if before, _, found := strings.Cut(text, notText); found {
		start := strings.LastIndexByte(before, '\n') + 1
		at := ast.Pos{Source: source, Line: strings.Count(before, "\n") + 1, Col: len([]rune(before[start:])) + 1}
		log.Errorf(at, "the file is not UTF-8 or UTF-16 text").Suggest("save it as UTF-8")
		return File{}
	}
	scanned := scan(text, reading)
	if slices.ContainsFunc(scanned.tokens, hasVariantSpelling) {
		respell(scanned.tokens, newParser(source, scanned.tokens, &diag.Log{}).spec())
	}
	p := newParser(source, scanned.tokens, log)
	spec := p.spec()
	if p.lost || log.Full() {
		return File{}
	}
	source.Warnings = warnings(source, scanned, reading)
	return File{spec, p.doubtful, p.hasParts}
}

func newParser(source *ast.Source, tokens []token, log *diag.Log) *parser {
	return &parser{log: log, source: source, tokens: withoutLineNumbers(tokens), doubtful: map[string]bool{}, shapes: map[string]*statement{}}
}

func (p *parser) spec() *ast.Spec {
	spec := &ast.Spec{Source: p.source}
	for {
		above := p.skipToClause()
		if p.done() {
			spec.Closing = above
			return spec
		}
		if p.peek().text == "}" {
			p.log.Errorf(p.pos(p.take()), "this `}` closes nothing").Suggest("remove it, or add the missing `{` above")
			p.lost = true
			continue
		}
		p.misaligned = nil
		if decl := p.declaration(); decl != nil {
			notes := decl.Comments()
			notes.Above, notes.Side = append(above, notes.Above...), p.endOfStatement()
			spec.Decls = append(spec.Decls, decl)
		}
	}
}

// block reads from an opening brace, which may stand on a later line, to the closing one.
func (p *parser) block() *ast.Block {
	if p.peekPastLines().text != "{" {
		p.missingBrace()
		return &ast.Block{}
	}
	early := p.looseComments()
	opener := p.take()
	block := &ast.Block{Pos: p.pos(opener), Opening: p.comment()}
	if p.nesting++; p.nesting > MaxNesting {
		p.tooNested(opener)
	}
	block.Closing = slices.Concat(early, p.skipToClause())
	for p.peek().text != "}" && !p.done() && !p.atBodyDeclaration() {
		if stmt := p.statement(); stmt != nil {
			notes := stmt.Comments()
			notes.Above = append(block.Closing, notes.Above...)
			block.Stmts = append(block.Stmts, stmt)
		}
		block.Closing = p.skipToClause()
	}
	p.nesting--
	p.closeBlock(block)
	return block
}

func (p *parser) closeBlock(block *ast.Block) {
	if p.peek().text == "}" {
		block.End = p.pos(p.take())
		if p.misaligned == nil && block.End.Line > block.Line && indent(block.End) < indent(block.Pos) {
			p.misaligned = block
		}
		return
	}
	if p.misaligned == nil {
		p.misaligned = block
	}
	if !p.halted {
		p.log.Errorf(p.misaligned, "this `{` is never closed").Suggest("add the missing `}`")
	}
	p.lost = true
}

func indent(at ast.Pos) int { return span(at.Text(), isSpace) }

// atBodyDeclaration reports whether a func or a section starts here, which shows that a block was left open.
func (p *parser) atBodyDeclaration() bool {
	switch next := p.tokens[p.at+1]; p.peek().text {
	case "init", "acquire", "release", "recover":
		return next.text == "{"
	case "func":
		return next.kind == nameToken
	}
	return false
}

func (p *parser) missingBrace() {
	if !p.halted {
		p.log.Errorf(p.after(p.tokens[p.at-1]), "expected `{`").Suggest("a body stands between braces, even if it is one statement")
	}
	p.lost = true
}

func (p *parser) tooNested(at token) {
	p.halt(p.pos(at), "the blocks and brackets around this, taken together, nest deeper than the limit of %d", MaxNesting)
}

// halt gives up at a limit.
func (p *parser) halt(at ast.Pos, format string, limit int) {
	if !p.halted {
		p.log.Errorf(at, format, limit).Suggest("split it up with a var or a func")
	}
	p.at, p.lost, p.halted = len(p.tokens)-1, true, true
}

func (p *parser) done() bool { return p.peek().kind == lexer.EOF || p.log.Full() }

func (p *parser) peek() token { return p.tokens[p.at] }

func (p *parser) take() token {
	t := p.peek()
	p.at = min(p.at+1, len(p.tokens)-1)
	return t
}

// peekPastLines returns the next token that is neither a comment nor a line end.
func (p *parser) peekPastLines() token {
	at := p.at
	for p.tokens[at].kind == commentToken || p.tokens[at].kind == newlineToken {
		at++
	}
	return p.tokens[at]
}

func (p *parser) pos(t token) ast.Pos {
	return ast.Pos{Source: p.source, Line: int(t.line), Col: int(t.col)}
}

func (p *parser) after(t token) ast.Pos {
	return ast.Pos{Source: p.source, Line: int(t.line), Col: int(t.endCol())}
}

// typed is a token as it stands in the file.
func (p *parser) typed(t token) string {
	return string([]rune(p.pos(t).WholeLine())[t.col-1 : t.endCol()-1])
}

// place is where a token of the current clause stands.
func (p *parser) place(t lexer.Token) ast.Pos { return p.pos(p.clause.tokens[t.Pos.Offset]) }

// text is the clean spelling of a token of the current clause.
func (p *parser) text(t lexer.Token) string { return p.clause.tokens[t.Pos.Offset].value() }

func (p *parser) ident(t lexer.Token) *ast.Ident { return &ast.Ident{Pos: p.place(t), Name: p.text(t)} }
