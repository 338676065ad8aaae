package shim

import "unsafe"

// Op is a method of an atomic value.
type Op uint8

// The operations.
const (
	Load Op = iota
	Store
	Swap
	CompareAndSwap
	Add
)

func (op Op) String() string {
	return [...]string{"Load", "Store", "Swap", "CompareAndSwap", "Add"}[op]
}

// Access is one operation on a cell.
type Access struct {
	Op      Op
	Address unsafe.Pointer
	// Value is what is stored or added, Expected what it is compared with, and Found what the cell held.
	Value, Expected, Found int64
}

// The generated code keeps the spec's cells in Int64 and Bool. The other types belong to parking, backoff and counting.
type (
	// Int64 stands in for atomic.Int64.
	Int64 = word[int64]
	// Int32 stands in for atomic.Int32.
	Int32 = word[int32]
	// Uint32 stands in for atomic.Uint32.
	Uint32 = word[uint32]
	// Uint64 stands in for atomic.Uint64.
	Uint64 = word[uint64]
)

type word[T int32 | int64 | uint32 | uint64] struct{ held T }

func (w *word[T]) do(op Op, value, expected T) (found T) {
	_, isCell := any(w.held).(int64)
	return perform(&w.held, isCell, op, value, expected)
}

func perform[T int32 | int64 | uint32 | uint64](held *T, isCell bool, op Op, value, expected T) (found T) {
	yield(isCell)
	found = *held
	switch {
	case op == Add:
		*held += value
	case op == Store, op == Swap, op == CompareAndSwap && found == expected:
		*held = value
	}
	if Current != nil {
		Current.ObserveAny(op)
	}
	if isCell && Current != nil {
		Current.Observe(Access{op, unsafe.Pointer(held), int64(value), int64(expected), int64(found)})
	}
	return found
}

func (w *word[T]) Load() T        { return w.do(Load, 0, 0) }
func (w *word[T]) Store(value T)  { w.do(Store, value, 0) }
func (w *word[T]) Swap(value T) T { return w.do(Swap, value, 0) }
func (w *word[T]) Add(delta T) T  { return w.do(Add, delta, 0) + delta }

func (w *word[T]) CompareAndSwap(expected, value T) bool {
	return w.do(CompareAndSwap, value, expected) == expected
}

// Bool stands in for atomic.Bool.
type Bool struct{ held uint32 }

func (b *Bool) do(op Op, value, expected bool) bool {
	return perform(&b.held, true, op, bit(value), bit(expected)) == 1
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// Load reads the cell.
func (b *Bool) Load() bool { return b.do(Load, false, false) }

// Store writes it.
func (b *Bool) Store(value bool) { b.do(Store, value, false) }

// Swap writes it and returns what it held.
func (b *Bool) Swap(value bool) bool { return b.do(Swap, value, false) }

// CompareAndSwap writes it if it holds expected.
func (b *Bool) CompareAndSwap(expected, value bool) bool {
	return b.do(CompareAndSwap, value, expected) == expected
}
