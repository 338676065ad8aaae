package support

import (
	"sync/atomic"
	"unsafe"
)

// MaxBytes is the most memory that a lock may take.
const MaxBytes = 1 << 30

// MaxSlots is the largest n.
const MaxSlots = 1 << 20

// RangeLength counts the indices from lo to hi, and saturates just above MaxBytes.
func RangeLength(lo, hi int64) int64 {
	if hi < lo {
		return 0
	}
	return int64(min(uint64(hi-lo), MaxBytes)) + 1
}

// Footprint returns the bytes that an array takes when each of its rows fills whole lines,
// and saturates just above MaxBytes.
func Footprint(line, cell int64, lengths ...int64) int64 {
	last := len(lengths) - 1
	bytes := (max(lengths[last]*cell, 1) + line - 1) / line * line
	for _, length := range lengths[:last] {
		bytes = min(bytes, MaxBytes+1) * max(length, 1)
	}
	return min(bytes, MaxBytes+1)
}

// NewRow makes cells that share no line with anything else.
func NewRow[T any](length int64) []T {
	var cell T
	size := int64(unsafe.Sizeof(cell))
	return make([]T, length, Footprint(LineSize, size, length)/size)
}

// PaddedInt is a cell with a line to itself.
type PaddedInt struct {
	atomic.Int64
	_ [LineSize - 8]byte
}

// PaddedBool is a cell with a line to itself.
type PaddedBool struct {
	atomic.Bool
	_ [LineSize - 4]byte
}
