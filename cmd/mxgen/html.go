package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/outfile"
)

// htmlFlag adds --html. Its value is "" without that flag.
func (l *specLoader) htmlFlag(cmd *cobra.Command, usage string) *string {
	path := cmd.Flags().String("html", "", usage)
	_ = cmd.MarkFlagFilename("html", "html") // the flag exists
	l.writesTo(cmd, path)
	// Such a value is likelier to be the next argument than a place for a page.
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.Flags().Changed("html") && (*path == "" || strings.HasPrefix(*path, "-") || outfile.IsCode(*path) && !l.app.guard.Force) {
			return usageError(cmd, "--html "+*path+": name a file for the page, as in --html lock.html")
		}
		return nil
	}
	return path
}

// writePage writes a page, if one was asked for.
func (a *app) writePage(path string, render func() ([]byte, error)) error {
	if path == "" {
		return nil
	}
	html, err := render()
	if err != nil {
		return err
	}
	return a.write(path, html)
}
