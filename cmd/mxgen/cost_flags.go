package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/report/plot"
)

// costFlags is the flags of cost. Those that need no translation go straight into the study.
type costFlags struct {
	study         study.Study
	models, loads []string
	active        []int
	rates         []float64
	timed         bool
	timing        cost.Timing
	limits        limitFlags
	json, csv     bool
	plot          string
}

// timingFlags are the flags that imply --time.
var timingFlags = []string{"remote", "local", "op", "bandwidth", "spread", "jitter"}

func newCostFlags(cmd *cobra.Command) *costFlags {
	f := &costFlags{timing: cost.DefaultTiming()}
	flags, s := cmd.Flags(), &f.study
	flags.SortFlags = false
	flags.VarP(numbers(&s.Sizes), "processes", "n", "the `sizes` to run, as in 2..4,8 (default 4,16; with --worst 2,3)")
	flags.StringSliceVar(&f.models, "model", nil, "the `models`: dsm, cc (default both in the plain table, else dsm)")
	flags.StringSliceVar(&f.loads, "load", nil, "the `loads`: heavy, solo (default both in the plain table, else heavy)")
	flags.Var(numbers(&f.active), "active", "let only these `numbers` of processes ask")
	flags.Float64SliceVar(&f.rates, "rate", nil, "let an idle process ask at random, at these `rates` for each step or unit of time")
	flags.Var(numbers(&s.CS), "cs", "the `lengths` of the critical section (default 50 steps; with --time 5000)")
	flags.Int64Var(&s.Base.Passages, "passages", 0, "how many passages to measure (default 4 for each process, at least 500; fewer if slow)")
	flags.Int64Var(&s.Base.Warmup, "warmup", 0, "how many passages to leave out first (default about 2 for each process, at least 20)")
	flags.Uint64Var(&s.Base.Seed, "seed", 0, "the seed of the schedule")

	flags.BoolVar(&s.Worst, "worst", false, "search every schedule for the worst case")
	flags.BoolVar(&s.HotSpots, "hot-spots", false, "report contention, the critical path, their product and the hottest cells")
	flags.BoolVar(&s.Base.ByLine, "by-line", false, "print the source with the share of each line")
	flags.BoolVar(&s.ByProcess, "by-process", false, "report the cost and the wait of each process")
	flags.Var(numbers(&s.Groups), "groups", "the same for groups of these `sizes`, from process 0 up, and for the rest")
	flags.BoolVar(&s.Waits, "waits", false, "show who waits for whom")
	flags.StringVar(&s.Base.Nodes, "nodes", "", "count tree nodes by the writes to this `array` in acquire, beside the queueing estimate")

	flags.BoolVar(&f.timed, "time", false, "simulate time; the next six flags imply it")
	flags.Float64Var(&f.timing.Remote, "remote", f.timing.Remote, "the `time` of a remote access")
	flags.Float64Var(&f.timing.Local, "local", f.timing.Local, "the `time` of a local access")
	flags.Float64Var(&f.timing.Operation, "op", f.timing.Operation, "the `time` of a private operation")
	flags.Var(numbers(&s.Bandwidths), "bandwidth", "the `numbers` of remote accesses that can be under way at once (default any)")
	flags.Float64Var(&f.timing.Spread, "spread", f.timing.Spread, "the `fraction` by which mean times differ between processes")
	flags.Float64Var(&f.timing.Jitter, "jitter", f.timing.Jitter, "the `fraction` by which a time differs from its mean")

	flags.Int64Var(&s.Base.MaxSteps, "max-steps", cost.DefaultMaxSteps, "the most steps to simulate in one run")
	flags.IntVar(&s.Limits.MaxStates, "max-states", 0, "the most states for --worst (default what memory allows)")
	f.limits.register(cmd)
	flags.IntVar(&s.Limits.Tickets, "tickets", 0, "the ticket bound for --worst (default as in check)")

	flags.BoolVar(&f.json, "json", false, "print JSON")
	flags.BoolVar(&f.csv, "csv", false, "print CSV")
	flags.StringVar(&f.plot, "plot", "", "write a plot to this .svg or .png `file`; with --waits also .dot")
	flags.StringSliceVar(&f.study.Figures, "figure", nil, "the `keys` of the figures to plot, as in JSON (default by the other flags)")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	cmd.MarkFlagsMutuallyExclusive("by-process", "groups")
	return f
}

// settings gives the study that the flags ask for, without its subjects.
func (f *costFlags) settings(cmd *cobra.Command) (*study.Study, error) {
	s, given := &f.study, cmd.Flags().Changed
	if f.timed || slices.ContainsFunc(timingFlags, given) {
		s.Base.Timing = &f.timing
	}
	if given("warmup") && s.Base.Warmup >= 0 {
		s.Base.Warmup = cmp.Or(s.Base.Warmup, cost.None)
	} else if given("warmup") {
		return nil, errors.New("--warmup cannot be negative")
	}
	if given("passages") && s.Base.Passages < 1 || s.Base.MaxSteps < 1 || s.Limits.MaxStates < 0 || s.Limits.Tickets < 0 {
		return nil, errors.New("--passages, --max-steps, --max-states and --tickets must be at least 1")
	}
	s.Plotted = f.plot != "" && !isDOT(f.plot)
	err := f.limits.validate(cmd)
	if err != nil {
		return nil, err
	}
	// Plain runs have a bound of their own, and are held to the default only beside a search.
	if !s.Worst && !given("max-memory") {
		f.limits.memory = 0
	}
	s.Limits.MaxMemory, s.Base.MaxMemory = int64(f.limits.memory), f.limits.memory
	if s.Models, err = study.ParseModels(f.models); err != nil {
		return nil, err
	}
	if s.Loads, err = study.ParseLoads(f.loads, f.active, f.rates); err != nil {
		return nil, err
	}
	return s, f.checkPlot()
}

// checkPlot refuses a plot that cannot be made before any time is spent on it.
func (f *costFlags) checkPlot() error {
	switch {
	case f.plot == "" && len(f.study.Figures) > 0:
		return errors.New("--figure needs --plot")
	case f.plot == "" || f.study.Waits && isDOT(f.plot):
		return nil
	}
	_, err := plot.FormatOf(f.plot)
	return errors.Join(err, study.CheckFigures(f.study.Figures))
}
