package smt

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

// ErrNoSolver says that the solver that is needed is not installed.
var ErrNoSolver = errors.New("no SMT solver")

// Program is an installed solver.
type Program struct {
	// Name is z3 or cvc5.
	Name string
	path string
}

// Names lists the solvers that Find knows, the preferred one first.
func Names() []string { return []string{"z3", "cvc5"} }

var arguments = map[string][]string{"z3": {"-smt2", "-in"}, "cvc5": {"--lang=smt2", "--incremental"}}

// Find looks on the PATH for the named solver, or for any if the name is empty.
func Find(name string) (Program, error) {
	names := Names()
	if name != "" {
		if arguments[name] == nil {
			return Program{}, fmt.Errorf("unknown solver %q: choose %s", name, strings.Join(names, " or "))
		}
		names = []string{name}
	}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return Program{name, path}, nil
		}
	}
	return Program{}, fmt.Errorf("%w: found no %s on the PATH; on Debian or Ubuntu, `apt install %s` gets it, and elsewhere see %s",
		ErrNoSolver, strings.Join(names, " or "), names[0], homes[names[0]])
}

var homes = map[string]string{"z3": "https://github.com/Z3Prover/z3", "cvc5": "https://github.com/cvc5/cvc5"}

// command is the solver reading its standard input. It is killed when ctx ends.
func (p Program) command(ctx context.Context) *exec.Cmd {
	cmd := exec.CommandContext(ctx, p.path, arguments[p.Name]...)
	cmd.WaitDelay = time.Second // a wrapper's child may hold the pipes open
	dieWithParent(cmd)
	return cmd
}

// Run gives a whole script to a new solver, and returns all that it prints, on either stream.
func (p Program) Run(ctx context.Context, script []byte) (string, error) {
	cmd := p.command(ctx)
	cmd.Stdin = bytes.NewReader(script)
	output, err := cmd.CombinedOutput()
	switch {
	case ctx.Err() != nil:
		return "", context.Cause(ctx)
	case err != nil:
		return string(output), fmt.Errorf("%s failed: %w: %s", p.Name, err, excerpt(strings.ReplaceAll(string(output), "unsat\n", "")))
	default:
		return string(output), nil
	}
}

// excerpt is the start of what a solver said, on one line.
func excerpt(text string) string { return fmt.Sprintf("%.200q", strings.TrimSpace(text)) }
