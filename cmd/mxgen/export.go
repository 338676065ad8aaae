package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/verify/check"
)

func (a *app) exportCommand() *cobra.Command {
	var opts promela.Options
	var output string
	var memory memoryFlags
	cmd := &cobra.Command{
		Use:   "export promela SPEC",
		Short: "Write a lock as a model for the SPIN model checker",
		Long: `Export writes a lock and its properties in Promela, for a fixed number of processes.
The head of the model gives the spin, gcc and pan commands that decide each property.`,
		Example: `  mxgen export promela knuth -n 3 -o knuth.pml
  mxgen export promela bakery+localspin -n 2 --tickets 6
  mxgen export promela peterson --memory tso`,
		Args: arguments("the format, promela", "SPEC"),
	}
	loader := a.specFlags(cmd)
	cmd.Flags().IntVarP(&opts.N, "processes", "n", 2, "the `number` of processes")
	cmd.Flags().Int64Var(&opts.Tickets, "tickets", 0, "cut runs that need a ticket above this `bound` (default 4, or n + 1 if that is more)")
	cmd.Flags().IntVar(&opts.Crashes, "crashes", 0, "allow up to this `number` of crashes in a run (default 1 for a spec with recover or dead, else 0)")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `file` and not to standard output")
	memory.register(cmd, "the memory of the model: sequentially consistent, or with store buffers")
	memory.registerBuffer(cmd)
	loader.writesTo(cmd, &output)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if args[0] != "promela" {
			return usageError(cmd, fmt.Sprintf("unknown format %q: the only one is promela", args[0]))
		}
		if err := memory.validate(cmd); err != nil {
			return usageError(cmd, err.Error())
		}
		if memory.isTSO() {
			opts.Buffer = memory.buffer
		}
		spec, err := loader.one(cmd.Context(), args[1])
		if err != nil {
			return err
		}
		if !cmd.Flags().Changed("crashes") {
			opts.Crashes = check.DefaultCrashes(spec.Tree())
		}
		opts.File = filepath.Base(output)
		model, err := promela.Export(spec.Tree(), opts)
		if err != nil {
			return err
		}
		if memory.isTSO() && spec.Tree().HasClaim(ast.FCFS) {
			a.note("the model cannot be asked about fcfs: under tso a doorway can end with its stores still buffered")
		}
		if spec.Tree().HasClaim(ast.LocalSpin) {
			a.note("the model cannot be asked about local_spin; mxgen check decides it")
		}
		return a.write(output, []byte(model.Text))
	}
	return cmd
}
