package syntax

import (
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/text/glyph"
)

// A soft break is a character, such as U+2028, that only some editors show as a line end. It normally ends a line here too.
// But older specs may have one as white space, or inside a comment with more prose after it, and they must still open.
// Syntax alone cannot tell code such as `await ready` from prose such as `await confirmation`, so Settle parses and
// checks the whole text under each reading, and picks one that has no faults.

type breakRule int

const (
	// endsLine makes every soft break a line end.
	endsLine breakRule = iota
	// endsComment makes it a line end from the start of a comment on, and white space before.
	endsComment
	// endsNothing makes it white space, or a part of its comment.
	endsNothing
)

// Reading says what the soft breaks of one text mean. In the zero Reading they are line ends.
type Reading struct {
	rule breakRule
	// prose has the tails that are read as more of the comment, and not as code.
	prose map[spot]bool
}

type spot struct{ line, col int }

// tail is what follows a soft break on a line with a comment, as far as the next break.
type tail struct {
	spot
	text  string
	width int
	// after is the break, and endsComment says that a comment stands just before it.
	after       rune
	endsComment bool
}

func (t tail) holds(at ast.Pos) bool {
	return at.Line == t.line && at.Col >= t.col && at.Col <= t.col+t.width
}

// opensAround reports whether t is the head of a block in which a later tail of its line may lie.
func (t tail) opensAround(later tail) bool {
	return later.line == t.line && later.col > t.col && strings.HasSuffix(strings.TrimRightFunc(t.text, isSpace), "{")
}

// trialsFor bounds the search for the tails that are prose. Each trial reads the whole text.
func trialsFor(text string) int { return min(max(2*MaxSize/len(text), 2), 32) }

// Settle chooses the reading of a text. check logs the faults of a parsed file that are not in its syntax.
func Settle(filename string, src []byte, check func(File, *diag.Log)) Reading {
	if len(src) > MaxSize || !strings.ContainsAny(decode(src), glyph.SoftBreaks) {
		return Reading{}
	}
	faults := func(reading Reading) (places []ast.Pos) {
		log := &diag.Log{}
		if file := Parse(filename, src, reading, log); file.Spec != nil {
			check(file, log)
		}
		for _, fault := range log.Faults {
			at := fault.Pos
			if fault.UsedAt.IsValid() {
				at = fault.UsedAt
			}
			places = append(places, ast.Pos{Line: at.Line, Col: at.Col})
		}
		return places
	}
	unbroken := faults(Reading{rule: endsNothing})
	if unbroken == nil {
		return findProse(decode(src), faults)
	}
	// The spec has faults even with no breaks. If reading them as line ends only adds more, the added ones would mislead.
	broken := faults(Reading{})
	if len(broken) > len(unbroken) && !slices.ContainsFunc(unbroken, func(at ast.Pos) bool { return !slices.Contains(broken, at) }) {
		return Reading{rule: endsNothing}
	}
	return Reading{}
}

// findProse is for a text that has no faults if every tail is prose. It reads as many tails as code as it can without a fault.
func findProse(text string, faults func(Reading) []ast.Pos) Reading {
	reading := Reading{rule: endsComment, prose: map[spot]bool{}}
	scanned, maxTrials := scan(text, reading), trialsFor(text)
	targets := gotoTargets(scanned.tokens)
	var candidates []tail
	for _, t := range scanned.tails {
		// `Note:` would pass as a label.
		if word, ok := strings.CutSuffix(strings.TrimFunc(t.text, isSpace), ":"); ok && !targets[glyph.Name(word)] {
			reading.prose[t.spot] = true
		} else {
			candidates = append(candidates, t)
		}
	}
	code := slices.Clone(candidates)
	for trial := 1; len(code) > 0; trial++ {
		places := faults(reading)
		if places == nil {
			break
		}
		blamed := code
		if trial < maxTrials {
			blamed = blame(code, places)
		}
		for _, t := range withBodies(blamed, code) {
			reading.prose[t.spot] = true
		}
		code = slices.DeleteFunc(code, func(t tail) bool { return reading.prose[t.spot] })
	}
	// A tail may have been blamed for the fault of its neighbor, so each is tried as code once more on its own.
	blamed := slices.DeleteFunc(candidates, func(t tail) bool { return !reading.prose[t.spot] })
	for k, t := range blamed[:min(len(blamed), maxTrials)] {
		if !slices.ContainsFunc(blamed[:k], func(head tail) bool { return head.opensAround(t) }) {
			reading.prose[t.spot] = false
			reading.prose[t.spot] = faults(reading) != nil
		}
	}
	return reading
}

func gotoTargets(tokens []token) map[string]bool {
	targets := map[string]bool{}
	for k, t := range tokens {
		if t.text == "goto" {
			targets[tokens[k+1].text] = true
		}
	}
	return targets
}

// blame picks the tails in which the faults lie or, if they lie in none, the one nearest to the first.
func blame(code []tail, faults []ast.Pos) (blamed []tail) {
	nearest := code[0]
	for _, t := range code {
		if slices.ContainsFunc(faults, t.holds) {
			blamed = append(blamed, t)
		}
		if t.line <= faults[0].Line {
			nearest = t
		}
	}
	if blamed == nil {
		return []tail{nearest}
	}
	return blamed
}

// withBodies adds the blocks that the blamed tails open, since a body must not run without its head.
func withBodies(blamed, code []tail) []tail {
	if len(blamed) == len(code) {
		return code
	}
	return slices.DeleteFunc(slices.Clone(code), func(t tail) bool {
		return !slices.ContainsFunc(blamed, func(head tail) bool { return head.spot == t.spot || head.opensAround(t) })
	})
}
