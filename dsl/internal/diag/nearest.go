package diag

import (
	"fmt"
	"iter"
	"strings"
	"unicode"

	"github.com/mxgen/mxgen/internal/text/glyph"
	"github.com/mxgen/mxgen/internal/text/nearest"
)

// maxComparisons bounds the time that suggestions take in a huge spec.
const maxComparisons = 50_000

// Nearest returns the candidate that name most likely misspells, or "" if none is close.
func (l *Log) Nearest(name string, candidates iter.Seq[string]) string {
	if l.Full() {
		return ""
	}
	var listed []string
	for candidate := range candidates {
		if l.spent++; l.spent > maxComparisons {
			return "" // the best so far would depend on the order of the candidates
		}
		listed = append(listed, candidate)
	}
	return nearest.Name(name, listed)
}

// SuggestNearest offers the nearest candidate as the fix of fault, if one is close.
func (l *Log) SuggestNearest(fault *Fault, name string, candidates iter.Seq[string]) {
	if near := l.Nearest(name, candidates); near != "" {
		fault.Fix = DidYouMean(name, near)
	}
}

// DidYouMean offers near for name. Where the two look the same, it says how they differ.
func DidYouMean(name, near string) string {
	fix := fmt.Sprintf("did you mean `%s`?", near)
	if glyph.Skeleton(name) != glyph.Skeleton(near) {
		return fix
	}
	for _, spelling := range []struct{ text, other, whose string }{{name, near, "This"}, {near, name, "That"}} {
		for _, r := range spelling.text {
			if r > unicode.MaxASCII && !strings.ContainsRune(spelling.other, r) {
				return fmt.Sprintf("%s %s one is spelled with %s", fix, spelling.whose, glyph.Describe(r))
			}
		}
	}
	return fix
}
