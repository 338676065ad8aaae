package smt

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Script is SMT-LIB text in the making. It declares each function before its first use.
//
// No text of a caller becomes a command. A name is printed with a `$` before it, which no word of SMT-LIB has, with
// only plain characters, and with a number after it if another function has that name. A comment stays on its lines.
type Script struct {
	text  []byte
	names map[*Func]string
	taken map[string]int
	// declared holds the functions that the text has declared or defined.
	declared map[*Func]bool
}

// NewScript returns a script that has set its logic.
func NewScript() *Script {
	s := newScript()
	s.command("(set-option :global-declarations true)\n(set-logic QF_UFLIA)")
	return s
}

func newScript() *Script {
	return &Script{names: map[*Func]string{}, taken: map[string]int{}, declared: map[*Func]bool{}}
}

// Bytes is the text so far.
func (s *Script) Bytes() []byte { return s.text }

func (s *Script) command(text string) { s.text = append(append(s.text, text...), '\n') }

// Comment adds text as lines of comment.
func (s *Script) Comment(text string) { s.text = append(s.text, Comment(text)...) }

// Comment gives text as lines of comment. Characters that some reader could take for the end of a line become spaces.
func Comment(text string) string {
	var comment strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		line = strings.Map(func(r rune) rune {
			if !unicode.IsPrint(r) {
				return ' '
			}
			return r
		}, line)
		comment.WriteString(strings.TrimRight("; "+line, " ") + "\n")
	}
	return comment.String()
}

// Blank adds an empty line.
func (s *Script) Blank() { s.command("") }

// Push opens a scope of assertions. Declarations outlive it.
func (s *Script) Push() { s.command("(push 1)") }

// Pop drops the assertions since the last Push.
func (s *Script) Pop() { s.command("(pop 1)") }

// CheckSat asks whether the assertions can all hold.
func (s *Script) CheckSat() { s.command("(check-sat)") }

// Assert adds an assertion for each term that is not True.
func (s *Script) Assert(terms ...*Term) {
	expect(BoolSort, terms...)
	for _, t := range terms {
		if t != True {
			s.list("(assert ", []*Term{t}, ")")
		}
	}
}

// list adds a command that holds terms.
func (s *Script) list(opening string, terms []*Term, closing string) {
	for _, t := range terms {
		s.declareAll(t)
	}
	s.text = append(s.text, opening...)
	for k, t := range terms {
		if k > 0 {
			s.text = append(s.text, ' ')
		}
		s.term(t)
	}
	s.command(closing)
}

func (s *Script) declareAll(t *Term) {
	if t.fn != nil {
		s.Declare(t.fn)
	}
	for _, arg := range t.args {
		s.declareAll(arg)
	}
}

// Declare declares or defines a function now, unless that has been done.
func (s *Script) Declare(f *Func) {
	if s.declared[f] {
		return
	}
	s.declared[f] = true
	switch {
	case f.body != nil:
		params := make([]string, f.arity)
		for k, param := range f.params {
			params[k] = "(" + s.name(param.fn) + " Int)"
		}
		s.list(fmt.Sprintf("(define-fun %s (%s) %s ", s.name(f), strings.Join(params, " "), f.result), []*Term{f.body}, ")")
	case f.arity == 0:
		s.command(fmt.Sprintf("(declare-const %s %s)", s.name(f), f.result))
	default:
		s.command(fmt.Sprintf("(declare-fun %s (Int%s) %s)", s.name(f), strings.Repeat(" Int", f.arity-1), f.result))
	}
}

func (s *Script) name(f *Func) string {
	if name, ok := s.names[f]; ok {
		return name
	}
	name := "$" + strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.') {
			return r
		}
		return '_'
	}, f.name)
	if s.taken[name]++; s.taken[name] > 1 {
		name += "~" + strconv.Itoa(s.taken[name])
	}
	s.names[f] = name
	return name
}

var operators = [...]string{
	OpNot: "not", OpAnd: "and", OpOr: "or", OpImplies: "=>", OpIte: "ite", OpEq: "=", OpLe: "<=", OpLt: "<",
	OpAdd: "+", OpSub: "-", OpScale: "*", OpDiv: "div", OpMod: "mod",
}

func (s *Script) term(t *Term) {
	switch {
	case t.op == OpLiteral && t.sort == BoolSort:
		s.text = strconv.AppendBool(s.text, t == True)
	case t.op == OpLiteral && t.value < 0:
		s.text = append(strconv.AppendUint(append(s.text, "(- "...), -uint64(t.value), 10), ')')
	case t.op == OpLiteral:
		s.text = strconv.AppendInt(s.text, t.value, 10)
	case len(t.args) == 0:
		s.text = append(s.text, s.name(t.fn)...)
	default:
		head := operators[t.op]
		if t.op == OpApply {
			head = s.name(t.fn)
		}
		s.text = append(append(s.text, '('), head...)
		for _, arg := range t.args {
			s.text = append(s.text, ' ')
			s.term(arg)
		}
		s.text = append(s.text, ')')
	}
}

// String is the term in SMT-LIB. Different functions of one name may look alike in the strings of different terms.
func (t *Term) String() string {
	s := newScript()
	s.term(t)
	return string(s.text)
}
