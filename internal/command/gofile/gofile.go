// Package gofile fits a generated file into the Go package that is to hold it.
package gofile

import (
	"bytes"
	"os"
)

// IsCurrent reports whether the file at path holds src. Line ends that a checkout has turned into CRLF do not count.
func IsCurrent(path string, src []byte) (bool, error) {
	old, err := os.ReadFile(path)
	return bytes.Equal(bytes.ReplaceAll(old, []byte("\r\n"), []byte("\n")), src), err
}
