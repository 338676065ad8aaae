// Package layout decides which cells of a generated lock share a cache line, and so how large the lock is.
package layout

import (
	"cmp"
	"slices"

	"github.com/mxgen/mxgen/internal/analysis/pacing"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/support"
)

// The sizes of the parts, which are the same on every machine. The generated code asserts them.
const (
	DefaultLine  = support.LineSize
	parkerBytes  = 16
	waiterBytes  = 32
	tallyBytes   = 56
	talliedBytes = 16
	statusBytes  = 4
	backoffBytes = 8
	// slack ends each group, since Go's allocator may start an object this far into a line.
	slack = 8
)

// Part tells the fields that the emitter adds from the spec's variables.
type Part uint8

// The parts.
const (
	Variable Part = iota
	Parker
	Tally
	Status
	Backoff
)

// Field is one field of a struct.
type Field struct {
	Part  Part
	Sym   *ast.Symbol // set for a Variable
	Bytes int64
}

// Use is the pattern of use that the fields of a group have in common.
type Use uint8

// The uses.
const (
	// Private fields are for the owner alone.
	Private Use = iota
	// Published cells are written by their owner alone.
	Published
	// Watched cells are those on which their owner parks.
	Watched
	// Mailbox cells are written by others, and no wait on them parks.
	Mailbox
	// Common cells belong to no process.
	Common
)

// Group is fields that share lines with each other, and with nothing else.
type Group struct {
	Use    Use
	Fields []Field
	// Padding follows the fields and brings the group to Bytes.
	Padding, Bytes int64
}

// Layout places the variables of one lock.
type Layout struct {
	Line    int64
	Counted bool
	// Slot is what each process has, and Common what there is one of.
	Slot, Common []Group
	// Arrays lists the variables that fit in neither. Each row of one fills whole lines.
	Arrays []*ast.Symbol
	// IsPacked says that PackForTwo has moved the shared cells of the slots to Common.
	IsPacked bool
}

// New lays out the plain or the counted lock, with lines of the given size.
func New(spec *ast.Spec, plan *pacing.Plan, line int64, counted bool) *Layout {
	l := &Layout{Line: line, Counted: counted}
	slot := [Common][]Field{Private: {{Part: Status, Bytes: statusBytes}}}
	if counted {
		slot[Private] = append(slot[Private], Field{Part: Tally, Bytes: tallyBytes})
	}
	if plan.Uses(pacing.Park, pacing.ParkIfStill) {
		slot[Watched] = []Field{{Part: Parker, Bytes: parkerBytes}}
		if spec.HasClaim(ast.Abortable) {
			slot[Watched][0].Bytes = waiterBytes
		}
	}
	for _, sym := range append(spec.Variables(ast.Shared), spec.Variables(ast.Private)...) {
		field := Field{Sym: sym, Bytes: l.CellBytes(sym)}
		switch {
		case IsArray(sym):
			l.Arrays = append(l.Arrays, sym)
		case sym.Kind == ast.Shared && !sym.IsHomed():
			l.Common = append(l.Common, l.group(Common, field))
		default:
			use := useOf(sym, plan)
			slot[use] = append(slot[use], field)
		}
	}
	if plan.Uses(pacing.BackOff, pacing.Scan, pacing.Retry, pacing.ParkIfStill) {
		l.Common = append(l.Common, l.group(Common, Field{Part: Backoff, Bytes: backoffBytes}))
	}
	for use, fields := range slot {
		if len(fields) > 0 {
			l.Slot = append(l.Slot, l.group(Use(use), fields...))
		}
	}
	return l
}

// PackForTwo puts all the shared cells of two processes on one line, but for those in Arrays. Whatever one of them writes
// is for the other to read, so one transfer then brings it all. It leaves alone a lock that parks, or has too many cells.
func (l *Layout) PackForTwo() {
	const hardwareLine = 64
	var cells []Field
	var rest []Group
	for _, group := range l.Slot[1:] {
		if group.Use == Watched {
			return
		}
		for _, field := range group.Fields {
			cells = append(cells, Field{Sym: field.Sym, Bytes: 2 * field.Bytes})
		}
	}
	for _, group := range l.Common {
		if group.Fields[0].Part == Variable {
			cells = append(cells, group.Fields...)
		} else {
			rest = append(rest, group)
		}
	}
	if packed := l.group(Common, cells...); cells != nil && packed.Bytes-packed.Padding+slack <= hardwareLine {
		l.Slot, l.Common, l.IsPacked = l.Slot[:1], append([]Group{packed}, rest...), true
	}
}

func useOf(sym *ast.Symbol, plan *pacing.Plan) Use {
	switch {
	case sym.Kind == ast.Private:
		return Private
	case plan.IsWatched(sym):
		return Watched
	case plan.OnlyOwnerWrites(sym):
		return Published
	default:
		return Mailbox
	}
}

// group puts the most strictly aligned fields first, which leaves no gaps on any machine.
func (l *Layout) group(use Use, fields ...Field) Group {
	slices.SortStableFunc(fields, func(a, b Field) int { return cmp.Compare(min(b.Bytes, 8), min(a.Bytes, 8)) })
	var used int64
	for _, field := range fields {
		used += field.Bytes
	}
	bytes := (used + slack + l.Line - 1) / l.Line * l.Line
	return Group{Use: use, Fields: fields, Padding: bytes - used, Bytes: bytes}
}

// IsArray reports whether a variable has more than one cell for each process, or cells that belong to none.
func IsArray(sym *ast.Symbol) bool {
	return len(sym.Dims) > 1 || len(sym.Dims) == 1 && !sym.IsHomed()
}

// IsPadded reports whether each cell of an array has a line to itself, since no process is its home.
func IsPadded(sym *ast.Symbol) bool { return sym.Kind == ast.Shared && !sym.IsHomed() && IsArray(sym) }

// CellBytes is the size of one cell of a variable.
func (l *Layout) CellBytes(sym *ast.Symbol) int64 {
	switch {
	case IsPadded(sym):
		return l.Line
	case sym.Kind == ast.Shared && l.Counted:
		return talliedBytes
	case sym.Type.Kind != ast.Bool:
		return 8
	case sym.Kind == ast.Shared:
		return 4
	default:
		return 1
	}
}

// Dims lists the indices of an array in Go, where a private one has a first index for its process.
func Dims(sym *ast.Symbol) []*ast.Dim {
	if sym.Kind == ast.Private {
		return append([]*ast.Dim{{}}, sym.Dims...)
	}
	return sym.Dims
}

// Total is the size of a struct.
func Total(groups []Group) int64 {
	var bytes int64
	for _, group := range groups {
		bytes += group.Bytes
	}
	return bytes
}

// Bytes is the size of the cells and slots for n processes, with their padding.
// An array that alone is past support.MaxBytes counts as just past it.
func (l *Layout) Bytes(n int) (int64, error) {
	constants := ast.ConstantsAt(n)
	bytes := Total(l.Common) + int64(n)*Total(l.Slot)
	for _, sym := range l.Arrays {
		var lengths []int64
		for _, dim := range Dims(sym) {
			lo, hi, err := constants.Bounds(dim)
			if err != nil {
				return 0, err
			}
			lengths = append(lengths, support.RangeLength(lo, hi))
		}
		bytes += support.Footprint(l.Line, l.CellBytes(sym), lengths...)
	}
	return bytes, nil
}

// Bytes is the size of the plain lock for n processes, with the default padding. It leaves out the
// slice headers and channels. A result above support.MaxBytes says only that the constructor would refuse n.
func Bytes(spec *ast.Spec, n int) (int64, error) {
	return New(spec, pacing.Analyse(spec), DefaultLine, false).Bytes(n)
}
