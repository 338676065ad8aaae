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
	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/emit"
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

// Generate returns the source of a formatted Go file. The same input gives the same bytes.
// Files made for different types can share a package.
func Generate(spec *dsl.Spec, opts Options) ([]byte, error) {
	tree := ast.Unseal((*ast.Sealed)(spec))
	if tree == nil {
		return nil, ast.ErrNoSpec
	}
	return emit.File(tree, emit.Options(opts))
}
