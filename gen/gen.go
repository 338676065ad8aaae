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
// If the spec claims abortable, it adds:
//
//	func (l *Bakery) TryLock(slot int) bool
//	func (l *Bakery) LockContext(ctx context.Context, slot int) error
//
// Generate does not check that the spec is a correct lock; the mxgen command does that first.
package gen

import (
	"context"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/emit"
	"github.com/mxgen/mxgen/internal/verify/check"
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
	// Mutex makes the type a mutex like sync.Mutex, with a usable zero value and no slots. The spec must be anonymous:
	// it may use neither n nor a range of processes, and only store process numbers, compare them for equality and index
	// by them. Generate then searches small sizes, to see how soon a passage can give its cells back to a pool.
	Mutex bool
	// File keeps the lock, and the data that it guards, in a file that processes share. It outlives their deaths if the spec
	// keeps its claims under crashes. The spec must claim abortable. The file declares OpenBakery in place of NewBakery.
	File bool
	// TSO makes a store without a fence on x86-64 wherever a rule for every n shows that it needs none. On other machines,
	// under the race detector and in the counted type, every store stays atomic.
	TSO bool
}

// Generate returns the source of a formatted Go file. The same input gives the same bytes.
// Files made for different types can share a package.
func Generate(spec *dsl.Spec, opts Options) ([]byte, error) {
	tree := ast.Unseal((*ast.Sealed)(spec))
	if tree == nil {
		return nil, ast.ErrNoSpec
	}
	options := emit.Options{
		Package: opts.Package, Type: opts.Type, Count: opts.Count, N: opts.N, Pad: opts.Pad, SharedMemory: opts.SharedMemory, Header: opts.Header,
		File: opts.File, TSO: opts.TSO,
	}
	if opts.Mutex {
		var err error
		if options.Mutex, err = emit.NewMutex(tree); err != nil {
			return nil, err
		}
		if options.Mutex.Lease, _, err = check.ChooseLease(context.Background(), tree, options.Mutex.Facts); err != nil {
			return nil, err
		}
	}
	return emit.File(tree, options)
}
