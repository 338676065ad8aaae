package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/report/plot"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func (a *app) costCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cost SPEC…",
		Short: "Count remote memory references and simulated time",
		Long: `Cost runs each lock under a seeded schedule and reports the remote memory
references of a passage, after a warm-up.

Under dsm an access is remote unless the cell is local to the process. Under cc a
read is remote unless the process has a valid copy, and a write unless it has the
only one. Under heavy load all processes ask again at once; under solo, process 0
runs alone.

A flag that takes a list, and -D name=1,2,3, gives a row for each value. A plot is
against the list with most values.

Exit codes: 1 if a lock deadlocks, faults or lets two in; 3 if a limit leaves a
figure open. An unbounded worst case is an answer, and exits with 0.`,
		Example: `  mxgen cost bakery bakery+localspin -n 4,16
  mxgen cost mcs ticket --worst
  mxgen cost knuth+localspin --by-line
  mxgen cost kim_anderson -n 64 --active 1,2,4,8,16 --plot adaptive.svg
  mxgen cost huang_tournament -n 256 -D k=2,4,16 --hot-spots
  mxgen cost tree_skip yang_anderson -n 1024 --time --bandwidth 1,4,16
  mxgen cost dijkstra+permitted2d --waits --plot waits.svg`,
		Args: arguments("SPEC…"),
	}
	flags := newCostFlags(cmd)
	loader := a.specFlags(cmd)
	loader.writesTo(cmd, &flags.plot)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := flags.settings(cmd)
		if err != nil {
			return usageError(cmd, err.Error())
		}
		loading, ctx, stop := flags.limits.start(cmd.Context())
		defer stop()
		if s.Subjects, err = study.Load(loading, &loader.Loader, loader.defines, args); err != nil {
			return err
		}
		return a.runStudy(ctx, s, flags)
	}
	return cmd
}

func (a *app) runStudy(ctx context.Context, s *study.Study, flags *costFlags) error {
	progress := terminal.NewProgress(a.stderr)
	s.Progress = progress.Update
	end := a.windsUp()
	report, err := s.Run(ctx)
	end()
	progress.Clear()
	if err != nil {
		return err
	}
	if flags.plot != "" && !isInterrupted(ctx) {
		err = a.plotStudy(report, flags)
	}
	switch {
	case flags.json:
		err = cmp.Or(printJSON(a.stdout, report), err)
	case flags.csv:
		err = cmp.Or(report.WriteCSV(a.stdout), err)
	default:
		report.WriteText(a.stdout)
	}
	for _, note := range report.Notes {
		a.note(note)
	}
	switch verdict := report.Verdict(); {
	case verdict == check.Holds || err != nil && !errors.Is(err, plot.ErrEmpty):
		return err
	case verdict == check.Undecided:
		return exitUndecided
	default:
		return exitNo
	}
}

func isDOT(path string) bool { return strings.EqualFold(filepath.Ext(path), ".dot") }

func (a *app) plotStudy(report *study.Report, flags *costFlags) error {
	if isDOT(flags.plot) {
		return a.write(flags.plot, report.DOT())
	}
	format, err := plot.FormatOf(flags.plot)
	if err != nil {
		return err
	}
	picture, err := report.Picture(format)
	if err != nil {
		return fmt.Errorf("%s: %w", flags.plot, err)
	}
	return a.write(flags.plot, picture)
}
