// Command makedoc writes the catalogue's page of the manual to the file that it is given.
package main

import (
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
	page, err := catalogue.Page()
	if err == nil {
		err = outfile.Write(os.Args[1], page)
	}
	if err != nil {
		log.Fatal("makedoc: ", err)
	}
}
