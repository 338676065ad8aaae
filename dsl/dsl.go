// Package dsl reads .mx specs: it parses them, checks their names and types, and formats them.
//
// [Parse] has three stages: it parses the text, expands each `use` of another lock into plain declarations, and then
// resolves names and types. It goes on after a fault, so one call reports as many as it can.
//
// The language is described in docs/reference/language.md and parts.md.
//
// # Pasted text
//
// These spellings are read, and [Format] writes the standard one:
//
//	x = e, var x := e               x := e, var x = e
//	&& || ! %                       and or not mod
//	≠ ≤ ≥ ← ≔ ∧ ∨ ¬ ∈               != <= >= := := and or not in
//	− or –, × or ·, ÷, …            -, *, /, ..
//	“part.mx”, full-width signs     "part.mx", ASCII
//	x₁, a soft hyphen or a joiner   x1, the name without it
//
// So are a {, else or until at the start of a line, tabs, no-break spaces, CRLF, a byte-order mark and UTF-16.
// A comment with no place of its own, as inside a list of arguments, moves to a line nearby.
//
// A word with a ligature, or in full-width or mathematical letters, stands for the plain word. It stays a name of its own
// where the spec declares both spellings, uses no other, or declares it beside a word of the language. A Cyrillic or Greek
// letter never stands for the Latin one that it looks like.
//
// Any line may start with 1:, 1., 1), (1) or 1, and `goto 3` goes to the line numbered 3 in the same func or section. Format
// drops the numbers, and writes a label line3 where a goto needs one. On a line that continues a statement, a number is a
// line number only if it is the next in the count, in the same form and column.
//
// # Line ends
//
// LF, CRLF and CR end a line, and only they count for line numbers. U+2028, U+2029, U+0085, a form feed and a vertical tab end
// a comment or a statement too. But a spec that is valid with all of those taken as white space, or as part of their comments,
// always opens. In such a spec, one of them is:
//
//   - white space, if it stands in code before any comment on its line;
//   - a line end, with a warning, if it stands in a comment before text that is valid code there;
//   - a line end and a new //, with a warning, if it stands in a comment before any other text.
//
// Format writes what was read with ordinary line ends. To decide, it checks the whole spec, parts included.
//
// A control of text direction, such as U+202E, is an error in code. In a comment it draws a warning, unless it serves Arabic
// or Hebrew text and is no override.
//
// # Limits
//
// A spec has at most:
//
//   - 1 MiB of text, and as much in all its parts together;
//   - 200 levels of blocks and brackets, and of calls; 200 nots and minuses in a row; and 200 indices of an array;
//   - 1,000 operators in a row that bind alike, else ifs of one if, and consts that rest on one another;
//   - 2,000 operators above one operand, and else ifs above one statement, where chains lie inside chains;
//   - 50,000 words and signs in one statement or declaration, its blocks aside;
//   - 100,000 statements and expressions that writing out the calls adds to one func or section;
//   - 200 parts, counting a use each time that it is reached, which lie at most 16 deep and expand to 200,000 expressions;
//   - 8 indices of an array of parts, and 100 bytes in a name that a use declares.
//
// One report has at most 100 errors.
package dsl

import (
	"path/filepath"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/dsl/internal/parts"
	"github.com/mxgen/mxgen/dsl/internal/syntax"
	"github.com/mxgen/mxgen/internal/ast"
)

// MaxSize is the length in bytes of the largest spec that is read.
const MaxSize = syntax.MaxSize

// Spec is a lock that has been parsed and checked. It never changes, so goroutines may share it.
type Spec ast.Sealed

func (s *Spec) tree() *ast.Spec { return ast.Unseal((*ast.Sealed)(s)) }

// Name is the name of the lock.
func (s *Spec) Name() string { return s.tree().Name() }

// String is the spec as formatted text in the core language.
func (s *Spec) String() string {
	text, _ := ast.Print(s.tree())
	return text
}

// Warnings lists the places where the spec or a part may not mean what an editor shows,
// each as "file:line:col: message".
func (s *Spec) Warnings() []string {
	sources := []*ast.Source{s.tree().Source}
	for _, part := range s.tree().Parts {
		sources = append(sources, part.Lock.Source)
	}
	var warnings []string
	seen := map[string]bool{}
	for _, source := range sources {
		if seen[source.Name] {
			continue
		}
		seen[source.Name] = true
		for _, warning := range source.Warnings {
			warnings = append(warnings, warning.String())
		}
	}
	return warnings
}

// Parse reads and checks the spec in src. The filename appears in errors, and
// the files of its parts are found beside it. For faults in the text, errors.As finds an [ErrorList].
func Parse(filename string, src []byte, opts ...Option) (*Spec, error) {
	var chosen settings
	for _, opt := range opts {
		opt(&chosen)
	}
	log := &diag.Log{}
	tree := parts.Read(filename, src, chosen.parts, log)
	if log.Failed() {
		return nil, &ast.Unfinished{Tree: tree, Err: errorList(log)}
	}
	if err := refusePart(tree); err != nil {
		return nil, &ast.Unfinished{Tree: tree, Err: err, IsPart: true}
	}
	if err := checkIdealParts(tree, chosen.parts.Ideal); err != nil {
		return nil, err
	}
	for _, param := range chosen.params {
		if err := param.apply(tree); err != nil {
			return nil, err
		}
	}
	return (*Spec)(ast.Seal(tree)), nil
}

// refusePart refuses a lock that cannot stand alone, since nothing would give its sections their arguments.
func refusePart(tree *ast.Spec) error {
	for _, section := range ast.DeclsOf[*ast.SectionDecl](tree) {
		if len(section.Params) > 0 {
			log := &diag.Log{}
			log.Errorf(section, "%s is only a part: its %s takes arguments", tree.Name(), section.Kind).Suggest(
				"enter it from another lock that declares `use part = %q`", filepath.Base(tree.Source.Name))
			return errorList(log)
		}
	}
	return nil
}

// Format returns src in the standard layout, as UTF-8, with every comment kept.
// It checks the syntax only, and a fault in that comes as an [ErrorList].
func Format(filename string, src []byte) ([]byte, error) {
	log := &diag.Log{}
	file := parts.ReadSyntax(filename, src, log)
	if log.Failed() {
		return nil, errorList(log)
	}
	text, _ := ast.Print(file.Spec)
	if len(text) > MaxSize {
		start := ast.Pos{Source: file.Spec.Source, Line: 1, Col: 1}
		log.Errorf(start, "once formatted, the spec would be larger than the limit of %d MiB", MaxSize>>20)
		return nil, errorList(log)
	}
	return []byte(text), nil
}
