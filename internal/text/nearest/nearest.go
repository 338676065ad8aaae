// Package nearest finds the name that a typo most likely stands for.
package nearest

import (
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/mxgen/mxgen/internal/text/glyph"
)

// longestTypo bounds the time that one comparison takes.
const longestTypo = 48

// Name returns the candidate that name most likely misspells, or "" if none is close.
// The order of the candidates makes no difference.
func Name(name string, candidates []string) string {
	best, least := "", min((len(name)+1)/3, 3)
	if len(name) > longestTypo {
		return ""
	}
	looks := strings.ToLower(glyph.Skeleton(name))
	for _, candidate := range candidates {
		if candidate == name || len(candidate) > longestTypo {
			continue
		}
		d := distance(looks, strings.ToLower(glyph.Skeleton(candidate)))
		if d < least || d == least && (best == "" || candidate < best) {
			best, least = candidate, d
		}
	}
	return best
}

// distance counts edits. Two swapped neighbors count as one.
func distance(a, b string) int {
	for k := 0; len(a) == len(b) && k+1 < len(a); k++ {
		if a[k] != b[k] {
			if a[k] == b[k+1] && a[k+1] == b[k] && a[k+2:] == b[k+2:] {
				return 1
			}
			break
		}
	}
	return levenshtein.ComputeDistance(a, b)
}
