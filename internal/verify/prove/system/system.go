// Package system gives a spec its meaning for every n at once, as a transition system over terms.
//
// The state is a set of functions on the integers: the location of each process, its registers, and the shared cells.
// A location is where the machine rests. Lower runs the graph symbolically from each location to the next ones, and
// each path becomes a transition: a guard, and updates. A path on which the machine faults ends in the location Fault.
// So a run of the machine, at any n, is a run of the system, and what holds in every reachable state of the system
// holds of the lock. A proof trusts this package, and the tests compare it with the machine step for step.
//
// The system differs from the machine in four ways:
//
//   - Private code that loops, or has very many paths, takes several steps, and rests at a Cut between them. Such
//     steps touch no shared cell, so the machine's runs are still there. Lower shows that they end, or refuses.
//     It does not count laps, as the machine does to give up on a loop that is merely very long.
//   - An operator that linear arithmetic lacks is a function, of which a solver knows only some true axioms.
//   - Integers do not wrap. Wrap says for how long that makes no difference.
//   - No process crashes, and a spec that expects crashes is refused.
package system

import (
	"fmt"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

// Self is the process that takes a step.
var Self = smt.NewConst("i", smt.IntSort)

// System is a lock for every n that its spec allows. Callers must not change it. Goroutines may share it, except
// while one adds a witness or a sum.
type System struct {
	Spec *ast.Spec
	// N is the number of processes, a literal if the spec allows only one. Background says which are allowed.
	N, Background *smt.Term

	// Variables lists PC, the shared variables in source order, and the registers that are live somewhere.
	Variables []*Variable
	PC        *Variable
	// Locations is in source order, and ends with Fault.
	Locations                  []*Location
	Remainder, Critical, Fault *Location
	Transitions                []*Transition
	Step                       Step

	// Goals is what every proof must show, and Invariants what the spec claims besides.
	Goals      []*Goal
	Invariants []*Invariant

	Wrap Wrap
	// Approximations lists the uses of operators that a solver knows only in part.
	Approximations []Construct

	variables map[*smt.Func]*Variable
	witnesses map[*smt.Func]*Witness
	sums      map[*smt.Func]*Sum
}

// Construct is something that a spec uses, and where.
type Construct struct {
	ast.Pos
	What string
}

// Unsupported is the error for a construct that is out of reach.
type Unsupported Construct

func (u *Unsupported) Error() string {
	return fmt.Sprintf("%s: a proof for every n cannot handle %s", u.Origin(), u.What)
}

// VariableKind says whose a variable is.
type VariableKind uint8

// Control is the kind of PC alone. It and a Register take a process as their first argument.
const (
	Control VariableKind = iota
	Register
	Shared
)

// Variable is one function of the state.
type Variable struct {
	// ID is the place in System.Variables.
	ID int
	// Name is the name in the spec, or describes an intermediate result. Calls of a func share registers where they can.
	Name string
	ast.Pos
	Kind VariableKind
	Type ast.Type
	// Symbol is nil for PC, an intermediate result, and the register that says that cancelled() has been true.
	Symbol *ast.Symbol
	// Dims lists the indices of an array.
	Dims []Dim
	Func *smt.Func
	// Initial is the first value, with Index(k) for the kth argument.
	Initial *smt.Term

	// chosen gives the values before init of a variable that is declared `= any`.
	chosen *smt.Func
	// node is the ID of a node that assigns to a local.
	node int
}

// Dim is the range of one index, with both ends included.
type Dim struct {
	Lo, Hi *smt.Term
	IsProc bool
}

// Of is the value of the variable at some arguments.
func (v *Variable) Of(args ...*smt.Term) *smt.Term { return v.Func.Of(args...) }

// Literal is a value of the machine as a term of the variable's sort.
func (v *Variable) Literal(value int64) *smt.Term { return literal(v.Func.Result(), value) }

// VariableOf is the variable whose function is f, or nil.
func (s *System) VariableOf(f *smt.Func) *Variable { return s.variables[f] }

// LocationKind says what a process does next.
type LocationKind uint8

// The kinds of location. Only Cut and Fault have no site in the machine.
const (
	Remainder LocationKind = iota
	Critical
	Access
	Poll
	Cut
	Fault
)

// Location is a place at which a process rests.
type Location struct {
	// ID is the value of PC, and the place in System.Locations.
	ID    int
	Kind  LocationKind
	Phase machine.Phase
	// Pos is the mention of the cell, the statement of a Cut, or the section that is about to start.
	ast.Pos
	// Stmt is the innermost statement, or nil between sections.
	Stmt ast.Stmt
	// Op is the next step, except at a Cut or at Fault.
	Op machine.Op
	// Cell and Index say what an Access is to, for the process Self.
	Cell  *Variable
	Index []*smt.Term
	// Live lists the registers that can still matter. The others hold anything.
	Live []*Variable
	Out  []*Transition

	node int
	// locals has, for each register that is live, the node of the copy whose value it holds here.
	locals map[*Variable]int
}

func (l *Location) String() string {
	switch l.Kind {
	case Remainder, Critical:
		return l.Phase.String()
	case Fault:
		return "fault"
	case Cut:
		return fmt.Sprintf("line %d: private code", l.Line)
	case Poll:
		return fmt.Sprintf("line %d: cancelled()", l.Line)
	default:
		return fmt.Sprintf("line %d: %s %s", l.Line, l.Op, l.Cell.Name)
	}
}

// At says that process p is at one of the locations.
func (s *System) At(p *smt.Term, locations ...*Location) *smt.Term {
	cases := make([]*smt.Term, len(locations))
	for k, location := range locations {
		cases[k] = smt.Eq(s.PC.Of(p), smt.Int(int64(location.ID)))
	}
	return smt.Or(cases...)
}

// IsProc says that t is the number of a process.
func (s *System) IsProc(t *smt.Term) *smt.Term {
	return smt.And(smt.Le(smt.Int(0), t), smt.Lt(t, s.N))
}

// Transition is one path of a step of the process Self. All its terms are about the state before.
// In a reachable state, just one guard of a location holds, or two where cancelled() may give either answer.
type Transition struct {
	From, To *Location
	Guard    *smt.Term
	// Updates leaves out PC. Where two are to one cell, the later counts.
	Updates []Update
	// Fault says what goes wrong on the way to System.Fault.
	Fault *machine.Fault

	// repeats is a loop other than a range that the path goes round, or nil.
	repeats ast.Stmt
	known   *knowledge
}

// Update gives a variable a new value at some arguments.
type Update struct {
	Variable *Variable
	Args     []*smt.Term
	Value    *smt.Term
}
