package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/load"
)

// specLoader is the flags that every command with a SPEC has, and the loader that they set up.
type specLoader struct {
	load.Loader
	app     *app
	defines []string
	// output points to the name of the file that the command will write, if it can write one.
	output *string
	// mayEcho says that the output may be the source itself, so that a copy of that can be judged only later.
	mayEcho bool
}

// specFlags adds -D and --next to cmd, and completes its arguments as SPECs.
func (a *app) specFlags(cmd *cobra.Command) *specLoader {
	loader := &specLoader{Loader: load.Loader{Stdin: a.stdin, Note: a.note}, app: a}
	loader.Vet = loader.guardFiles
	cmd.Flags().StringArrayVarP(&loader.defines, "define", "D", nil, "set a param, as `name=value`")
	cmd.Flags().StringVar(&loader.Next, "next", "", "the successor that the focused pass wakes, as an `expression` in release")
	cmd.ValidArgsFunction = completeSpec
	return loader
}

// writesTo names the flag that holds the command's output file, and adds --force.
func (l *specLoader) writesTo(cmd *cobra.Command, path *string) {
	l.output = path
	cmd.Flags().BoolVar(&l.app.guard.Force, "force", false, "write over a file that mxgen did not write, though never over an input")
}

// guardFiles tells the guard of the inputs, and asks it about the output before the work begins.
func (l *specLoader) guardFiles(specs []*load.Spec) error {
	for _, spec := range specs {
		l.app.guard.Inputs = append(l.app.guard.Inputs, spec.Inputs...)
	}
	switch {
	case l.output == nil:
		return nil
	case l.mayEcho:
		return l.app.checkOutput(*l.output, []byte(specs[0].Source.String()))
	default:
		return l.app.checkOutput(*l.output, nil)
	}
}

// all loads every argument, with its passes applied.
func (l *specLoader) all(ctx context.Context, args []string) ([]*load.Spec, error) {
	l.Params = nil
	for _, define := range l.defines {
		param, err := load.ParseParam(define)
		if err != nil {
			return nil, err
		}
		l.Params = slices.DeleteFunc(l.Params, func(earlier load.Param) bool { return earlier.Name == param.Name })
		l.Params = append(l.Params, param)
	}
	return l.Load(ctx, args...)
}

// one loads one argument, with its passes applied.
func (l *specLoader) one(ctx context.Context, arg string) (*load.Spec, error) {
	loaded, err := l.all(ctx, []string{arg})
	if err != nil {
		return nil, err
	}
	return loaded[0], nil
}

// derived loads one argument, with its own passes applied and then the given ones.
func (l *specLoader) derived(ctx context.Context, arg string, passes []string) (*load.Spec, error) {
	spec, err := l.one(ctx, arg)
	if err != nil {
		return nil, err
	}
	return l.Apply(ctx, spec, passes...)
}
