package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/outfile"
	"github.com/mxgen/mxgen/internal/report/proofreport"
	"github.com/mxgen/mxgen/internal/report/terminal"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/prove"
	"github.com/mxgen/mxgen/internal/verify/prove/smt"
)

type proveFlags struct {
	output, solver string
	limits         limitFlags
	json           bool
}

func (a *app) proveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prove SPEC…",
		Short: "Prove mutual exclusion for every number of processes",
		Long: `Prove shows, for every n that a spec allows, that no two processes are in the critical
section together, that no run meets a fault such as a bad index, and that the spec's
invariants hold. It finds the lemmas itself, and prints them. Memory is sequentially
consistent, no process crashes, and nothing is said of deadlock or starvation.

If it finds no proof, it looks for a counterexample at rising n. It needs the SMT
solver z3 or cvc5, which no other command does.

Exit codes: 1 if a result is violated or an error, else 3 if one is undecided, else 0.
-o writes its file only if exclusion is proved.`,
		Example: `  mxgen prove bakery
  mxgen prove my.mx -o my.smt2 && cvc5 --incremental my.smt2
  mxgen prove knuth+localspin mcs clh --json
  mxgen prove szymanski --solver cvc5 --timeout 30s`,
		Args: arguments("SPEC…"),
	}
	loader := a.specFlags(cmd)
	f := proveFlags{limits: limitFlags{timeout: 5 * time.Minute, isAccounted: true}}
	f.register(cmd)
	loader.writesTo(cmd, &f.output)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.validate(cmd, len(args)); err != nil {
			return usageError(cmd, err.Error())
		}
		loading, ctx, stop := f.limits.start(cmd.Context())
		defer stop()
		specs, err := loader.all(loading, args)
		if err != nil {
			return err
		}
		solver, err := smt.Find(f.solver)
		if err != nil {
			return err
		}
		return a.prove(ctx, specs, prove.Options{Solver: solver, MaxMemory: int64(f.limits.memory)}, &f)
	}
	return cmd
}

func (f *proveFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write the certificate to this `file`: SMT-LIB, to each of whose queries a solver must answer unsat")
	choiceFlag(cmd, &f.solver, "solver", "the SMT solver (default: z3 if it is installed, else cvc5)", smt.Names()...)
	f.solver, flags.Lookup("solver").DefValue = "", ""
	f.limits.register(cmd)
	flags.BoolVar(&f.json, "json", false, "print the results as JSON")
}

func (f *proveFlags) validate(cmd *cobra.Command, specs int) error {
	switch {
	case f.output != "" && specs > 1:
		return errors.New("-o writes the certificate of one SPEC; run prove once for each")
	case f.json && f.output == "-":
		return errors.New("--json and -o - cannot share standard output; name a file")
	case outfile.IsCode(f.output):
		return errors.New("-o writes SMT-LIB, not a spec or Go; name a .smt2 file")
	}
	return f.limits.validate(cmd)
}

// prove takes the specs in turn, and prints the results of each as they come.
func (a *app) prove(ctx context.Context, specs []*load.Spec, opts prove.Options, f *proveFlags) error {
	defer a.windsUp()()
	var out io.Writer = a.stdout
	if f.output == "-" {
		out = a.stderr
	}
	var all proofreport.ResultsJSON
	var verdicts []check.Result
	var writeErr error
	for k, spec := range specs {
		progress := terminal.NewProgress(a.stderr)
		opts.Progress = func(doing string) { progress.Update(spec.Name+": "+doing, 0, 0) }
		report, err := prove.Prove(ctx, spec.Tree(), opts)
		if progress.Clear(); err != nil {
			return err
		}
		verdicts, writeErr = append(verdicts, check.Result{Verdict: report.Overall()}), a.writeCertificate(f.output, report.Proof)
		if all.Add(spec.Name, report); f.json {
			continue
		}
		if k > 0 {
			fmt.Fprintln(out)
		}
		proofreport.Write(out, report, a.paintVerdict)
	}
	if f.json {
		writeErr = cmp.Or(writeErr, printJSON(a.stdout, all))
	}
	return cmp.Or(writeErr, checkExit(verdicts))
}

func (a *app) writeCertificate(path string, proof *prove.Proof) error {
	switch {
	case path == "":
		return nil
	case proof == nil:
		a.note("there is no proof, so nothing is written")
		return nil
	default:
		return a.write(path, proof.Certificate)
	}
}
