package tests

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestInterruptEndsABlockedRead(t *testing.T) {
	mxgen := filepath.Join(buildCommand(t), "mxgen")
	for _, args := range []string{"fmt", "check -", "apply localspin - -o out.mx"} {
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), mxgen, strings.Fields(args)...)
		cmd.Dir, cmd.Stderr = t.TempDir(), &stderr
		stdin, err := cmd.StdinPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// This is more than a pipe holds, so the command is reading by the time that it is written.
		if _, err := stdin.Write(bytes.Repeat([]byte("\n"), 1<<17)); err != nil {
			t.Fatal(err)
		}
		if err := cmd.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		err = cmd.Wait()
		left, _ := os.ReadDir(cmd.Dir)
		if cmd.ProcessState.ExitCode() != 3 || stderr.String() != "mxgen: interrupted\n" || len(left) > 0 {
			t.Errorf("%s: %v, with %q, and left %v", args, err, &stderr, left)
		}
	}
}

func TestMaxMemoryBoundsResidentSize(t *testing.T) {
	spectest.Slow(t)
	mxgen := filepath.Join(buildCommand(t), "mxgen")
	for _, args := range []string{"cost mcs --worst -n 5,6 --model dsm,cc", "cost bakery --worst -n 4 --model cc"} {
		cmd := exec.Command(mxgen, append(strings.Fields(args), "--max-memory", "200MiB")...)
		output, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 3 {
			t.Fatalf("%s: %v\n%s", args, err, output)
		}
		if peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss >> 10; peak > 200 {
			t.Errorf("%s: the peak was %d MiB", args, peak)
		}
	}
}
