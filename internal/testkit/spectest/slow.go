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

func skipBelow(tb testing.TB, level int) {
	tb.Helper()
	if asked, err := strconv.Atoi(os.Getenv("MXGEN_SLOW")); err != nil || asked < level {
		tb.Skipf("set MXGEN_SLOW=%d to run this test", level)
	}
}
