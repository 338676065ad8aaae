// Command regen writes package generated, and the roster that lists it. `go generate` runs it in that package's folder.
package main

import (
	"bytes"
	"context"
	"errors"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"
	"golang.org/x/sync/errgroup"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/command/gofile"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/outfile"
	"github.com/mxgen/mxgen/internal/text/stamp"
	"github.com/mxgen/mxgen/specs"
	"github.com/mxgen/mxgen/transforms"
)

const (
	generatedPath = "github.com/mxgen/mxgen/generated"
	rosterFile    = "../internal/testkit/roster/all.go"
)

// thesisLocks are the sources whose variants are generated too.
var thesisLocks = []string{"bakery", "burns", "dijkstra", "eisenberg_mcguire", "filter", "knuth"}

// chains lists the passes to try. Each pass builds on the one before, so a chain ends at the first refusal.
var chains = [][]string{{"permitted2d"}, {"localspin", "focused", "fasttrack"}}

// lock is one file of the package.
type lock struct {
	spec, typ string
	src       []byte
}

func (l lock) file() string { return strings.ReplaceAll(l.spec, "+", "_") + ".go" }

func main() {
	log.SetFlags(0)
	log.SetPrefix("regen: ")
	locks, err := generateAll(context.Background())
	if err == nil {
		err = write(locks)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func generateAll(ctx context.Context) ([]lock, error) {
	names := specs.Names()
	families := make([][]lock, len(names))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, name := range names {
		group.Go(func() (err error) {
			families[k], err = generateFamily(ctx, name)
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(families...), err
}

// generateFamily generates a lock of the catalogue, and those of its variants that pass the gate.
func generateFamily(ctx context.Context, name string) ([]lock, error) {
	loader := &load.Loader{Note: func(string) {}}
	loaded, err := loader.Load(ctx, name)
	if err != nil {
		return nil, err
	}
	source, err := generate(ctx, loaded[0])
	if err != nil || !slices.Contains(thesisLocks, name) {
		return []lock{source}, err
	}
	family := []lock{source}
	for _, chain := range chains {
		variants, err := generateChain(ctx, loader, loaded[0], chain)
		if refusal := new(*transforms.Refusal); err != nil && !errors.As(err, refusal) {
			return nil, err
		}
		family = append(family, variants...)
	}
	return family, nil
}

func generateChain(ctx context.Context, loader *load.Loader, spec *load.Spec, passes []string) ([]lock, error) {
	var variants []lock
	for _, pass := range passes {
		var err error
		if spec, err = loader.Apply(ctx, spec, pass); err != nil {
			return variants, err
		}
		variant, err := generate(ctx, spec)
		if err != nil {
			return variants, err
		}
		variants = append(variants, variant)
	}
	return variants, nil
}

func generate(ctx context.Context, spec *load.Spec) (lock, error) {
	checked, err := transforms.Gate(ctx, spec.Result)
	if err != nil {
		return lock{}, err
	}
	header := gofile.Header(spec.Base, spec.Passes, checked)
	src, err := gen.Generate(spec.Result, gen.Options{Package: "generated", Count: true, Header: header})
	return lock{strings.Join(append([]string{spec.Base}, spec.Passes...), "+"), spec.Tree().Name(), src}, err
}

func write(locks []lock) error {
	for _, l := range locks {
		if err := outfile.Write(l.file(), l.src); err != nil {
			return err
		}
	}
	return errors.Join(removeStale(locks), writeRoster(locks))
}

// removeStale deletes the generated files whose locks are gone.
func removeStale(locks []lock) error {
	files, err := filepath.Glob("*.go")
	for _, file := range files {
		if !slices.ContainsFunc(locks, func(l lock) bool { return l.file() == file }) && new(outfile.Guard).Check(file, nil) == nil {
			err = errors.Join(err, os.Remove(file))
		}
	}
	return err
}

func writeRoster(locks []lock) error {
	var entries []jen.Code
	for _, l := range locks {
		entries = append(entries, jen.Line().Id("entry").Call(
			jen.Lit(l.spec), jen.Qual(generatedPath, "New"+l.typ), jen.Qual(generatedPath, "New"+l.typ+"Counted")))
	}
	file := jen.NewFile("roster")
	file.HeaderComment(stamp.GoMarker)
	file.ImportName(generatedPath, "generated")
	file.Comment("All lists every lock, each source before its variants.")
	file.Var().Id("All").Op("=").Index().Id("Entry").Values(append(entries, jen.Line())...)
	var src bytes.Buffer
	if err := file.Render(&src); err != nil {
		return err
	}
	return outfile.Write(rosterFile, src.Bytes())
}
