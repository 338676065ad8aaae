package syntax

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/alecthomas/participle/v2/lexer"
)

// lineNumber is `1:`, `1.`, `1)`, `(1)` or `1` at the start of a line, as in a paper's listing.
// No clause starts so, which is why it can be dropped.
type lineNumber struct {
	value int
	// form is the signs around the digits. The number is the tokens from start to end.
	form       string
	start, end int
	digits     token
	// body counts the declarations with braces, and is 0 outside them.
	body int
}

// target is a numbered line of one body.
type target struct{ body, value int }

// withoutLineNumbers drops the line numbers, and makes a label of each that a goto names.
func withoutLineNumbers(tokens []token) []token {
	numbers, gotos := findLineNumbers(tokens)
	if !slices.ContainsFunc(numbers, func(number lineNumber) bool { return tokens[number.end].isWord() }) {
		return tokens // a number on its own is more likely a slip
	}
	tokens = slices.Clone(tokens)
	taken := map[string]bool{}
	for _, t := range tokens {
		taken[t.text] = true
	}
	kept, from := make([]token, 0, len(tokens)), 0
	labels := map[int]token{}
	for _, number := range numbers {
		jumps := gotos[target{number.body, number.value}]
		if jumps == nil || slices.Contains([]string{"{", "else", "until"}, tokens[number.end].text) {
			continue
		}
		label := number.digits
		for label.kind, label.text = nameToken, fmt.Sprint("line", number.value); taken[label.text]; {
			label.text += "_"
		}
		labels[number.start] = label
		for _, at := range jumps {
			tokens[at].kind, tokens[at].text = label.kind, label.text
		}
	}
	for _, number := range numbers {
		kept, from = append(kept, tokens[from:number.start]...), number.end
		if label, ok := labels[number.start]; ok {
			kept = append(kept, label, token{symbolToken, ":", label.line, label.endCol(), 0})
		}
	}
	return append(kept, tokens[from:]...)
}

// findLineNumbers also gives the index of each number that follows a goto.
func findLineNumbers(tokens []token) (numbers []lineNumber, gotos map[target][]int) {
	gotos = map[target][]int{}
	var last token // of the code
	var brackets, braces, bodies int
	for at := 0; at < len(tokens); at++ {
		if at == 0 || tokens[at-1].kind == newlineToken {
			number, ok := lineNumberAt(tokens, at)
			if brackets > 0 || last.wantsMore() {
				// Inside an expression it may be an operand, so it counts only if it continues the numbering.
				ok = ok && len(numbers) > 0 && number.follows(numbers[len(numbers)-1])
			} else if next := tokens[number.end]; number.form == "" && next.kind != commentToken && next.kind != newlineToken {
				ok = ok && (next.isWord() || next.text == "{" || next.text == "}" || next.kind == lexer.EOF)
			}
			if ok {
				number.body = bodies * min(braces, 1)
				numbers, at = append(numbers, number), number.end
			}
		}
		t := tokens[at]
		switch t.text {
		case "(", "[":
			brackets++
		case ")", "]":
			brackets = max(brackets-1, 0)
		case "{":
			if brackets, braces = 0, braces+1; braces == 1 {
				bodies++
			}
		case "}":
			brackets, braces = 0, max(braces-1, 0)
		}
		if last.text == "goto" && t.kind == numberToken {
			if value, err := strconv.Atoi(t.text); err == nil {
				gotos[target{bodies, value}] = append(gotos[target{bodies, value}], at)
			}
		}
		if t.kind != commentToken && t.kind != newlineToken {
			last = t
		}
	}
	return numbers, gotos
}

func lineNumberAt(tokens []token, at int) (number lineNumber, ok bool) {
	number.start = at
	if tokens[at].text == "(" {
		number.form, at = "(", at+1
	}
	if number.digits = tokens[at]; number.digits.kind != numberToken {
		return number, false
	}
	value, err := strconv.Atoi(number.digits.text)
	number.value, number.end = value, at+1
	if sign := tokens[number.end].text; sign == ":" || sign == "." || sign == ")" {
		number.form, number.end = number.form+sign, number.end+1
	}
	return number, err == nil && slices.Contains([]string{"", ":", ".", ")", "()"}, number.form)
}

// follows reports whether l is the next number after above: in the same form, and aligned with it on one side.
func (l lineNumber) follows(above lineNumber) bool {
	isAligned := l.digits.col == above.digits.col || l.digits.endCol() == above.digits.endCol()
	return l.value == above.value+1 && l.form == above.form && isAligned
}
