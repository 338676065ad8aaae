package bench

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/mxgen/mxgen/internal/command/bench/racer"
)

//go:embed racer/racer.go racer/race.go racer/histogram.go racer/cpu_*.go
var racerSource embed.FS

// ErrNoGo says that there is no Go toolchain to build the locks with.
var ErrNoGo = errors.New("bench builds the locks with Go, but there is no go command on the PATH: " +
	"install Go 1.24 or later from https://go.dev/dl (`mxgen cost` compares locks without it)")

// program is the locks and the racer, built in a folder of their own.
type program struct{ dir string }

func (p program) path() string { return filepath.Join(p.dir, "race.exe") }

func (p program) build(ctx context.Context, goCommand string, locks []lock) error {
	if err := p.writeSource(locks); err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, goCommand, "build", "-buildvcs=false", "-ldflags=-s -w", "-o", p.path(), ".")
	cmd.Dir = p.dir
	// Ignore the user's workspace, flags and target, which are meant for their own module, and keep Go's scratch files in our folder.
	cmd.Env = append(cmd.Environ(), "GOWORK=off", "GOFLAGS=-mod=mod", "GO111MODULE=on", "GOPROXY=off",
		"GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH, "GOTMPDIR="+p.dir)
	output, err := cmd.CombinedOutput()
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%s could not build the locks, which need Go 1.24 or later: %w\n%s", goCommand, err, bytes.TrimSpace(output))
	}
	return ctx.Err()
}

func (p program) writeSource(locks []lock) error {
	files := map[string][]byte{"go.mod": []byte("module race\n\ngo 1.24\n")}
	main := "package main\n\nimport \"race/racer\"\n\nfunc main() {\n\tracer.Main(map[int]racer.Maker{\n"
	for k, lock := range locks {
		name := typeName(k)
		files[name+".go"] = lock.code
		if lock.form == Slotless {
			main += fmt.Sprintf("\t\t%d: {Slotless: func() racer.Locker { return racer.Padded[%s]() }},\n", k, name)
		} else {
			main += fmt.Sprintf("\t\t%d: {Slots: func(n int) racer.Lock { return New%s(n) }},\n", k, name)
		}
	}
	files["main.go"] = []byte(main + "\t})\n}\n")
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(p.dir, name), data, 0o644); err != nil {
			return err
		}
	}
	return os.CopyFS(p.dir, racerSource)
}

// run does one job in a process of its own, so that a lock which hangs or panics harms no other.
// For a crash, detail is the first line of what the process said.
func (p program) run(ctx context.Context, job racer.Job) (sample racer.Sample, detail string, err error) {
	input, err := json.Marshal(job)
	if err != nil {
		return sample, "", err
	}
	cmd := exec.CommandContext(ctx, p.path())
	if job.Contender == racer.Semaphore {
		self, err := os.Executable()
		if err != nil {
			return sample, "", fmt.Errorf("cannot find mxgen itself, which runs the semaphore: %w", err)
		}
		cmd = exec.CommandContext(ctx, self, SemaphoreCommand)
	}
	cmd.Stdin = bytes.NewReader(input)
	output, err := cmd.Output()
	var exit *exec.ExitError
	switch {
	case ctx.Err() != nil:
		return sample, "", ctx.Err()
	case errors.As(err, &exit):
		detail, _, _ = strings.Cut(strings.TrimSpace(string(exit.Stderr))+"\n", "\n")
		if detail == "" {
			detail = exit.Error()
		}
		return racer.Sample{Failure: racer.Crash}, detail, nil
	case err != nil:
		return sample, "", fmt.Errorf("cannot run the locks (if programs may not run from that folder, set TMPDIR): %w", err)
	}
	err = json.Unmarshal(output, &sample)
	return sample, "", err
}
