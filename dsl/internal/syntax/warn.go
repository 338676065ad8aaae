package syntax

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

// warnings lists the comments that some editors show as code, and the code that some show as a comment.
func warnings(source *ast.Source, text scanned, reading Reading) []ast.Warning {
	var found []ast.Warning
	warn := func(at spot, format string, r rune) {
		if len(found) < diag.MaxFaults {
			pos := ast.Pos{Source: source, Line: at.line, Col: at.col}
			found = append(found, ast.Warning{Pos: pos, Message: fmt.Sprintf(format, glyph.Describe(r))})
		}
	}
	for _, t := range text.tails {
		if reading.prose[t.spot] {
			warn(t.spot, "this follows %s in a comment and is not valid code, so it is read as a comment; correct it, or put `//` before it", t.after)
		} else if t.endsComment {
			warn(t.spot, "%s ends the comment, so this is code; `mxgen fmt -w` gives it a line of its own", t.after)
		}
	}
	for _, t := range text.tokens {
		if t.kind != commentToken {
			continue
		}
		if r, ok := reorders(t.text); ok {
			warn(spot{int(t.line), int(t.col)}, "%s changes the direction of this comment, which may make it look like code; remove it", r)
		}
	}
	return found
}

// reorders finds a bidirectional override, or any bidirectional control in a comment with no right-to-left letters.
func reorders(comment string) (rune, bool) {
	isRightToLeft := strings.ContainsFunc(comment, func(r rune) bool {
		return r > unicode.MaxASCII && unicode.IsLetter(r) && unicode.In(r, unicode.Arabic, unicode.Hebrew)
	})
	for _, r := range comment {
		if isOverride := r == '\u202D' || r == '\u202E'; isOverride || !isRightToLeft && unicode.Is(unicode.Bidi_Control, r) {
			return r, true
		}
	}
	return 0, false
}
