package syntax

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/mxgen/mxgen/internal/text/glyph"
)

// pasted reports the fault at token k of the clause if pasting explains it: a stray line number, or an invisible character.
func (p *parser) pasted(k int) bool {
	c := &p.clause
	first := c.tokens[0]
	switch {
	case c.word(0) == "goto" && k == 1 && k < len(c.tokens) && c.tokens[k].kind == numberToken:
		p.log.Errorf(p.pos(c.tokens[k]), "no statement of this body has the line number %s", c.word(k)).Suggest(
			"start the line to go to with `%s:`, or give it a label such as `retry:`", c.word(k))
		return true
	case first.kind == numberToken && (c.word(1) == ":" || c.word(1) == "."):
		p.log.Errorf(p.pos(first), "`%s%s` cannot be a line number here", first.text, c.word(1)).Suggest(
			"a line number is all digits and comes first on its line; a label starts with a letter")
		return true
	}
	// A word that was split is two words, so the fault lies at most a few tokens on.
	for at := min(k, len(c.tokens)-1); at > max(k-4, 0); at-- {
		before, t := c.tokens[at-1], c.tokens[at]
		if t.kind == numberToken && t.line > before.line && at == k-1 && k < len(c.tokens) {
			p.log.Errorf(p.pos(t), "`%s` looks like a line number, but the line above goes on here", t.text).Suggest(
				"remove it, or join the two lines")
			return true
		}
		if before.kind != nameToken || !t.isWord() || before.line != t.line || before.endCol()+1 != t.col {
			continue
		}
		if gap := []rune(p.pos(t).WholeLine())[t.col-2]; !unicode.IsSpace(gap) {
			p.doubtful[before.text+t.text] = true
			p.log.Errorf(p.after(before), "an invisible %s splits `%s%s`", glyph.Describe(gap), before.text, t.text).Suggest("type the word again")
			return true
		}
	}
	return false
}

// illegalFix says what to do about a character that has no place in a spec.
func illegalFix(r rune) string {
	switch {
	case glyph.Closers(r) != "":
		return "a path stands between two quotes on one line: `\"part.mx\"`"
	case strings.ContainsRune("⁰¹²³⁴⁵⁶⁷⁸⁹", r):
		return "there are no powers: write a product with `*`, or `1 << k`"
	case glyph.IsSubscript(r):
		return "write an index in square brackets"
	case strings.ContainsRune("→⇒⟶⟹", r):
		return "assign with `:=`, and write `not a or b` where a implies b"
	case r == '\u0338':
		return "write `!=` for a struck-out `=`"
	case unicode.Is(unicode.Bidi_Control, r):
		return fmt.Sprintf("remove this invisible character (%U), which changes the order in which the line is shown", r)
	case !unicode.IsGraphic(r):
		return fmt.Sprintf("remove this invisible character (%U)", r)
	}
	return fmt.Sprintf("remove this character (%U)", r)
}
