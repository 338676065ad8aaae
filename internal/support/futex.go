package support

import (
	"math"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

// SharedBell is what a parked process sleeps on. It is only padding: the futex is the word that is passed in.
type SharedBell [8]byte

// isUncrowded counts cores and not GOMAXPROCS, since the holder may be another process, which the kernel gives any idle core.
func (SharedBell) isUncrowded() bool { return runtime.NumCPU() > 1 }

// hasNewTrial is always false: the kernel spreads processes over the cores without the help of long spins.
func (SharedBell) hasNewTrial() bool { return false }

func (SharedBell) joinTrial() {}

func (SharedBell) await(waitsOn *atomic.Uint32) {
	for on := waitsOn.Load(); on != 0; on = waitsOn.Load() {
		FutexWait(waitsOn, on, nil)
	}
}

func (SharedBell) ring(waitsOn *atomic.Uint32) { FutexWake(waitsOn) }

// SharedYieldLaps is how many times a waiter yields before it sleeps. Yielding does nothing for another process.
const SharedYieldLaps = 16

// SharedTimedSleep sleeps for a time, or until the epoch moves on.
func SharedTimedSleep(epoch *atomic.Uint32, seen uint32, doublings int) {
	FutexWait(epoch, seen, &Timeouts[doublings])
}

// SharedEndSleep wakes the sleepers.
func SharedEndSleep(epoch *atomic.Uint32) { FutexWake(epoch) }

// Timespec is a time of under a second, as the futex call takes it.
type Timespec struct{ _, nanoseconds int }

// Timeouts lie outside any stack, which could move while the kernel has their address.
var Timeouts = [MaxDoublings + 1]Timespec{{0, 16e3}, {0, 32e3}, {0, 64e3}, {0, 128e3}, {0, 256e3}, {0, 512e3}, {0, 1024e3}}

// FutexWait sleeps while word holds value, for no longer than timeout if there is one. It may return early.
func FutexWait(word *atomic.Uint32, value uint32, timeout *Timespec) {
	const wait = 0
	if Futex(word, wait, value, timeout) {
		return
	}
	for pause := 16 * time.Microsecond; word.Load() == value; pause = min(2*pause, time.Millisecond) {
		if timeout != nil {
			time.Sleep(time.Duration(timeout.nanoseconds))
			return
		}
		time.Sleep(pause)
	}
}

// FutexWake wakes all that sleep on word.
func FutexWake(word *atomic.Uint32) {
	const wake = 1
	Futex(word, wake, math.MaxInt32, nil)
}

// Futex makes Linux's system call of that name, and reports whether there is one.
func Futex(word *atomic.Uint32, op uintptr, value uint32, timeout *Timespec) bool {
	if runtime.GOOS != "linux" || FutexTrap() == 0 {
		return false
	}
	_, err := SystemCall(FutexTrap(), uintptr(unsafe.Pointer(word)), op, uintptr(value), uintptr(unsafe.Pointer(timeout)), 0, 0)
	runtime.KeepAlive(word)
	temporary, _ := err.(interface{ Temporary() bool }) // a signal, a word that has changed, or the time-out
	return err == nil || temporary != nil && temporary.Temporary()
}

// SystemCall makes one of Linux's by its number, so that this file builds on every system.
// What an argument points to must lie outside any stack.
func SystemCall(trap, a1, a2, a3, a4, a5, a6 uintptr) (uintptr, error) {
	return CallWithErrno(syscall.EINTR, trap, a1, a2, a3, a4, a5, a6)
}

// CallWithErrno takes the type of an error number from an example, since some systems have no name for it,
// and others give the function another signature.
func CallWithErrno[E interface {
	comparable
	error
}](_ E, trap, a1, a2, a3, a4, a5, a6 uintptr) (uintptr, error) {
	call, _ := any(syscall.Syscall6).(func(trap, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2 uintptr, err E))
	result, _, err := call(trap, a1, a2, a3, a4, a5, a6)
	if err == *new(E) {
		return result, nil
	}
	return 0, err
}

// FutexTrap returns the number of the system call, or 0 if it is not known.
func FutexTrap() uintptr {
	switch runtime.GOARCH {
	case "amd64":
		return 202
	case "386", "arm":
		return 240
	case "arm64", "loong64", "riscv64":
		return 98
	case "ppc64", "ppc64le":
		return 221
	case "s390x":
		return 238
	case "mips", "mipsle":
		return 4238
	case "mips64", "mips64le":
		return 5194
	}
	return 0
}
