package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/lsp"
)

func (a *app) lspCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Serve an editor: errors as you type, formatting, definitions and hovers",
		Long: `lsp speaks the Language Server Protocol on standard input and output.
An editor starts it; docs/reference/editors.md has the set-up for VS Code and Neovim.`,
		Example: `  vim.lsp.config('mxgen', { cmd = { 'mxgen', 'lsp' }, filetypes = { 'mx' } })`,
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts := lsp.Options{Log: a.stderr}
			if cache, err := os.UserCacheDir(); err == nil {
				opts.CatalogueDir = filepath.Join(cache, "mxgen", "catalogue")
			}
			err := lsp.Serve(cmd.Context(), a.stdin, a.stdout, opts)
			if errors.Is(err, lsp.ErrNoShutdown) {
				a.note(err.Error())
				return exitNo // as the protocol asks
			}
			return err
		},
	}
	cmd.Flags().Bool("stdio", true, "has no effect; some editors pass it")
	cmd.Flags().Int("clientProcessId", 0, "has no effect; some editors pass their process `id`")
	return cmd
}
