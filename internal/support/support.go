// Package support is the part of every generated lock that does not depend on its spec: how to wait,
// count, hand out slots and lay out memory.
//
// A generated file imports only the standard library, so the emitter copies in the declarations that
// a lock uses, and puts the lock's name in front of each top-level name. They are kept here as
// ordinary Go, to be compiled, vetted and tested. Comments are copied too, so they speak to the reader
// of the generated file, and a top-level name must not be used as a word or a field for anything else.
//
// In a lock for shared memory or a file, a declaration named SharedX stands in for X; in a file, InFileX stands in for both.
// A type's Lock and Unlock methods are always copied with it, since they are called through sync.Locker; any other
// method only if it is called.
package support

import (
	"embed"
	"sync/atomic"
)

// Sources holds the files from which the emitter copies.
//
//go:embed arith.go backoff.go cancel.go count.go futex.go handle.go kernel.go mapping.go memory.go park.go pool.go region.go turnstile.go unfenced.go
var Sources embed.FS

// Each stand-in must do all that the other does.
var _ = []interface {
	isUncrowded() bool
	hasNewTrial() bool
	joinTrial()
	await(*atomic.Uint32)
	ring(*atomic.Uint32)
}{Bell{}, SharedBell{}, &InFileBell{}}

// The emitter declares these for each file.
const (
	// LineSize is the number of bytes to which cells are padded.
	LineSize = 128
	// LockName starts every message.
	LockName = "Lock"
)
