//go:build !race

package tso

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const raceDetector = false

// overlay maps source files to those that the go command is to read in their place.
type overlay struct {
	t       *testing.T
	dir     string
	Replace map[string]string
}

func newOverlay(t *testing.T) *overlay { return &overlay{t, t.TempDir(), map[string]string{}} }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func (o *overlay) write(src []byte) string {
	o.t.Helper()
	file := must(os.CreateTemp(o.dir, "*.go"))
	if err := file.Close(); err != nil {
		o.t.Fatal(err)
	}
	if err := os.WriteFile(file.Name(), src, 0o644); err != nil {
		o.t.Fatal(err)
	}
	return file.Name()
}

func (o *overlay) replace(path string, src []byte) {
	o.Replace[must(filepath.Abs(path))] = o.write(src)
}

// run runs a go command with the overlay. Its tests are the quick ones.
func (o *overlay) run(env []string, verb string, args ...string) {
	o.t.Helper()
	cmd := exec.Command("go", append([]string{verb, "-overlay", o.write(must(json.Marshal(o)))}, args...)...)
	cmd.Env = append(append(os.Environ(), "MXGEN_SLOW=0"), env...)
	if output, err := cmd.CombinedOutput(); err != nil {
		o.t.Fatalf("%v %s: %v\n%s", env, cmd, err, output)
	}
}

func needCgo(t *testing.T) {
	if cgo, _ := exec.Command("go", "env", "CGO_ENABLED").Output(); strings.TrimSpace(string(cgo)) != "1" {
		t.Skip("the race detector needs cgo")
	}
}

func TestTheRaceDetectorFindsNothing(t *testing.T) {
	spectest.Slow(t)
	needCgo(t)
	newOverlay(t).run(nil, "test", "-race", "-vet=off", "-count=1", ".")
}

func TestLocksBuildForOtherMachines(t *testing.T) {
	spectest.Slow(t)
	newOverlay(t).run([]string{"GOOS=windows", "GOARCH=arm64"}, "build", ".")
	newOverlay(t).run([]string{"GOOS=linux", "GOARCH=386"}, "build", ".")
}
