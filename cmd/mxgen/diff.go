package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/command/diff"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

// pipeWidth is the width of a side-by-side diff that goes to no terminal.
const pipeWidth = 160

type diffFlags struct {
	sideBySide, code, cost bool
	width                  int
	typeName               string
	sizes                  []int
}

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff SPEC SPEC",
		Short: "Show how two locks differ in their code and their cost",
		Long: `Diff formats two specs and prints a unified diff, which patch accepts. Layout is no
difference, and nor is the header that apply writes. It does not check the locks.

Exit codes: 0 if the code is the same, 1 if it differs.`,
		Example: `  mxgen diff bakery bakery+localspin
  mxgen diff my.mx knuth --side-by-side
  mxgen diff bakery bakery+localspin --go --type Lock
  mxgen diff knuth+localspin knuth+localspin+focused --cost -n 4,64`,
		Args: arguments("SPEC", "SPEC"),
	}
	loader := a.specFlags(cmd)
	var f diffFlags
	flags := cmd.Flags()
	flags.BoolVarP(&f.sideBySide, "side-by-side", "y", false, "show both texts in full, in two columns")
	flags.IntVar(&f.width, "width", 0, "fit --side-by-side into this many `columns` (default: the terminal's, or 160)")
	flags.BoolVar(&f.code, "go", false, "compare the generated Go")
	flags.StringVar(&f.typeName, "type", "", "with --go, give both types this `name`, so that their names are no difference")
	flags.BoolVar(&f.cost, "cost", false, "also compare remote references")
	flags.VarP(numbers(&f.sizes), "processes", "n", "the `sizes` for --cost (default 4,16, as far as require allows)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.validate(cmd); err != nil {
			return usageError(cmd, err.Error())
		}
		specs, err := loader.all(cmd.Context(), args)
		if err != nil {
			return err
		}
		return a.diff(cmd.Context(), specs[0], specs[1], &f)
	}
	return cmd
}

func (f *diffFlags) validate(cmd *cobra.Command) error {
	switch given := cmd.Flags().Changed; {
	case given("processes") && !f.cost:
		return errors.New("-n needs --cost")
	case given("type") && !f.code:
		return errors.New("--type needs --go")
	case given("width") && !f.sideBySide:
		return errors.New("--width needs --side-by-side")
	case given("width") && f.width < diff.MinWidth:
		return fmt.Errorf("--width must be at least %d", diff.MinWidth)
	}
	return nil
}

func (a *app) diff(ctx context.Context, before, after *load.Spec, f *diffFlags) (err error) {
	pair := diff.Specs(before, after)
	if f.code {
		if pair, err = diff.Go(before, after, gen.Options{Type: f.typeName}); err != nil {
			return err
		}
	}
	var costs *diff.Costs
	if f.cost {
		progress := terminal.NewProgress(a.stderr)
		costs, err = diff.MeasureCosts(ctx, before, after, f.sizes, progress.Update)
		if progress.Clear(); err != nil {
			return err
		}
	}
	if err = a.writeDiff(pair, costs, f); err == nil && pair.Differs() {
		return exitNo
	}
	return err
}

func (a *app) writeDiff(pair diff.Pair, costs *diff.Costs, f *diffFlags) error {
	palette := terminal.PaletteFor(a.stdout)
	if f.sideBySide {
		pair.WriteSideBySide(a.stdout, cmp.Or(f.width, terminal.Width(a.stdout, pipeWidth)), palette)
	} else if err := pair.WriteUnified(a.stdout, palette); err != nil {
		return err
	}
	if costs == nil {
		return nil
	}
	if pair.Differs() {
		fmt.Fprintln(a.stdout)
	}
	costs.Write(a.stdout, palette)
	for _, note := range costs.Notes {
		a.note(note)
	}
	return nil
}
