// Package parts reads a spec together with the locks that it uses, and expands those into the core language.
//
// Expansion is a hygienic macro expansion. The part, which is the lock that a `use` names, is read and checked on its own.
// Its declarations get names that the host does not use, its sections become funcs, and together they replace the `use`.
// The host is then resolved as if its author had written them. Every node keeps its place in its own source.
//
// Expansion adds up to three kinds of index to a part's variables:
//
//   - An element is one lock in an array of parts, such as a node of a tournament tree.
//   - A slot stands for i in a part that is given its own n. The caller passes it.
//   - A group is the value of `by`. The elements of a group share their per-process cells.
package parts

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/dsl/internal/diag"
	"github.com/mxgen/mxgen/dsl/internal/resolve"
	"github.com/mxgen/mxgen/dsl/internal/syntax"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/specs"
)

// The limits on expansion. A part counts each time that it is used.
const (
	maxUses    = 200
	maxDepth   = 16
	maxIndices = 8
	// maxName bounds the names in a use, which are repeated all through its part.
	maxName = 100
	// maxGrowth bounds the expressions that are rewritten or added.
	maxGrowth = 200_000
)

// origin is where a text came from.
type origin struct {
	name        string
	inCatalogue bool
}

// Options changes how parts are found.
type Options struct {
	// Ideal has the names of the parts for which an ideal lock stands in.
	Ideal []string
	// NoFiles allows only the parts in the catalogue.
	NoFiles bool
}

type reader struct {
	Options
	log *diag.Log
	// readings caches what syntax.Settle chose for each text, since Settle reads a host and its parts many times.
	readings map[origin]syntax.Reading
	// stack lists the texts that are being read, outermost first.
	stack               []origin
	uses, bytes, growth int
	isOverLimit         bool
}

// Read returns the resolved core tree of a spec. If it logs a fault, the tree is unfinished or nil.
func Read(filename string, src []byte, opts Options, log *diag.Log) *ast.Spec {
	r := &reader{Options: opts, log: log, readings: map[origin]syntax.Reading{}}
	spec := r.read(origin{name: filename}, src, "")
	if spec != nil && !log.Failed() {
		refuseIdealUnderCrashes(spec, log)
	}
	return spec
}

// ReadSyntax parses a spec as [Read] does, and leaves its parts unexpanded.
func ReadSyntax(filename string, src []byte, log *diag.Log) syntax.File {
	from := origin{name: filename}
	r := &reader{log: log, readings: map[origin]syntax.Reading{}, stack: []origin{from}}
	return r.parse(from, src)
}

// read parses, expands and resolves one text. The paths of its parts start with prefix.
func (r *reader) read(from origin, src []byte, prefix string) *ast.Spec {
	r.stack = append(r.stack, from)
	defer func() { r.stack = r.stack[:len(r.stack)-1] }()
	file := r.parse(from, src)
	if file.Spec == nil {
		return nil
	}
	return r.complete(file, prefix)
}

func (r *reader) parse(from origin, src []byte) syntax.File {
	reading, isSettled := r.readings[from]
	if !isSettled {
		reading = syntax.Settle(from.name, src, func(file syntax.File, log *diag.Log) {
			trial := &reader{Options: Options{NoFiles: r.NoFiles}, log: log, readings: r.readings, stack: slices.Clip(r.stack)}
			trial.complete(file, "")
		})
		r.readings[from] = reading
	}
	return syntax.Parse(from.name, src, reading, r.log)
}

// complete expands and resolves a parsed text.
func (r *reader) complete(file syntax.File, prefix string) *ast.Spec {
	var demands resolve.Demands
	if file.HasParts {
		demands = r.expand(file, prefix)
	}
	if r.growth > maxGrowth {
		return nil
	}
	resolve.Resolve(file, demands, r.log)
	return file.Spec
}

// load reads the part that a use names, and returns nil if it has any fault.
func (r *reader) load(use *ast.UseDecl, path string) *ast.Spec {
	if r.isOverLimit {
		return nil
	}
	from, src, found := r.find(use.From)
	if !found || r.isCycle(from, use) {
		return nil
	}
	r.uses, r.bytes = r.uses+1, r.bytes+len(src)
	switch {
	case len(r.stack) > maxDepth:
		r.overLimit(use, "parts lie inside parts deeper than the limit of %d", maxDepth)
	case r.uses > maxUses:
		r.overLimit(use, "the spec expands to more than the limit of %d parts", maxUses)
	case r.bytes > syntax.MaxSize:
		r.overLimit(use, "the parts together are larger than the limit of %d MiB", syntax.MaxSize>>20)
	}
	if r.isOverLimit {
		return nil
	}
	// A log of its own tells the faults of the part from those found before.
	outer := r.log
	r.log = &diag.Log{}
	part := r.read(from, src, path+".")
	inner := r.log
	r.log = outer
	if inner.Failed() || part == nil {
		outer.Adopt(inner, use.From)
		return nil
	}
	return part
}

func (r *reader) overLimit(at ast.Node, format string, limit int) {
	if !r.isOverLimit {
		r.log.Errorf(at, format, limit).Suggest("use one array of parts in place of many uses")
	}
	r.isOverLimit = true
}

func (r *reader) find(source ast.PartSource) (from origin, src []byte, found bool) {
	user := r.stack[len(r.stack)-1]
	path := filepath.FromSlash(source.Name)
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(user.name), path)
	}
	if source.IsFile && r.NoFiles {
		r.log.Errorf(source, "cannot read the part %s: the spec is in no folder", source.Name).NeedsFile = true
		return origin{}, nil, false
	}
	if source.IsFile {
		src, err := readFile(path)
		if err != nil {
			r.log.Errorf(source, "cannot read the part %s: %v", path, err).Suggest(
				"a file is found beside the spec that uses it; a lock of the catalogue is named without quotes")
		}
		return origin{name: path}, src, err == nil
	}
	for _, name := range []string{source.Name, "parts/" + source.Name} {
		if src, ok := specs.Source(name); ok {
			return origin{name: source.Name + ".mx", inCatalogue: true}, src, true
		}
	}
	fault := r.log.Errorf(source, "the catalogue has no lock `%s`", source.Name)
	fault.Suggest("`mxgen list` shows the catalogue; a file is named in quotes: `\"%s.mx\"`", source.Name)
	if _, err := os.Stat(path + ".mx"); err != nil {
		r.log.SuggestNearest(fault, source.Name, slices.Values(specs.Names()))
	}
	return origin{}, nil, false
}

// readFile reads no more than shows that a file is too large, and does not open what could block.
func readFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	src, err := io.ReadAll(io.LimitReader(file, syntax.MaxSize+1))
	return src, errors.Join(err, file.Close())
}

func withoutPath(err error) error {
	var failed *fs.PathError
	if errors.As(err, &failed) {
		return failed.Err
	}
	return err
}

func (r *reader) isCycle(next origin, use *ast.UseDecl) bool {
	start := slices.IndexFunc(r.stack, next.isSame)
	if start < 0 {
		return false
	}
	var names []string
	for _, from := range r.stack[start:] {
		names = append(names, filepath.Base(from.name))
	}
	ring := strings.Join(append(names, names[0]), " → ")
	r.log.Errorf(use.From, "a lock cannot be a part of itself: %s", ring).Suggest("move what they share into a file of its own")
	return true
}

func (o origin) isSame(other origin) bool {
	if o.inCatalogue || other.inCatalogue {
		return o == other
	}
	a, errA := os.Stat(o.name)
	b, errB := os.Stat(other.name)
	return errA == nil && errB == nil && os.SameFile(a, b)
}
