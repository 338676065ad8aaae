// Package promela translates a spec into a model for the SPIN model checker.
//
// It works from the tree alone, and uses neither the control-flow graph nor the machine, so that SPIN can judge the
// built-in checker. See Gerard Holzmann, "The Model Checker SPIN" (1997), and docs/reference/spin.md for the shape of the model.
//
// The translation has four stages:
//
//  1. An interval analysis with widening and narrowing bounds each variable (ranges.go). It follows Patrick and Radhia Cousot,
//     "Abstract Interpretation: A Unified Lattice Model for Static Analysis of Programs by Construction or Approximation
//     of Fixpoints" (1977).
//  2. The sections become Promela statements, with every call inlined and a step before each shared access (translate*.go).
//     Other processes move only at a step.
//  3. Data-flow analyses of those statements remove needless states, as by resetting dead variables (flow.go).
//  4. The statements are printed into model.tmpl, which holds the monitors of the properties (print*.go).
//
// The model takes the checker's steps. Leaving the remainder or the critical section is one step with the next access, unless a
// doorway can end before any access or an invariant asks inside. POLL is a step that may cancel the passage, and MAY_CRASH follows each
// STEP. A restart is a step of its own. An observer process asserts the invariants in one atomic step, which it may take in any state.
// Under tso, a process for each buffer drains it, so weak fairness makes it drain in the end.
package promela

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
)

// The sizes past which Export refuses.
const (
	// MaxProcesses leaves room for init and a claim among SPIN's 255 processes.
	MaxProcesses = 250
	// maxCrashes is what a byte can count.
	maxCrashes = 255
	// maxBuffer keeps the macro for a load within what spin can read.
	maxBuffer = 64
	maxCells  = 1 << 16
)

// ErrTooLarge marks a refusal because of size.
var ErrTooLarge = errors.New("too large for SPIN")

// Options says which model of a spec to write.
type Options struct {
	N int
	// Tickets is the largest value that a ticket may take. A run that needs a larger one is cut.
	// The default is 4, or n + 1 if that is more.
	Tickets int64
	// Crashes is the most crashes that a run may have.
	Crashes int
	// Buffer, unless it is 0, asks for total store order: each process has a buffer of that many stores.
	Buffer int
	// File is the name under which the model will be saved, for the commands in its header.
	File string
}

// Model is a spec in Promela.
type Model struct {
	Text string
	// File is the name that the commands expect.
	File string
	// Checks lists what SPIN can be asked about this model.
	Checks []Check

	// processes counts those of the lock, and those that drain their buffers.
	processes   int
	vectorBytes int64
	// hasLongRun says that some step has more assignments than spin can merge.
	hasLongRun bool
}

// Export translates a checked spec.
func Export(spec *ast.Spec, opts Options) (*Model, error) {
	if opts.Buffer < 0 || opts.Buffer > maxBuffer {
		return nil, fmt.Errorf("a buffer must hold from 1 to %d stores, not %d", maxBuffer, opts.Buffer)
	}
	each := 1
	if opts.Buffer > 0 {
		each = 2 // another drains its buffer
	}
	if opts.N > MaxProcesses/each {
		return nil, fmt.Errorf("n = %d is %w: the limit is %d processes", opts.N, ErrTooLarge, MaxProcesses/each)
	}
	if opts.Tickets == 0 {
		opts.Tickets = int64(ast.DefaultTicketBound(opts.N))
	}
	if opts.Tickets < 1 || opts.Tickets > widest {
		return nil, fmt.Errorf("the ticket bound must be from 1 to %d, not %d", widest, opts.Tickets)
	}
	if opts.Crashes < 0 || opts.Crashes > maxCrashes {
		return nil, fmt.Errorf("the number of crashes must be from 0 to %d, not %d", maxCrashes, opts.Crashes)
	}
	if err := spec.Allows(opts.N); err != nil {
		return nil, err
	}
	t := newTranslator(spec, opts)
	t.prepareGivingUp()
	t.prepareCrashes()
	t.prepareBuffers()
	if err := t.declare(); err != nil {
		return nil, err
	}
	t.translate()
	model := &Model{File: fileName(spec, opts.File), Checks: t.checks(), processes: each * opts.N, vectorBytes: t.vectorBytes()}
	model.hasLongRun = hasLongRun(t.process.code) || hasLongRun(t.init.code)
	model.Text = t.print(model)
	return model, nil
}

var plainFileName = regexp.MustCompile(`^\w[\w.+-]*$`)

// fileName picks a name that needs no quoting, since spin hands it to a shell.
func fileName(spec *ast.Spec, wanted string) string {
	for _, name := range []string{wanted, strings.ToLower(spec.Name()) + ".pml"} {
		if plainFileName.MatchString(name) {
			return name
		}
	}
	return "model.pml"
}
