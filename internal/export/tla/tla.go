// Package tla translates a spec into a TLA+ module, and a configuration for the model checker TLC.
//
// The module has the shape that Lamport gives a translated algorithm in "The PlusCal Algorithm Language": pc says where each
// process rests, and an action takes it from one such site to the next. docs/reference/tla.md describes it.
//
// An action is the symbolic execution of the graph from its site (walk.go), which gives a tree of conditions with the
// new values at its leaves (formula.go). A loop that can go round with no shared access would make that tree endless,
// and a row of ifs would make it huge, so their nodes become operators that the tree calls (routine.go, operator.go).
//
// N stays a constant of the module. So the intervals that rule out needless range checks have ends that are linear in N (span.go).
package tla

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
)

// The sizes past which Export refuses.
const (
	widest = math.MaxInt32
	// maxCells is the largest set that TLC enumerates by default.
	maxCells = 1_000_000
)

// ErrTooLarge marks a refusal because of size.
var ErrTooLarge = errors.New("too large for TLC")

// Options says which model of a spec to write.
type Options struct {
	N int
	// Tickets is the ticket bound. The default is 4, or n + 1 if that is more.
	Tickets int64
	// Crashes is the most crashes that a run may have.
	Crashes int
	// Properties lists those for TLC to check, from the ones that the func Properties gives.
	Properties []ast.Property
	// Module is a name that ModuleName gave. The default is made from that of the lock.
	Module string
}

// Model is a spec in TLA+. TLC expects it in two files, Name.tla and Name.cfg.
type Model struct {
	Name, Module, Config string
	// Tickets is the ticket bound, or 0 if the lock has no ticket for it to cut.
	Tickets int64
}

// InOneText is the module with the configuration after its last line, where TLA+ allows any text.
func (m *Model) InOneText() string {
	return fmt.Sprintf("%s\nSave all this as %s.tla, and what follows as %[2]s.cfg.\n\n%s", m.Module, m.Name, m.Config)
}

// Properties lists those that a module can state.
func Properties() []ast.Property {
	return slices.DeleteFunc(ast.Properties(), func(p ast.Property) bool { return p == ast.LocalSpin })
}

// exporter holds what all parts of one module share.
type exporter struct {
	Options
	spec      *ast.Spec
	constants *ast.Constants
	names     *namer
	sizes     sizes
	// terms has the params and consts that have been met, and definitions their text, each after those that it uses.
	terms       map[*ast.Symbol]term
	definitions []string
	// ordered holds the enums whose members are compared by order, and so must be numbers.
	ordered map[*ast.EnumDecl]bool
	// spans bounds the value of each variable, and aliases has those that only ever stand for one fixed term.
	spans   map[*ast.Symbol]span
	aliases map[*ast.Symbol]term
	// err is the first refusal.
	err error
}

// Export translates a checked spec.
func Export(spec *ast.Spec, opts Options) (*Model, error) {
	opts.Tickets = cmp.Or(opts.Tickets, int64(ast.DefaultTicketBound(opts.N)))
	opts.Module = cmp.Or(opts.Module, nearestModuleName(spec.Name()))
	switch {
	case opts.N > maxCells:
		return nil, fmt.Errorf("n = %d is %w: the limit is %d processes", opts.N, ErrTooLarge, maxCells)
	case opts.Tickets < 1 || opts.Tickets > widest/2:
		return nil, fmt.Errorf("the ticket bound must be from 1 to %d, not %d", widest/2, opts.Tickets)
	case opts.Crashes < 0 || opts.Crashes > widest:
		return nil, fmt.Errorf("the number of crashes must be from 0 to %d, not %d", widest, opts.Crashes)
	}
	if err := spec.Allows(opts.N); err != nil {
		return nil, err
	}
	e := &exporter{
		Options: opts, spec: spec, constants: ast.ConstantsAt(opts.N), names: newNamer(spec), sizes: sizesOf(spec, opts.N),
		terms: map[*ast.Symbol]term{}, ordered: orderedEnums(spec), spans: map[*ast.Symbol]span{}, aliases: map[*ast.Symbol]term{},
	}
	m := e.module()
	if e.err != nil {
		return nil, e.err
	}
	return m.print(), nil
}

func (e *exporter) asks(property ast.Property) bool { return slices.Contains(e.Properties, property) }

func (e *exporter) refuse(pos ast.Pos, err error) {
	e.err = cmp.Or[error](e.err, &ast.Error{Pos: pos, Err: err})
}
