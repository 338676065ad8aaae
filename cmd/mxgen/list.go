package main

import (
	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/report/terminal"
)

func (a *app) listCommand() *cobra.Command {
	var asJSON, broken bool
	cmd := &cobra.Command{
		Use:   "list [NAME…]",
		Short: "List the catalogue of locks",
		Long: `List the locks that are built in: the source of each, the operations that it needs, its
claims, how far they were checked, the fewest fences that it needs under tso, and the
weakest registers that it survives. With names, print those entries in full, with the
params, the differences from the paper, the command of each search, the places of the
fences, and what each pass makes of the lock.`,
		Example: `  mxgen list
  mxgen list --broken
  mxgen list tree_skip
  mxgen list --json`,
		RunE: func(_ *cobra.Command, names []string) error {
			var locks []catalogue.Lock
			var err error
			switch {
			case len(names) > 0:
				locks, err = catalogue.Find(names...)
			case broken:
				locks, err = catalogue.Broken()
			default:
				locks, err = catalogue.Locks()
			}
			switch {
			case err != nil:
				return err
			case asJSON:
				return printJSON(a.stdout, catalogue.NewListing(locks))
			case len(names) > 0:
				return catalogue.WriteEntries(a.stdout, locks, terminal.Width(a.stdout, 100))
			default:
				return catalogue.WriteTable(a.stdout, locks)
			}
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the entries in full, as one JSON object")
	cmd.Flags().BoolVar(&broken, "broken", false, "list the famous wrong locks, which are kept for teaching")
	return cmd
}
