// Package gofile fits a generated file into the Go package that is to hold it.
package gofile

import (
	"bytes"
	"os"
	"strings"
)

// Header is the lines that follow the marker: where the lock came from, and how far it was checked.
func Header(source string, passes, checked []string) []string {
	if source == "-" {
		source = "stdin"
	}
	return append([]string{"Source: " + strings.Join(append([]string{source}, passes...), "+")}, checked...)
}

// IsCurrent reports whether the file at path holds src. Line ends that a checkout has turned into CRLF do not count.
func IsCurrent(path string, src []byte) (bool, error) {
	old, err := os.ReadFile(path)
	return bytes.Equal(bytes.ReplaceAll(old, []byte("\r\n"), []byte("\n")), src), err
}
