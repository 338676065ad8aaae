// Package emit translates a checked tree to Go, with jennifer.
//
// The translation is syntax-directed: one walk over the spec's tree, so that the Go reads like the spec.
//
//   - The acquire and release sections become Lock and Unlock, and each func that is called becomes a method.
//   - Each shared cell is a sync/atomic value, and each access in the spec is one atomic operation. Go's atomics
//     are sequentially consistent, which is the memory model that the checker assumes. For x86-64, the stores that a
//     fencing analysis shows to need no fence can be plain ones.
//   - A layout analysis groups the cells into cache lines, by which process writes them and which waits on them.
//   - An expression becomes a Go expression and a note of its side effects. Where Go's order of evaluation could
//     differ from the spec's, which is left to right, operands go into temporaries. A forall, exists or max
//     becomes a loop ahead of its statement.
//   - A pacing analysis classifies each back edge. A wait on the process's own cells spins and then parks, and each
//     write to such a cell is followed by a wake. Any other wait spins, yields and then sleeps.
//   - The code that does not depend on the spec, for waiting, counting and lending slots, is kept as ordinary Go.
//     The declarations that the lock can reach are copied to the end of the file, under names with the lock's prefix.
//
// # Where the Go differs from the spec
//
// Only the counted type makes exactly the spec's accesses. In the plain type:
//
//   - A store that usually finds its value already there is a load, and a store only if the value differs. A trial run of
//     one process picks those stores (stores.go).
//   - cmpxchg, fetch_or and fetch_and are a load and a compare-and-swap in a loop, since Go 1.22 has no such operations.
//   - In shared memory a store is a Swap, since outside the Go heap the race detector's Store is too weak.
//
// # Plain stores on x86-64
//
// Package fencing has the rule, which reads the loads of the spec. The Go makes more, and these count too:
//
//   - a wake, and the end of a lap that parks or backs off, which read who sleeps; so does Unlock in a region whose waiters back off;
//   - cmpxchg, fetch_or, fetch_and and a store that may be skipped, which load first and may then store nothing;
//   - cancelled(), dead(), and taking or giving back a mutex's node.
//
// So do fence(), and the end of a doorway if the spec claims fcfs, since the stores before them must be visible.
// A store in a func is fenced if any call needs that.
//
// A plain store is a data race under Go's memory model, so its safety rests on how the gc compiler works:
//
//   - An atomic load, of the flag that says whether this build may skip fences, precedes each plain store. gc takes that
//     as a read and a write of all memory. So it does not drop a store or merge it with the next, once Lock and Unlock are
//     inlined, and does not sink an access of the critical section below the store that releases.
//   - A cell is one aligned word, which gc stores with one instruction, so no store is torn.
//   - Every load is still atomic, so none is hoisted out of a wait.
//
// The flag is clear in a program with no build settings, such as the test of a library under Go 1.22.
//
// Two more changes suit plain stores (tuning.go). A spin runs two PAUSE instructions between laps, so that the store which ends
// it can get the cache line. And the shared cells of a lock for two processes lie on one line if they fit in 56 bytes, unless
// the lock parks or lies in a region.
package emit

import (
	"cmp"
	"errors"
	"fmt"
	"go/token"

	"github.com/dave/jennifer/jen"
	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/support"
)

// Options is as gen.Options, which describes the fields.
type Options struct {
	Package, Type      string
	Count              bool
	N, Pad             int
	SharedMemory, File bool
	Header             []string
	Mutex              *Mutex
	TSO                bool
}

const (
	minPad = 32
	maxPad = 4096
)

// ErrNotAbortable refuses a spec for a file.
var ErrNotAbortable = errors.New("cannot lie in a file: it must claim abortable, so that a context or Close can end a wait")

// File returns a file that stands alone.
func File(tree *ast.Spec, opts Options) ([]byte, error) { return generate(tree, opts, nil) }

// Bundle makes the files of one package, whose locks share one copy of the support code.
type Bundle struct {
	pkg string
	lib *library
}

// NewBundle starts the package of that name.
func NewBundle(pkg string) Bundle {
	return Bundle{pkg, newLibrary(newScope(nil), bundlePrefix, nil, nil)}
}

// File returns the file of one lock. It must have the default padding, and not lie in shared memory.
// A lock in a file stands alone, since its support code differs.
func (b Bundle) File(tree *ast.Spec, opts Options) ([]byte, error) {
	if opts.Package = b.pkg; opts.File {
		return File(tree, opts)
	}
	return generate(tree, opts, b.lib)
}

// Support returns the file with all that the locks so far need.
func (b Bundle) Support(header []string) ([]byte, error) {
	lineSize := jen.Const().Add(b.lib.lineSizeDef(layout.DefaultLine))
	return render(b.pkg, header, append([]jen.Code{lineSize}, b.lib.declarations()...), b.lib)
}

// generate leaves the support code to bundle, unless that is nil.
func generate(tree *ast.Spec, opts Options, bundle *library) ([]byte, error) {
	f, err := prepare(tree, opts, bundle)
	if err != nil {
		return nil, err
	}
	return f.render()
}

// prepare fills in the defaults, checks the options and runs the analyses.
func prepare(tree *ast.Spec, opts Options, bundle *library) (*file, error) {
	tree = tree.WithoutInvariants()
	opts.Package = cmp.Or(opts.Package, "main")
	opts.Type = cmp.Or(opts.Type, typeName(tree.Name()))
	opts.Pad = cmp.Or(opts.Pad, layout.DefaultLine)
	if err := opts.validate(tree); err != nil {
		return nil, err
	}
	f, err := newFile(tree, opts, bundle)
	if err != nil {
		return nil, err
	}
	return f, f.checkFixedSize()
}

func (o Options) validate(spec *ast.Spec) error {
	switch {
	case !token.IsIdentifier(o.Package) || o.Package == "_":
		return fmt.Errorf("%q cannot name a Go package", o.Package)
	case !token.IsIdentifier(o.Type):
		return fmt.Errorf("%q cannot name a Go type", o.Type)
	case isReserved(o.Type):
		return errNameIsNeeded(o.Type)
	case o.Pad < minPad || o.Pad > maxPad || o.Pad&(o.Pad-1) != 0:
		return fmt.Errorf("cannot pad to %d bytes: use a power of two from %d to %d", o.Pad, minPad, maxPad)
	case o.Mutex != nil && (o.Count || o.N != 0 || o.SharedMemory):
		return errors.New("a mutex has no slots, so it cannot be counted, have a fixed n, or lie in shared memory")
	case o.File && (o.Count || o.SharedMemory || o.Mutex != nil):
		return errors.New("a lock in a file cannot also be counted, be a mutex, or lie in the caller's shared memory")
	case o.File && !spec.HasClaim(ast.Abortable):
		return &ast.Error{Pos: spec.Section(ast.Acquire).Pos, Err: fmt.Errorf("%s %w", spec.Name(), ErrNotAbortable)}
	case o.N > support.MaxSlots:
		return fmt.Errorf("n = %d is too large: the limit is %d", o.N, support.MaxSlots)
	case o.N != 0:
		return spec.Allows(o.N)
	}
	return nil
}

func errNameIsNeeded(name string) error {
	return fmt.Errorf("%q cannot name the type: the generated code needs that name for something else", name)
}

// checkFixedSize makes the refusal that the constructor would make if n were not fixed.
func (f *file) checkFixedSize() error {
	if f.opts.N == 0 {
		return nil
	}
	for _, l := range f.locks {
		bytes, err := l.layout.Bytes(f.opts.N)
		if err != nil {
			return err
		}
		if bytes+l.overhead(int64(f.opts.N)) > support.MaxBytes {
			return fmt.Errorf("n = %d is too large: %s would take more than %s", f.opts.N, l.name, humanize.IBytes(support.MaxBytes))
		}
	}
	return nil
}
