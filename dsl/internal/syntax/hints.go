package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl/internal/diag"
)

var (
	declarationWords = strings.Fields("lock require param const enum claim shared private invariant use func init acquire release recover")
	statementWords   = strings.Fields("var if else while repeat until for goto break continue await assert return doorway")
)

// forms shows how each kind of clause is written.
var forms = map[string]string{
	"lock":      "lock Name",
	"require":   "require CONDITION",
	"invariant": "invariant CONDITION",
	"param":     "param name = VALUE",
	"const":     "const name = VALUE",
	"enum":      "enum Name { first, second }",
	"claim":     "claim exclusion, deadlock_free",
	"shared":    "shared name[proc][lo..hi] TYPE = VALUE",
	"private":   "private name TYPE = VALUE",
	"func":      "func name(x TYPE, y TYPE) TYPE { … }",
	"use":       "use name[lo..hi] = LOCK(n = SIZE, param = VALUE)`, with LOCK from the catalogue or a `\"file.mx\"",
	"init":      "init { … }",
	"acquire":   "acquire { … }",
	"release":   "release { … }",
	"recover":   "recover { … }",
	"var":       "var name = VALUE",
	"if":        "if CONDITION { … }",
	"while":     "while CONDITION { … }",
	"repeat":    "repeat { … } until CONDITION",
	"until":     "repeat { … } until CONDITION",
	"for":       "for j in RANGE { … }`, with the range `procs`, `others`, `a..b` or `a downto b",
	"goto":      "goto label",
	"await":     "await CONDITION",
	"assert":    "assert CONDITION",
	"return":    "return VALUE",
	"doorway":   "doorway { … }",
	"break":     "break",
	"continue":  "continue",
}

// borrowed gives the spelling here of what papers and other languages write.
var borrowed = map[string]string{
	"~": "not", "∼": "not", "^": "xor", "⊕": "xor", "≡": "==", "≪": "<<", "≫": ">>",
	"<-": ":=", "⇐": ":=", "∶": ":", "—": "-", "―": "-", "div": "/", "to": "..", "⊥": "none", "'": `"`, "▷": "//", "⊲": "//",
	"∀": "forall(j in RANGE: CONDITION)", "∃": "exists(j in RANGE: CONDITION)",
	"#": "//", "/*": "//", "<>": "!=", "=<": "<=", "=>": ">=", "===": "==", "/=": "!=",
	"then": "{ … }", "do": "{ … }", "elif": "else if", "elsif": "else if", "elseif": "else if",
	"wait": "await", "let": "var", "AND": "and", "OR": "or",
}

// unexpected reports that token k of the clause does not fit the grammar. k may lie just past the end.
func (p *parser) unexpected(k int) {
	c := &p.clause
	if p.pasted(k) || p.hyphenated(k) || p.misusedWord(k) {
		return
	}
	var fault *diag.Fault
	if k < len(c.tokens) {
		fault = p.log.Errorf(p.pos(c.tokens[k]), "unexpected `%s`", p.typed(c.tokens[k]))
	} else {
		fault = p.log.Errorf(p.after(c.tokens[k-1]), "expected more after `%s`", p.typed(c.tokens[k-1]))
	}
	if fault.Fix = p.likelyFix(k); fault.Fix == "" && p.inForm() {
		fault.Suggest("the form is `%s`", forms[c.word(0)])
	}
}

// inForm reports whether the clause starts with a word that starts such a clause here.
func (p *parser) inForm() bool {
	word := p.clause.word(0)
	return forms[word] != "" && slices.Contains(declarationWords, word) == (p.nesting == 0)
}

// hyphenated reports a name such as want-in around token k.
func (p *parser) hyphenated(k int) bool {
	tokens := p.clause.tokens
	joins := func(dash int) bool {
		return dash > 0 && dash+1 < len(tokens) && tokens[dash].text == "-" &&
			tokens[dash-1].isWord() && tokens[dash+1].isWord() &&
			tokens[dash-1].touches(tokens[dash]) && tokens[dash].touches(tokens[dash+1])
	}
	first := k
	if joins(k) {
		first--
	}
	for joins(first - 1) {
		first -= 2
	}
	if !joins(first + 1) {
		return false
	}
	words := []string{tokens[first].text}
	for dash := first + 1; joins(dash); dash += 2 {
		words = append(words, tokens[dash+1].text)
	}
	mended := strings.Join(words, "_")
	p.doubtful[mended] = true
	p.log.Errorf(p.pos(tokens[first]), "a name cannot hold a hyphen: `%s`", strings.Join(words, "-")).Suggest("write `%s`", mended)
	return true
}

// misusedWord reports a clause that starts with the wrong word, or a reserved word where a name belongs.
func (p *parser) misusedWord(k int) bool {
	c := &p.clause
	first, start := c.tokens[0], p.pos(c.tokens[0])
	switch {
	case p.nesting == 0 && k == 0 && first.isWord():
		fault := p.log.Errorf(start, "expected a declaration, found `%s`", first.text)
		fault.Suggest("a statement stands inside acquire, release, init, recover or a func; a variable is declared `shared` or `private`")
		p.suggestWord(fault, first.text, declarationWords)
	case p.nesting > 0 && k == 1 && slices.Contains(declarationWords, first.text) && c.word(1) != "" && c.tokens[1].isWord():
		p.log.Errorf(start, "`%s` cannot stand inside a body", first.text).Suggest("move it to the top level, or use `var`")
	case k == 0 && first.kind == constantToken && (c.word(1) == ":=" || c.word(1) == "="):
		p.log.Errorf(start, "cannot assign to `%s`", first.text).Suggest("copy it into a var")
	case k > 0 && k < len(c.tokens) && c.tokens[k].isWord() && c.tokens[k].kind != nameToken && p.wantsName(k):
		p.log.Errorf(p.pos(c.tokens[k]), "`%s` is a reserved word", c.word(k)).Suggest("choose another name")
	case c.word(k) == "in" && c.word(k-2) == "(" && c.tokens[k-1].kind == constantToken:
		p.log.Errorf(p.pos(c.tokens[k-1]), "`%s` is a reserved word", c.word(k-1)).Suggest("choose another name")
	default:
		return false
	}
	return true
}

// wantsName reports whether a name is being declared at token k.
func (p *parser) wantsName(k int) bool {
	c := &p.clause
	switch c.word(0) {
	case "lock", "param", "const", "use", "var", "for", "goto":
		return k == 1
	case "enum", "func", "shared", "private":
		return k == 1 || slices.Contains([]string{",", "(", "{"}, c.word(k-1))
	}
	return false
}

// likelyFix knows the habits that people bring from papers and other languages.
func (p *parser) likelyFix(k int) string {
	c := &p.clause
	word, next := c.word(k), c.word(k+1)
	if (word == "~" || word == "^") && (c.word(k-1) == "&" || c.word(k-1) == ",") {
		return fmt.Sprintf("write `(-1 xor MASK)` for `%sMASK`", word)
	}
	for _, typed := range []string{c.word(k-1) + word, word + next, word} {
		if clean, ok := borrowed[typed]; ok {
			return fmt.Sprintf("write `%s` for `%s`", clean, typed)
		}
	}
	isSimple := p.nesting > 0 && !p.inForm()
	switch {
	case word == "\x1b":
		return "remove the terminal's color codes"
	case k < len(c.tokens) && c.tokens[k].kind == illegalToken:
		return illegalFix([]rune(word)[0])
	case c.word(k-1) == "forall" || c.word(k-1) == "exists":
		return fmt.Sprintf("the form is `%s(j in RANGE: CONDITION)`", c.word(k-1))
	case word == "any":
		return "`any` is only the initial value of a shared variable"
	case word == "," && p.innermostBracket(k) == "[":
		return "give each index its own brackets: `x[a][b]`"
	case word == ":=" && p.nesting > 0:
		return "compare with `==`; an assignment is a statement of its own"
	case isSimple && k == 0 && c.tokens[0].kind == infixToken:
		return "a line goes on after an operator: move it to the end of the line above"
	case isSimple && word == "==":
		return "assign with `:=`, or wait with `await`"
	case isSimple && k > 0 && (word == "+" || word == "-") && (next == word || next == "="):
		return fmt.Sprintf("write `x := x %s 1`, or `fetch_add` for one atomic step", word)
	case isSimple && k > 0 && (word == "&" || word == "|") && next == "=":
		return fmt.Sprintf("write `x := x %s MASK`, or `fetch_%s` for one atomic step", word, infixOps[word].Logical())
	case isSimple:
		return p.statementFix()
	case k == len(c.tokens) && (c.word(0) == "shared" || c.word(0) == "private") && !c.goesOn():
		return "add a type: bool, int, proc, ticket or an enum"
	}
	return ""
}

func (p *parser) statementFix() string {
	first := p.clause.word(0)
	if clean, ok := borrowed[first]; ok {
		return fmt.Sprintf("write `%s` for `%s`", clean, first)
	}
	if nearest := p.log.Nearest(first, slices.Values(statementWords)); nearest != "" {
		return diag.DidYouMean(first, nearest)
	}
	return "an assignment is `name := VALUE`, and a call is `name(…)`"
}

// innermostBracket gives the bracket that is open at token k.
func (p *parser) innermostBracket(k int) string {
	for closed := 0; k >= 0; k-- {
		switch word := p.clause.word(k); word {
		case ")", "]":
			closed++
		case "(", "[":
			if closed--; closed < 0 {
				return word
			}
		}
	}
	return ""
}

func (p *parser) suggestWord(fault *diag.Fault, word string, candidates []string) {
	p.log.SuggestNearest(fault, word, slices.Values(candidates))
}
