// Command mxgen derives, checks, costs and generates mutual-exclusion locks. Run `mxgen help` for its commands.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/analysis/anonymity"
	"github.com/mxgen/mxgen/internal/emit"
	"github.com/mxgen/mxgen/internal/limit"
	"github.com/mxgen/mxgen/transforms"
)

// exitCode is an error that has already been reported, and only needs to end the program.
type exitCode int

const (
	exitYes       exitCode = 0
	exitNo        exitCode = 1 // violated, refused, differs, stale
	exitBadInput  exitCode = 2
	exitUndecided exitCode = 3
)

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

func main() {
	a := &app{stdin: os.Stdin, stdout: &standardOutput{file: os.Stdout}, stderr: os.Stderr}
	err := a.run()
	// An answer that could not be printed is none.
	os.Exit(int(a.report(cmp.Or(a.stdout.err(), err))))
}

// report prints the error that ended a command, and gives the exit code for it.
func (a *app) report(err error) exitCode {
	var code exitCode
	var faults dsl.ErrorList
	var refusal *transforms.Refusal
	switch {
	case err == nil:
		return exitYes
	case errors.As(err, &code):
		return code
	case limit.Reached(err):
		fmt.Fprintln(a.stderr, "mxgen: undecided:", limit.Reason(err))
		return exitUndecided
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.stderr, "mxgen: interrupted")
		return exitUndecided
	case errors.Is(err, anonymity.ErrRefused), errors.Is(err, emit.ErrNotAbortable):
		fmt.Fprintln(a.stderr, "mxgen:", strings.TrimRight(err.Error(), "\n"))
		return exitNo
	case errors.As(err, &refusal):
		fmt.Fprintln(a.stderr, "mxgen:", err)
		return exitNo
	case errors.As(err, &faults):
		fmt.Fprintln(a.stderr, err)
	default:
		fmt.Fprintln(a.stderr, "mxgen:", err)
	}
	return exitBadInput
}
