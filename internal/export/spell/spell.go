// Package spell writes the names of a spec for languages that have only ASCII.
package spell

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// maxLength keeps names well within SPIN's buffers.
const maxLength = 40

// Name drops accents, and writes any other letter beyond ASCII as its number. Two names may come out the same.
func Name(name string) string {
	var ascii strings.Builder
	for _, r := range norm.NFD.String(name) {
		switch {
		case ascii.Len() >= maxLength || unicode.IsMark(r):
		case r <= unicode.MaxASCII:
			ascii.WriteRune(r)
		default:
			fmt.Fprintf(&ascii, "u%04x", r)
		}
	}
	return ascii.String()
}
