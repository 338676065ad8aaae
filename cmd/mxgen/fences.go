package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/fences"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/model"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/text/stamp"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
	infer "github.com/mxgen/mxgen/internal/verify/fences"
)

// fencesFlags are some of those of check, for a memory that is always tso.
type fencesFlags struct {
	checkFlags
	output string
	traces bool
}

func (a *app) fencesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fences SPEC",
		Short: "Find the fewest fences that a lock needs on x86",
		Long: `Fences finds a smallest set of lines whose stores need a fence after them, for the
spec to keep its claims when each process has a store buffer (check --memory tso).
It says what goes wrong without each. A set is for that n only.

The fence() calls that the spec has already stay, and are not counted.

Exit codes: 1 if the lock is broken under sequential consistency, else 3 if a limit
left a size undecided, else 0. Only then does -o write its file.`,
		Example: `  mxgen fences peterson
  mxgen fences my.mx -o fenced.mx
  mxgen fences yang_anderson -n 2 --props exclusion --trace
  mxgen fences bakery --buffer 8 --json`,
		Args: arguments("SPEC"),
	}
	loader := a.specFlags(cmd)
	f := fencesFlags{checkFlags: checkFlags{memory: memoryFlags{kind: "tso"}, registers: "atomic", limits: limitFlags{isAccounted: true}}}
	f.register(cmd)
	loader.writesTo(cmd, &f.output)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.validate(cmd); err != nil {
			return usageError(cmd, err.Error())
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
		return a.fences(ctx, spec, &f)
	}
	return cmd
}

func (f *fencesFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.VarP(numbers(&f.sizes), "processes", "n", "the `sizes` to find a set for, as in 2..4 (default 2,3, as far as require allows)")
	flags.StringSliceVar(&f.properties, "props", nil, "the `properties` to keep: exclusion, deadlock_free, starvation_free, abortable, invariant (default: the claims)")
	flags.IntVar(&f.crashes, "crashes", 0, "allow up to `K` crashes in a run (default 1 for a spec with recover or dead, else 0)")
	f.memory.registerBuffer(cmd)
	flags.IntVar(&f.search.Tickets, "tickets", 0, "cut runs in which a ticket passes `T` (default: no bound if their order is enough, else 4 or n + 1)")
	flags.IntVar(&f.search.MaxStates, "max-states", 0, "stop when one search reaches `S` states")
	f.limits.register(cmd)
	flags.StringVarP(&f.output, "output", "o", "", "write the spec with its fence() calls to this `file`: a smallest set for all the sizes")
	flags.BoolVar(&f.traces, "trace", false, "print the run that each fence prevents")
	flags.BoolVar(&f.json, "json", false, "print the results as JSON")
	supported := check.Names(check.Supported(check.Properties(), model.TSOMemory))
	_ = cmd.RegisterFlagCompletionFunc("props", cobra.FixedCompletions(supported, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (f *fencesFlags) validate(cmd *cobra.Command) error {
	switch {
	case f.json && f.output == "-":
		return errors.New("--json and -o - cannot share standard output; name a file")
	case strings.EqualFold(filepath.Ext(f.output), ".go"):
		return errors.New("-o writes a spec, not Go; name a .mx file, or see gen --memory tso")
	}
	return f.checkFlags.validate(cmd)
}

// fences prints each size's answer as it comes, unless a file has to be written first.
func (a *app) fences(ctx context.Context, spec *load.Spec, f *fencesFlags) error {
	progs, properties, err := f.plan(spec.Tree())
	if err != nil {
		return err
	}
	if properties = a.supported(properties, model.TSOMemory); len(properties) == 0 {
		return errors.New("no claim is left to keep; name a property with --props")
	}
	defer a.windsUp()()
	progress := terminal.NewProgress(a.stderr)
	defer progress.Clear()
	f.search.Progress = func(p explore.Progress) { progress.Update(p.String(), int64(p.States), 0) }
	job := fences.NewJob(spec, properties, f.memory.buffer, f.crashes, f.search)

	var heldBack bytes.Buffer
	var report io.Writer = a.stdout
	if f.output != "" || f.json {
		report = &heldBack
	}
	var answers []fences.Answer
	for _, prog := range progs {
		answer, err := job.Find(ctx, prog)
		if progress.Clear(); err != nil {
			return err
		}
		answers = append(answers, answer)
		job.WriteAnswer(report, answer, a.paintVerdict)
	}
	if f.output != "" {
		answers, err = a.writeFenced(ctx, job, progs, answers, f.output)
		if progress.Clear(); len(answers) > len(progs) {
			job.WriteAnswer(report, answers[len(progs)], a.paintVerdict)
		}
	}
	job.WriteRuns(report, answers, f.traces)
	switch {
	case f.json:
		err = cmp.Or(err, printJSON(a.stdout, job.JSON(answers)))
	case f.output == "-":
		fmt.Fprint(a.stderr, &heldBack)
	default:
		fmt.Fprint(a.stdout, &heldBack)
	}
	return cmp.Or(err, fencesExit(answers))
}

// writeFenced writes the spec if a set is found for all the sizes. If there are several, it adds that answer to the others.
func (a *app) writeFenced(ctx context.Context, job *fences.Job, progs []*machine.Program, answers []fences.Answer, path string) ([]fences.Answer, error) {
	if len(progs) > 1 && fencesExit(answers) == nil {
		forAll, err := job.FindForAll(ctx, progs)
		if err != nil {
			return answers, err
		}
		answers = append(answers, forAll)
	}
	if fencesExit(answers) != nil {
		a.note("no set is shown to be enough, so nothing is written")
		return answers, nil
	}
	file := ""
	if isFile(path) {
		file = path
	}
	fenced, err := job.Rewrite(ctx, answers[len(answers)-1], file)
	if err != nil {
		return answers, err
	}
	for _, r := range slices.Concat(fenced.Checks...) {
		if r.Verdict != check.Holds {
			a.note("the check of the spec with its fence() calls is undecided, so nothing is written: " + r.Reason)
			return answers, exitUndecided
		}
	}
	if fenced.Note != "" {
		a.note(fenced.Note)
	}
	return answers, a.write(path, []byte(stamp.Add(fenced.Text, fenced.Stamp())))
}

func fencesExit(answers []fences.Answer) error {
	has := func(outcome infer.Outcome) bool {
		return slices.ContainsFunc(answers, func(a fences.Answer) bool { return a.Outcome == outcome })
	}
	switch {
	case has(infer.Broken):
		return exitNo
	case has(infer.Undecided):
		return exitUndecided
	default:
		return nil
	}
}
