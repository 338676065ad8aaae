package emit

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"
)

// defuse breaks up the directives that Go tools obey even when a space follows the slashes.
var defuse = strings.NewReplacer("+build", "+ build", "//go:", "//go :", " go:", " go :", "Deprecated:", "Deprecated :")

// comment makes one line of comment that is only text, whatever it holds.
func comment(text string) jen.Code { return jen.Comment(commentText(text)) }

func commentText(text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
	return strings.TrimRight("//"+defuse.Replace(" "+text), " ")
}

func commentf(format string, args ...any) jen.Code { return comment(fmt.Sprintf(format, args...)) }

// specComment copies a comment from the spec. The empty string stands for a blank line.
func specComment(line string) jen.Code {
	if line == "" {
		return jen.Empty()
	}
	return comment(strings.TrimPrefix(strings.TrimPrefix(line, "//"), " "))
}

func specComments(lines ...string) []jen.Code {
	var codes []jen.Code
	for _, line := range lines {
		codes = append(codes, specComment(line))
	}
	return codes
}

// docComments copies comments from the spec and leaves out the blank lines, so that they stay with their declaration.
func docComments(lines ...string) []jen.Code {
	return specComments(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" })...)
}

// withSide ends code with a comment from the spec, if there is one.
func withSide(code jen.Code, side string) jen.Code {
	if side == "" {
		return code
	}
	return jen.Add(code, specComment(side))
}

// paragraph adds more to a doc comment, after an empty line of comment.
func paragraph(doc []jen.Code, more ...jen.Code) []jen.Code {
	if len(more) == 0 {
		return doc
	}
	return append(append(doc, comment("")), more...)
}

// documented puts a doc comment above a declaration.
func documented(decl jen.Code, doc ...jen.Code) jen.Code {
	code := jen.Null()
	for _, line := range doc {
		code.Add(line).Line()
	}
	return code.Add(decl)
}
