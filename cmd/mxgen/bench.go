package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/bench"
	"github.com/mxgen/mxgen/internal/report/plot"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

// benchOutput says how a race is to be shown.
type benchOutput struct {
	json, benchstat  bool
	plot, figureName string

	format plot.Format
	figure bench.Figure
}

func (o *benchOutput) resolve() (err error) {
	if o.json && o.benchstat {
		return errors.New("choose one of --json and --benchstat")
	}
	if o.figure, err = bench.FindFigure(o.figureName); err == nil && o.plot != "" {
		o.format, err = plot.FormatOf(o.plot)
	}
	return err
}

func (a *app) benchCommand() *cobra.Command {
	var config bench.Config
	var out benchOutput
	var memory memoryFlags
	cmd := &cobra.Command{
		Use:   "bench SPEC…",
		Short: "Race generated locks against sync.Mutex, a channel and a semaphore",
		Long: `Bench generates each lock, builds it with your Go, and races it against sync.Mutex,
a channel and x/sync's semaphore. It reports the time for a passage, the 99th
percentile and the longest of the waits, fairness among the goroutines (1 is even)
and the CPU used. Every run checks exclusion.

A lock that claims abortable runs as "gen --mutex" writes it, if it can and you give
neither -n nor --mutex. Otherwise each goroutine has a slot of its own. Where a lock
allows too few, they share its slots through Mutex().

Exit codes: 1 if a lock lets two in, hangs or crashes.`,
		Example: `  mxgen bench fair eager
  mxgen bench bakery bakery+localspin -g 8 --cs 5ms --sleep
  mxgen bench mcs ticket --mutex -n 4 --cs 0 --plot locks.svg
  mxgen bench my.mx --runs 10 --benchstat > new.txt`,
		Args: arguments("SPEC…"),
	}
	loader := a.specFlags(cmd)
	flags := cmd.Flags()
	config.Goroutines = []int{1, 2, 8, 64}
	flags.VarP(numbers(&config.Goroutines), "goroutines", "g", "the `numbers` of goroutines")
	flags.DurationSliceVar(&config.Holds, "cs", []time.Duration{0, time.Microsecond}, "the `lengths` of the critical section")
	flags.BoolVar(&config.Sleeps, "sleep", false, "the holder sleeps through the critical section, and does not compute")
	flags.DurationVar(&config.Think, "think", 0, "the `length` of the work between passages")
	flags.IntVarP(&config.Slots, "processes", "n", 0, "the `number` of slots (default: one for each goroutine, or none)")
	flags.BoolVar(&config.Borrow, "mutex", false, "race the lock with slots, and share them through Mutex()")
	memory.register(cmd, "the `model` to generate the locks for, as in gen")
	flags.IntVar(&config.Runs, "runs", 5, "the `number` of runs for each row")
	flags.DurationVar(&config.Length, "time", 0, "the `length` of a run (default: 100ms, or less if there are many)")
	flags.DurationVar(&config.Patience, "timeout", 3*time.Second, "a lock hangs if nobody enters for this `length` of time")
	flags.BoolVar(&out.json, "json", false, "print JSON")
	flags.BoolVar(&out.benchstat, "benchstat", false, "print every run in Go's benchmark format")
	flags.StringVar(&out.plot, "plot", "", "also draw a chart in this .svg or .png `file`")
	flags.StringVar(&out.figureName, "figure", "passage", "the `figure` to plot: "+strings.Join(bench.FigureNames(), ", "))
	loader.writesTo(cmd, &out.plot)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := cmp.Or(config.Validate(), out.resolve()); err != nil {
			return usageError(cmd, err.Error())
		}
		specs, err := loader.all(cmd.Context(), args)
		if err != nil {
			return err
		}
		config.Params, config.Next, config.TSO = map[string]int64{}, loader.Next, memory.isTSO()
		for _, param := range loader.Params {
			config.Params[param.Name] = param.Value
		}
		var subjects []bench.Subject
		for _, spec := range specs {
			subjects = append(subjects, bench.Subject{Name: spec.Name, Spec: spec.Result})
		}
		return a.race(cmd.Context(), subjects, config, out)
	}
	return cmd
}

func semaphoreCommand() *cobra.Command {
	return &cobra.Command{Use: bench.SemaphoreCommand, Hidden: true, Args: arguments(), Run: func(*cobra.Command, []string) { bench.RaceSemaphore() }}
}

func (a *app) race(ctx context.Context, subjects []bench.Subject, config bench.Config, out benchOutput) error {
	progress := terminal.NewProgress(a.stderr)
	config.Progress = func(done, total int) { progress.Update("racing", int64(done), int64(total)) }
	end := a.windsUp()
	report, err := bench.Run(ctx, subjects, config)
	end()
	progress.Clear()
	if report == nil {
		return err
	}
	err = cmp.Or(a.plotRace(report, out), a.showRace(report, out), err)
	failures := report.Failures()
	for _, failure := range failures {
		fmt.Fprintln(a.stderr, "mxgen:", failure)
	}
	if err == nil && len(failures) > 0 {
		return exitNo
	}
	return err
}

func (a *app) showRace(report *bench.Report, out benchOutput) error {
	switch {
	case out.json:
		return printJSON(a.stdout, report.JSON())
	case out.benchstat:
		report.WriteBenchstat(a.stdout)
	default:
		report.WriteTable(a.stdout)
	}
	return nil
}

func (a *app) plotRace(report *bench.Report, out benchOutput) error {
	if out.plot == "" {
		return nil
	}
	picture, err := report.Chart(out.figure).Render(out.format)
	if err != nil {
		return fmt.Errorf("%s: %w", out.plot, err)
	}
	return a.write(out.plot, picture)
}
