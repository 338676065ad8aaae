//go:build !race

package tso

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/roster"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// moreSubjects is a test file that hands the whole catalogue to the hammer.
const moreSubjects = `package tso

import (
	"sync"

	"github.com/mxgen/mxgen/generated"
	"github.com/mxgen/mxgen/internal/testkit/roster"
)

func init() {
	for _, entry := range roster.All {
		subjects[entry.Spec] = func(n int) (lockerFor func(int) sync.Locker) {
			defer func() {
				if recover() != nil {
					lockerFor = entry.New(2).Locker
				}
			}()
			return entry.New(n).Locker
		}
	}
	subjects["FairMutex"] = func(int) func(int) sync.Locker { return forAll(new(generated.FairMutex)) }
	subjects["EagerMutex"] = func(int) func(int) sync.Locker { return forAll(new(generated.EagerMutex)) }
}
`

// regenerate puts the tso output of a gen command, which ends in its file's name, in the place of that file.
func (o *overlay) regenerate(mxgen, dir string, args ...string) {
	o.t.Helper()
	flags, file := args[:len(args)-2], args[len(args)-1]
	cmd := exec.Command(mxgen, slices.Concat([]string{"gen"}, flags, []string{"--no-check", "--memory", "tso", "--package", filepath.Base(dir)})...)
	cmd.Dir = dir
	src, err := cmd.Output()
	if err != nil {
		o.t.Fatalf("%s: %v", cmd, err)
	}
	o.replace(filepath.Join(dir, file), src)
}

// The stress and crash tests run again, with tso output in the place of every generated lock that they use.
func TestEveryLockPassesTheStressTests(t *testing.T) {
	spectest.Exhaustive(t)
	const root, generated = "../../..", "../../../generated"
	o, mxgen := newOverlay(t), filepath.Join(t.TempDir(), "mxgen.exe")
	o.run(nil, "build", "-o", mxgen, root+"/cmd/mxgen")
	for _, entry := range roster.All {
		o.regenerate(mxgen, generated, entry.Spec, "--count", "-o", strings.ReplaceAll(entry.Spec, "+", "_")+".go")
	}
	o.regenerate(mxgen, generated, "fair", "--mutex", "--type", "FairMutex", "-o", "fair_mutex.go")
	o.regenerate(mxgen, generated, "eager", "--mutex", "--type", "EagerMutex", "-o", "eager_mutex.go")
	o.regenerate(mxgen, generated, "robust", "--file", "--type", "RobustFile", "-o", "robust_file.go")
	for _, dir := range []string{"../fixtures", "../../crash/fixtures"} {
		for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(dir, "doc.go"))))) {
			if _, args, found := strings.Cut(line, "cmd/mxgen gen "); found {
				o.regenerate(mxgen, dir, strings.Fields(args)...)
			}
		}
	}
	locks := []string{generated, "../fixtures", "../../crash/fixtures"}
	o.run(nil, "vet", locks...)
	o.run([]string{"GOARCH=arm64"}, "build", locks...)
	o.run([]string{"GOOS=linux", "GOARCH=386"}, "build", locks...)

	o.replace("more_test.go", []byte(moreSubjects))
	o.run(nil, "test", "-vet=off", "-count=1", "-p=1", ".", "..", "../../crash")
	needCgo(t)
	o.run(nil, "test", "-race", "-vet=off", "-gcflags=github.com/mxgen/mxgen/generated=-N -l", "-count=1", "-p=1", ".", "..")
}
