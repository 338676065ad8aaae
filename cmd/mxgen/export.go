package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/export/promela"
	"github.com/mxgen/mxgen/internal/export/tla"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/verify/check"
)

type exportFlags struct {
	n, crashes int
	tickets    int64
	properties []string
	output     string
	memory     memoryFlags
}

func (a *app) exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export promela|tla SPEC",
		Short: "Write a lock as a model for the SPIN or the TLC model checker",
		Long: `Export writes a lock and its properties in Promela, for SPIN, or in TLA+, for TLC.
The head of the model gives the commands that check it.

With tla, -o lock.tla also writes lock.cfg, which has n and the properties to check.
Without -o the module is named after the lock, and the configuration follows its last line.`,
		Example: `  mxgen export promela knuth -n 3 -o knuth.pml
  mxgen export promela bakery+localspin -n 2 --tickets 6
  mxgen export promela peterson --memory tso
  mxgen export tla mcs -n 3 --props exclusion,fcfs -o mcs.tla`,
		Args: arguments("the format, promela or tla", "SPEC"),
	}
	loader := a.specFlags(cmd)
	cmd.Flags().IntVarP(&f.n, "processes", "n", 2, "the `number` of processes")
	cmd.Flags().Int64Var(&f.tickets, "tickets", 0, "cut runs that need a ticket above this `bound` (default 4, or n + 1 if that is more)")
	cmd.Flags().IntVar(&f.crashes, "crashes", 0, "allow up to this `number` of crashes in a run (default 1 for a spec with recover or dead, else 0)")
	cmd.Flags().StringSliceVar(&f.properties, "props", nil, "for tla, the `properties` to check: "+strings.Join(statedInTLA(), ", ")+" (default: the claims)")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to this `file` and not to standard output")
	_ = cmd.RegisterFlagCompletionFunc("props", cobra.FixedCompletions(statedInTLA(), cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	f.memory.register(cmd, "for promela, the memory of the model: sequentially consistent, or with store buffers")
	f.memory.registerBuffer(cmd)
	loader.writesTo(cmd, &f.output)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		export := map[string]func(*ast.Spec, *exportFlags) error{"promela": a.exportPromela, "tla": a.exportTLA}[args[0]]
		if err := f.validate(cmd, args[0]); err != nil {
			return usageError(cmd, err.Error())
		}
		spec, err := loader.one(cmd.Context(), args[1])
		if err != nil {
			return err
		}
		if !cmd.Flags().Changed("crashes") {
			f.crashes = check.DefaultCrashes(spec.Tree())
		}
		return export(spec.Tree(), &f)
	}
	return cmd
}

func (f *exportFlags) validate(cmd *cobra.Command, format string) error {
	switch {
	case format != "promela" && format != "tla":
		return fmt.Errorf("unknown format %q: choose promela or tla", format)
	case format == "promela" && cmd.Flags().Changed("props"):
		return errors.New("--props is for tla: a Promela model has every property, and a macro picks one")
	case format == "tla" && f.memory.isTSO():
		return errors.New("--memory tso is for promela: a TLA+ module is sequentially consistent")
	}
	return f.memory.validate(cmd)
}

func (a *app) exportPromela(spec *ast.Spec, f *exportFlags) error {
	opts := promela.Options{N: f.n, Tickets: f.tickets, Crashes: f.crashes, File: filepath.Base(f.output)}
	if f.memory.isTSO() {
		opts.Buffer = f.memory.buffer
	}
	model, err := promela.Export(spec, opts)
	if err != nil {
		return err
	}
	if f.memory.isTSO() && spec.HasClaim(ast.FCFS) {
		a.note("the model cannot be asked about fcfs: under tso a doorway can end with its stores still buffered")
	}
	if spec.HasClaim(ast.LocalSpin) {
		a.note(noLocalSpin)
	}
	return a.write(f.output, []byte(model.Text))
}

const noLocalSpin = "the model cannot be asked about local_spin; mxgen check decides it"

func (a *app) exportTLA(spec *ast.Spec, f *exportFlags) (err error) {
	opts := tla.Options{N: f.n, Tickets: f.tickets, Crashes: f.crashes}
	if isFile(f.output) {
		if opts.Module, err = tla.ModuleName(f.output); err != nil {
			return err
		}
	}
	if opts.Properties, err = a.propertiesForTLA(spec, f); err != nil {
		return err
	}
	model, err := tla.Export(spec, opts)
	if err != nil {
		return err
	}
	if model.Tickets > 0 {
		a.note(fmt.Sprintf("the search is cut at tickets past %d, so TLC misses a fault that needs larger ones, "+
			"and any deadlock or starvation in which they grow for ever", model.Tickets))
	}
	if !isFile(f.output) {
		return a.write(f.output, []byte(model.InOneText()))
	}
	a.guard.AnyName = true // people write both kinds of file by hand
	configPath, module, config := strings.TrimSuffix(f.output, ".tla")+".cfg", []byte(model.Module), []byte(model.Config)
	if err := cmp.Or(a.checkOutput(f.output, module), a.checkOutput(configPath, config)); err != nil {
		return err
	}
	if err := a.write(f.output, module); err != nil {
		return err
	}
	return a.write(configPath, config)
}

func statedInTLA() (names []string) {
	for _, property := range tla.Properties() {
		names = append(names, property.String())
	}
	return names
}

// propertiesForTLA gives those of --props, or else the claims.
func (a *app) propertiesForTLA(spec *ast.Spec, f *exportFlags) (properties []ast.Property, err error) {
	asked, err := check.ParseProperties(f.properties)
	if err != nil {
		return nil, err
	}
	if len(asked) == 0 {
		asked = check.Claimed(spec.Claims())
	}
	prog, err := machine.Compile(spec, f.n)
	if err != nil {
		return nil, err
	}
	for _, property := range asked {
		switch k := slices.Index(statedInTLA(), property.String()); {
		case k < 0 && len(f.properties) > 0:
			return nil, fmt.Errorf("a TLA+ module cannot state %s; mxgen check decides it", property)
		case k < 0:
			a.note(noLocalSpin)
		case property.Misfit(prog) != "":
			return nil, &ast.Error{Pos: spec.Decls[0].Position(), Err: errors.New(property.Misfit(prog))}
		default:
			properties = append(properties, tla.Properties()[k])
		}
	}
	if len(properties) == 0 {
		return nil, errors.New("no claim is left to check; name a property with --props")
	}
	return properties, nil
}
