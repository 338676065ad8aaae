package model

import (
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
)

// StrayMargin is how far outside its domain an int may be given a value in a search of a weak model.
const StrayMargin = 2

// MaxDomainValues is the most values of a domain that a step chooses among. A step with so many actions may lack
// some, which random runs can allow and a search cannot.
const MaxDomainValues = 1 << 10

// Domain is the values that an array has in a weak model, beside those that are in its cell or being stored there.
type Domain struct {
	Var *machine.Variable
	machine.Span
}

// String gives the values as the spec would write them: "0..3", "false, true" or "none, 0..2".
func (d Domain) String() string {
	switch kind := d.Var.Sym.Type.Kind; {
	case d.Lo == d.Hi:
		return d.Var.Format(d.Lo)
	case kind == ast.Proc && d.Lo < 0:
		return "none, " + Domain{d.Var, machine.Span{Hi: d.Hi}}.String()
	case kind == ast.Bool:
		return "false, true"
	default:
		return fmt.Sprintf("%s..%s", d.Var.Format(d.Lo), d.Var.Format(d.Hi))
	}
}

// Basis says which runs under sequential consistency some domains come from.
type Basis uint8

const (
	// AllRuns is also the basis of domains that need no runs.
	AllRuns Basis = iota
	// RunsWithinTickets are those that the ticket bound does not cut.
	RunsWithinTickets
	// SomeRuns are random ones, or those of a search that did not finish. The true domains may be wider.
	SomeRuns
)

// Domains has the domain of each array of one program.
type Domains struct {
	Basis Basis
	prog  *machine.Program
	spans machine.Spans
	// ticketsFlicker says that a ticket is a register.
	ticketsFlicker bool
}

// NeedsRuns reports whether a search of this memory must know the values that some array has under sequential consistency.
func NeedsRuns(memory Memory, prog *machine.Program) bool {
	return slices.ContainsFunc(prog.Shared, func(v *machine.Variable) bool {
		return isInt(v) && (v.Stored || v.Updated) || memory.HasRegisters() && IsRegister(v) && v.Sym.Type.Kind == ast.Proc
	})
}

// NewDomains makes them from the ticket bound, and from the least and the greatest value that arrays have been seen
// to hold under sequential consistency.
func NewDomains(prog *machine.Program, seen machine.Spans, basis Basis, tickets int) *Domains {
	d := &Domains{Basis: basis, prog: prog, spans: machine.Spans{}}
	for _, v := range prog.Shared {
		span, isSeen := seen[v]
		switch typ := v.Sym.Type; typ.Kind {
		case ast.Bool:
			span = machine.Span{Hi: 1}
		case ast.Enum:
			span = machine.Span{Hi: int64(len(typ.Enum.Members) - 1)}
		case ast.Proc:
			span = machine.Span{Lo: min(span.Lo, 0), Hi: int64(prog.N - 1)}
		case ast.Ticket:
			span, d.ticketsFlicker = machine.Span{Hi: int64(tickets)}, d.ticketsFlicker || IsRegister(v)
		default:
			if !isSeen {
				span = machine.Span{Lo: v.Initial, Hi: v.Initial}
			}
		}
		d.spans[v] = span
	}
	return d
}

// Of gives the domain of an array.
func (d *Domains) Of(v *machine.Variable) Domain { return Domain{v, d.spans[v]} }

// OfRegisters lists the domains of the arrays that are registers, in source order.
func (d *Domains) OfRegisters() (domains []Domain) {
	for _, v := range d.prog.Shared {
		if IsRegister(v) && v.Len > 0 {
			domains = append(domains, d.Of(v))
		}
	}
	return domains
}

// Strays reports whether a value for v is an int too far outside its domain. A counter that sequential consistency
// bounds may have no bound in a weak model, so a search cuts such a run. The domains may be nil.
func (d *Domains) Strays(v *machine.Variable, value int64) bool {
	if d == nil || !isInt(v) {
		return false
	}
	span := d.spans[v]
	return value < span.Lo && uint64(span.Lo-value) > StrayMargin || value > span.Hi && uint64(value-span.Hi) > StrayMargin
}

// appendOthers appends the values of the domain of v that are not in the list yet. Of a wide one it takes both ends, and even steps between.
func (d *Domains) appendOthers(list []int64, v *machine.Variable) []int64 {
	span, known := d.spans[v], len(list)
	width := uint64(span.Hi - span.Lo)
	steps := min(width, MaxDomainValues-1)
	for k := range steps + 1 {
		value := span.Hi
		if k < steps {
			value = span.Lo + int64(k*(width/steps)+k*(width%steps)/steps)
		}
		if !slices.Contains(list[:known], value) {
			list = append(list, value)
		}
	}
	return list
}
