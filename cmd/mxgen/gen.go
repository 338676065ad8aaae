package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/command/gofile"
	"github.com/mxgen/mxgen/internal/command/load"
)

// goOutput says where Go is to be written, and what kind.
type goOutput struct {
	gen.Options
	// path is "" or "-" for standard output.
	path string
	// verify compares the file and does not write it.
	verify bool
}

func (a *app) genCommand() *cobra.Command {
	var out goOutput
	var noCheck bool
	cmd := &cobra.Command{
		Use:   "gen SPEC",
		Short: "Write a lock as Go",
		Long: `Gen writes a lock as one Go file that imports only the standard library. It first
checks the lock against its claims, and refuses one that fails.

Without -o the Go goes to standard output or, under go generate, to TYPE_lock.go.
A file that mxgen did not generate is overwritten only with --force.`,
		Example: `  mxgen gen mcs -o lock.go
  mxgen gen bakery+localspin --count --type Fair -o fair.go
  mxgen gen my.mx -n 4 --shm -o shared.go
  mxgen gen mcs -o lock.go --verify

  //go:generate go tool mxgen gen mcs -o lock.go`,
		Args: arguments("SPEC"),
	}
	loader := a.specFlags(cmd)
	loader.FilesOnly = true
	flags := cmd.Flags()
	flags.StringVarP(&out.path, "output", "o", "", "write to this `file`")
	loader.writesTo(cmd, &out.path)
	flags.StringVar(&out.Package, "package", "", "the package's `name` (default: from go generate, or the folder)")
	flags.StringVar(&out.Type, "type", "", "the `name` of the lock's type (default: the spec's)")
	flags.BoolVar(&out.Count, "count", false, "add a twin type that counts accesses and remote references")
	flags.IntVarP(&out.N, "processes", "n", 0, "fix the `number` of slots at compile time")
	flags.IntVar(&out.Pad, "pad", 128, "pad cells to this many `bytes`")
	flags.BoolVar(&out.SharedMemory, "shm", false, "keep the lock in a byte slice, for use between processes")
	flags.BoolVar(&out.verify, "verify", false, "write nothing, and exit with 1 if the file is stale")
	flags.BoolVar(&noCheck, "no-check", false, "skip the check of the lock's claims")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.Changed("processes") && out.N == 0 || out.Pad == 0 {
			return usageError(cmd, "-n and --pad cannot be 0")
		}
		a.guard.AnyName = true // what gen writes is code, whatever it is called
		if out.verify {
			loader.output = nil
		}
		spec, err := loader.one(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		if out.path == "" && os.Getenv("GOFILE") != "" {
			out.path = strings.ToLower(cmp.Or(out.Type, spec.Tree().Name())) + "_lock.go"
		}
		if out.verify && isStdout(out.path) {
			return usageError(cmd, "--verify needs the file to compare: give it with -o")
		}
		return a.gateAndWriteGo(cmd.Context(), spec, out, noCheck)
	}
	return cmd
}

func (a *app) gateAndWriteGo(ctx context.Context, spec *load.Spec, out goOutput, noCheck bool) error {
	generate, err := a.goGenerator(ctx, spec, out)
	// Bad options, or a package that has no room for the file, should not have to wait for the search.
	if err == nil && !noCheck {
		_, err = generate(nil)
	}
	if err != nil {
		return err
	}
	checked, err := a.gate(ctx, spec, out.N, noCheck)
	if err != nil {
		return err
	}
	src, err := generate(checked)
	switch {
	case err != nil:
		return err
	case out.verify:
		return a.verifyGo(out.path, src)
	}
	return a.write(out.path, src)
}

// goGenerator looks at where the Go is to go. Its result generates Go that fits there, with the lines in checked in its header.
func (a *app) goGenerator(ctx context.Context, spec *load.Spec, out goOutput) (func(checked []string) ([]byte, error), error) {
	path, isWritten := "stdout.go", false
	if isFile(out.path) {
		path, isWritten = out.path, !out.verify
	}
	if isWritten {
		if err := a.checkOutput(path, nil); err != nil {
			return nil, err
		}
	}
	target, err := gofile.FindTarget(ctx, path)
	if err != nil {
		return nil, err
	}
	out.Package = cmp.Or(out.Package, target.PackageName())
	return func(checked []string) ([]byte, error) {
		out.Header = gofile.Header(filepath.Base(spec.Base), spec.Passes, checked)
		src, err := gen.Generate(spec.Result, out.Options)
		if err == nil && isWritten {
			err = target.CheckFit(src)
		}
		return src, err
	}, nil
}

func (a *app) verifyGo(path string, src []byte) error {
	current, err := gofile.IsCurrent(path, src)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		fmt.Fprintf(a.stderr, "mxgen: %s is missing; run the same command without --verify\n", path)
	case err != nil:
		return err
	case current:
		return nil
	default:
		fmt.Fprintf(a.stderr, "mxgen: %s is stale; run the same command without --verify\n", path)
	}
	return exitNo
}
