package main

import (
	"context"
	"fmt"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/verify/check"
)

// gate checks a lock that is about to be written, at a fixed n too if that is not 0,
// and returns the lines that the output's header says of it.
func (a *app) gate(ctx context.Context, spec *load.Spec, n int, skip bool) ([]string, error) {
	if skip {
		return []string{"Not checked: generated with --no-check."}, nil
	}
	report := check.Gate(ctx, spec.Tree(), spec.Claims(), check.GateOptions{N: n})
	if report.Err != nil {
		return nil, report.Err
	}
	if !report.Passed {
		fmt.Fprintf(a.stderr, "mxgen: %s is refused, and nothing was written (--no-check writes it anyway)\n%s\n", spec.Name, checkreport.Explain(*report.Failure))
		return nil, exitNo
	}
	for _, note := range checkreport.GateNotes(report) {
		a.note(note)
	}
	return checkreport.GateHeader(report), nil
}
