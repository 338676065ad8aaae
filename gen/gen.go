// Package gen turns a spec into a Go lock that imports only the standard library.
//
// For a spec that begins `lock Bakery`, the file declares:
//
//	func NewBakery(n int) *Bakery
//	func (l *Bakery) Lock(slot int)
//	func (l *Bakery) Unlock(slot int)
//	func (l *Bakery) Locker(slot int) sync.Locker
//	func (l *Bakery) Mutex() sync.Locker
//
// Generate does not check that the spec is a correct lock; the mxgen command does that first.
package gen

import (
	"cmp"
	"fmt"
	"go/token"

	"github.com/dustin/go-humanize"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/analysis/layout"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/support"
)

// Options says what to generate. The zero value gives a lock for any n, in package main.
type Options struct {
	// Package names the package. The default is main.
	Package string
	// Type names the lock's type. The default is the spec's name for it.
	Type string
	// Count adds a second type, such as BakeryCounted, which counts its accesses and remote references.
	Count bool
	// N, if it is not 0, fixes the number of processes at compile time.
	N int
	// Pad is the size in bytes of the lines that keep cells apart: a power of two from 32 to 4096. The default is 128.
	Pad int
	// SharedMemory keeps the lock's state in a byte slice, for use between processes.
	// The file then declares BakerySize, InitBakery and OpenBakery in place of NewBakery.
	SharedMemory bool
	// Header lists lines for the comment at the top of the file.
	Header []string
}

const (
	minPad = 32
	maxPad = 4096
)

// Generate returns the source of a formatted Go file. The same input gives the same bytes.
// Files made for different types can share a package.
func Generate(spec *dsl.Spec, opts Options) ([]byte, error) {
	tree := ast.Unseal((*ast.Sealed)(spec))
	if tree == nil {
		return nil, ast.ErrNoSpec
	}
	opts.Package = cmp.Or(opts.Package, "main")
	opts.Type = cmp.Or(opts.Type, typeName(tree.Name()))
	opts.Pad = cmp.Or(opts.Pad, layout.DefaultLine)
	if err := opts.validate(tree); err != nil {
		return nil, err
	}
	f, err := newFile(tree, opts)
	if err != nil {
		return nil, err
	}
	if err := f.checkFixedSize(); err != nil {
		return nil, err
	}
	return f.render()
}

func (o Options) validate(spec *ast.Spec) error {
	switch {
	case !token.IsIdentifier(o.Package) || o.Package == "_":
		return fmt.Errorf("%q cannot name a Go package", o.Package)
	case !token.IsIdentifier(o.Type):
		return fmt.Errorf("%q cannot name a Go type", o.Type)
	case isReserved(o.Type):
		return fmt.Errorf("%q cannot name the type: the generated code needs that name for something else", o.Type)
	case o.Pad < minPad || o.Pad > maxPad || o.Pad&(o.Pad-1) != 0:
		return fmt.Errorf("cannot pad to %d bytes: use a power of two from %d to %d", o.Pad, minPad, maxPad)
	case o.N > support.MaxSlots:
		return fmt.Errorf("n = %d is too large: the limit is %d", o.N, support.MaxSlots)
	case o.N != 0:
		return spec.Allows(o.N)
	}
	return nil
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
