package dsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl/internal/parts"
	"github.com/mxgen/mxgen/internal/ast"
)

// Option changes how [Parse] reads a spec.
type Option func(*settings)

type settings struct {
	params []paramValue
	parts  parts.Options
}

// WithoutFiles is for a text that lies in no folder. A part in a file is then a fault, and no file is read.
func WithoutFiles() Option {
	return func(s *settings) { s.parts.NoFiles = true }
}

// WithIdealPart stands an ideal lock in for a part, so that a check has fewer states to visit.
// The name is that of a `use`, or of the lock or file that it names; outer.inner reaches a part of a part.
// If the spec has no such part, Parse returns an [*UnknownPartError].
func WithIdealPart(name string) Option {
	return func(s *settings) { s.parts.Ideal = append(s.parts.Ideal, name) }
}

// UnknownPartError says that [WithIdealPart] named a part that the lock does not have.
type UnknownPartError struct {
	Lock, Name string
	// Known lists the parts that it has.
	Known []string
}

func (e *UnknownPartError) Error() string { return lacks(e.Lock, "part", e.Name, e.Known) }

func checkIdealParts(spec *ast.Spec, names []string) error {
	var known []string
	for _, part := range spec.Parts {
		known = append(known, part.Path)
	}
	for _, name := range names {
		if !slices.ContainsFunc(spec.Parts, func(part *ast.Part) bool { return part.GoesBy(name) }) {
			return &UnknownPartError{Lock: spec.Name(), Name: name, Known: known}
		}
	}
	return nil
}

// WithParam replaces the default of a param. A bool takes 0 or 1, and an enum the number of a member, from 0.
// If the spec has no such param, Parse returns an [*UnknownParamError].
func WithParam(name string, value int64) Option {
	return func(s *settings) { s.params = append(s.params, paramValue{name, value}) }
}

// UnknownParamError says that [WithParam] named a param that the lock does not have.
type UnknownParamError struct {
	Lock, Name string
	// Known lists the params that it has.
	Known []string
}

func (e *UnknownParamError) Error() string { return lacks(e.Lock, "param", e.Name, e.Known) }

func lacks(lock, kind, name string, known []string) string {
	if len(known) == 0 {
		return fmt.Sprintf("%s has no %s %q: it has no %ss at all", lock, kind, name, kind)
	}
	return fmt.Sprintf("%s has no %s %q: it has %s", lock, kind, name, strings.Join(known, ", "))
}

type paramValue struct {
	name  string
	value int64
}

func (p paramValue) apply(spec *ast.Spec) error {
	var known []string
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](spec) {
		if decl.Kind != ast.Param {
			continue
		}
		if decl.Name.Name == p.name {
			return p.replaceDefault(decl)
		}
		known = append(known, decl.Name.Name)
	}
	return &UnknownParamError{Lock: spec.Name(), Name: p.name, Known: known}
}

func (p paramValue) replaceDefault(decl *ast.ConstDecl) error {
	sym := decl.Name.Sym
	base := ast.ExprBase{Pos: decl.Value.Position(), Type: sym.Type}
	switch sym.Type.Kind {
	case ast.Bool:
		if p.value != 0 && p.value != 1 {
			return fmt.Errorf("param %s is a bool: give it 0 or 1, not %d", p.name, p.value)
		}
		decl.Value = &ast.BoolLit{ExprBase: base, Value: p.value == 1}
	case ast.Enum:
		members := sym.Type.Enum.Members
		if p.value < 0 || p.value >= int64(len(members)) {
			return fmt.Errorf("param %s is a member of %s: give it 0 to %d, not %d", p.name, sym.Type, len(members)-1, p.value)
		}
		decl.Value = &ast.Ref{ExprBase: base, Name: members[p.value].Name, Sym: members[p.value].Sym}
	default:
		decl.Value = &ast.IntLit{ExprBase: base, Value: p.value}
	}
	sym.Value = decl.Value
	return nil
}
