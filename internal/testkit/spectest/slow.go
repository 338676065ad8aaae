package spectest

import (
	"os"
	"strconv"
	"testing"
)

// Slow skips the test unless MXGEN_SLOW is 1 or more. CI runs such tests.
func Slow(tb testing.TB) {
	tb.Helper()
	skipBelow(tb, 1)
}

// Exhaustive skips the test unless MXGEN_SLOW is 2 or more. CI does not run such tests.
func Exhaustive(tb testing.TB) {
	tb.Helper()
	skipBelow(tb, 2)
}

// ByLevel picks the size of a sweep: for the quick suite, for CI, or for MXGEN_SLOW=2.
func ByLevel[T any](quick, slow, exhaustive T) T {
	return [...]T{quick, slow, exhaustive}[min(askedLevel(), 2)]
}

func askedLevel() uint64 {
	level, _ := strconv.ParseUint(os.Getenv("MXGEN_SLOW"), 10, 64) // unset is 0
	return level
}

func skipBelow(tb testing.TB, level uint64) {
	tb.Helper()
	if askedLevel() < level {
		tb.Skipf("set MXGEN_SLOW=%d to run this test", level)
	}
}
