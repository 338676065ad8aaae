package syntax

import (
	"errors"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mxgen/mxgen/internal/ast"
)

// clause is the tokens of a declaration or statement as far as its brace or its end, without comments.
type clause struct {
	tokens []token
	// breaks has the comments at each place where the clause goes on to another line,
	// under the index of the token before. Those that find a place in the tree are taken out.
	breaks map[int]*ast.Notes
	isEnum bool
	// open has the index in the file of each bracket that is not yet closed.
	open []int
	// prefixes counts the `not`s and `-`s at the end of the tokens.
	prefixes int
	// next is the index of the token that Next gives.
	next int
}

// Next makes a clause a participle lexer. A token's offset is its index.
func (c *clause) Next() (lexer.Token, error) {
	at := lexer.Position{Offset: c.next}
	if c.next == len(c.tokens) {
		return lexer.EOFToken(at), nil
	}
	t := c.tokens[c.next]
	c.next++
	return lexer.Token{Type: t.kind, Value: t.value(), Pos: at}, nil
}

// word is the text of token k, or "" if there is none.
func (c *clause) word(k int) string {
	if k < 0 || k >= len(c.tokens) {
		return ""
	}
	return c.tokens[k].text
}

// takeBreak claims the line break after token k, if there is one.
func (c *clause) takeBreak(k int) *ast.Notes {
	notes := c.breaks[k]
	delete(c.breaks, k)
	return notes
}

// strayComments lists the comments that nothing has claimed.
func (c *clause) strayComments() []string {
	var comments []string
	for k := 0; len(c.breaks) > 0; k++ {
		if notes := c.takeBreak(k); notes != nil {
			comments = append(append(comments, notes.Side), notes.Above...)
		}
	}
	return slices.DeleteFunc(comments, func(text string) bool { return text == "" })
}

// readClause moves past one clause and makes it the current one. It reports false if the clause is unfit to parse.
func (p *parser) readClause(isEnum bool) bool {
	c := &p.clause
	*c = clause{tokens: c.tokens[:0], open: c.open[:0], isEnum: isEnum}
	for {
		if c.add(p.peek(), p.at); p.nesting+len(c.open) > MaxNesting {
			p.tooNested(p.peek())
			return false
		}
		if c.prefixes > MaxNesting {
			p.halt(p.pos(p.peek()), "more than the limit of %d `not`s and `-`s stand in a row", MaxNesting)
			return false
		}
		if len(c.tokens) > maxClause {
			p.halt(p.pos(c.tokens[0]), "this is longer than the limit of %d words and signs for one statement or declaration", maxClause)
			return false
		}
		p.take()
		if kind := p.peek().kind; kind == commentToken || kind == newlineToken {
			if !c.goesOn() {
				return true
			}
			p.readBreak()
		}
		if c.endsAt(p.peek()) {
			return len(c.open) == 0 || p.unclosed(c.open[len(c.open)-1])
		}
	}
}

// add appends the token that stands at the given index in the file.
func (c *clause) add(t token, index int) {
	c.tokens = append(c.tokens, t)
	switch t.text {
	case "(", "[", "{":
		c.open = append(c.open, index)
	case ")", "]", "}":
		c.open = c.open[:max(len(c.open)-1, 0)]
	}
	if c.prefixes++; t.text != "-" && t.value() != "not" {
		c.prefixes = 0
	}
}

// goesOn reports whether the clause goes on after a line end.
func (c *clause) goesOn() bool {
	last := len(c.tokens) - 1
	isHyphenated := c.word(last) == "in" && c.word(last-1) == "-" // want-in is a mistake, which ends with its line
	return c.tokens[last].wantsMore() && !isHyphenated || len(c.open) > 0 || c.isEnum && last == 1
}

// endsAt reports whether next is no longer part of the clause. An enum's braces are part of it.
func (c *clause) endsAt(next token) bool {
	switch {
	case next.kind == lexer.EOF, next.text == ";", c.word(len(c.tokens)-1) == "}":
		return true
	case next.text == "{":
		return !c.isEnum || len(c.open) > 0
	case next.text == "}":
		return !c.isEnum || len(c.open) == 0
	}
	return false
}

func (p *parser) readBreak() {
	if p.clause.breaks == nil {
		p.clause.breaks = map[int]*ast.Notes{}
	}
	p.clause.breaks[len(p.clause.tokens)-1] = &ast.Notes{Side: p.comment(), Above: p.linesAbove()}
}

// unclosed reports a bracket that is never closed, and goes back to the end of its line.
func (p *parser) unclosed(at int) bool {
	opener := p.tokens[at]
	closer := map[string]string{"(": ")", "[": "]", "{": "}"}[opener.text]
	if k := slices.IndexFunc(p.clause.tokens, func(t token) bool { return t.kind == illegalToken }); k >= 0 {
		p.unexpected(k) // the likelier cause
	} else {
		p.log.Errorf(p.pos(opener), "this `%s` is never closed", opener.text).Suggest("add the missing `%s`", closer)
	}
	for ; at < p.at; at++ {
		if p.tokens[at].kind == newlineToken {
			p.at = at
		}
	}
	return false
}

// parseClause parses the current clause. After an error it returns nil.
func parseClause[G any](p *parser, grammar *participle.Parser[G]) *G {
	tokens, _ := lexer.Upgrade(&p.clause) // Next never fails
	parsed, err := grammar.ParseFromLexer(tokens)
	if err == nil {
		return parsed
	}
	at := 0
	if located := participle.Error(nil); errors.As(err, &located) {
		at = located.Position().Offset
	}
	p.unexpected(at)
	p.dropClause()
	return nil
}

// parseDeclaration reads and parses the next clause. After an error it returns nil.
func (p *parser) parseDeclaration() *declaration {
	if !p.readClause(p.peek().text == "enum") {
		p.dropClause()
		return nil
	}
	return parseClause(p, declarations())
}

// maxRemembered bounds the tokens of the statements whose parse is kept.
const maxRemembered = 100_000

// parseStatement reads and parses the next clause. After an error it returns nil.
// Participle is slow, and a large spec repeats itself, so statements of one shape share a parse.
// The text of a name or a number must therefore be taken from the clause, never from the parse.
func (p *parser) parseStatement() *statement {
	if !p.readClause(false) {
		p.dropClause()
		return nil
	}
	shape := p.clause.shape()
	if known := p.shapes[shape]; known != nil {
		return known
	}
	parsed := parseClause(p, statements())
	if p.remembered += len(p.clause.tokens); p.remembered <= maxRemembered {
		p.shapes[shape] = parsed
	}
	return parsed
}

// shape is all that the grammar of statements sees of a clause.
func (c *clause) shape() string {
	var shape strings.Builder
	for _, t := range c.tokens {
		shape.WriteByte(byte(t.kind))
		if t.kind != nameToken && t.kind != numberToken {
			shape.WriteString(t.text)
		}
		shape.WriteByte('\n')
	}
	return shape.String()
}

// dropClause notes the names in a clause that is left out of the tree, since it may have declared them.
func (p *parser) dropClause() {
	for _, t := range p.clause.tokens {
		if t.kind == nameToken {
			p.doubtful[t.value()] = true
		}
	}
}
