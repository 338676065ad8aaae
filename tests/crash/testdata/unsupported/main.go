// Unsupported fails unless opening a lock says that the system has no support, and makes no file.
package main

import (
	"errors"
	"log"
	"os"

	"github.com/mxgen/mxgen/tests/crash/fixtures"
)

func main() {
	if _, err := fixtures.OpenPolling(os.Args[1], 8); !errors.Is(err, errors.ErrUnsupported) {
		log.Fatal("got ", err)
	}
	if _, err := os.Stat(os.Args[1]); err == nil {
		log.Fatal("it made the file")
	}
}
