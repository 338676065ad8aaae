package support

import (
	"errors"
	"os"
	"runtime"
	"sync"
	"syscall"
	"unsafe"
)

// TrapTable has the numbers of Linux's system calls.
type TrapTable struct{ fcntl, fallocate, mmap, munmap uintptr }

// Traps returns nil where a lock cannot lie in a file.
func Traps() *TrapTable {
	if runtime.GOOS == "linux" {
		switch runtime.GOARCH {
		case "amd64":
			return &TrapTable{72, 285, 9, 11}
		case "arm64", "loong64", "riscv64":
			return &TrapTable{25, 47, 222, 215}
		case "ppc64", "ppc64le":
			return &TrapTable{55, 309, 90, 91}
		}
	}
	return nil
}

// Insist repeats a system call that a signal has interrupted.
func Insist(trap, a1, a2, a3, a4 uintptr) error {
	for {
		if _, err := SystemCall(trap, a1, a2, a3, a4, 0, 0); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}

// OpenFile is a file with the calls that package os lacks.
type OpenFile struct {
	*os.File
	// mu guards request, which is Linux's struct flock.
	mu      sync.Mutex
	request struct {
		kind, _       int16
		start, length int64
		pid           int32
	}
}

// The commands for locks of an open file description, and the kinds of lock.
const (
	LockQuery     = 36 // F_OFD_GETLK
	LockNow       = 37 // F_OFD_SETLK
	LockWaiting   = 38 // F_OFD_SETLKW
	LockExclusive = 1  // F_WRLCK
	LockNothing   = 2  // F_UNLCK
)

// lock reports whether another description has any of the bytes. A length of 0 runs to the end.
func (f *OpenFile) lock(command uintptr, kind int16, start, length int64) (isTaken bool, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.request.kind, f.request.start, f.request.length, f.request.pid = kind, start, length, 0
	err = Insist(Traps().fcntl, f.Fd(), command, uintptr(unsafe.Pointer(&f.request)), 0)
	if os.IsTimeout(err) { // EAGAIN
		return true, nil
	}
	return err == nil && command == LockQuery && f.request.kind != LockNothing, err
}

// reserve adds zeros, with their blocks. A full disk is then an error here, and not a fault at some later store.
func (f *OpenFile) reserve(from, to int64) error {
	err := Insist(Traps().fallocate, f.Fd(), 0, uintptr(from), uintptr(to-from))
	if !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	for zeros := make([]byte, 1<<16); from < to; from += int64(len(zeros)) {
		if _, err := f.WriteAt(zeros[:min(to-from, int64(len(zeros)))], from); err != nil {
			return err
		}
	}
	return nil
}

// The arguments of mmap.
const (
	MapReadWrite = 0x3  // PROT_READ | PROT_WRITE
	MapShared    = 0x1  // MAP_SHARED
	MapBlank     = 0x32 // MAP_PRIVATE | MAP_FIXED | MAP_ANONYMOUS
)

func (f *OpenFile) mapShared(length int64) ([]byte, error) {
	address, err := SystemCall(Traps().mmap, 0, uintptr(length), MapReadWrite, MapShared, f.Fd(), 0)
	if err != nil {
		return nil, err
	}
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), length), nil
}

// Blank replaces a mapping with zeros that are this process's own, in one step.
func Blank(mem []byte) error {
	_, err := SystemCall(Traps().mmap, uintptr(unsafe.Pointer(&mem[0])), uintptr(len(mem)), MapReadWrite, MapBlank, ^uintptr(0), 0)
	return err
}

// Unmap ends a mapping, if there is one.
func Unmap(mem []byte) (err error) {
	if mem != nil {
		_, err = SystemCall(Traps().munmap, uintptr(unsafe.Pointer(&mem[0])), uintptr(len(mem)), 0, 0, 0, 0)
	}
	return err
}
