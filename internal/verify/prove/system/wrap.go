package system

import (
	"cmp"
	"math"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// Wrap says for which runs the machine, whose integers wrap round 64 bits, does as the system does.
//
// Sums, differences and products agree with the machine's modulo 2^64 whatever their size. Every other use of a
// number, such as a test, an index or a division, agrees if the system's number fits in 64 bits, since the two are
// then equal. So Lower bounds each such operand over all runs of the system up to some length, for each n that the
// machine takes, and refuses the spec unless they all fit for as long as one of these levels says.
type Wrap uint8

// The levels, from the strongest. 2^52 steps take over a year at 10 ns each, and are what the checker assumes.
const (
	// NeverWraps covers every run.
	NeverWraps Wrap = iota
	// WrapsLate covers runs of up to 2^52 steps.
	WrapsLate
	// WrapsLateForFew covers those up to n = 256, and runs of up to 2^40 steps beyond. A value may grow by n in a step.
	WrapsLateForFew
)

// Assumption says what a proof takes for granted about 64-bit wrap. It is empty if that is nothing.
func (w Wrap) Assumption() string {
	return [...]string{
		"",
		"no 64-bit wrap, which would take more than 2^52 steps",
		"no 64-bit wrap, which would take more than 2^52 steps up to n = 256, and 2^40 beyond",
	}[w]
}

// horizon is a number of processes and of steps. A level holds if no operand overflows within any of its horizons.
type horizon struct {
	level    Wrap
	n, steps float64
}

var horizons = []horizon{
	{NeverWraps, machine.MaxProcesses, math.Inf(1)},
	{WrapsLate, machine.MaxProcesses, 1 << 52},
	{WrapsLateForFew, 1 << 8, 1 << 52},
	{WrapsLateForFew, machine.MaxProcesses, 1 << 40},
}

// use is a term at a place, and what is known to hold there.
type use struct {
	term  *smt.Term
	known *knowledge
	pos   ast.Pos
}

// mustFit notes operands on which the system and the machine agree only if they fit in 64 bits.
func (e *evaluator) mustFit(pos ast.Pos, operands ...*smt.Term) {
	for _, t := range operands {
		if t.Sort() == smt.IntSort && t.Op() != smt.OpLiteral && t != Self {
			e.operands = append(e.operands, use{t, e.known, cmp.Or(pos, e.near)})
		}
	}
}

// admitOperands weakens Wrap until it covers the operands that have been noted.
func (l *lowering) admitOperands() {
	level := l.Wrap
	for k, h := range horizons {
		if h.level != level {
			continue
		}
		if misfit := l.growthWithin(k).misfit(l.operands); misfit != nil {
			if level++; level > WrapsLateForFew {
				refuse(misfit.pos, "a value that may soon wrap round 64 bits")
			}
		}
	}
	l.Wrap = level
}

func (l *lowering) growthWithin(k int) *growth {
	for len(l.growths) <= k {
		l.growths = append(l.growths, l.boundGrowth(horizons[len(l.growths)]))
	}
	return l.growths[k]
}

func (g *growth) misfit(operands []use) *use {
	for k, operand := range operands {
		if fits := g.of(operand.term, operand.known).magnitude() < 1<<63; !fits {
			return &operands[k]
		}
	}
	return nil
}
