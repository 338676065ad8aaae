package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/report/page"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

func (a *app) variantsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "variants SPEC",
		Short: "Derive, check and cost every variant of a lock, and say which to pick",
		Long: `Variants tries each pass on a lock. It shows the verdicts and the remote references
of the source and of each variant, or why a variant is refused, and picks the
cheapest under heavy load that keeps all that the source has. Where the means are
level, it prefers a lock with a worst case.

Exit codes: 1 if the source breaks its own claims; 3 if --timeout or --max-memory came
before a pick; else 0, refused variants or not.`,
		Example: `  mxgen variants knuth
  mxgen variants my.mx -n 8,64
  mxgen variants eisenberg_mcguire --html em.html
  mxgen variants bakery --json`,
		Args: arguments("SPEC"),
	}
	loader := a.specFlags(cmd)
	var opts variants.Options
	var asJSON bool
	var limits limitFlags
	limits.register(cmd)
	cmd.Flags().VarP(numbers(&opts.Sizes), "processes", "n", "the `sizes` to measure costs at; the largest decides the pick (default 4,16, as far as require allows)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the table as JSON")
	html := loader.htmlFlag(cmd, "also write a page with the table, fences, the code, plots and counterexamples to this `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := limits.validate(cmd); err != nil {
			return usageError(cmd, err.Error())
		}
		loading, ctx, stop := limits.start(cmd.Context())
		defer stop()
		spec, err := loader.one(loading, args[0])
		if err != nil {
			return err
		}
		progress := terminal.NewProgress(a.stderr)
		opts.Progress, opts.MaxMemory = progress.Update, limits.memory
		opts.Curves, opts.Fences = *html != "", *html != ""
		table, err := variants.Build(ctx, &loader.Loader, spec, opts)
		if progress.Clear(); err != nil {
			return err
		}
		err = a.writePage(*html, func() ([]byte, error) { return page.Variants(table) })
		return cmp.Or(err, a.printVariants(table, asJSON), variantsExit(table))
	}
	return cmd
}

func (a *app) printVariants(table *variants.Table, asJSON bool) error {
	if asJSON {
		return printJSON(a.stdout, table.JSON())
	}
	table.WriteText(a.stdout, terminal.PaletteFor(a.stdout))
	return nil
}

func variantsExit(table *variants.Table) error {
	switch {
	case table.Source().Status == variants.Broken:
		return exitNo
	case table.Unfinished() != nil:
		return exitUndecided
	default:
		return nil
	}
}
