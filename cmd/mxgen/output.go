package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/mxgen/mxgen/internal/command/outfile"
)

// app is the state of one run. Results go to stdout; notes and progress go to stderr.
type app struct {
	stdin  io.Reader
	stdout *standardOutput
	stderr io.Writer
	// guard stands before every file that is written, but for those of fmt -w.
	guard      outfile.Guard
	wantsGrace atomic.Bool
}

func (a *app) note(text string) { fmt.Fprintln(a.stderr, "note:", text) }

func isStdout(path string) bool { return path == "" || path == "-" }

// isFile reports whether output to path ends up as a file of that name.
func isFile(path string) bool { return !isStdout(path) && !outfile.IsStream(path) }

// checkOutput says whether write would refuse, so that long work is not done in vain.
func (a *app) checkOutput(path string, data []byte) error {
	if isStdout(path) {
		return nil
	}
	return a.guard.Check(path, data)
}

// write puts a result in the file at path, or on standard output if path is "" or "-".
// A command writes its files before it prints, since a closed pipe ends the program.
func (a *app) write(path string, data []byte) error {
	if isStdout(path) {
		_, err := a.stdout.Write(data)
		return err
	}
	if err := a.guard.Check(path, data); err != nil {
		return err
	}
	return outfile.Write(path, data)
}

// standardOutput remembers a failed write, so that no command has to check each line that it prints.
type standardOutput struct {
	file *os.File
	// onFailure stops work whose results nobody would see.
	onFailure func()
	failure   atomic.Pointer[error]
}

func (s *standardOutput) Write(data []byte) (int, error) {
	written, err := s.file.Write(data)
	if err != nil {
		failure := fmt.Errorf("cannot write to standard output: %w", cmp.Or(errors.Unwrap(err), err))
		s.failure.CompareAndSwap(nil, &failure)
		s.onFailure()
	}
	return written, err
}

// Fd lets package terminal see what the output is.
func (s *standardOutput) Fd() uintptr { return s.file.Fd() }

// err is the first failure, or nil.
func (s *standardOutput) err() error {
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func printJSON[T any](w io.Writer, object T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}
