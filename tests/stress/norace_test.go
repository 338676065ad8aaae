//go:build !race

package stress

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const raceDetector = false

func scaled(passages int) int { return passages }

// TestUnderRaceDetector builds these same tests with -race, and runs them.
func TestUnderRaceDetector(t *testing.T) {
	spectest.Slow(t)
	if cgo, _ := exec.Command("go", "env", "CGO_ENABLED").Output(); strings.TrimSpace(string(cgo)) != "1" {
		t.Skip("the race detector needs cgo")
	}
	binary := filepath.Join(t.TempDir(), "stress.exe")
	// Optimising some fifty locks would take longer than the tests do.
	const unoptimised = "-gcflags=github.com/mxgen/mxgen/generated=-N -l"
	if output, err := exec.Command("go", "test", "-race", "-vet=off", unoptimised, "-c", "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if output, err := exec.Command(binary).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	broken := exec.Command(binary, "-test.run=TestBrokenLockForTheDetector")
	broken.Env = append(os.Environ(), raceVariable+"=1")
	if output, _ := broken.CombinedOutput(); !strings.Contains(string(output), "DATA RACE") {
		t.Errorf("the detector missed a lock that lets two in:\n%s", output)
	}
}
