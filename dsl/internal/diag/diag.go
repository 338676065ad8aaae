// Package diag gathers the faults that the stages of the parser find in a spec.
package diag

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
)

// MaxFaults is the number of faults at which a stage gives up.
const MaxFaults = 100

// Fault is one thing wrong with a spec.
type Fault struct {
	ast.Pos
	Message string
	Fix     string
	// UsedAt is where the outermost spec names the part that the fault lies in, if it lies in one.
	UsedAt ast.Pos
	// NeedsFile says that the fault is only that a part is in a file, where none may be read.
	NeedsFile bool
}

// Suggest sets the likely fix.
func (f *Fault) Suggest(format string, args ...any) { f.Fix = fmt.Sprintf(format, args...) }

// Log holds faults in the order in which they were found.
type Log struct {
	Faults []*Fault
	// spent counts the comparisons that Nearest has made.
	spent int
}

// Errorf records a fault. It drops one that comes when the log is full, or at a place that already has one.
func (l *Log) Errorf(at ast.Node, format string, args ...any) *Fault {
	fault := &Fault{Pos: at.Position()}
	if l.Full() {
		return fault
	}
	for _, earlier := range l.Faults {
		if earlier.Line == fault.Line && earlier.Col == fault.Col && earlier.Source.Name == fault.Source.Name {
			return fault
		}
	}
	fault.Message = fmt.Sprintf(format, args...)
	l.Faults = append(l.Faults, fault)
	return fault
}

// Failed reports whether there is any fault.
func (l *Log) Failed() bool { return len(l.Faults) > 0 }

// Full reports whether further faults would be dropped.
func (l *Log) Full() bool { return len(l.Faults) >= MaxFaults }

// Adopt takes over the faults of a part, which the spec names at usedAt.
func (l *Log) Adopt(part *Log, usedAt ast.Node) {
	for _, fault := range part.Faults {
		adopted := l.Errorf(fault, "%s", fault.Message)
		adopted.Fix, adopted.UsedAt = fault.Fix, usedAt.Position()
	}
}

// Count spells a number with its noun.
func Count(number int, one, many string) string {
	if number == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", number, many)
}
