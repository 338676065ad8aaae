//go:build race

package stress

import (
	"os"
	"testing"

	"github.com/mxgen/mxgen/tests/stress/fixtures"
)

const raceDetector = true

// scaled cuts down a number of passages, since the detector makes each far slower.
func scaled(passages int) int { return max(passages/10, 2) }

func TestBrokenLockForTheDetector(t *testing.T) {
	if os.Getenv(raceVariable) == "" {
		t.Skip("it is meant to fail")
	}
	// On two, the goroutines may run one after another, and then nothing races. On one, each yield lets another in.
	setProcessors(t, 1)
	_ = stress(3, 100, fixtures.NewTwoAtOnce(3).Locker, patience)
}
