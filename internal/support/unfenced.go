package support

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"unsafe"
)

// SkipsFences reports whether a store that needs no fence on x86-64 may be a plain one.
//
// Its atomic load is also what keeps the compiler honest. The gc compiler takes one as a read and a write of all memory, so it
// moves no access across it, and neither drops an earlier store nor merges that with a later one.
func SkipsFences() bool {
	return runtime.GOARCH == "amd64" && runtime.Compiler == "gc" && atomic.LoadUint32(&ThisBuild.isRaceFree) != 0
}

// ThisBuild is read for each such store, so it has a line to itself.
var ThisBuild = struct {
	_          [LineSize]byte
	isRaceFree uint32
	_          [LineSize]byte
}{isRaceFree: WithoutRaceDetector()}

// WithoutRaceDetector returns 1 only if the program is known to lack the detector, which must see every store as an atomic one.
func WithoutRaceDetector() uint32 {
	info, ok := debug.ReadBuildInfo()
	if ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-compiler", Value: "gc"}) &&
		!slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return 1
	}
	return 0
}

// UnfencedInt is a store that needs no fence on x86-64.
func UnfencedInt(cell *atomic.Int64, v int64) {
	if SkipsFences() {
		*(*int64)(unsafe.Pointer(cell)) = v
	} else {
		cell.Store(v)
	}
}

// UnfencedBool is a store that needs no fence on x86-64.
func UnfencedBool(cell *atomic.Bool, v bool) {
	var word uint32
	if v {
		word = 1
	}
	if SkipsFences() {
		*(*uint32)(unsafe.Pointer(cell)) = word
	} else {
		cell.Store(v)
	}
}

// UnfencedEnum is a store that needs no fence on x86-64.
func UnfencedEnum(cell *atomic.Int32, v int32) {
	if SkipsFences() {
		*(*int32)(unsafe.Pointer(cell)) = v
	} else {
		cell.Store(v)
	}
}

// UnfencedPointer is a store that needs no fence on x86-64.
func UnfencedPointer[T any](cell *atomic.Pointer[T], v *T) {
	if SkipsFences() {
		*(**T)(unsafe.Pointer(cell)) = v
	} else {
		cell.Store(v)
	}
}

// SharedUnfencedInt is a store that needs no fence on x86-64. In mapped memory, the race detector's Store is too weak.
func SharedUnfencedInt(cell *atomic.Int64, v int64) {
	if SkipsFences() {
		*(*int64)(unsafe.Pointer(cell)) = v
	} else {
		cell.Swap(v)
	}
}

// SharedUnfencedBool is a store that needs no fence on x86-64. In mapped memory, the race detector's Store is too weak.
func SharedUnfencedBool(cell *atomic.Bool, v bool) {
	var word uint32
	if v {
		word = 1
	}
	if SkipsFences() {
		*(*uint32)(unsafe.Pointer(cell)) = word
	} else {
		cell.Swap(v)
	}
}

// Linger is Pause for x86-64, where a store waits for its cache line while waiters keep reading it.
// The pause instruction leaves the line alone for a while.
//
//go:noinline
func (b *Backoff) Linger(laps int) int {
	if laps >= int(b.spins) || runtime.GOARCH != "amd64" || runtime.Compiler != "gc" {
		return b.Pause(laps)
	}
	Procyield(2)
	return laps + LingerLaps
}

// LingerLaps is about how many laps take as long as one lingering.
const LingerLaps = 32

// Procyield runs so many pause instructions. The runtime keeps it for the packages that link to it by name.
//
//go:linkname Procyield runtime.procyield
func Procyield(times uint32)
