// Command makedoc writes the catalogue's page of the manual to the file that it is given.
package main

import (
	"context"
	"log"
	"os"

	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/command/outfile"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: makedoc FILE")
	}
	if err := write(context.Background(), os.Args[1]); err != nil {
		log.Fatal("makedoc: ", err)
	}
}

// write runs in the catalogue's folder.
func write(ctx context.Context, path string) error {
	locks, err := catalogue.Locks()
	if err != nil {
		return err
	}
	passes, err := passesRecord.update(ctx, locks)
	if err != nil {
		return err
	}
	memory, err := memoryRecord.update(ctx, locks)
	if err != nil {
		return err
	}
	page, err := catalogue.Page(catalogue.Records{Memory: memory, Passes: passes})
	if err != nil {
		return err
	}
	return outfile.Write(path, page)
}
