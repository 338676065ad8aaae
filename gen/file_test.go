package gen_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// fileDriver makes a passage in each of two lives of one slot.
const fileDriver = `package main

import (
	"context"
	"fmt"
)

type file interface {
	Lock(context.Context) (bool, error)
	Unlock()
	Close() error
}

func try[F file](name string, open func(string, int, int) (F, error)) {
	for range 2 {
		f, err := open(name+".lock", 3, 0)
		if err == nil {
			_, err = f.Lock(context.Background())
		}
		if err != nil {
			panic(err)
		}
		f.Unlock()
		fmt.Println(name, f.Close())
	}
}

func main() {
%s}
`

func abortable(spec string) string { return spec + "\nclaim abortable\n" }

func TestAwkwardSpecsRunInFiles(t *testing.T) {
	if spectest.Slow(t); runtime.GOOS != "linux" {
		t.Skip("a lock in a file needs Linux")
	}
	p := &program{dir: t.TempDir()}
	paths, err := filepath.Glob("testdata/sound/*.mx")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no specs: %v", err)
	}
	for k, path := range paths {
		src, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		name := fmt.Sprint("File", k, "Lock")
		p.write(t, name+".go", generate(t, parse(t, abortable(string(src))), gen.Options{Type: name, File: true}))
		fmt.Fprintf(&p.calls, "\ttry(%q, Open%[1]s)\n", name)
		p.want.WriteString(strings.Repeat(name+" <nil>\n", 2))
	}
	p.write(t, "go.mod", "module locks\n\ngo 1.22\n")
	p.write(t, "main.go", fmt.Sprintf(fileDriver, p.calls.String()))
	p.run(t, nil, "go", "vet", ".")
	p.checkOutput(t)
}

func TestRandomSpecsInFilesPassVet(t *testing.T) {
	spectest.Exhaustive(t)
	p := &program{dir: t.TempDir()}
	p.write(t, "go.mod", "module locks\n\ngo 1.22\n")
	for seed := range uint64(150) {
		name := fmt.Sprintf("Random%dLock", seed)
		text := specgen.Spec(name, seed, specgen.Options{Small: seed%3 == 0, GivesUp: true, Crashes: true})
		p.write(t, name+".go", generate(t, parse(t, abortable(text)), gen.Options{Package: "locks", N: int(seed%2) * slots, File: seed%5 > 0}))
	}
	p.run(t, nil, "go", "vet", ".")
}
