package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "mxgen",
		Short: "Derive, check, cost and generate mutual-exclusion locks",
		Long: `mxgen takes a lock written in a small language (.mx), derives its local-spin
variants, model-checks them, counts their remote memory references and emits Go.

A SPEC is a path, - for standard input, or a name from "mxgen list". It may carry
passes, as in bakery+localspin+focused or my.mx+localspin.

Exit codes: 0 yes; 1 no (violated, refused, differs, stale); 2 bad input or usage;
3 undecided within the limits.`,
		Example: `  mxgen apply localspin bakery
  mxgen check my.mx
  mxgen variants eisenberg_mcguire
  mxgen gen bakery+localspin -o lock.go`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, describeFlagError(cmd, err)) })
	root.AddCommand(
		a.applyCommand(),
		a.benchCommand(),
		a.checkCommand(),
		a.costCommand(),
		a.diffCommand(),
		a.explainCommand(),
		a.exportCommand(),
		a.fencesCommand(),
		a.fmtCommand(),
		a.genCommand(),
		a.listCommand(),
		a.lspCommand(),
		a.proveCommand(),
		a.showCommand(),
		a.variantsCommand(),
		a.versionCommand(),
		semaphoreCommand(),
	)
	return root
}

func usageError(cmd *cobra.Command, problem string) error {
	return fmt.Errorf("%s\nusage: %s\n`%s --help` shows the flags and examples", problem, cmd.UseLine(), cmd.CommandPath())
}

// arguments demands the named arguments. A last name that ends in "…" stands for one or more.
func arguments(names ...string) cobra.PositionalArgs {
	repeats := len(names) > 0 && strings.HasSuffix(names[len(names)-1], "…")
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usageError(cmd, "missing "+strings.TrimSuffix(names[len(args)], "…"))
		case len(args) > len(names) && !repeats:
			return usageError(cmd, fmt.Sprintf("unexpected argument %q", args[len(names)]))
		}
		return nil
	}
}
