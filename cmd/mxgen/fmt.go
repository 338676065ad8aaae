package main

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/outfile"
)

type formatter struct {
	*app
	rewrites, lists bool
}

func (a *app) fmtCommand() *cobra.Command {
	f := &formatter{app: a}
	cmd := &cobra.Command{
		Use:   "fmt [-w] [-l] [FILE…]",
		Short: "Lay specs out in the standard way",
		Long: `fmt prints each file in the standard layout and spelling, as UTF-8, with every comment
kept. It checks the syntax only. A folder stands for the .mx files under it, and - or
no file for standard input. A file with an error is left as it is; the rest are done.`,
		Example: `  mxgen fmt my.mx      # print it formatted
  mxgen fmt -w my.mx   # rewrite it
  mxgen fmt -l .       # list the specs that are not formatted`,
		ValidArgsFunction: cobra.FixedCompletions([]string{"mx"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				args = []string{"-"}
			}
			if f.rewrites && slices.Contains(args, "-") {
				return usageError(cmd, "-w needs a file to write to")
			}
			return f.all(args)
		},
	}
	cmd.Flags().BoolVarP(&f.rewrites, "write", "w", false, "rewrite the files in place")
	cmd.Flags().BoolVarP(&f.lists, "list", "l", false, "list the files that formatting changes")
	return cmd
}

func (f *formatter) all(args []string) error {
	var outcome error
	note := func(err error) {
		if err != nil {
			outcome = f.report(err)
		}
	}
	for _, arg := range args {
		paths, err := specFiles(arg)
		note(err)
		for _, path := range paths {
			note(f.one(path))
		}
	}
	return outcome
}

// specFiles gives the .mx files under a folder, or else the argument itself.
func specFiles(arg string) (paths []string, err error) {
	if info, err := os.Stat(arg); arg == "-" || err != nil || !info.IsDir() {
		return []string{arg}, nil
	}
	err = fs.WalkDir(os.DirFS(arg), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && filepath.Ext(path) == ".mx" {
			paths = append(paths, filepath.Join(arg, path))
		}
		return err
	})
	return paths, err
}

func (f *formatter) one(path string) error {
	name, src, err := f.read(path)
	if err != nil {
		return err
	}
	formatted, err := dsl.Format(name, src)
	if err != nil {
		return err
	}
	if f.lists && !bytes.Equal(src, formatted) {
		fmt.Fprintln(f.stdout, name)
	}
	switch {
	case f.rewrites:
		return outfile.Write(path, formatted)
	case f.lists:
		return nil
	}
	return f.write("", formatted)
}

func (f *formatter) read(path string) (name string, src []byte, err error) {
	if path == "-" {
		src, err = io.ReadAll(io.LimitReader(f.stdin, dsl.MaxSize+1))
		return "<stdin>", src, err
	}
	src, err = load.ReadFile(path)
	return path, src, err
}
