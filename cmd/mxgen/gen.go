package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/command/gofile"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/emit"
	"github.com/mxgen/mxgen/internal/text/stamp"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/specs"
)

// goOutput says where Go is to be written, and what kind.
type goOutput struct {
	emit.Options
	asMutex bool
	// path is "" or "-" for standard output.
	path string
	// verify compares the file and does not write it.
	verify bool
	// loader holds the flags that shaped the spec.
	loader *load.Loader
}

func sourceOf(spec *load.Spec) string {
	name := filepath.Base(spec.Base)
	if name == "-" {
		name = "stdin"
	}
	return strings.Join(append([]string{name}, spec.Passes...), "+")
}

// command is the one command that gives these bytes: it has every flag that changes them, in a fixed order, and no other.
func (out goOutput) command(spec *load.Spec, target *gofile.Target) []string {
	source := spec.Base
	if _, inCatalogue := specs.Source(source); !inCatalogue && source != "-" {
		source = target.PathTo(source)
	}
	words := []string{"mxgen", "gen", strings.Join(append([]string{source}, spec.Passes...), "+")}
	add := func(wanted bool, flag ...string) {
		if wanted {
			words = append(words, flag...)
		}
	}
	for _, param := range slices.SortedFunc(slices.Values(out.loader.Params), func(a, b load.Param) int { return cmp.Compare(a.Name, b.Name) }) {
		add(true, "-D", fmt.Sprintf("%s=%d", param.Name, param.Value))
	}
	add(out.loader.Next != "" && slices.Contains(spec.Passes, "focused"), "--next", out.loader.Next)
	add(true, "--package", out.Package)
	add(out.Type != "" && (out.Type != spec.Tree().Name() || !token.IsExported(out.Type)), "--type", out.Type)
	add(out.asMutex, "--mutex")
	add(out.Count, "--count")
	add(out.N != 0, "-n", strconv.Itoa(out.N))
	add(out.Pad != 0 && out.Pad != layout.DefaultLine, "--pad", strconv.Itoa(out.Pad))
	add(out.SharedMemory, "--shm")
	add(out.File, "--file")
	add(out.TSO, "--memory", "tso")
	add(out.loader.NoCheck, "--no-check")
	if strings.HasPrefix(words[2], "-+") { // standard input with passes would be taken for a flag
		return slices.Concat(words[:2], words[3:], []string{"--", words[2]})
	}
	return words
}

func (a *app) genCommand() *cobra.Command {
	var out goOutput
	var memory memoryFlags
	cmd := &cobra.Command{
		Use:   "gen SPEC",
		Short: "Write a lock as Go",
		Long: `Gen writes a lock as one Go file that imports only the standard library. It first
checks the lock against its claims, and refuses one that fails.

Without -o the Go goes to standard output or, under go generate, to TYPE_lock.go.
A file that mxgen did not generate is overwritten only with --force.`,
		Example: `  mxgen gen fair --mutex -o lock.go
  mxgen gen bakery+localspin --count --type Fair -o fair.go
  mxgen gen robust --file --type Ledger -o ledger.go
  mxgen gen my.mx -n 4 --shm -o shared.go
  mxgen gen ticket --memory tso -o ticket.go
  mxgen gen mcs -o lock.go --verify

  //go:generate mxgen gen mcs -o lock.go`,
		Args: arguments("SPEC"),
	}
	loader := a.specFlags(cmd)
	loader.FilesOnly, out.loader = true, &loader.Loader
	flags := cmd.Flags()
	flags.StringVarP(&out.path, "output", "o", "", "write to this `file`")
	loader.writesTo(cmd, &out.path)
	flags.StringVar(&out.Package, "package", "", "the package's `name` (default: from go generate, or the folder)")
	flags.StringVar(&out.Type, "type", "", "the `name` of the lock's type (default: the spec's)")
	flags.BoolVar(&out.asMutex, "mutex", false, "write a mutex like sync.Mutex: a usable zero value, and no slots")
	flags.BoolVar(&out.File, "file", false, "write a lock in a file, which processes share and which outlives their deaths")
	flags.BoolVar(&out.Count, "count", false, "add a twin type that counts accesses and remote references")
	flags.IntVarP(&out.N, "processes", "n", 0, "fix the `number` of slots at compile time")
	flags.IntVar(&out.Pad, "pad", layout.DefaultLine, "pad cells to this many `bytes`")
	flags.BoolVar(&out.SharedMemory, "shm", false, "keep the lock in a byte slice, for use between processes")
	memory.register(cmd, "the `model` to write for: sc, or tso to leave out the fences that x86-64 does not need")
	flags.BoolVar(&out.verify, "verify", false, "write nothing, and exit with 1 if the file is stale")
	flags.BoolVar(&loader.NoCheck, "no-check", false, "skip the check of the lock's claims")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.Changed("processes") && out.N == 0 || out.Pad == 0 {
			return usageError(cmd, "-n and --pad cannot be 0")
		}
		if out.asMutex && (out.Count || out.N != 0 || out.SharedMemory) {
			return usageError(cmd, "a --mutex has no slots, so it takes none of --count, -n and --shm")
		}
		if out.File && (out.Count || out.asMutex || out.SharedMemory) {
			return usageError(cmd, "--file takes none of --count, --mutex and --shm")
		}
		out.TSO = memory.isTSO()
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
		return a.gateAndWriteGo(cmd.Context(), spec, out)
	}
	return cmd
}

func (a *app) gateAndWriteGo(ctx context.Context, spec *load.Spec, out goOutput) error {
	var err error
	if out.asMutex {
		if out.Mutex, err = emit.NewMutex(spec.Tree()); err != nil {
			return err
		}
	}
	generate, err := a.goGenerator(ctx, spec, out)
	// Bad options, or a package that has no room for the file, should not have to wait for the search.
	if err == nil && !out.loader.NoCheck {
		_, err = generate(nil)
	}
	if err != nil {
		return err
	}
	checked, err := a.gate(ctx, spec, check.GateOptions{N: out.N, Crashes: out.File}, out.loader.NoCheck)
	if err == nil && out.asMutex {
		var more []string
		more, err = a.chooseLease(ctx, spec, out.Mutex, out.loader.NoCheck)
		checked = append(checked, more...)
	}
	if err == nil && out.TSO {
		var more []string
		more, err = a.gateUnfenced(ctx, spec, out)
		checked = append(checked, more...)
	}
	if err != nil {
		return err
	}
	a.noteUselessTryLock(spec)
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
		checked = slices.Concat(checked, stamp.Losses(spec.Tree().Decls[0].Comments().Above))
		out.Header = gofile.Header(sourceOf(spec), out.command(spec, target), checked, !out.loader.NoCheck)
		src, err := emit.File(spec.Tree(), out.Options)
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
