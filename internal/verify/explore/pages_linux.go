package explore

import (
	"os"
	"syscall"
	"unsafe"
)

// preferHugePages asks for huge pages under a large table that is read at random, where
// translating addresses would otherwise cost as much as the reads.
func preferHugePages[T any](table []T) {
	size := len(table) * int(unsafe.Sizeof(*new(T)))
	if size < 4<<20 {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&table[0])), size)
	skip := int(-uintptr(unsafe.Pointer(&table[0])) % uintptr(os.Getpagesize()))
	_ = syscall.Madvise(bytes[skip:], syscall.MADV_HUGEPAGE) // only advice
}
