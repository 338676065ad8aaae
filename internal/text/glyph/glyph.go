// Package glyph knows the characters that come with text pasted from a paper or a word processor.
package glyph

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// SoftBreaks end a line in some editors and not in others. Line numbers do not count them.
const SoftBreaks = "\v\f\u0085\u2028\u2029"

// IsSoftBreak reports whether r is one of [SoftBreaks].
func IsSoftBreak(r rune) bool { return strings.ContainsRune(SoftBreaks, r) }

// IsFiller reports whether r is an invisible hint to a typesetter, such as a soft hyphen or a joiner.
func IsFiller(r rune) bool {
	return r == '\u00AD' || '\u200C' <= r && r <= '\u200F' || '\u2060' <= r && r <= '\u2064'
}

// IsSubscript reports whether r is a subscript digit.
func IsSubscript(r rune) bool { return '₀' <= r && r <= '₉' }

// Narrow turns a full-width character into its ASCII form.
func Narrow(r rune) rune {
	if '！' <= r && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// StartsName reports whether r can be the first character of a name.
func StartsName(r rune) bool { return Narrow(r) == '_' || unicode.IsLetter(r) }

// InName reports whether r can be a later character of a name.
func InName(r rune) bool {
	return StartsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) || IsSubscript(r) || IsFiller(r)
}

// Name gives the name that a word spells. Accents are composed, fillers dropped and subscripts raised.
func Name(word string) string {
	if isASCII(word) {
		return word
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case IsFiller(r):
			return -1
		case IsSubscript(r):
			return r - '₀' + '0'
		case Narrow(r) == '_':
			return '_'
		}
		return r
	}, word))
}

// Plain is [Name] with ordinary letters for ligatures, and for full-width and mathematical ones.
func Plain(word string) string {
	if isASCII(word) {
		return word
	}
	name := Name(word)
	plain := norm.NFKC.String(name)
	// A few letters stand for signs or for whole phrases, which no name can hold.
	for k, r := range plain {
		if !InName(r) || k == 0 && !StartsName(r) {
			return name
		}
	}
	return plain
}

func isASCII(word string) bool { return utf8.RuneCountInString(word) == len(word) }

// Closers lists the quotes that can end a path which r opens. It is "" if r opens none.
func Closers(r rune) string {
	for _, family := range []string{`"“”„«»＂`, "‘’‚"} {
		if strings.ContainsRune(family, r) {
			return family
		}
	}
	return ""
}

// Describe names a character for a message in which it may be invisible, or look like another.
func Describe(r rune) string {
	if name, ok := names[r]; ok {
		return fmt.Sprintf("%U (%s)", r, name)
	}
	for _, script := range []string{"Cyrillic", "Greek"} {
		if unicode.Is(unicode.Scripts[script], r) {
			return fmt.Sprintf("the %s `%c` (%U)", script, r, r)
		}
	}
	if unicode.IsGraphic(r) {
		return fmt.Sprintf("`%c` (%U)", r, r)
	}
	return fmt.Sprintf("%U", r)
}

var names = map[rune]string{
	'\v': "vertical tab", '\f': "form feed", '\u0085': "next line", '\u2028': "line separator", '\u2029': "paragraph separator",
	'\u200B': "zero-width space", '\uFEFF': "zero-width no-break space",
}

// Each letter of lookAlikes is drawn as the Latin one below it.
var (
	lookAlikes = []rune("аеорсухіјѕԁһԛԝАВЕКМНОРСТХІЈЅοινκρυχαΑΒΕΖΗΙΚΜΝΟΡΤΥΧıȷɡ")
	latin      = []rune("aeopcyxijsdhqwABEKMHOPCTXIJSoivkpuxaABEZHIKMNOPTYXijg")
)

// Skeleton is the same for names that a reader can hardly tell apart.
func Skeleton(name string) string {
	return strings.Map(func(r rune) rune {
		if k := slices.Index(lookAlikes, r); k >= 0 {
			return latin[k]
		}
		return r
	}, Plain(name))
}
