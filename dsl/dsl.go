// Package dsl reads .mx specs: it parses them, checks their names and types, and formats them.
//
// [Parse] has three stages: it parses the text, expands each `use` of another lock into plain declarations, and then
// resolves names and types. It goes on after a fault, so one call reports as many as it can.
//
// The language is described in docs/reference/language.md.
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
