package main

import (
	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/explain"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

func (a *app) explainCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "explain SPEC",
		Short: "Show where a lock waits, and what wakes it",
		Long: `Explain prints a lock with its structure marked: each wait and its loser path, the
P-loops that hold processes back, the S-loops that exclusion rests on, the extended
critical section, the writes that can end each wait, the wakes that localspin drops
or moves, and the loops that would still spin remotely.`,
		Example: `  mxgen explain eisenberg_mcguire
  mxgen explain my.mx+localspin --json`,
		Args: arguments("SPEC"),
	}
	loader := a.specFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		spec, err := loader.one(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		report, err := explain.Explain(spec.Result)
		switch {
		case err != nil:
			return err
		case asJSON:
			return printJSON(a.stdout, report)
		}
		return a.write("", []byte(report.Text(terminal.Width(a.stdout, 160), terminal.PaletteFor(a.stdout))))
	}
	return cmd
}
