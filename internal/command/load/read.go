package load

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/command/outfile"
	"github.com/mxgen/mxgen/internal/text/nearest"
	"github.com/mxgen/mxgen/specs"
)

// split takes the passes off an argument. A path may itself hold a plus sign.
func split(arg string) (base string, passes []string) {
	base = arg
	for !isFile(base) {
		at := strings.LastIndexByte(base, '+')
		if at < 0 || strings.ContainsAny(base[at:], `./\`) {
			break
		}
		base, passes = base[:at], append([]string{base[at+1:]}, passes...)
	}
	return base, passes
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// read finds the text of a spec, and the name under which errors should mention it.
func (l *Loader) read(base string) (filename string, text []byte, err error) {
	if base == "-" {
		if l.stdin == nil {
			l.stdin, err = readLimited(l.Stdin)
		}
		return "<stdin>", l.stdin, err
	}
	// A bare name means the catalogue even beside a file of that name, such as a program built from the lock.
	if text, ok := specs.Source(base); ok {
		return base + ".mx", text, nil
	}
	text, err = ReadFile(base)
	if !errors.Is(err, fs.ErrNotExist) {
		return base, text, err
	}
	name := strings.TrimSuffix(base, ".mx")
	text, inCatalogue := specs.Source(name)
	switch {
	case inCatalogue && l.FilesOnly:
		return "", nil, fmt.Errorf("%s: no such file; for the catalogue's lock, write %s without .mx", base, name)
	case inCatalogue:
		l.noteOnce(fmt.Sprintf("there is no file %s here, so this is the catalogue's %s", base, name))
		return base, text, nil
	default:
		return "", nil, notFound(base, name)
	}
}

// inputs finds the files behind a spec that has just been parsed.
func (l *Loader) inputs(spec *Spec) []outfile.Input {
	var inputs []outfile.Input
	adder := func(role string) func(fs.FileInfo, error) {
		return func(info fs.FileInfo, err error) {
			if err == nil {
				inputs = append(inputs, outfile.Input{Role: role, Info: info})
			}
		}
	}
	_, inCatalogue := specs.Source(spec.Base)
	if file, ok := l.Stdin.(fs.File); ok && spec.Base == "-" {
		adder("the source, on standard input")(file.Stat())
	} else if !inCatalogue {
		adder("the source")(os.Stat(spec.Base))
	}
	for _, part := range spec.Tree().Parts {
		if part.Use.From.IsFile {
			adder("a part that the source uses")(os.Stat(part.Lock.Position().Source.Name))
		}
	}
	return inputs
}

func notFound(base, name string) error {
	if isFile(base + ".mx") {
		return fmt.Errorf("%s: no such file; did you mean %s.mx?", base, base)
	}
	if near := nearest.Name(name, specs.Names()); near != "" {
		return fmt.Errorf("%s: no such file or lock in the catalogue; did you mean %s?", base, near)
	}
	if filepath.Base(base) != base {
		return fmt.Errorf("%s: no such file", base)
	}
	return fmt.Errorf("%s: no such file or lock in the catalogue; `mxgen list` shows the catalogue", base)
}

// ReadFile reads a spec from disk, and no more of it than the parser needs to refuse one that is too long.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := readLimited(file)
	return text, errors.Join(err, file.Close())
}

func readLimited(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, dsl.MaxSize+1)) }
