package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/report/page"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
)

type checkFlags struct {
	sizes      []int
	properties []string
	ideal      []string
	crashes    int
	memory     memoryFlags
	registers  string
	limits     limitFlags
	html       *string
	random     bool
	json       bool
	search     check.Options
	runs       check.RandomOptions
}

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check SPEC",
		Short: "Model-check a lock, and explain what goes wrong",
		Long: `Check tries every schedule of n processes, for the properties that the spec claims,
and shows a shortest run for each one that fails. A verdict is for that n only.

Memory is atomic and sequentially consistent, unless --memory tso gives each process a
store buffer, as x86 does, or --registers lets a read overlap a write.

Exit codes: 1 if a result is violated or an error, else 3 if one is undecided, else 0.`,
		Example: `  mxgen check my.mx
  mxgen check hyman --html hyman.html
  mxgen check knuth -n 2,3,4 --props bypass
  mxgen check mcs --crashes 1
  mxgen check peterson --memory tso
  mxgen check bakery --registers safe
  mxgen check bakery+localspin --tickets 6 --json
  mxgen check tree_skip -n 8 --random --steps 100000000`,
		Args: arguments("SPEC"),
	}
	loader := a.specFlags(cmd)
	f := checkFlags{limits: limitFlags{isAccounted: true}}
	f.register(cmd)
	f.html = loader.htmlFlag(cmd, "also write a page on which each counterexample can be stepped through to this `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.validate(cmd); err != nil {
			return usageError(cmd, err.Error())
		}
		for _, part := range f.ideal {
			loader.Options = append(loader.Options, dsl.WithIdealPart(part))
		}
		loading, ctx, stop := f.limits.start(cmd.Context())
		defer stop()
		spec, err := loader.one(loading, args[0])
		if err != nil {
			return err
		}
		if err := f.chooseModel(cmd, spec.Tree()); err != nil {
			return usageError(cmd, err.Error())
		}
		results, err := a.check(ctx, spec, &f)
		if err != nil {
			return err
		}
		return checkExit(results)
	}
	return cmd
}

func (f *checkFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.VarP(numbers(&f.sizes), "processes", "n", "the `sizes` to check, as in 2..4,8 (default 2,3, as far as require allows)")
	flags.StringSliceVar(&f.properties, "props", nil, "the `properties` to check: exclusion, deadlock_free, starvation_free, fcfs, abortable, local_spin, invariant, bypass (default: the claims)")
	flags.IntVar(&f.crashes, "crashes", 0, "allow up to `K` crashes in a run (default 1 for a spec with recover or dead, else 0)")
	f.memory.register(cmd, "sequential consistency, or total store order: a store waits in a buffer, and later loads may pass it")
	f.memory.registerBuffer(cmd)
	choiceFlag(cmd, &f.registers, "registers", "what a read gives during a write: the old value or the new if regular, and any if safe", "atomic", "regular", "safe")
	flags.IntVar(&f.search.Tickets, "tickets", 0, "cut runs in which a ticket passes `T` (default: no bound if their order is enough, else 4 or n + 1)")
	flags.IntVar(&f.search.MaxStates, "max-states", 0, "stop after `S` states")
	f.limits.register(cmd)
	flags.BoolVar(&f.search.NoReduction, "no-reduction", false, "store every state as it is, and do not renumber tickets")
	flags.StringArrayVar(&f.ideal, "ideal", nil, "stand an ideal lock in for a `part`, to reach larger sizes (repeatable)")
	flags.BoolVar(&f.random, "random", false, "run random schedules instead, which can find a fault but never rule one out")
	flags.Uint64Var(&f.runs.Seed, "seed", 1, "the seed of --random")
	flags.Int64Var(&f.runs.Steps, "steps", check.DefaultRandomSteps, "how many steps --random takes at each size")
	flags.BoolVar(&f.json, "json", false, "print the results as JSON")
	_ = cmd.RegisterFlagCompletionFunc("props", cobra.FixedCompletions(check.Names(check.Properties()), cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (f *checkFlags) validate(cmd *cobra.Command) error {
	amounts := []struct {
		flag  string
		value int64
	}{{"tickets", int64(f.search.Tickets)}, {"max-states", int64(f.search.MaxStates)}, {"steps", f.runs.Steps}}
	for _, amount := range amounts {
		if cmd.Flags().Changed(amount.flag) && amount.value < 1 {
			return fmt.Errorf("--%s must be positive", amount.flag)
		}
	}
	if f.crashes < 0 || f.crashes > model.MostCrashes {
		return fmt.Errorf("--crashes must be from 0 to %d", model.MostCrashes)
	}
	if f.crashes > 0 && len(f.ideal) > 0 {
		return errors.New("--ideal cannot go with --crashes: a part's claims say nothing of what a crash does to it")
	}
	if !f.random && (cmd.Flags().Changed("seed") || cmd.Flags().Changed("steps")) {
		return errors.New("--seed and --steps need --random")
	}
	if f.memory.isTSO() && f.registers != "atomic" {
		return errors.New("--registers cannot go with --memory tso: they are two different models of memory, so check each by itself")
	}
	err := cmp.Or(f.memory.validate(cmd), f.limits.validate(cmd))
	f.search.MaxMemory = int64(f.limits.memory)
	return err
}

// chooseModel refuses a model that the checker does not have, and a property in --props that has no meaning in it.
func (f *checkFlags) chooseModel(cmd *cobra.Command, spec *ast.Spec) (err error) {
	if !cmd.Flags().Changed("crashes") {
		f.crashes = check.DefaultCrashes(spec)
	}
	setup := model.Setup{Buffer: f.memory.buffer, Crashes: f.crashes, Ideal: len(f.ideal) > 0}
	for _, weak := range []model.Memory{model.TSOMemory, model.RegularMemory, model.SafeMemory} {
		if weak.String() == f.memory.kind || weak.String() == f.registers {
			setup.Memory = weak
		}
	}
	named, _ := check.ParseProperties(f.properties) // plan reports a bad name
	for _, property := range named {
		if refusal := property.Refusal(setup.Memory); refusal != "" {
			return errors.New(refusal)
		}
	}
	f.search.Model, err = setup.Model()
	return err
}

// plan compiles every size, so that a bad one is refused before any search.
func (f *checkFlags) plan(spec *ast.Spec) (progs []*machine.Program, properties []check.Property, err error) {
	if properties, err = check.ParseProperties(f.properties); err != nil {
		return nil, nil, err
	}
	if len(properties) == 0 {
		properties = check.Claimed(spec.Claims())
	}
	sizes := slices.Compact(slices.Sorted(slices.Values(f.sizes)))
	if len(sizes) == 0 {
		if sizes, err = check.DefaultSizes(spec); err != nil {
			return nil, nil, err
		}
	}
	for _, n := range sizes {
		prog, err := machine.Compile(spec, n)
		if err != nil {
			return nil, nil, err
		}
		progs = append(progs, prog)
	}
	return progs, properties, nil
}

// supported leaves out the claims that have no meaning in a memory, with a note for each.
func (a *app) supported(claims []check.Property, memory model.Memory) []check.Property {
	for _, sentence := range checkreport.LeftOut(claims, memory) {
		a.note(sentence)
	}
	return check.Supported(claims, memory)
}

// check runs each size in turn. It prints their verdicts as they come, unless a page has to be written first.
func (a *app) check(ctx context.Context, spec *load.Spec, f *checkFlags) ([]check.Result, error) {
	progs, properties, err := f.plan(spec.Tree())
	if err != nil {
		return nil, err
	}
	if properties = a.supported(properties, f.search.Model.Memory()); len(properties) == 0 {
		return nil, errors.New("no claim is left to check; name a property with --props")
	}
	var heldBack bytes.Buffer
	var verdicts io.Writer = a.stdout
	if *f.html != "" {
		verdicts = &heldBack
	}
	ideal := ast.Unseal((*ast.Sealed)(spec.Source)).IdealParts()
	var all []check.Result
	for _, prog := range progs {
		results := a.checkSize(ctx, prog, properties, f)
		for k := range results {
			results[k].Ideal = ideal
		}
		if all = append(all, results...); !f.json {
			checkreport.WriteVerdicts(verdicts, results, a.paintVerdict)
		}
	}
	err = a.writePage(*f.html, func() ([]byte, error) { return page.Check(spec, all) })
	if f.json {
		return all, cmp.Or(err, printJSON(a.stdout, checkreport.ReportJSON(spec.Name, all)))
	}
	fmt.Fprint(a.stdout, &heldBack)
	checkreport.WriteFailures(a.stdout, all)
	return all, err
}

func (a *app) checkSize(ctx context.Context, prog *machine.Program, properties []check.Property, f *checkFlags) []check.Result {
	progress := terminal.NewProgress(a.stderr)
	defer progress.Clear()
	defer a.windsUp()()
	if f.random {
		opts := f.runs
		opts.Model, opts.Tickets, opts.MaxMemory = f.search.Model, f.search.Tickets, f.search.MaxMemory
		opts.Progress = func(p explore.Progress) { progress.Update(p.String(), p.Steps, opts.Steps) }
		return check.Random(ctx, prog, properties, opts)
	}
	opts := f.search
	opts.Progress = func(p explore.Progress) { progress.Update(p.String(), int64(p.States), 0) }
	return check.Check(ctx, prog, properties, opts)
}

func (a *app) paintVerdict(verdict check.Verdict, text string) string {
	switch palette := terminal.PaletteFor(a.stdout); verdict {
	case check.Holds:
		return palette.Good(text)
	case check.Undecided:
		return palette.Unsure(text)
	default:
		return palette.Bad(text)
	}
}

func checkExit(results []check.Result) error {
	switch check.Overall(results) {
	case check.Violated:
		return exitNo
	case check.Undecided:
		return exitUndecided
	default:
		return nil
	}
}
