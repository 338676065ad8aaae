// Package machine gives a spec its meaning at one n, one shared access at a time.
//
// Compile turns the control-flow graph into register code, with n and the params folded in. That Program serves
// every process. A Process holds what is private to one of them. It rests at a Site: before a shared access, in its
// remainder, in the critical section or after a crash. A step does the pending Access, and then runs the private code
// as far as the next site. So steps interleave as in Lamport, "How to make a multiprocessor computer that correctly
// executes multiprocess programs", with the private code of a step unseen by others.
//
// The state of a process is its site and the variables that are live there, and nothing else.
package machine

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/mxgen/mxgen/internal/ast"
)

// The sizes past which Compile refuses.
const (
	MaxProcesses    = 1 << 20
	maxCells        = 1 << 60
	maxPrivateWords = 1 << 27 // of all processes together: 1 GiB
	maxInstructions = 1 << 20
	maxLivenessBits = 1 << 29 // instructions times registers
)

// ErrTooLarge marks a refusal because of size.
var ErrTooLarge = errors.New("too large")

// Program is a spec compiled for n processes. It never changes, so goroutines may share it.
type Program struct {
	Spec *ast.Spec
	N    int
	// Shared lists the shared variables in source order, which is the order of their cells.
	Shared []*Variable
	// Cells counts the shared cells. They are numbered from 0.
	Cells int64
	// Sites lists every place at which a process can rest.
	Sites []*Site
	// Doorways lists the doorway statements that acquire can reach, each once.
	Doorways []*ast.Doorway
	// Polls says that some site asks cancelled(), and Probes that one asks dead().
	Polls, Probes bool
	// SeesLeaving says that an invariant asks inside(), and so can tell leaving the critical section from the access after it.
	SeesLeaving bool

	invariants []invariant
	code       []instruction
	privates   []*Variable
	// operands has, for each node of the graph, where its variable is kept.
	operands []operand
	// crashed is where a process rests from a crash to its restart.
	crashed *Site
	// A process has words in all: its registers, then the cells of its private arrays.
	registers, words int
	// initStart is where the code of init begins. That of a process begins at 0.
	initStart int32
}

// Compile translates a checked spec for n processes. Its time and size do not depend on n.
func Compile(spec *ast.Spec, n int) (*Program, error) {
	if n > MaxProcesses {
		return nil, fmt.Errorf("n = %d is %w: the limit is %d processes", n, ErrTooLarge, MaxProcesses)
	}
	if err := spec.Allows(n); err != nil {
		return nil, err
	}
	prog := &Program{Spec: spec, N: n}
	c := newCompiler(prog)
	if err := c.declare(); err != nil {
		return nil, err
	}
	c.program()
	if len(prog.code) > maxInstructions || int64(len(prog.code))*int64(prog.registers) > maxLivenessBits {
		return nil, fmt.Errorf("%s is %w once its funcs are inlined", spec.Name(), ErrTooLarge)
	}
	if err := prog.placePrivateArrays(); err != nil {
		return nil, err
	}
	prog.findLiveVariables()
	c.findOperands()
	if err := c.compileInvariants(); err != nil {
		return nil, err
	}
	return prog, nil
}

func (prog *Program) placePrivateArrays() error {
	words := int64(prog.registers)
	for _, v := range prog.privates {
		if len(v.dims) > 0 {
			v.Base = Cell(words)
			words += min(v.Len, maxPrivateWords)
		}
	}
	if words > maxPrivateWords/int64(prog.N) {
		return fmt.Errorf("n = %d is %w for %s: its private variables would take over 1 GiB", prog.N, ErrTooLarge, prog.Spec.Name())
	}
	prog.words = int(words)
	return nil
}

// PrivateWords counts the words of all n processes, as a measure of what a copy of them costs.
func (prog *Program) PrivateWords() int { return prog.N * prog.words }

// ProcessBytes is the space that one Process takes.
func (prog *Program) ProcessBytes() int64 {
	return int64(unsafe.Sizeof(Process{})) + 8*int64(prog.words)
}

// IsBeforeFence reports whether a fence comes straight after the step at a site.
func (prog *Program) IsBeforeFence(site *Site) bool { return prog.code[site.pc+1].op == opFence }

// Site is a place at which a process rests: a shared access, a poll, a probe, the remainder, the critical section,
// a crash, or a fence that holds it. A func has its own sites for each call.
type Site struct {
	// Pos is the mention of the cell, or else the section that is about to start.
	ast.Pos
	// Index is the place in Program.Sites.
	Index int
	// Node is the ID of the node of the spec's graph.
	Node  int
	Op    Op
	Phase Phase
	// Stmt is the innermost statement and Var the variable accessed. Both are nil between sections, and Var for a question.
	Stmt ast.Stmt
	Var  *Variable

	// asks is the phase that a probe tests for.
	asks  Phase
	pc    int32
	scope *binding
	// live and liveArrays are all that can still be read before it is written.
	live       []register
	liveArrays []*Variable
}
